"""Which rows of the data a backtest fits and forecasts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Floats, Labels, Name
from outsample._dates import dates
from outsample._models import fitting_losses
from outsample._models.linear import Regression
from outsample._models.nonlinear import Curve
from outsample._models.terms import KNOWN, Term
from outsample._reading import frames, tables
from outsample._reading.tables import Table


def read_source(data: Any, needed: Iterable[Name]) -> Table:
    """Copy the numeric columns, so that later tests see the data as the backtest did."""
    table = tables.from_plain_mapping(data, "data") if type(data) is dict else None
    if table is None:
        frame = frames.as_frame(data, "data")
        wanted = set(needed)
        columns = [n for n, dtype in frame.dtypes.items() if dtype.kind in "biuf" or n in wanted]
        table = tables.from_frame(frame, "data", columns=columns, named=wanted)
        return table._replace(values=np.array(table.values, np.float64, order="F"))
    if table.values.dtype == np.float64:
        return table
    return table._replace(values=table.values.astype(np.float64))


def first_origin(source: Table, train: Any) -> int:
    """Return the row of the first origin, counted from zero."""
    count, labels = len(source.labels), source.labels
    if checks.is_integer(train) and (
        train <= count or isinstance(labels, range) or train not in labels
    ):
        return checks.integer("train", train) - 1
    if isinstance(train, float | bool) or not isinstance(train, Name) or isinstance(labels, range):
        raise TypeError(
            f"train is {checks.shown(train)}; give the number of rows up to the first forecast "
            "origin, or its date if the data have dates."
        )
    import pandas as pd

    try:
        rows = np.arange(count)[labels.get_loc(train)]
    except (KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
        rows = np.arange(0)
    if np.size(rows) == 0:
        span = " to ".join(dates.label_text(labels, row) for row in (0, -1)) if count else "nothing"
        raise ValueError(
            f"train is {checks.shown(train)}, which is not a date of the data ({span})."
        )
    return int(np.max(rows))


def _compiled_loss(model: Regression | Curve) -> _core.Loss | _core.Traced:
    if isinstance(model, Curve):
        return _core.Traced(model.tape, fitting_losses.tape_of(model.loss), model.start)
    if (solver := fitting_losses.solver_of(model.loss)) is not None:
        return solver
    return _core.Traced((), fitting_losses.tape_of(model.loss), ())


class Request(NamedTuple):
    """What `backtest` was asked to forecast, and how."""

    target: Name
    train: Any
    horizon: int
    scheme: str
    cumulative: bool
    window: int | None


class Design(NamedTuple):
    source: Table
    target: Name
    origin: int  # the first, as a row of the source
    horizon: int
    scheme: str
    cumulative: bool
    wanted_window: int | None
    start: int = 0  # the source's rows in use
    stop: int = 0
    depth: int = 1  # the longest lag

    @property
    def rows(self) -> int:
        return self.stop - self.start - self.depth + 1 - self.horizon

    @property
    def first_rows(self) -> int:
        return self.origin - self.start - self.depth + 2 - self.horizon

    @property
    def window(self) -> int:
        return self.first_rows if self.wanted_window is None else self.wanted_window

    @property
    def labels(self) -> Labels:
        """The dates that are forecast."""
        return self.source.labels[self.origin + self.horizon : self.stop]

    def origin_text(self, forecast: int) -> str:
        return dates.label_text(self.source.labels, self.origin + forecast)

    def _columns(self, names: list[Name]) -> Floats:
        source = self.source
        if names == source.names:  # as in most simulations, where even a small copy counts
            return source.values
        return source.values[:, [source.names.index(name) for name in names]]

    def covering(self, terms: Iterable[Term], argument: str) -> Design:
        """Narrow the rows to those where these terms exist as well."""
        source, terms = self.source, [(self.target, 1), *terms]
        columns = list(dict(terms))
        for column in columns:
            if column not in source.names:
                place = "target" if column == self.target else argument
                raise checks.unknown_name(place, column, source.names, "numeric column")
        start, stop = self.start, self.stop or len(source.labels)
        values = self._columns(columns)
        if _core.first_non_finite(values) is not None:
            present = ~np.isnan(values)
            for column in np.flatnonzero(~present.any(axis=0)):
                raise ValueError(f"Column {checks.shown(columns[column])} has no values at all.")
            start = max(start, int(present.argmax(axis=0).max()))
            stop = min(stop, len(values) - int(present[::-1].argmax(axis=0).max()))
            tables.require_finite(
                Table(values[start:stop], columns, source.labels[start:stop], 0),
                "Gaps are trimmed only at either end: fill this one in, or cut the data there.",
            )
        depth = max(self.depth, *[lag for _, lag in terms])
        design = self._replace(start=start, stop=stop, depth=depth)
        design.check_size()
        return design

    def lost_dates(self, terms: Iterable[Term], wider: Design) -> list[str]:
        """Say which of the target's dates in `wider` were lost to which of the terms' columns."""
        if self.stop - self.start == len(self.source.labels):
            return []
        source, notes = self.source, []
        target = source.values[wider.start : wider.stop or None, source.names.index(self.target)]
        observed = wider.start + np.flatnonzero(~np.isnan(target))
        names = dict.fromkeys(column for column, _ in terms)
        ends = (
            ("starts late", int(observed[0]), self.start, self.start - 1),
            ("ends early", self.stop, int(observed[-1]) + 1, self.stop),
        )
        for fault, first, stop, nearest in ends:
            if first == stop:
                continue
            absent = np.isnan(source.values[nearest])
            columns = [name for name in names if absent[source.names.index(name)]]
            span = dict.fromkeys(dates.label_text(source.labels, row) for row in (first, stop - 1))
            subject = "Column" if len(columns) == 1 else "Each of the columns"
            notes.append(
                f"{subject} {checks.listed(columns)} {fault}, so every model loses "
                f"{checks.counted(stop - first, 'date')} ({' to '.join(span)})."
            )
        return notes

    def check_size(self) -> None:
        if self.origin + self.horizon >= self.stop:
            raise ValueError(
                f"train puts the first origin at row {self.origin + 1} and the horizon is "
                f"{self.horizon}, but the usable data end at row {self.stop}, so nothing is "
                "left to forecast. Use a smaller train or horizon."
            )
        if (first_rows := self.first_rows) < 1:
            raise ValueError(
                f"train puts the first origin at row {self.origin + 1}, but with usable data from "
                f"row {self.start + 1}, lags up to {self.depth} and horizon {self.horizon} no row "
                f"can be fitted before row {self.origin + 2 - self.first_rows}. Use a larger train."
            )
        if self.wanted_window is not None and self.wanted_window > first_rows:
            raise ValueError(
                f"window is {self.window}, but only {self.first_rows} regression rows exist at the "
                "first origin. Use a smaller window or a larger train."
            )

    def schedule(self) -> _core.Schedule:
        return _core.Schedule(self.scheme, self.rows, self.first_rows, self.window, self.horizon)

    def _from_origin(self, lag: int) -> int:
        return 1 - self.horizon if lag == KNOWN else lag

    def column(self, term: Term) -> Floats:
        """Return a term's value in each regression row."""
        first = self.start + self.depth - self._from_origin(term[1])
        return self.source.values[first : first + self.rows, self.source.names.index(term[0])]

    def layout(
        self, models: Sequence[Regression | Curve], first_terms: Sequence[Term] = ()
    ) -> tuple[list[Name], _core.Design]:
        """Return the columns in use, and the core's form without their values."""
        terms = {term: position for position, term in enumerate(first_terms)}
        variables = {self.target: 0}
        parts = [
            (
                [terms.setdefault(term, len(terms)) for term in model.terms],
                model.intercept,
                -1 if model.offset is None else variables.setdefault(model.offset, len(variables)),
                model.ridge,
                _compiled_loss(model),
            )
            for model in models
        ]
        numbered = [
            (variables.setdefault(column, len(variables)), self._from_origin(lag))
            for column, lag in terms
        ]
        return list(variables), _core.Design(self.cumulative, self.schedule(), numbered, parts)

    def compiled(
        self, models: Sequence[Regression | Curve], first_terms: Sequence[Term] = ()
    ) -> _core.Design:
        """Return the core's form, with only the columns in use. `first_terms` come first."""
        columns, core = self.layout(models, first_terms)
        return core.on(self._columns(columns)[self.start : self.stop])
