"""What `Losses` and `Forecasts` hold, and what every test works on."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.frozen import set_in_one_step
from outsample._base.types import Floats, Labels, Name, Positions
from outsample._data import evidence
from outsample._data.profiles import MOST_ROWS, Profiles, Rows, models_to_examine, profile
from outsample._losses.choice import loss_of
from outsample._losses.loss import Loss, LossLike
from outsample._reading.tables import Table

_PERSISTENT_GAINS = 1 / 3  # a first autocorrelation, which doubles the variance of their mean


@dataclass(frozen=True, eq=False, kw_only=True)
class Dated:
    """A checked table of dates x models."""

    table: Table
    horizon: int
    dropped: int = 0  # dates, by missing="drop"
    missing: str = "raise"
    notes: tuple[str, ...] = ()  # what every test of these data should tell
    given_labels: Labels | None = None  # with those of the dropped dates, if there are any
    is_part: bool = False  # whether `select` has left dates out
    row_noun: str = "date"  # or "case", with ordered=False

    @functools.cached_property
    def _positions(self) -> dict[Name, int]:
        return {name: position for position, name in enumerate(self.table.names)}

    def position(self, argument: str, name: Any) -> int:
        names = self.table.names
        if type(name) is str and len(names) < 8 and name in names:  # too few to repay an index
            return names.index(name)
        if isinstance(names, range):
            if checks.is_integer(name) and 0 <= name < len(names):
                return int(name)
        elif isinstance(name, Name) and name in self._positions:
            return self._positions[name]
        if not isinstance(name, Name):
            raise TypeError(
                f"{argument} must be the name of one model, not a {type(name).__name__}. "
                f"The models are {checks.listed(names)}."
            )
        raise checks.unknown_name(argument, name, names, "model")

    def shortfall(self) -> str:
        """Say why these data hold too little evidence for a test, or nothing if they do not."""
        if self.row_noun == "case":
            return evidence.few_cases(len(self.table.labels))
        return evidence.few_windows(len(self.table.labels), self.horizon)

    def remarks(self) -> list[str]:
        """Return what is worth knowing about how the data were read."""
        if not self.dropped:
            return list(self.notes)
        rows = checks.counted(self.dropped, self.row_noun)
        return [f"{rows} with missing values had to be dropped.", *self.notes]

    def caveats(self) -> list[str]:
        """Return the notes that a test of these data starts with, and warn if they are too few."""
        return [*self.remarks(), *evidence.warnings(self.shortfall())]


class Breakdown(NamedTuple):
    """Sums of a panel's losses, which show where a lead comes from."""

    by_series: Table
    by_date: Table  # the date forecast
    steps: int  # how many dates one shock can reach
    by_origin: Table  # means, and not sums, as origins may differ in their cells
    overlap: int
    later_dates: Positions  # for each origin, the first date that no earlier one forecasts
    scalable: str  # the loss as `Scaled` would be given it, or nothing if it is scaled already
    weighted: bool = False


class CrossCheck(NamedTuple):
    """A panel's losses summed the other way, across which a conclusion must hold too."""

    values: Floats  # rows x models
    cosines: int  # for the variance of their mean
    degrees: int
    reason: str


@set_in_one_step
@dataclass(frozen=True, eq=False, kw_only=True)
class Scores(Dated):
    """Losses or returns."""

    sign: float = 1.0  # of a loss, in the values
    measure: str = "loss"
    lacking: str = ""  # what the scoring found too little of
    returns: Table | None = None  # as given, if the values are their Sharpe ratios' influences
    independent: bool = False  # whether the rows have no order: cases, or a panel's series
    breakdown: Breakdown | None = None
    cross_check: CrossCheck | None = None
    profiles: Profiles | None = None  # of the forecasts that were scored
    benchmark_returns: Floats | None = None  # beside `returns`, if it was given by its values
    stretch: float = 1.0  # how many dates a row sums

    def shortfall(self) -> str:
        return super().shortfall() or self.lacking

    def scored(self, loss: LossLike, reference: int = -1) -> Scores:
        return self

    def in_dates(self, length: float) -> float:
        """Return a length in these rows as one in the dates that they sum."""
        return length if self.stretch == 1 else float(round(length * self.stretch))

    def column(self, position: int) -> Floats:
        return self.table.values[:, position].astype(np.float64)

    def means(self) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            means: Floats = self.table.values.mean(axis=0, dtype=np.float64)
        if not np.isfinite(means).all():
            raise ValueError(_core.VALUES_NOT_FINITE)
        return means


@set_in_one_step
@dataclass(frozen=True, eq=False, kw_only=True)
class Predictions(Dated):
    """Forecasts, beside what happened."""

    actual: Floats
    # The backtest that these are part of, which knows which models nest which.
    backtest: Predictions | None = None
    outcome: Name = None  # the name of the actual values, if they have one

    def shortfall(self) -> str:
        return super().shortfall() or self.hidden_overlap(self.table)

    def hidden_overlap(self, table: Table) -> str:
        """Say whether forecasts made elsewhere overlap far more than their horizon admits."""
        if self.backtest is not None:
            return ""
        actual, forecasts = self.actual, table.values
        correlations = (
            _core.error_persistence(actual, forecasts[:, model])[0]
            for model in range(len(table.names))
        )
        stacked = "Panel.stack([forecasts])"
        if not (
            lacking := evidence.hidden_overlap(correlations, len(actual), self.horizon, stacked)
        ):
            return ""
        # Errors that persist do no harm unless the gaps between the models' losses do too.
        for model in range(1, len(table.names)):
            gains = _core.squared_gains(actual, forecasts, 0, model)
            if _core.error_persistence(gains, np.zeros_like(gains))[0] > _PERSISTENT_GAINS:
                return lacking
        return ""

    @property
    def is_made_here(self) -> bool:
        return self.backtest is not None

    def profiles(self, table: Table, columns: Iterable[int], loss: Loss) -> Profiles:
        """Describe some of the table's columns, as what the loss takes them for."""
        rows = Rows.of_dates(len(self.actual))
        models = [
            profile(
                table.names[column], self.actual, {loss.aim: table.values[:, column]}, rows, loss
            )
            for column in columns
        ]
        windows = min(len(self.actual), MOST_ROWS) / self.horizon
        return Profiles(models, windows, windows, self.is_made_here)

    def scored(self, loss: LossLike, reference: int = -1, table: Table | None = None) -> Scores:
        """Score the table, or some of its columns. Copies of column `reference` tie with it."""
        chosen, table = loss_of(loss), table or self.table
        values = chosen.of_table(self.actual, table, reference)
        lacking = self.hidden_overlap(table)
        if chosen.evidence_check and not lacking:
            with np.errstate(over="ignore"):
                best = int(np.argmin(values.mean(axis=0)))
            lacking = chosen.evidence_check(self.actual, table.values[:, best], table.names[best])
        return Scores(
            table=Table(values, *table[1:]),
            horizon=self.horizon,
            dropped=self.dropped,
            missing=self.missing,
            notes=self.notes,
            given_labels=self.given_labels,
            is_part=self.is_part,
            measure=chosen.name,
            lacking=lacking,
            profiles=self.profiles(table, models_to_examine(values), chosen),
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Chunks:
    """A table of losses or returns that is loaded a few models at a time."""

    load: Callable[[Any], Any]
    keys: Sequence[object]
    horizon: int
    dropped = 0
    sign = 1.0
    row_noun = "date"

    @property
    def table(self) -> NoReturn:
        raise needs_whole_table()


def needs_whole_table() -> TypeError:
    return TypeError(
        "Losses.from_chunks never holds the whole table, so only spa, reality_check and step_m "
        "can use it. For anything else, load the models that you need into Losses."
    )
