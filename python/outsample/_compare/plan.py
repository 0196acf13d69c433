"""Which tests `compare` runs, and why. Nothing here looks at a number in the data."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from outsample._base import checks
from outsample._base.messages import Kind, Message, Note, Setting
from outsample._compare.situation import Situation
from outsample._losses.choice import loss_of

DEFAULT_RESAMPLES, FEWER_RESAMPLES = 9999, 999
_REFITTING_BUDGET = 4e8  # rows x resamples: some seconds of least squares
_CONFIDENCE_SET_BUDGET = 1.6e11  # models squared x resamples: a few seconds

_SPA = (
    "The overall test is Hansen's SPA, which allows for picking the best of several models and "
    "needs only their losses."
)
_ADJUSTED_SPA = (
    "The overall test is Hansen's SPA, with Clark and West's adjustment taken off the losses of "
    "the models that nest the benchmark (Hubrich and West, 2010)."
)
_NESTED = (
    "The overall test is the largest MSE-F statistic for nested models, because every rival nests "
    "the benchmark."
)
_RECURSIVE = (
    "The overall test is the recursive reality check, because the models are estimated recursively "
    "by a loss other than the one that scores them, so the error in their coefficients matters."
)
NO_BENCHMARK = (
    "With no benchmark, the test is the model confidence set (Hansen, Lunde and Nason, 2011), "
    "which drops models until those left cannot be told apart."
)
_CLARK_WEST = (
    "A model that nests the benchmark gets the Clark-West test, which allows for the noise of "
    "estimating its extra coefficients. It can find that they matter even if the loss is higher."
)
_DIEBOLD_MARIANO = (
    "{} model gets the one-sided Diebold-Mariano test, with the cosine variance because it holds "
    "its size when forecasts overlap or losses are autocorrelated."
)
_T_TEST = "{} model gets a one-sided t-test of its gain in each series, as series have no order."
_PAIRED = "{} model gets a one-sided t-test of its gain in each case, as cases have no order."
_ONE_RIVAL = (
    "With one rival there is no search, and the overall test is a bootstrap of that same t-ratio. "
    "The row has the larger of their p-values."
)
_TWO_TESTS = (
    "With one rival there is no search. Its row has the larger p-value of those two tests, and "
    "names the one that gave it."
)
_NESTED_BARRED = (
    "Every rival nests the benchmark, but the nested test cannot be used, as {}. SPA then tends to "
    "favour the benchmark."
)
_RECURSIVE_BARRED = (
    "The models are fitted by one loss and scored by another, but the recursive reality check "
    "cannot be used, as {}. SPA ignores the error in their coefficients."
)
_ERROR_FADES = Note(
    "aside",
    "Hansen's theory does not cover recursive estimation. Here each model is fitted by the loss "
    "that scores it, so the error in its coefficients fades in large samples.",
)
_NOT_REFITTED = (
    "{} is an Estimator, which cannot be refitted in each resample, so SPA takes the forecasts as "
    "given. Its theory covers a backtest with scheme='rolling', and not this recursive one."
)
_SET_IGNORES_FITS = Note(
    "aside",
    "The confidence set takes the forecasts as given. Its theory does not cover recursive "
    "estimation, and between nested models it tends to favour the smaller.",
)
_UNKNOWN_MAKING = Note(
    "aside",
    "How these forecasts were made is not known here. If a model is the benchmark plus extra "
    "estimated predictors, these tests are too cautious: name it in ",
    Setting("nested"),
    ".",
)
_EAGER_CLARK_WEST = Note(
    "remark",
    "On data this persistent, Clark-West's own p-values are too small beyond one step. Go by the "
    "adjusted ones.",
)
_SLOW_PART = Note(
    "remark",
    "Part of a backtest cannot be refitted, and on series this persistent Clark and West's "
    "adjustment can be too eager. Confirm a win by a backtest of just these dates.",
)
_OTHER_LOSS = (
    "The nested tests ask whether the extra predictors matter, and measure that by squared loss, "
    "not by the table's {}."
)
_COSTLY = Note(
    "aside",
    f"Refitting these models is costly, so the overall test has {FEWER_RESAMPLES} resamples and "
    f"not {DEFAULT_RESAMPLES:,}. Any other ",
    Setting("n_resamples"),
    " is used as given.",
)

Test = Literal["spa", "adjusted spa", "nested", "recursive"]
BECAUSE = {
    "spa": "it allows for a search and needs only the losses",
    "adjusted spa": "some rivals nest the benchmark",
    "nested": "every rival nests the benchmark",
    "recursive": "the models were fitted by another loss",
}
IF_NESTED = Message(
    "If a rival is the benchmark plus estimated predictors, name it in ", Setting("nested"), "."
)
SHORT_NAMES = {"spa": "SPA", "nested": "MSE-F", "recursive": "Reality check"}


class Overall(NamedTuple):
    test: Test
    reason: str
    caveats: tuple[str, ...] = ()


class Plan(NamedTuple):
    overall: Test
    n_resamples: int  # of the overall test
    clark_west: Sequence[int]  # the other rivals get Diebold-Mariano
    confidence_set: bool
    is_one_test: bool  # if the overall test is only a bootstrap of the one rival's own
    reasons: tuple[str, ...]
    caveats: tuple[str, ...]


def _warning(*parts: str | Setting) -> tuple[str, ...]:
    return (Note("warning", *parts),)


def overall_test(facts: Situation) -> Overall:
    """Choose the test of whether any model beats the benchmark."""
    if facts.all_contain_benchmark:
        if obstacle := _nested_obstacle(facts):
            return Overall("spa", _SPA, _warning(_NESTED_BARRED.format(obstacle)))
        caveats = () if facts.by_squares else _warning(_OTHER_LOSS.format(loss_of(facts.loss).name))
        return Overall("nested", _NESTED, caveats)
    if facts.declared_larger and facts.by_squares:
        return Overall("adjusted spa", _ADJUSTED_SPA)
    if facts.recursive and facts.estimators:
        name = checks.shown(facts.names[facts.estimators[0]])
        return Overall("spa", _SPA, _warning(_NOT_REFITTED.format(name)))
    if facts.recursive and facts.fitted_by_another_loss:
        if facts.obstacle:
            return Overall("spa", _SPA, _warning(_RECURSIVE_BARRED.format(facts.obstacle)))
        return Overall("recursive", _RECURSIVE)
    if facts.recursive:
        return Overall("spa", _SPA, (_ERROR_FADES,))
    unknown = facts.outside_forecasts and not facts.declared_larger
    return Overall("spa", _SPA, (_UNKNOWN_MAKING,) if unknown else ())


def _nested_obstacle(facts: Situation) -> str:
    if facts.crowded:
        return "together the models have too many predictors for the rows"
    return facts.nested_obstacle


def panel_reasons(facts: Situation) -> list[str]:
    """Say in which direction a panel is tested, and what the other would need or tell."""
    if (shape := facts.shape) is None or shape.series == 1:
        return []
    evidence = f"The panel has {shape.windows_text()} of {shape.series_text()}"
    if facts.across == "time":
        return [
            f"{evidence}. The losses are summed at each origin, so the series may share shocks."
        ]
    if shape.default_across() == "time":
        return [f"{evidence}. The losses are summed in each series."]
    return [
        f"{evidence}, so the losses are summed in each series. To tell whether a lead will last, "
        "add origins."
    ]


def _too_few_resamples(n_resamples: int, alpha: float) -> list[str]:
    if 1 / (1 + n_resamples) <= alpha:
        return []
    return [*_warning(f"With {n_resamples} resamples no p-value can reach {alpha:g}. Use more.")]


def caveats_without_benchmark(facts: Situation, n_resamples: int, alpha: float) -> list[str]:
    caveats = _too_few_resamples(n_resamples, alpha)
    return [_SET_IGNORES_FITS, *caveats] if facts.recursive else caveats


def plan(facts: Situation, n_resamples: int, alpha: float) -> Plan:
    overall, count = overall_test(facts), len(facts.names)
    costly = (
        overall.test in ("nested", "recursive")
        and n_resamples == DEFAULT_RESAMPLES
        and facts.refitting_cost * n_resamples > _REFITTING_BUDGET
    )
    adjustable = {*facts.declared_larger, *(facts.larger if facts.least_squares else ())}
    # A pairwise test must ask what the overall one does, or the two could disagree.
    by_squares = facts.by_squares or overall.test == "nested"
    clark_west = sorted(adjustable) if by_squares else []
    doubtful = sorted({*facts.declared_larger, *facts.larger, *facts.smaller} - {*clark_west})
    is_one_test = count == 2 and overall.test == ("adjusted spa" if clark_west else "spa")
    with_set = count <= 100 or count**2 * n_resamples <= _CONFIDENCE_SET_BUDGET

    reasons = [overall.reason, _CLARK_WEST] if clark_west else [overall.reason]
    if len(clark_west) < count - 1:
        pairwise = _DIEBOLD_MARIANO if facts.across == "time" else _T_TEST
        pairwise = _PAIRED if facts.of_cases else pairwise
        reasons.append(pairwise.format("Any other" if clark_west else "Each"))
    if count == 2:
        reasons.append(_ONE_RIVAL if is_one_test else _TWO_TESTS)
    reasons += panel_reasons(facts)
    caveats = [_COSTLY, *overall.caveats] if costly else list(overall.caveats)
    if clark_west and facts.persistent and count > 2:
        caveats.append(_EAGER_CLARK_WEST)
    if clark_west and facts.slow_part:
        caveats.append(_SLOW_PART)
    if doubtful:
        # That bias can hide a larger model's win, but a smaller one's is real at this sample size.
        kind: Kind = "aside" if set(doubtful) <= set(facts.smaller) else "warning"
        nested_with = checks.listed([facts.names[i] for i in doubtful], 3)
        problem = "where Diebold-Mariano tends to favour the smaller model"
        caveats.append(Note(kind, f"The benchmark is nested with {nested_with}, {problem}."))
    if unsure := [facts.names[i] for i in facts.perhaps_larger if i not in facts.declared_larger]:
        caveats.append(
            Note(
                "warning",
                f"All the benchmark's predictors are in {checks.listed(unsure, 3)}. If such a "
                "model can reduce to the benchmark, these tests are too cautious: name it in ",
                Setting("nested"),
                ".",
            )
        )
    caveats += _too_few_resamples(n_resamples, alpha)
    if not with_set:
        facts_of_set = f"The confidence set is left out, as it is slow for {count:,} models."
        way_out = (" Leave out ", Setting("benchmark"), " to get it, or use fewer resamples.")
        caveats.append(Note("remark", facts_of_set, *way_out))
    resamples = FEWER_RESAMPLES if costly else n_resamples
    return Plan(
        overall.test, resamples, clark_west, with_set, is_one_test, tuple(reasons), tuple(caveats)
    )
