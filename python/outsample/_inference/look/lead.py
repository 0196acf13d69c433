"""What the checks look at: one model's gains over a benchmark, summed in each way that matters."""

from __future__ import annotations

from typing import NamedTuple

from outsample import _core
from outsample._base.messages import Kind
from outsample._base.types import Floats, Labels, Name
from outsample._data.profiles import Profiles
from outsample._data.records import Breakdown, Predictions, Scores
from outsample._losses.named import SQUARED
from outsample._reading.tables import Table


class Rows(NamedTuple):
    gains: Floats  # positive where the model is better
    labels: Labels
    noun: str  # for one row: "date", "origin", "series" or "case"
    overlap: int = 1


class Finding(NamedTuple):
    text: str
    firm: bool = False  # whether the tests' theory plainly fails, as it seldom seems to by chance
    withholds: bool = False  # whether the data cannot be what the call says, so no verdict stands

    @property
    def kind(self) -> Kind:
        return "objection" if self.withholds else "finding"


class Lead(NamedTuple):
    model: Name
    benchmark: Name  # None if it was given by its values
    dates: Rows | None = None
    path: Rows | None = None  # through time, with rows that are alike but for their date
    units: Rows | None = None  # series or cases
    breakdown: Breakdown | None = None
    winning_returns: Floats | None = None
    profiles: Profiles | None = None
    # The table that the gains come from, the model's column in it, and the benchmark's values.
    scores: Scores | None = None
    column: int = 0
    reference: Floats | None = None


def _gains(table: Table, benchmark: Name, model: Name) -> Floats:
    values, names = table.values, table.names
    return _core.differential(values, values[:, names.index(benchmark)], names.index(model), 1)[0]


def of_panel(breakdown: Breakdown, benchmark: Name, model: Name, profiles: Profiles | None) -> Lead:
    def rows(table: Table, noun: str, overlap: int = 1) -> Rows:
        return Rows(_gains(table, benchmark, model), table.labels, noun, overlap)

    return Lead(
        model,
        benchmark,
        dates=rows(breakdown.by_date, "date", breakdown.steps),
        path=rows(breakdown.by_origin, "origin", breakdown.overlap),
        units=rows(breakdown.by_series, "series"),
        breakdown=breakdown,
        profiles=profiles,
    )


def of_column(
    losses: Scores,
    reference: Floats,
    benchmark: Name,
    column: int,
    won: bool,
    gains: Floats | None = None,
) -> Lead:
    """Describe the model in this column. `reference` is the benchmark's own losses."""
    table, breakdown, profiles = losses.table, losses.breakdown, losses.profiles
    model = table.names[column]
    if breakdown is not None and benchmark in breakdown.by_series.names:
        return of_panel(breakdown, benchmark, model, profiles)
    if gains is None:
        gains = _core.differential(table.values, reference, column, losses.sign)[0]
    given = losses if profiles is None else None
    dates = units = returns = None
    if losses.independent:
        units = Rows(gains, table.labels, "case" if losses.row_noun == "case" else "series")
    else:
        dates = Rows(gains, table.labels, "date", losses.horizon)
        if won and losses.sign < 0:
            returns = (losses.returns or table).values[:, column]
    return Lead(
        model,
        benchmark,
        dates=dates,
        path=dates,
        units=units,
        winning_returns=returns,
        profiles=profiles,
        scores=given,
        column=column,
        reference=reference,
    )


def of_squared_errors(data: Predictions, benchmark: int, model: int) -> Lead:
    table = data.table
    gains = _core.squared_gains(data.actual, table.values, benchmark, model)
    rows = Rows(gains, table.labels, "date", data.horizon)
    profiles = data.profiles(table, (benchmark, model), SQUARED)
    return Lead(table.names[model], table.names[benchmark], rows, rows, profiles=profiles)
