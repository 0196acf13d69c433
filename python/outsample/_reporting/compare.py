"""One call from forecasts to a verdict."""

from typing import Any

import numpy as np

from outsample._base import checks
from outsample._base.draws import Draws, checked_draws
from outsample._base.types import Floats, Name, Seed
from outsample._display.charts import CumulativeChart, RankingChart
from outsample._inference import requirements
from outsample._inference.confidence_set import OVERLAP_NOTE, model_confidence_set, set_marks
from outsample._inputs.forecasts import Forecasts
from outsample._inputs.loss_functions import LossLike
from outsample._inputs.losses import Losses
from outsample._reporting.overall import overall_test
from outsample._reporting.pairwise import pairwise_tests
from outsample._reporting.report import Report

# Models squared x resamples: a second or two.
_CONFIDENCE_SET_BUDGET = 1e10
_LINES_OVER_TIME = 5


def _confidence_set(losses: Losses, alpha: float, draws: Draws, notes: list[str]) -> Any:
    """Return each model's membership, or None if that would take too long."""
    count = len(losses._table.names)
    if count > 100 and count**2 * draws.n_resamples > _CONFIDENCE_SET_BUDGET:
        notes.append(
            f"The confidence set is left out, as it is slow for {count:,} models. Call "
            "model_confidence_set for it."
        )
        return None
    result = model_confidence_set(losses, alpha=alpha, **draws.as_arguments())
    if losses._horizon > 1:
        notes.append(OVERLAP_NOTE)
    members = np.zeros(count, bool)
    members[result._rivals.columns] = result._pvalues >= alpha
    return members


def _lead_over_time(losses: Losses, benchmark: int, order: Any) -> CumulativeChart:
    table = losses._table
    leaders = order[order != benchmark][:_LINES_OVER_TIME]
    lines = losses._sign * (
        table.values[:, [benchmark]].astype(np.float64) - table.values[:, leaders]
    )
    names = [table.names[model] for model in leaders]
    return CumulativeChart(
        table.labels, list(lines.T), names, table.names[benchmark], losses._measure
    )


def compare(
    data: Losses | Forecasts,
    benchmark: Name,
    *,
    loss: LossLike = "squared",
    alpha: float = 0.05,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
) -> Report:
    """Compare every model with a benchmark, using the tests that are valid for these data.

    A `Backtest` knows its nesting, scheme, horizon and fitting loss, and the choice uses them all.
    The report says why each test was chosen. `alpha` is the level of the verdict and of the
    confidence set; the other arguments are those of `spa`.

    Examples
    --------
    >>> models = {"ar": oos.Linear({"infl": 2}), "phillips": oos.Linear({"infl": 2, "unemp": 2})}
    >>> run = oos.backtest(oos.datasets.us_macro(), "infl", models, train=80, horizon=4)
    >>> oos.compare(run, "ar", rng=1).table.loc["phillips", "test"]
    'Clark-West'
    """
    data = requirements.require_losses(data, "compare", loss)
    alpha = checks.fraction("alpha", alpha)
    draws = checked_draws(n_resamples, rng, workers, progress)
    position = data._position("benchmark", benchmark)
    names = data._table.names
    requirements.require_rivals(len(names) - 1)
    losses = requirements.scored(data, loss, position)
    sign, means = losses._sign, losses._means()

    overall = overall_test(data, losses, position, loss, draws)
    pairwise = pairwise_tests(data, losses, position, loss, draws.workers)
    caveats = [*overall.caveats, *pairwise.caveats, *overall.result.notes]
    if 1 / (1 + draws.n_resamples) > alpha:
        caveats.append(
            f"With {draws.n_resamples} resamples no p-value can reach {alpha:g}. Use more."
        )
    columns: dict[str, Floats] = {"mean_loss" if sign > 0 else "mean_return": means}
    if sign > 0 and means.min() >= 0 and means[position] > 0:
        columns["ratio"] = means / means[position]
    else:
        columns["difference"] = means - means[position]
    columns["test"] = np.array(["Diebold-Mariano", "Clark-West"], object)[
        pairwise.by_clark_west * 1
    ]
    columns["pvalue"] = pairwise.pvalues
    columns["test"][position], columns["pvalue"][position] = "benchmark", np.nan
    columns["adjusted_pvalue"] = np.insert(overall.adjusted, position, np.nan)
    members = _confidence_set(losses, alpha, draws, caveats)
    if members is not None:
        columns["in_confidence_set"] = members

    order = np.argsort(sign * means, kind="stable")
    marked, marks = members, set_marks(alpha)
    if members is None:
        marked, marks = (
            columns["adjusted_pvalue"] <= alpha,
            ("Beats the benchmark", "Could be luck"),
        )
    ranking = RankingChart.of(
        names.__getitem__,
        means,
        sign,
        losses._measure,
        marked,
        marks,
        (names[position], means[position]),
    )
    return Report(
        overall=overall.result,
        alpha=alpha,
        benchmark=names[position],
        _reasons=(*overall.reasons, *pairwise.reasons),
        _caveats=tuple(caveats),
        _names=names,
        _order=order,
        _columns=columns,
        _measure=losses._measure,
        _charts={"ranking": ranking, "cumulative": _lead_over_time(losses, position, order)},
    )
