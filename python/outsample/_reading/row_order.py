"""Reading the labels of rows as dates, and putting the rows oldest first."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from outsample._base import checks, validity
from outsample._base.messages import Message, Setting
from outsample._base.types import Positions
from outsample._dates import date_text, split_dates, zones
from outsample._dates.date_names import is_time_name
from outsample._dates.dates import holds_dates, is_time, label_text, taken
from outsample._reading import column_types

if TYPE_CHECKING:
    import pandas as pd

_SEVERAL_SERIES = Setting("series", python="it to Panel or Losses.from_panel")
UNORDERED = Setting("ordered", False)
IF_CASES = Message(
    "If the rows are independent cases, such as tasks, give their losses with ", UNORDERED, "."
)


def as_dates(index: pd.Index, place: str) -> pd.Index:
    """Convert labels that are dates in another form, and leave any others as they are."""
    import pandas as pd

    if isinstance(index, pd.MultiIndex):
        return _from_levels(index, place)
    if index.hasnans:
        row = int(np.argmax(index.isna()))
        raise ValueError(f"{place} has no date in row {row}. Fill it in, or remove the row.")
    if not column_types.is_plain(index.dtype):
        index = pd.Index(column_types.plain(index.to_series()), name=index.name)
    if isinstance(index, pd.CategoricalIndex):
        codes, distinct = pd.factorize(index)
        labels: pd.Index = pd.Index(distinct.tolist(), name=index.name)
        return taken(as_dates(labels, place), codes)
    if pd.api.types.infer_dtype(index) != "string":
        return index
    if (dates := date_text.parse_dates(index.tolist(), place, index.name)) is not None:
        return dates.rename(index.name)
    if len(index) and index[0].strip().replace(".", "", 1).isdecimal():
        numbers: pd.Index = pd.Index(pd.to_numeric(index.to_series(), "coerce"), name=index.name)
        if not numbers.hasnans and numbers.nunique() == index.nunique() and is_time(numbers):
            return numbers
    return index


def _from_levels(index: pd.MultiIndex, place: str) -> pd.Index:
    levels = index.to_frame(index=False, allow_duplicates=True)
    if index.nlevels == 1:
        return as_dates(index.get_level_values(0), place)
    if levels.columns.is_unique:
        days = index.get_level_values(0) if holds_dates(levels.iloc[:, 0]) else None
        days = None if days is None else as_dates(days, place)
        whole = split_dates.joined_date(levels, days, [levels.columns[0]])
        if whole is not None and len(whole.names) == index.nlevels:
            return whole.dates
    raise ValueError(
        Message(
            f"{place} has several levels. Keep only the dates, or pass ",
            _SEVERAL_SERIES,
            " for a table of several series.",
        )
    )


def as_time_series(index: pd.Index, place: str, series: Positions | None = None) -> pd.Index:
    """Do as `as_dates`, for labels that should all differ, as they do not when clocks go back."""
    import pandas as pd

    index = as_dates(index, place)
    if not isinstance(index, pd.DatetimeIndex) or index.tz is not None or index.is_unique:
        return index
    if (zoned := zones.through_clock_change(index, series)) is None:
        return index
    local = zoned.unique().tz_localize(None)
    validity.warn_of_reading(
        f"{place} has {label_text(local, int(np.argmax(local.duplicated())))} twice. That is when "
        f"clocks went back in {zoned.tz}, so these are read as local times there."
    )
    return zoned


def may_be_dates(labels: pd.Index) -> bool:
    """Whether labels that were not read as dates have the name or the look of dates."""
    first = labels[0] if len(labels) > 1 else None
    if first is None:
        return False
    if is_time_name(labels.name):
        return True
    if not (isinstance(first, str) and labels.is_unique):
        return False
    words = re.findall(r"\w+", first)
    return bool(re.search(r"\d", first)) or any(map(date_text.month_number, words))


def unread_labels(place: str, example: object) -> Message:
    return Message(
        f"{place} has labels like {checks.shown(example)}, which cannot all be read as dates, so "
        "the rows are taken for a time series in the order given. ",
        IF_CASES,
        " If they are dates, and not oldest first, write them as year-month-day, like 1959-01-31.",
    )


def warn_if_unread(labels: pd.Index, place: str) -> None:
    """Warn about labels that may be dates but were not read as such, and so order nothing."""
    if may_be_dates(labels):
        validity.warn_of_reading(unread_labels(place, labels[0]))


def date_order(index: pd.Index, place: str, numbers_are_time: bool = False) -> Positions | None:
    """Return the rows from oldest to newest, or None if they need no sorting."""
    if not index.is_unique:
        repeated = label_text(index, int(np.argmax(index.duplicated())))
        if_cases = Message(" ", IF_CASES) if isinstance(index[0], str) else ""
        raise ValueError(
            Message(
                f"{place} has {repeated} more than once, so this is not one time series. For "
                "several series in a long table pass ",
                _SEVERAL_SERIES,
                "; otherwise remove the repeats.",
                if_cases,
            )
        )
    if index.is_monotonic_increasing or not is_time(index, numbers_are_time):
        return None
    return index.argsort()
