"""One model's forecasts, from any noun that holds some, in the rows that a test goes across."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.messages import Note
from outsample._base.types import Floats, Labels, Name, Positions
from outsample._data import evidence
from outsample._data.panels.cells import Cells
from outsample._data.panels.scoring import unscaled
from outsample._data.panels.shape import Shape
from outsample._data.panels.summaries import with_quantiles
from outsample._data.records import Predictions
from outsample._inference import requirements
from outsample._inference.single.estimation import Estimation
from outsample._inference.smoothing import Smoothing
from outsample._losses.named import SQUARED
from outsample._reading.panels import keys
from outsample._reading.panels.columns import Level, checked_level
from outsample._reading.panels.keys import Key

_ONE_WINDOW = Note(
    "question",
    "With one window the test is across series, so it is about this period alone. A shock that "
    "they all share looks like a fault of the forecasts.",
)
_FEW_WINDOWS = (
    "A shock that the series share would look like a fault of the forecasts, so the test is "
    "across time. With only {}, it can show only a large fault."
)


class Track(NamedTuple):
    model: Name
    actual: Floats
    forecasts: Sequence[Floats]  # one column, or an interval's two
    labels: Labels  # of the rows
    horizon: int  # in rows
    notes: Sequence[str] = ()
    shortfall: str = ""
    estimation: Estimation = Estimation()
    # Only if a row has several cells, or they have weights:
    cells: Cells | None = None
    rows: Key | None = None
    independent: bool = False  # if the rows are series

    @property
    def weights(self) -> Floats | None:
        return None if self.cells is None else self.cells.relative_weights

    @property
    def size(self) -> float:
        """The count of cells, by Kish's rule if they have weights."""
        if (weights := self.weights) is None:
            return len(self.actual)
        return float(weights.sum() ** 2 / np.square(weights).sum())

    @property
    def coded_rows(self) -> tuple[Positions, int] | None:
        return None if self.rows is None else (self.rows.codes, self.rows.size)

    def caveats(self) -> list[str]:
        return [*self.notes, *evidence.warnings(self.shortfall)]

    def by_row(self, values: Floats) -> Floats:
        """Sum the cells of each row, so that the rows average to the mean over the cells."""
        if self.rows is None:
            return values
        weights = np.ones(len(values)) if self.weights is None else self.weights
        sums = np.bincount(self.rows.codes, weights * values, self.rows.size)
        scaled: Floats = sums * (self.rows.size / weights.sum())
        return scaled

    def earlier_cells(self, lag: int) -> Positions:
        """Return each cell's own series and step `lag` origins before, or -1 if there is none."""
        assert self.cells is not None
        origin = self.cells.when.origin
        numbers = keys.packed([self.cells.series, self.cells.when.step, origin])
        order = np.argsort(numbers)
        found = order[np.searchsorted(numbers[order], numbers - lag)]
        return np.where((numbers[found] == numbers - lag) & (origin.codes >= lag), found, -1)

    def smoothing(self, by_row: Floats) -> Smoothing:
        if self.independent:
            return Smoothing.of_no_order(len(by_row))
        return Smoothing.of_series(by_row, self.horizon)

    def details(self) -> dict[str, object]:
        return {"model": self.model, "horizon": self.horizon}


def _of_table(data: Predictions, model: Name, levels: Sequence[float]) -> Track:
    if len(levels) > 1:
        raise ValueError(
            "level is a pair, but Forecasts hold one value of a model for each date. Test each "
            "bound as a quantile, or give a Panel with columns like 'ETS-lo-80' and 'ETS-hi-80'."
        )
    position, table = data.position("model", model), data.table
    return Track(
        table.names[position],
        data.actual,
        [table.values[:, position]],
        table.labels,
        data.horizon,
        data.remarks(),
        evidence.few_windows(len(data.actual), data.horizon),
        Estimation.of(data, position),
    )


def _at_levels(cells: Cells, levels: Sequence[float]) -> tuple[Cells, Sequence[Level]]:
    """Return the cells of the one model that have these quantiles, or else its point forecast."""
    (name,) = cells.names
    if not levels:
        if not {None, 0.5} & cells.models[name].keys():
            raise ValueError(
                f"{checks.shown(name)} has no point forecast or median, but only the quantiles "
                f"{checks.listed(cells.quantiles, 12)}. Test those with coverage."
            )
        scored = unscaled(cells.complete(), SQUARED)
        return scored.cells, scored.rule.levels[name]
    wanted = list(map(checked_level, levels))
    cells = with_quantiles(cells, wanted)
    if len(wanted) == 1 and not cells.quantiles:
        return cells.complete(), [None]
    if lacking := [level for level in wanted if level not in cells.models[name]]:
        has = f"the quantiles {checks.listed(cells.quantiles, 12)}" if cells.quantiles else "none"
        raise ValueError(
            f"level asks for the quantile {lacking[0]:g}, but {checks.model_name(name)} has {has}."
            " Choose among those that the table holds."
        )
    return cells.without_gaps({name: wanted}), wanted


def _of_panel(every: Cells, model: Name, levels: Sequence[float]) -> Track:
    cells, used = _at_levels(every.of_models([model], "model"), levels)
    shape, origin = Shape.of(cells), cells.when.origin
    (name,) = cells.names
    forecasts = [cells.models[name][level] for level in used]
    shortfall = shape.shortfall(shape.default_across())
    track = Track(
        name, cells.actual, forecasts, origin.labels, shape.overlap, cells.notes, shortfall
    )
    if shape.cells == shape.origins and cells.weights is None:
        order = np.argsort(origin.codes)
        return track._replace(actual=cells.actual[order], forecasts=[x[order] for x in forecasts])
    if shape.separate_windows == 1 and shape.series > 1:
        return track._replace(
            labels=cells.series.labels,
            horizon=1,
            notes=(*cells.notes, _ONE_WINDOW),
            cells=cells,
            rows=cells.series,
            independent=True,
        )
    if shape.windows < evidence.FEWEST_WINDOWS and not shortfall:
        track = track._replace(notes=(*cells.notes, _FEW_WINDOWS.format(shape.windows_text())))
    return track._replace(cells=cells, rows=origin)


def track_of(data: Predictions | Cells, model: Name, levels: Sequence[float] = ()) -> Track:
    """Take a model's point forecasts, or its quantiles at the `levels`."""
    if isinstance(data, Cells):
        return _of_panel(data, model, levels)
    return _of_table(data, model, levels)


def testable_track(data: object, test: str, model: Name, levels: Sequence[float] = ()) -> Track:
    track = track_of(requirements.require_any_forecasts(data, test), model, levels)
    if len(track.labels) <= track.horizon:
        raise ValueError(
            "The panel has only one window of one series, which is too little evidence for any "
            "test. Add origins or series."
        )
    return track
