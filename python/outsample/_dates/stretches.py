"""Dates as stretches of time, so that a year, a quarter and an instant can be compared."""

from __future__ import annotations

import contextlib
import datetime
import math
import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample._base.types import Positions
from outsample._dates import date_numbers, date_text, dates

if TYPE_CHECKING:
    import pandas as pd

_SECOND = 10**6
_MINUTE = 60 * _SECOND
_DAY = 24 * 60 * _MINUTE
_YEAR = re.compile(r"[12]\d{3}")
_YEAR_AND_PART = re.compile(r"[12]\d{3}:\d\d?")
_HALF_YEAR = re.compile(r"(?<![a-z])[HS][12](?!\d)", re.I)
_WHOLE_WEEK = re.compile(r"(?:w|wk|week) ?\d\d?(?!\d|-\d$)", re.I)
_MONTH_ALONE = re.compile(r"\D*\d{2,4}\D*")


class Stretch(NamedTuple):
    """The first and last microsecond of a date, on its own clock."""

    first: int
    last: int
    offset: int | None = None  # of that clock from UTC, if it is known


class Stretches(NamedTuple):
    """The first and last microsecond of every label, on the local clock."""

    first: Positions
    last: Positions
    offsets: Positions | None = None


def _as_calendar(labels: pd.Index) -> pd.Index | None:
    import pandas as pd

    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        return labels
    if labels.dtype.kind in "iuf":
        spelled = date_numbers.as_calendar(labels)
        return date_numbers.as_years(labels) if spelled is None else spelled
    if not dates.holds_dates(labels):
        return None
    if isinstance(labels[0], pd.Period):
        return pd.PeriodIndex(labels)
    # Objects may each have an offset of their own, which one index cannot hold.
    zones = {getattr(label, "tzinfo", None) for label in labels}
    return pd.DatetimeIndex(pd.to_datetime(labels, utc=len(zones) > 1))


def _microseconds(index: pd.DatetimeIndex) -> Positions:
    return index.to_numpy().astype("M8[us]").astype(np.int64)


def of_labels(labels: pd.Index) -> Stretches | None:
    """Place the labels in time, or return None if they are not dates."""
    import pandas as pd

    calendar = _as_calendar(labels)
    if isinstance(calendar, pd.PeriodIndex):
        first = calendar.asfreq("us", "START").astype(np.int64)
        last = calendar.asfreq("us", "END").astype(np.int64)
        return Stretches(first.to_numpy(), last.to_numpy())
    if not isinstance(calendar, pd.DatetimeIndex):
        return None
    local = _microseconds(calendar.tz_localize(None))
    if calendar.tz is None:
        return Stretches(local, local)
    return Stretches(local, local, local - _microseconds(calendar.tz_convert(None)))


def _of_period(period: pd.Period) -> Stretch:
    return Stretch(period.asfreq("us", "start").ordinal, period.asfreq("us", "end").ordinal)


def _of_instant(stamp: pd.Timestamp) -> Stretch:
    local = int(stamp.tz_localize(None).to_datetime64().astype("M8[us]").astype(np.int64))
    offset = stamp.utcoffset()
    return Stretch(local, local, None if offset is None else int(offset.total_seconds()) * _SECOND)


def _in_labels_calendar(text: str, labels: pd.Index) -> Stretch | None:
    """Read a period as these labels write it, since a fiscal 2020Q2 is not the calendar's."""
    import pandas as pd

    if not isinstance(labels, pd.PeriodIndex):
        return None
    frequency = labels.freqstr.lstrip("0123456789")
    if _YEAR.fullmatch(text) and frequency.startswith("Q"):
        frequency = frequency.replace("Q", "Y", 1)
    if _YEAR_AND_PART.fullmatch(text) and frequency == "M":  # 2020:4 alone reads as a quarter
        return _of_text(text.replace(":", "-"))
    with contextlib.suppress(ValueError, OverflowError):
        if str(period := pd.Period(text, frequency)) == text:
            return _of_period(period)
    return None


def _of_day_text(text: str, start: pd.Timestamp) -> Stretch:
    """The parser gives a half-year, a week or a named month as its first day alone."""
    import pandas as pd

    first = _of_instant(start).first
    if start != start.normalize():
        return Stretch(first, first)
    if _HALF_YEAR.search(text):
        return Stretch(first, _of_period(pd.Period(start, "M") + 5).last)
    if _WHOLE_WEEK.search(text):
        return Stretch(first, first + 7 * _DAY - 1)
    return _of_period(pd.Period(start, "M" if _MONTH_ALONE.fullmatch(text) else "D"))


def _at_time_of_day(day: Stretch, clock: str) -> Stretch | None:
    if (parsed := date_text.parse_clock(clock)) is None:
        return None
    elapsed, minutes_ahead = parsed
    first = day.first + elapsed // datetime.timedelta(microseconds=1)
    length = _MINUTE
    if seconds := re.match(r"\d+:\d+:\d+(?P<fraction>[.,])?", clock):
        length = 1 if seconds["fraction"] else _SECOND
    offset = None if math.isnan(minutes_ahead) else int(minutes_ahead) * _MINUTE
    return Stretch(first, first + length - 1, offset)


def _of_text(text: str) -> Stretch | None:
    import pandas as pd

    if _YEAR.fullmatch(text):
        return _of_period(pd.Period(text, "Y"))
    day, clock = date_text.day_and_clock(text)
    try:
        parsed = date_text.parse_dates([day], "The text")
    except ValueError:  # not a real date, or the day and the month could be swapped
        return None
    if parsed is None:
        return None
    start = parsed[0]
    whole = _of_period(start) if isinstance(start, pd.Period) else _of_day_text(day, start)
    return _at_time_of_day(whole, clock.strip()) if clock else whole


def stretch(date: object, labels: pd.Index) -> Stretch | None:
    """Return all the time that a date covers, or None if it is not a date."""
    import pandas as pd

    if isinstance(date, str):
        text = date.strip()
        return _in_labels_calendar(text, labels) or _of_text(text)
    if isinstance(date, pd.Period):
        return _of_period(date)
    if date is pd.NaT or (isinstance(date, np.datetime64) and np.isnat(date)):
        return None
    if isinstance(date, np.datetime64) and np.datetime_data(date.dtype)[0] in ("Y", "M", "D"):
        return _of_text(str(date))
    if isinstance(date, datetime.datetime | np.datetime64):
        return _of_instant(pd.Timestamp(date))
    if isinstance(date, datetime.date):
        return _of_period(pd.Period(date.isoformat(), "D"))
    return None
