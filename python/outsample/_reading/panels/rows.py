"""The rows of a long table that are used, with their keys coded."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting, lasting
from outsample._base.types import Flags, Floats, Name, Positions
from outsample._dates import dates
from outsample._reading import frames, lookup
from outsample._reading.numbers import as_column
from outsample._reading.panels import folds, keys, spellings, step_units
from outsample._reading.panels.keys import Key
from outsample._reading.panels.timing import Timing, timing
from outsample._reading.roles import Roles
from outsample._reading.tables import DROP_MISSING

if TYPE_CHECKING:
    import pandas as pd


class Rows(NamedTuple):
    """The rows that are used, with their key columns coded."""

    frame: pd.DataFrame
    keys: Mapping[Name, Key]
    notes: tuple[str, ...] = ()

    def take(self, kept: Flags) -> Rows:
        coded = {name: key.take(kept) for name, key in self.keys.items()}
        return Rows(self.frame[kept], coded, self.notes)

    def numbers(self, name: Name, argument: str) -> Floats:
        column = frames.column_of(self.frame, name, argument)
        return as_column(column, f"Column {checks.shown(name)}")


def keyed_rows(frame: pd.DataFrame, roles: Roles, missing: str) -> Rows:
    names = [*roles.series, roles.origin, roles.time, roles.step, roles.model]
    coded = {n: keys.coded(frames.column_of(frame, n, "frame")) for n in names if n is not None}
    notes: list[str] = []
    for name in (name for name in (*roles.series, roles.model) if name is not None):
        coded[name], merged = spellings.unified(coded[name])
        notes += lasting(merged)
    rows = Rows(frame, coded, tuple(notes))
    if not (flawed := [name for name, key in coded.items() if key.codes.min() < 0]):
        return rows
    gaps = np.any([coded[name].codes < 0 for name in flawed], axis=0)
    first = int(np.argmax(coded[flawed[0]].codes < 0))
    example = lookup.row_text(frame, first)
    if missing == "raise" or gaps.all():
        way_out = Message("pass ", DROP_MISSING) if missing == "raise" else "leave that column out"
        facts = f"Column {checks.shown(flawed[0])} is missing in row {frame.index[first]}"
        raise ValueError(Message(f"{facts} ({example}). Fill it in, or ", way_out, "."))
    note = (
        f"{checks.counted(int(gaps.sum()), 'row')} with no {checks.listed(flawed)} had to "
        f"be dropped, such as {example}."
    )
    return rows.take(~gaps)._replace(notes=(*notes, note))


def of_models(rows: Rows, model: Name, chosen: Sequence[Name]) -> Rows:
    key = rows.keys[model]
    known = key.labels.tolist()
    for name in chosen:
        if name not in known:
            raise checks.unknown_name("models", name, known, "model")
    return rows.take(key.labels.isin(chosen)[key.codes])


def series_of(rows: Rows, roles: Roles, named: bool) -> tuple[Key, dict[Name, pd.Index]]:
    """Return the series in order of label, and each column's label of each."""
    parts = {name: rows.keys[name] for name in roles.series}
    if not parts:
        label = "series" if roles.actual is None else roles.actual
        return Key.constant(label, len(rows.frame)), {}
    parts = {name: key.relabelled(key.labels) for name, key in parts.items()}
    if len(parts) == 1:
        ((name, key),) = parts.items()
        return key, {name: key.labels}
    _, examples, codes = np.unique(
        keys.packed(list(parts.values())), return_index=True, return_inverse=True
    )
    members = {name: key.labels[key.codes[examples]] for name, key in parts.items()}
    telling = [name for name, key in parts.items() if named or key.size > 1] or list(parts)[:1]
    if len(telling) == 1:
        return Key.of(codes, members[telling[0]]), members
    labels = zip(*(members[name].tolist() for name in telling), strict=True)
    return Key.of(codes, dates.as_labels(list(labels))), members


class CellKeys(NamedTuple):
    """What tells one cell from another, as far as the table says."""

    series: Key
    origin: Key | None
    time: Key | None
    step: Key | None

    @classmethod
    def of(cls, rows: Rows, roles: Roles, series: Key) -> CellKeys:
        origin, time = rows.keys.get(roles.origin), rows.keys.get(roles.time)
        return cls(
            series,
            origin=None if origin is None else keys.as_dates(origin, beside=time),
            time=None if time is None else keys.as_dates(time, beside=origin),
            step=rows.keys.get(roles.step),
        )

    def present(self) -> list[Key]:
        return [key for key in self if key is not None]

    def take(self, rows: Positions) -> CellKeys:
        origin, time, step = (
            None if key is None else key.take(rows) for key in (self.origin, self.time, self.step)
        )
        return CellKeys(self.series.take(rows), origin, time, step)

    def in_unit(self, unit: pd.offsets.BaseOffset, has_folds: bool) -> CellKeys:
        """Replace steps of this unit by the date that they lead to."""
        series, origin, time, step = self
        if step is None or step.labels.dtype.kind == "m":
            problem = " is the unit of a column of numeric steps. Name that column with "
            raise ValueError(
                Message(Setting("step_unit"), problem, Setting("step"), ", or leave the unit out.")
            )
        if time is None and origin is not None:
            time = step_units.other_date(origin, step, unit, forward=True)
        elif time is not None and (origin is None or has_folds):
            origin = step_units.other_date(time, step, unit, forward=False)
        return CellKeys(series, origin, time, None)

    def timing(
        self,
        given: Roles,
        horizon: int,
        unit: pd.offsets.BaseOffset | None,
        observed: pd.Index | None,
    ) -> tuple[Timing, list[str]]:
        """Complete the keys, and say what that assumed. Only the user can name folds."""
        series, origin, time, step = self
        has_folds = given.origin is not None and folds.are_folds(origin, time)
        if unit is not None:
            when = timing(*self.in_unit(unit, has_folds), horizon)
            assert step is not None
            return step_units.with_true_steps(when, step, unit)
        if has_folds and origin is not None and time is not None:
            when = folds.fold_timing(series, origin, time, step)
            if step is None:
                return when, [folds.note(origin)]
        else:
            when = timing(series, origin, time, step, horizon, observed)
        return when, [step_units.assumed(step, when.period)] if step and when.is_assumed else []
