"""The choice of the one test that asks whether any model beats the benchmark."""

from typing import Any, NamedTuple

import numpy as np

from outsample._base import validity
from outsample._base.draws import Draws
from outsample._base.types import Floats
from outsample._inference import refitting
from outsample._inference.nested import breaks_block_bootstraps, nested_test
from outsample._inference.recursive_reality_check import recursive_reality_check
from outsample._inference.result import Result
from outsample._inference.search import Search
from outsample._inference.spa import spa
from outsample._inference.step_m import stepped_down
from outsample._inference.universe import Recipe
from outsample._inputs.forecasts import Forecasts
from outsample._inputs.loss_functions import LossLike, loss_name
from outsample._inputs.losses import Losses
from outsample._models.backtest import Backtest
from outsample._models.linear import Linear

DEFAULT_RESAMPLES, FEWER_RESAMPLES = 9999, 999
# Models x rows x resamples: some seconds of refitting by least squares.
_REFITTING_BUDGET = 4e8


class Overall(NamedTuple):
    result: Result
    adjusted: Floats  # one p-value for each rival
    reasons: list[str]
    caveats: list[str]


def _refitting_obstacle(run: Backtest) -> str:
    reasons = (refitting.obstacle(run, position) for position in range(len(run._models)))
    return next(filter(None, reasons), "")


def _nested_obstacle(run: Backtest, models: list[Linear]) -> str:
    if models[0].loss != "squared":
        return "the models are not fitted by least squares"
    if 2 * len({term for model in models for term in model._terms}) > run._design.rows:
        return "together the models have too many predictors for the rows"
    return _refitting_obstacle(run)


def _affordable(
    run: Backtest, models: list[Linear], draws: Draws, caveats: list[str]
) -> dict[str, Any]:
    newton_passes = len(run._actual) / 4
    cost = run._design.rows * sum(
        1 if model.loss == "squared" else newton_passes for model in models
    )
    count = draws.n_resamples
    if count == DEFAULT_RESAMPLES and cost * count > _REFITTING_BUDGET:
        count = FEWER_RESAMPLES
        caveats.append(
            f"Refitting these models is costly, so the overall test has {count} resamples and not "
            f"{DEFAULT_RESAMPLES:,}. Any other n_resamples is used as given."
        )
    return draws._replace(n_resamples=count).as_arguments()


def _refitting_test(
    run: Backtest, benchmark: int, loss: LossLike, draws: Draws, caveats: list[str]
) -> Overall | None:
    """Run the test that refits the models, if one is called for and can be."""
    names = run._table.names
    rivals = [rival for rival in range(len(names)) if rival != benchmark]
    models = [model for model in run._models if isinstance(model, Linear)]
    result: Any
    if all(run._contains(rival, benchmark) for rival in rivals):
        if obstacle := _nested_obstacle(run, models):
            caveats.append(
                "Every rival nests the benchmark, but the nested test cannot be used, as "
                f"{obstacle}. SPA then tends to favour the benchmark."
            )
            return None
        options = _affordable(run, models, draws, caveats)
        if breaks_block_bootstraps(run, benchmark):
            options["method"] = "kilian"
            caveats.append(
                "The benchmark is a random walk and the horizon is above 1, where block bootstraps "
                "reject too often. Kilian's is used, which assumes independent one-step errors."
            )
        result = nested_test(run, names[benchmark], [names[rival] for rival in rivals], **options)
        reason = (
            "the largest MSE-F statistic for nested models, because every rival nests the benchmark"
        )
        if loss != "squared":
            caveats.append(
                f"The nested test asks whether the extra predictors matter, and measures that by "
                f"squared loss, not by the table's {loss_name(loss)}."
            )
    elif run.scheme == "recursive" and any(
        m.loss != loss and (m._terms or m.intercept) for m in models
    ):
        if obstacle := _refitting_obstacle(run):
            caveats.append(
                "The models are fitted by one loss and scored by another, but the recursive "
                f"reality check cannot be used, as {obstacle}. SPA ignores the error in their "
                "coefficients."
            )
            return None
        result = recursive_reality_check(
            run, names[benchmark], loss=loss, **_affordable(run, models, draws, caveats)
        )
        reason = (
            "the recursive reality check, because the models are estimated recursively by a loss "
            "other than the one that scores them, so the error in their coefficients matters"
        )
    else:
        if run.scheme == "recursive":
            caveats.append(
                "Hansen's theory does not cover recursive estimation. Here each model is "
                "fitted by the loss that scores it, so the error in its coefficients fades in "
                "large samples."
            )
        return None
    return Overall(result, result._pvalues, [f"The overall test is {reason}."], caveats)


def overall_test(
    data: Losses | Forecasts, losses: Losses, benchmark: int, loss: LossLike, draws: Draws
) -> Overall:
    caveats: list[str] = []
    with validity.collected_warnings():
        if isinstance(data, Backtest) and (
            found := _refitting_test(data, benchmark, loss, draws, caveats)
        ):
            return found
    name = losses._table.names[benchmark]
    # Stepping down with SPA's own centring and floor makes the smallest p-value SPA's.
    recipe = Recipe("resample", "consistent", "stationary", None, draws)
    with validity.collected_warnings():
        search = Search(losses, name, "squared", recipe, "Adjusted p-values")
    recipe = search.scan.recipe
    if len(search.sparse):
        caveats.append(
            f"{search.sparse_text()}, so SPA uses the sample's standard errors, as published. That "
            "form rejects too often if the losses are autocorrelated."
        )
        recipe = recipe._replace(studentize="sample")
        search = Search(losses, name, "squared", recipe, "Adjusted p-values")
    result = spa(
        losses,
        name,
        studentize=recipe.studentize,
        block_length=recipe.block_length,
        **draws.as_arguments(),
    )
    adjusted = np.where(search.statistics > 0, np.maximum(stepped_down(search), result.pvalue), 1.0)
    adjusted[search.leader] = result.pvalue
    reason = (
        "The overall test is Hansen's SPA, which allows for picking the best of several models and "
        "needs only their losses."
    )
    if isinstance(data, Forecasts) and not isinstance(data, Backtest):
        caveats.append(
            "How these forecasts were made is not known here. If a model is the benchmark plus "
            "extra estimated predictors, these tests are too cautious: use clark_west for it."
        )
    return Overall(result, adjusted, [reason], caveats)
