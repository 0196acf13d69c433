"""Runs the planned test of whether any model beats the benchmark."""

from typing import NamedTuple

import numpy as np

from outsample._base import validity
from outsample._base.draws import Draws
from outsample._base.types import Floats, Name
from outsample._compare.plan import Test
from outsample._data.loss_functions import LossLike
from outsample._data.losses import Losses
from outsample._data.records import Predictions, Scores
from outsample._inference.refitting.nested import nested_test
from outsample._inference.refitting.recursive_reality_check import recursive_reality_check
from outsample._inference.result import Result
from outsample._inference.universe.scan import Recipe
from outsample._inference.universe.search import Search
from outsample._inference.universe.spa import spa
from outsample._inference.universe.step_m import stepped_down
from outsample._models.backtest import Backtest


class Outcome(NamedTuple):
    result: Result
    adjusted: Floats  # one p-value for each rival
    notes: tuple[str, ...]


def _by_refitting(
    test: Test, run: Backtest, benchmark: Name, loss: LossLike, draws: Draws
) -> Outcome:
    if test == "recursive":
        result = recursive_reality_check(run, benchmark, loss=loss, **draws.as_arguments())
    else:
        rivals = [name for name in run.names if name != benchmark]
        method = "kilian" if test == "nested by kilian" else "residual-block"
        result = nested_test(run, benchmark, rivals, method=method, **draws.as_arguments())
    return Outcome(result, result.pvalues.to_numpy(), result.notes)


def _by_spa(losses: Scores, benchmark: Name, draws: Draws) -> Outcome:
    # Stepping down with SPA's own centring and floor makes the smallest p-value SPA's.
    recipe = Recipe("resample", "consistent", "stationary", None, draws)
    search = Search(losses, benchmark, "squared", recipe, "Adjusted p-values")
    recipe, notes = search.scan.recipe, []
    if len(search.sparse):
        notes.append(
            f"{search.sparse_text()}, so SPA uses the sample's standard errors, as published. That "
            "form rejects too often if the losses are autocorrelated."
        )
        recipe = recipe._replace(studentize="sample")
        search = Search(losses, benchmark, "squared", recipe, "Adjusted p-values")
    result = spa(
        Losses(losses),
        benchmark,
        studentize=recipe.studentize,
        block_length=recipe.block_length,
        **draws.as_arguments(),
    )
    adjusted = np.where(search.statistics > 0, np.maximum(stepped_down(search), result.pvalue), 1.0)
    adjusted[search.leader] = result.pvalue
    return Outcome(result, adjusted, (*notes, *result.notes))


def run_overall(
    test: Test,
    data: Scores | Predictions,
    losses: Scores,
    benchmark: Name,
    loss: LossLike,
    draws: Draws,
) -> Outcome:
    # A report keeps its caveats in its notes, and does not warn.
    with validity.collected_warnings():
        if test == "spa":
            return _by_spa(losses, benchmark, draws)
        return _by_refitting(test, Backtest(data), benchmark, loss, draws)
