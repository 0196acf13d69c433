"""`compare`: make a plan, and carry it out."""

import numpy as np
from numpy.typing import NDArray

from outsample._base import checks
from outsample._base.draws import checked_draws
from outsample._base.types import Name, Positions, Seed
from outsample._compare.findings import Findings
from outsample._compare.overall import run_overall
from outsample._compare.pairwise import pairwise_tests
from outsample._compare.plan import plan
from outsample._compare.report import Report
from outsample._compare.situation import situation_of
from outsample._data.forecasts import Forecasts
from outsample._data.loss_functions import LossLike
from outsample._data.losses import Losses
from outsample._data.records import Scores
from outsample._display.charts import CumulativeChart, RankingChart
from outsample._inference import requirements
from outsample._inference.universe.confidence_set import eliminate, set_marks

_LINES_OVER_TIME = 5


def _lead_over_time(losses: Scores, benchmark: int, order: Positions) -> CumulativeChart:
    table = losses.table
    leaders = order[order != benchmark][:_LINES_OVER_TIME]
    lines = losses.sign * (
        table.values[:, [benchmark]].astype(np.float64) - table.values[:, leaders]
    )
    names = [table.names[model] for model in leaders]
    return CumulativeChart(
        table.labels, list(lines.T), names, table.names[benchmark], losses.measure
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
    record = requirements.require_losses(data, "compare", loss)
    alpha = checks.fraction("alpha", alpha)
    draws = checked_draws(n_resamples, rng, workers, progress)
    position, names = record.position("benchmark", benchmark), record.table.names
    requirements.require_rivals(len(names) - 1)
    planned = plan(situation_of(record, position, loss), draws.n_resamples, alpha)

    losses = record.scored(loss, position)
    sign, means = losses.sign, losses.means()
    own_draws = draws._replace(n_resamples=planned.n_resamples)
    overall = run_overall(planned.overall, record, losses, names[position], loss, own_draws)
    pairwise = pairwise_tests(record, losses, position, planned.clark_west, draws.workers)
    adjusted = np.insert(overall.adjusted, position, np.nan)
    tests = np.full(len(names), "Diebold-Mariano", object)
    tests[list(planned.clark_west)] = "Clark-West"
    tests[position], pairwise.pvalues[position] = "benchmark", np.nan

    columns: dict[str, NDArray[np.generic]] = {"mean_loss" if sign > 0 else "mean_return": means}
    if sign > 0 and means.min() >= 0 and means[position] > 0:
        columns["ratio"] = means / means[position]
    else:
        columns["difference"] = means - means[position]
    columns |= {"test": tests, "pvalue": pairwise.pvalues, "adjusted_pvalue": adjusted}
    marked, marks = adjusted <= alpha, ("Beats the benchmark", "Could be luck")
    if planned.confidence_set:
        eliminated = eliminate(losses, draws)
        marked[eliminated.order], marks = eliminated.pvalues >= alpha, set_marks(alpha)
        columns["in_confidence_set"] = marked

    order = np.argsort(sign * means, kind="stable")
    reference = (names[position], means[position])
    ranking = RankingChart.of(
        names.__getitem__, means, sign, losses.measure, marked, marks, reference
    )
    return Report(
        Findings(
            overall=overall.result,
            alpha=alpha,
            benchmark=names[position],
            reasons=planned.reasons,
            caveats=(*planned.caveats, *pairwise.notes, *overall.notes),
            names=names,
            order=order,
            columns=columns,
            measure=losses.measure,
            charts={"ranking": ranking, "cumulative": _lead_over_time(losses, position, order)},
        )
    )
