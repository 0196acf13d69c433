"""Many models against one benchmark: the scan that SPA and StepM share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.draws import Draws
from outsample._base.progress import Progress
from outsample._base.types import Floats, Name
from outsample._data import tables
from outsample._data.dated import require_dates
from outsample._data.loss_functions import LossLike, evaluate
from outsample._data.records import Predictions, Scores
from outsample._data.tables import Table
from outsample._inference import blocks, requirements


class Recipe(NamedTuple):
    """What to compute. Without a `centring` it is SPA's three maxima, and with one a step-down."""

    studentize: str
    centring: str | None
    bootstrap: str
    block_length: float | None
    draws: Draws

    def with_block_length(
        self, values: Floats, benchmark: Floats, sign: float, horizon: int
    ) -> Recipe:
        if self.block_length is None:
            length = blocks.chosen_length(
                values, benchmark, sign, horizon, self.bootstrap, self.draws.workers
            )
        else:
            length = blocks.checked_length(self.block_length, self.bootstrap, len(values))
        return self._replace(block_length=length)

    def run(
        self, values: Floats, benchmark: Floats, sign: float, progress: Callable[[float], None]
    ) -> tuple[tuple[Floats, Floats, Floats, Floats], Floats | _core.StepDown]:
        scheme = _core.BlockScheme(self.bootstrap, len(values), self.block_length or 1)
        job = _core.Job(self.draws.n_resamples, self.draws.seed, self.draws.workers, progress)
        if self.centring is None:
            return _core.spa(values, benchmark, sign, scheme, self.studentize, job)
        return _core.step_m(values, benchmark, sign, scheme, self.studentize, self.centring, job)


def checked_recipe(
    studentize: str, centring: str | None, bootstrap: str, block_length: float | None, draws: Draws
) -> Recipe:
    checks.choice("studentize", studentize, ("resample", "sample", "none"))
    return Recipe(studentize, centring, blocks.checked_bootstrap(bootstrap), block_length, draws)


class Scan(NamedTuple):
    """Summaries of every column. The benchmark's own columns are among them, and change nothing."""

    names: Sequence[Name]
    gains: Floats  # mean differentials
    errors: Floats
    statistics: Floats
    active_dates: Floats  # on which a model differs from the benchmark
    resampled: Floats | _core.StepDown  # SPA's maxima, or the state of a step-down
    own_columns: list[int]
    benchmark: Name  # None if it was given by its values
    benchmark_mean: float
    recipe: Recipe
    dates: int
    sign: float
    measure: str
    notes: Sequence[str]


def beside_series(data: Scores | Predictions, series: Any, loss: LossLike) -> tuple[Scores, Floats]:
    """Match a benchmark's own values with the table's rows, and score both."""
    given = tables.read(series, "benchmark", one_column=True)
    if len(given.names) > 1:
        raise ValueError("benchmark must be a model's name, or one series of its own values.")
    whole, values = tables.beside(data.table, given, "benchmark")
    column = Table(values, ["benchmark"], whole.labels, 0)
    parts = [column] if whole is data.table else [column, whole]
    rows = tables.complete_rows(parts, data.missing)
    table, column = whole.take(rows), column.take(rows)
    dropped = data.dropped + len(data.table.labels) - len(table.labels)
    require_dates(len(table.labels), data.horizon, dropped)
    if isinstance(data, Scores):
        return replace(data, table=table, dropped=dropped), column.values[:, 0].astype(np.float64)
    actual, _ = tables.beside(data.table._replace(values=data.actual[:, None]), given, "benchmark")
    matched = replace(data, table=table, dropped=dropped, actual=actual.take(rows).values[:, 0])
    return matched.scored(loss), evaluate(loss, matched.actual, column)[:, 0]


def scan_table(
    data: Scores | Predictions, benchmark: Any, loss: LossLike, recipe: Recipe, label: str
) -> Scan:
    if tables.is_series(benchmark):
        (losses, reference), own, name = beside_series(data, benchmark, loss), [], None
    else:
        own = [data.position("benchmark", benchmark)]
        losses, name = data.scored(loss, own[0]), data.table.names[own[0]]
        reference = losses.table.values[:, own[0]].astype(np.float64)
    table, sign = losses.table, losses.sign
    requirements.require_rivals(len(table.names) - len(own))
    recipe = recipe.with_block_length(table.values, reference, sign, losses.horizon)
    with Progress(label, recipe.draws.progress) as progress:
        summaries, resampled = recipe.run(table.values, reference, sign, progress)
    return Scan(
        table.names,
        *summaries,
        resampled,
        own,
        name,
        float((reference / len(reference)).sum()),
        recipe,
        len(reference),
        sign,
        losses.measure,
        losses.caveats(),
    )
