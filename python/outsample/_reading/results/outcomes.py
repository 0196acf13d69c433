"""Actual values in pandas objects and other tables: long, wide, or a Series for each label."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base import checks
from outsample._base.types import Floats, Name
from outsample._dates import dates
from outsample._reading import frame_dates, frames, lookup
from outsample._reading.numbers import as_column, as_floats, is_pandas
from outsample._reading.results import pieces
from outsample._reading.results.records import Membership, Outcomes

if TYPE_CHECKING:
    import pandas as pd

_TIME_NAMES = ("ds", "timestamp", "target_end_date", "date", "datetime", "time")
_SERIES_NAMES = ("unique_id", "item_id", "series_id", "series", "level", "id")
_VALUE_NAMES = ("target", "y", "actual", "oracle_value", "observation", "value")


def _numbers(column: pd.Series) -> Floats:
    return as_column(column, f"Column {checks.shown(column.name)} of the outcomes")


def _by_series(given: Mapping[Name, Any]) -> Outcomes:
    columns = [own if own.ndim == 1 else own.iloc[:, 0] for own in given.values()]
    series = Membership.of_pieces(list(given), [len(column) for column in columns], named=True)
    time = pieces.joined_dates([column.index for column in columns], "outcomes")
    return Outcomes(series, time, np.concatenate([_numbers(column) for column in columns]))


def _wide(frame: pd.DataFrame) -> Outcomes:
    rows, count = frame.shape
    series = Membership.of_pieces(frame.columns.tolist(), [rows] * count, named=count > 1)
    values = as_floats(frame.to_numpy(), "outcomes")
    return Outcomes(series, frame.index[np.tile(np.arange(rows), count)], values.T.ravel())


def _long(frame: pd.DataFrame, series: Sequence[Name], time: Name) -> Outcomes:
    others = [name for name in frame.columns if name not in (*series, time)]
    name = others[0] if len(others) == 1 else lookup.find(frame[others], _VALUE_NAMES)
    if name not in others:
        raise ValueError(
            f"outcomes has the columns {checks.listed(frame.columns)}, and it is not clear which "
            "holds the actual values. Keep only that one beside the keys, or name it 'actual'."
        )
    notes: tuple[str, ...] = ()
    if len(others) > 1:
        notes = (f"The actual values are column {checks.shown(name)} of the outcomes.",)
    members = pieces.members_in([frame[key] for key in series])
    return Outcomes(members, frame.set_index(time).index, _numbers(frame[name]), notes=notes)


def _from_levels(frame: pd.DataFrame) -> Outcomes:
    """The dates are the index's only level of dates, or else its last, and the rest are series."""
    index = frame.index
    levels = [index.get_level_values(k) for k in range(index.nlevels)]
    dated = [k for k, level in enumerate(levels) if dates.holds_dates(level)]
    names = [f"level {k}" if level.name is None else level.name for k, level in enumerate(levels)]
    flat = frame.rename_axis(names).reset_index()
    time = names.pop(dated[0] if len(dated) == 1 else -1)
    return _long(flat, names, time)


def _time_column(frame: pd.DataFrame) -> Name:
    if dates.holds_dates(frame.index):
        return None
    if (name := lookup.find(frame, _TIME_NAMES)) in frame.columns:
        return name
    dated = frame_dates.date_columns(frame.head(1000))
    found = [name for name in dated if frame[name].dtype.kind not in "iuf"]
    if len(found) > 1:
        raise ValueError(
            f"Columns {checks.listed(found)} of the outcomes all hold dates. Name the one that "
            "dates the values 'time'."
        )
    return found[0] if found else None


def _series_columns(frame: pd.DataFrame, time: Name) -> list[Name]:
    name = lookup.find(frame, _SERIES_NAMES)
    # A column of floats is itself a series, such as a water level.
    if name in frame.columns and frame[name].dtype.kind != "f":
        return [name]
    kinds = zip(frame.columns.tolist(), frame.dtypes, strict=True)
    texts: list[Name] = [name for name, dtype in kinds if name != time and dtype.kind == "O"]
    return [name for name in texts if frame[name].nunique() > 1] or texts[:1]


def _of_frame(frame: pd.DataFrame) -> Outcomes:
    if frame.empty:
        raise ValueError("outcomes has no rows of actual values.")
    if frame.index.nlevels > 1:
        return _from_levels(frame)
    if frame.shape[1] == 1:
        return _wide(frame)
    time = _time_column(frame)
    if time is not None and frame.index.name in _SERIES_NAMES:
        frame = frame.reset_index()
    if not (series := _series_columns(frame, time)):
        return _wide(frame if time is None else frame.set_index(time))
    if time is None:
        time = "dates of the index"
        frame = frame.rename_axis([time]).reset_index()
    return _long(frame, series, time)


def _is_one_column(value: Any) -> bool:
    return is_pandas(value, "Series") or (is_pandas(value, "DataFrame") and value.shape[1] == 1)


def _is_by_series(given: Any) -> bool:
    """Whether a mapping has a Series for each label, and not the columns of one table."""
    if not isinstance(given, Mapping) or not given:
        return False
    has_dates = any(str(name).casefold() in _TIME_NAMES for name in given)
    return not has_dates and all(map(_is_one_column, given.values()))


def in_table(given: Any) -> Outcomes | None:
    import pandas as pd

    if isinstance(given, pd.Series):
        given = given.to_frame("series" if given.name is None else given.name)
    if _is_by_series(given):
        return _by_series(given)
    if not frames.is_frame(given):
        return None
    # A library's subclass may refuse an index that is not its own.
    return _of_frame(pd.DataFrame(frames.as_frame(given, "outcomes")))
