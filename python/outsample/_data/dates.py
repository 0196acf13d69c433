"""Row labels: which are dates, their order, and their alignment."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from outsample._base.messages import Message, Setting
from outsample._base.types import Labels, Positions
from outsample._data.date_text import parse_dates

if TYPE_CHECKING:
    import pandas as pd

_SEVERAL_SERIES = Setting("series", python="it to Losses.from_panel")
_YEARS = (1800, 2200)
_TIME_NAMES = frozenset(
    {
        "date",
        "dates",
        "day",
        "ds",
        "month",
        "observation_date",
        "period",
        "quarter",
        "t",
        "time",
        "timestamp",
        "week",
        "year",
        "yyyymm",
        "yyyymmdd",
    }
)
_DATE_KINDS = ("date", "datetime", "datetime64", "period")


def is_time_name(name: object) -> bool:
    return isinstance(name, str) and name.strip().casefold() in _TIME_NAMES


def as_index(labels: Labels) -> pd.Index:
    import pandas as pd

    return pd.RangeIndex.from_range(labels) if isinstance(labels, range) else labels


def label_text(labels: Labels, row: int) -> str:
    label = labels[row]
    if isinstance(labels, range) or (labels.dtype.kind in "iu" and not is_time(labels)):
        return f"row {label}"
    return str(label).removesuffix(" 00:00:00")


def holds_dates(values: pd.Series | pd.Index) -> bool:
    import pandas as pd

    return pd.api.types.infer_dtype(values, skipna=True) in _DATE_KINDS


def as_dates(index: pd.Index, place: str) -> pd.Index:
    """Convert labels that are dates in another form, and leave any others as they are."""
    import pandas as pd

    if isinstance(index, pd.MultiIndex):
        raise ValueError(
            Message(
                f"{place} has several levels. Keep only the dates, or pass ",
                _SEVERAL_SERIES,
                " for a table of several series.",
            )
        )
    if index.hasnans:
        row = int(np.argmax(index.isna()))
        raise ValueError(f"{place} has no date in row {row}. Fill it in, or remove the row.")
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(np.asarray(index), name=index.name)
    kind = pd.api.types.infer_dtype(index)
    if kind in ("date", "datetime") and not isinstance(index, pd.DatetimeIndex):
        return pd.DatetimeIndex(pd.to_datetime(index.tolist()), name=index.name)
    if kind == "string" and (dates := parse_dates(index.tolist(), place)) is not None:
        return dates.rename(index.name)
    return index


def is_time(index: pd.Index, numbers_are_time: bool = False) -> bool:
    if index.dtype.kind in "iuf":
        # Other numbers are row numbers, which say nothing once a frame has been sorted.
        first, last = index.min(), index.max()
        calendar = any(
            scale * _YEARS[0] <= first and last <= scale * _YEARS[1] for scale in (1, 100, 10_000)
        )
        return numbers_are_time or is_time_name(index.name) or calendar
    return index.dtype.kind == "m" or holds_dates(index)


def date_order(index: pd.Index, place: str, numbers_are_time: bool = False) -> Positions | None:
    """Return the rows from oldest to newest, or None if they need no sorting."""
    if not index.is_unique:
        repeated = label_text(index, int(np.argmax(index.duplicated())))
        raise ValueError(
            Message(
                f"{place} has {repeated} more than once, so this is not one time series. For "
                "several series in a long table pass ",
                _SEVERAL_SERIES,
                "; otherwise remove the repeats.",
            )
        )
    if index.is_monotonic_increasing or not is_time(index, numbers_are_time):
        return None
    return index.argsort()


def joined(indexes: Sequence[pd.Index], place: str) -> pd.Index:
    """Return every label that any of the indexes has, in order of time where there is one."""
    for index in indexes:
        date_order(index, place)
    first = labels = indexes[0]
    for index in indexes[1:]:
        if not index.astype(object).isin(first.astype(object)).any():
            examples = " and ".join(label_text(side, 0) for side in (first, index) if len(side))
            raise ValueError(
                f"{place}: these inputs have no dates in common (they begin at {examples}). Give "
                "them the same kind of index, or pass plain arrays to pair them row by row."
            )
        labels = labels.append(index[~index.isin(labels)])
    order = date_order(labels, place, numbers_are_time=True)
    return labels if order is None else labels[order]
