"""Runs the planned test of whether any model beats the benchmark."""

from dataclasses import replace

from outsample._base.draws import Draws
from outsample._base.types import Floats
from outsample._compare.pairwise import Smoothed
from outsample._compare.plan import Plan
from outsample._data.records import Predictions, Scores
from outsample._inference.refitting.nested import nested_test
from outsample._inference.refitting.recursive_reality_check import recursive_reality_check
from outsample._inference.result import Result
from outsample._inference.universe.spa import spa_with_adjusted
from outsample._losses.loss import LossLike
from outsample._models.backtest import Backtest


def run_overall(
    planned: Plan, data: Scores | Predictions, table: Smoothed, loss: LossLike, draws: Draws
) -> tuple[Result, Floats]:
    """Return the result, and each rival's p-value stepped down from it.

    For an adjusted SPA, the `table` has the adjusted losses.
    """
    draws, benchmark = draws._replace(n_resamples=planned.n_resamples), table.benchmark
    if planned.overall in ("spa", "adjusted spa"):
        result, pvalues = spa_with_adjusted(
            table.losses, benchmark, draws, table.rows, table.smoothing
        )
        if planned.overall == "adjusted spa":
            result = replace(result, method="SPA on Clark and West's adjusted losses")
        return result, pvalues
    run, rivals = Backtest(data), list(data.table.names)
    name = rivals.pop(benchmark)
    if planned.overall == "nested":
        refitted = nested_test(run, name, rivals, **draws.as_arguments())
    else:
        refitted = recursive_reality_check(run, name, loss=loss, **draws.as_arguments())
    return refitted, refitted.pvalues.to_numpy()
