"""Many models against one benchmark: the scan that SPA and StepM share."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.draws import Draws
from outsample._base.progress import Progress
from outsample._base.types import Floats, Name, Positions
from outsample._data.benchmark import matched
from outsample._data.records import Predictions, Scores
from outsample._inference import blocks, requirements
from outsample._inference.adjusted import Rivals
from outsample._inference.condensed import Against
from outsample._inference.gains import Gains, holm
from outsample._inference.smoothing import Smoothing
from outsample._losses.choice import loss_of
from outsample._losses.loss import LossLike
from outsample._reading import tables

Goal = Literal["spa", "step_m", "spa and its step-down"]

_FEW_WINDOWS = 20


class Summaries(NamedTuple):
    """One number of each kind for each model."""

    gains: Floats  # mean differentials
    errors: Floats
    statistics: Floats


class Resampled(NamedTuple):
    """What a scan keeps of its resamples, as far as its goal needs."""

    maxima: Floats | None  # resamples x SPA's three centrings
    steps: _core.StepDown | None

    def take_in(self, others: Resampled) -> None:
        """Add more models, scanned on the same resamples."""
        if self.maxima is not None and others.maxima is not None:
            np.maximum(self.maxima, others.maxima, out=self.maxima)
        if self.steps is not None and others.steps is not None:
            self.steps.merge(others.steps)


class Recipe(NamedTuple):
    """What to compute."""

    goal: Goal
    draws: Draws
    studentize: str = "resample"
    bootstrap: str = "stationary"
    block_length: float | None = None
    threshold: float | None = None
    smoothing: Smoothing | None = None  # behind an automatic block length
    few_rivals: bool = False
    rows: Against | None = None  # that the smoothing is of, if the caller has condensed them

    def with_block_length(self, losses: Scores, benchmark: Floats) -> Recipe:
        values = losses.table.values
        if self.block_length is not None:
            length = blocks.checked_length(self.block_length, self.bootstrap, len(values))
            return self._replace(block_length=length)
        smoothing = self.smoothing or Smoothing.of(
            losses, benchmark, self.draws.workers, self.bootstrap
        )
        few_rivals = blocks.has_few_rivals(values, benchmark)
        length = blocks.length_for_search(smoothing, few_rivals, self.bootstrap)
        return self._replace(block_length=length, smoothing=smoothing, few_rivals=few_rivals)

    def threshold_for(self, dates: int) -> float:
        if self.threshold is not None:
            return self.threshold
        return math.sqrt(2 * max(0.0, math.log(math.log(dates))))

    def run(
        self, values: Floats, benchmark: Floats, sign: float, progress: Callable[[float], None]
    ) -> tuple[Summaries, Resampled]:
        scheme = _core.BlockScheme(self.bootstrap, len(values), self.block_length or 1)
        job = _core.Job(self.draws.n_resamples, self.draws.seed, self.draws.workers, progress)
        if self.goal == "step_m":
            summaries, steps = _core.step_m(values, benchmark, sign, scheme, self.studentize, job)
            return Summaries(*summaries), Resampled(None, steps)
        threshold, steps_down = self.threshold_for(len(values)), self.goal != "spa"
        summaries, maxima, stepped = _core.spa(
            values, benchmark, sign, scheme, self.studentize, threshold, steps_down, job
        )
        return Summaries(*summaries), Resampled(maxima, stepped)


def checked_recipe(
    goal: Goal,
    draws: Draws,
    studentize: str,
    bootstrap: str,
    block_length: float | None,
    threshold: float | None = None,
) -> Recipe:
    checks.choice("studentize", studentize, ("resample", "sample", "none"))
    blocks.checked_bootstrap(bootstrap)
    if threshold is not None:
        threshold = checks.number("threshold", threshold, 0)
    return Recipe(goal, draws, studentize, bootstrap, block_length, threshold)


class Scan(NamedTuple):
    """Every rival against the benchmark."""

    rivals: Rivals
    summaries: Summaries
    resampled: Resampled
    benchmark: Name  # None if it was given by its values
    benchmark_mean: float
    recipe: Recipe
    dates: int
    sign: float
    measure: str
    notes: Sequence[str]
    of_cases: bool = False
    # Only for a table that is held whole:
    losses: Scores | None = None
    reference: Floats | None = None  # the benchmark's own losses
    floors: Floats | None = None  # under each rival's adjusted p-value


def rivals_among(
    names: Sequence[Name], summaries: Summaries, own_columns: list[int]
) -> tuple[Rivals, Summaries]:
    """Leave out the benchmark's own columns, which changed nothing in the scan."""
    columns = np.delete(np.arange(len(names)), own_columns)
    return Rivals(names, columns), Summaries(*(values[columns] for values in summaries))


def beside_series(data: Scores | Predictions, series: Any, loss: LossLike) -> tuple[Scores, Floats]:
    """Match a benchmark's own values with the table's rows, and score both."""
    data, column = matched(data, series)
    if isinstance(data, Scores):
        return data, column.values[:, 0].astype(np.float64)
    return data.scored(loss), loss_of(loss).of_table(data.actual, column)[:, 0]


def _floors(
    losses: Scores, reference: Floats, recipe: Recipe, own: list[int], rivals: Positions
) -> Floats | None:
    """Return what other tests of the same leads allow, where the bootstrap alone is too eager."""
    if (check := losses.cross_check) is not None:
        return holm(Gains.of_check(check, own[0]).pvalues()[rivals])
    # With few windows and few rivals, the resamples vary too little at any block length. A report
    # needs no floor here, as it has pairwise tests of its own.
    few_windows = losses.horizon > 1 and len(reference) <= _FEW_WINDOWS * losses.horizon
    wanted = recipe.studentize != "sample" and recipe.goal != "spa and its step-down"
    if few_windows and recipe.few_rivals and recipe.smoothing and wanted:
        gains = Gains.of(losses, reference, recipe.smoothing, recipe.draws.workers)
        return gains.pvalues()[rivals]
    return None


def scan_table(
    data: Scores | Predictions, benchmark: Any, loss: LossLike, recipe: Recipe, label: str
) -> Scan:
    if tables.is_series(benchmark):
        (losses, reference), own, name = beside_series(data, benchmark, loss), [], None
    else:
        own = [data.position("benchmark", benchmark)]
        losses, name = data.scored(loss, own[0]), data.table.names[own[0]]
        reference = losses.column(own[0])
    table, sign = losses.table, losses.sign
    requirements.require_rivals(len(table.names) - len(own))
    rows, scale = Against(losses, reference), 1.0
    if recipe.block_length is None:
        rows = recipe.rows or rows.condensed(recipe.draws.workers)
    if recipe.studentize == "none" and rows.losses is not losses:
        # That statistic is a mean times the root of the count of rows, which is now smaller.
        scale = math.sqrt(len(reference) / len(rows.reference))
        rows = rows.times(scale)
    recipe = recipe._replace(threshold=recipe.threshold_for(len(reference)))
    recipe = recipe.with_block_length(rows.losses, rows.reference)
    with Progress(label, recipe.draws.progress) as progress:
        summaries, resampled = recipe.run(rows.losses.table.values, rows.reference, sign, progress)
    for in_units in (summaries.gains, summaries.errors):
        in_units /= scale
    rivals, summaries = rivals_among(table.names, summaries, own)
    assert recipe.block_length is not None
    recipe = recipe._replace(block_length=rows.losses.in_dates(recipe.block_length))
    return Scan(
        rivals,
        summaries,
        resampled,
        name,
        float((reference / len(reference)).sum()),
        recipe,
        len(reference),
        sign,
        losses.measure,
        losses.caveats(),
        losses.row_noun == "case",
        losses,
        reference,
        _floors(rows.losses, rows.reference, recipe, own, rivals.columns),
    )
