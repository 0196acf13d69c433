"""What the checks look at: one model's gains over a benchmark, summed in each way that matters."""

from __future__ import annotations

from typing import NamedTuple

from outsample import _core
from outsample._base.types import Floats, Labels, Name
from outsample._data.records import Breakdown, Predictions, Scores
from outsample._reading.tables import Table


class Rows(NamedTuple):
    gains: Floats  # positive where the model is better
    labels: Labels
    noun: str  # for one row: "date", "origin", "series" or "case"
    overlap: int = 1


class Finding(NamedTuple):
    text: str
    firm: bool = False  # whether the tests' theory plainly fails, as it seldom seems to by chance


class Lead(NamedTuple):
    model: Name
    benchmark: Name  # None if it was given by its values
    dates: Rows | None = None
    path: Rows | None = None  # through time, with rows that are alike but for their date
    units: Rows | None = None  # series or cases
    breakdown: Breakdown | None = None
    winning_returns: Floats | None = None


def _gains(table: Table, benchmark: Name, model: Name) -> Floats:
    values, names = table.values, table.names
    return _core.differential(values, values[:, names.index(benchmark)], names.index(model), 1)[0]


def of_panel(breakdown: Breakdown, benchmark: Name, model: Name) -> Lead:
    def rows(table: Table, noun: str, overlap: int = 1) -> Rows:
        return Rows(_gains(table, benchmark, model), table.labels, noun, overlap)

    return Lead(
        model,
        benchmark,
        dates=rows(breakdown.by_date, "date", breakdown.steps),
        path=rows(breakdown.by_origin, "origin", breakdown.overlap),
        units=rows(breakdown.by_series, "series"),
        breakdown=breakdown,
    )


def of_gains(losses: Scores, gains: Floats, benchmark: Name, column: int, won: bool) -> Lead:
    """Describe the model in this column, which has these gains in the table's rows."""
    model, breakdown = losses.table.names[column], losses.breakdown
    if breakdown is not None and benchmark in breakdown.by_series.names:
        return of_panel(breakdown, benchmark, model)
    returns = None
    if won and losses.sign < 0 and not losses.independent:
        returns = (losses.returns or losses.table).values[:, column]
    if losses.independent:
        noun = "case" if losses.row_noun == "case" else "series"
        return Lead(model, benchmark, units=Rows(gains, losses.table.labels, noun))
    rows = Rows(gains, losses.table.labels, "date", losses.horizon)
    return Lead(model, benchmark, rows, rows, winning_returns=returns)


def of_column(losses: Scores, reference: Floats, benchmark: Name, column: int, won: bool) -> Lead:
    """The same, from the benchmark's own losses."""
    gains = _core.differential(losses.table.values, reference, column, losses.sign)[0]
    return of_gains(losses, gains, benchmark, column, won)


def of_squared_errors(data: Predictions, benchmark: int, model: int) -> Lead:
    table = data.table
    gains = _core.squared_gains(data.actual, table.values, benchmark, model)
    rows = Rows(gains, table.labels, "date", data.horizon)
    return Lead(table.names[model], table.names[benchmark], rows, rows)
