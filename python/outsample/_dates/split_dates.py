"""A date that is spread over several columns, such as a year and a month, or a day and an hour."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample._base.types import Name, Positions
from outsample._dates import date_names, date_parts, date_text, zones

if TYPE_CHECKING:
    import pandas as pd

_NUMBERED = re.compile(r"(?:[A-Z]{1,7} ?)?(\d{1,4})", re.I)
_COLUMNS_EXAMINED = 100
_ROMAN = {"I": 1, "II": 2, "III": 3, "IV": 4}
_SPAN_OF_CLOCK = re.compile(r"(\d\d?:\d\d) ?- ?\d\d?:\d\d")
_RANGES = {
    "year": (1000, 2999),
    "half": (1, 2),
    "quarter": (1, 4),
    "month": (1, 12),
    "week": (0, 53),
    "day": (1, 31),
    "day of year": (1, 366),
    "hour": (0, 25),
    "minute": (0, 59),
    "second": (0, 59),
    "period": (1, 100),
}
# How many periods a day may have, with a clock change, and the minutes that each then lasts.
_PERIODS_OF_A_DAY = [(range(23, 26), 60), (range(46, 51), 30), (range(92, 101), 15)]


class Joined(NamedTuple):
    dates: pd.Index
    names: list[Name]  # of the columns that went into it


class _Part(NamedTuple):
    name: Name
    numbers: Positions


def _number(cell: object) -> int | None:
    if isinstance(cell, str):
        match = _NUMBERED.fullmatch(cell.strip())
        return int(match[1]) if match else date_text.month_number(cell) or _ROMAN.get(cell.strip())
    return int(cell) if isinstance(cell, int | float) and cell % 1 == 0 else None


def _parts(frame: pd.DataFrame) -> dict[str, _Part]:
    import pandas as pd

    found: dict[str, _Part] = {}
    for name in frame.columns[:_COLUMNS_EXAMINED].tolist():
        if (part := date_names.date_part(name)) not in _RANGES or part in found:
            continue
        codes, distinct = pd.factorize(frame[name])
        if codes.min() < 0 or len(distinct) > 2000:
            continue
        cells = distinct.tolist()
        if part == "period" and isinstance(cells[0], str):
            letters = {"M": "month", "Q": "quarter", "W": "week", "H": "half", "S": "half"}
            named = date_text.month_number(cells[0]) is not None
            part = "month" if named else letters.get(cells[0][:1].upper(), part)
        least, most = _RANGES[part]
        numbers = [_number(cell) for cell in cells]
        if all(number is not None and least <= number <= most for number in numbers):
            found[part] = _Part(name, np.array(numbers)[codes])
    return found


def _within_year(frame: pd.DataFrame, parts: dict[str, _Part]) -> Joined | None:
    if (year := parts.get("year")) is None:
        return None
    if "month" in parts and "day" in parts:
        month, day = parts["month"], parts["day"]
        found = date_parts.days(year.numbers, month.numbers, day.numbers)
        return Joined(found, [year.name, month.name, day.name])
    if day_of_year := parts.get("day of year"):
        ones = np.ones_like(year.numbers)
        found = date_parts.later(
            date_parts.days(year.numbers, ones, ones), day_of_year.numbers - 1, "D"
        )
        return Joined(found, [year.name, day_of_year.name])
    if week := parts.get("week"):
        is_marked = str(frame[week.name].iloc[0]).strip().upper().startswith("EW")
        from_sunday = is_marked or date_names.is_epidemiological(week.name)
        return Joined(
            date_parts.weeks(year.numbers, week.numbers, from_sunday), [year.name, week.name]
        )
    for kind, per_year in (("month", 12), ("quarter", 4), ("half", 2)):
        part = parts.get(kind) or parts.get("period")
        if part and (kind in parts or part.numbers.max() == per_year):
            joined = date_parts.periods(year.numbers, part.numbers, per_year)
            return Joined(joined, [year.name, part.name])
    return None


def _clock(cell: object) -> str:
    span = _SPAN_OF_CLOCK.fullmatch(text := str(cell).strip())
    return span[1] if span else text


def _clock_in_digits(frame: pd.DataFrame, days: pd.DatetimeIndex) -> Joined | None:
    """Read a time of day like 930 or 93000."""
    for name in frame.columns.tolist():
        if date_names.key(name) in ("time", "hour", "hhmm") and frame[name].dtype.kind in "iuf":
            digits = frame[name].to_numpy(np.float64)
            digits = digits * 100 if 100 <= digits.max() <= 2400 else digits
            if digits.min() >= 0 and 10_000 <= digits.max() < 250_000:
                times = date_parts.at_clock(days, digits.astype(np.int64))
                if times is not None:
                    return Joined(times, [name])
    return None


def _clock_column(frame: pd.DataFrame, days: pd.DatetimeIndex) -> Joined | None:
    import pandas as pd

    for position in np.flatnonzero([dtype.kind in "Om" for dtype in frame.dtypes]):
        column = frame.iloc[:, int(position)]
        first = column.iloc[0]
        if isinstance(first, datetime.timedelta):
            if date_names.is_time_name(column.name) or date_names.date_part(column.name):
                return Joined(days + pd.TimedeltaIndex(column), [column.name])
        elif isinstance(first, str | datetime.time) and date_text.parse_clock(_clock(first)):
            day_codes, distinct_days = pd.factorize(days)
            codes, distinct = pd.factorize(column, use_na_sentinel=False)
            joined = date_text.parse_parts(
                date_text.Coded(
                    pd.DatetimeIndex(distinct_days).strftime("%Y-%m-%d").tolist(), day_codes
                ),
                date_text.Coded(list(map(_clock, distinct)), codes),
                "",
            )
            if joined is not None:
                return Joined(joined, [column.name])
    return None


def _counted_through_day(
    days: pd.DatetimeIndex, slots: Positions, minutes: int
) -> pd.DatetimeIndex | None:
    """Place periods that are counted from midnight. A day with too many had a clock change."""
    elapsed = slots * minutes
    long_days = days[elapsed >= 24 * 60].unique().to_pydatetime()
    if not len(long_days):
        return date_parts.later(days, elapsed, "m")
    spans = [(day, day + datetime.timedelta(hours=23, minutes=59)) for day in long_days]
    zone = next(zones.zones_that_turn_back(spans), None)
    if zone is None:
        return None
    return date_parts.later(days.tz_localize(zone, "NaT", "NaT"), elapsed, "m")


def _within_day(
    frame: pd.DataFrame, parts: dict[str, _Part], days: pd.DatetimeIndex
) -> Joined | None:
    if (clock := _clock_column(frame, days) or _clock_in_digits(frame, days)) is not None:
        return clock
    if hour := parts.get("hour"):
        # Hours from 1 to 24 are named by their end.
        by_end = hour.numbers.min() > 0 and hour.numbers.max() >= 24
        times, names = _counted_through_day(days, hour.numbers - int(by_end), 60), [hour.name]
        for kind, unit in (("minute", "m8[m]"), ("second", "m8[s]")):
            if times is not None and kind in parts:
                times, names = times + parts[kind].numbers.astype(unit), [*names, parts[kind].name]
        return None if times is None else Joined(times, names)
    for counts, minutes in _PERIODS_OF_A_DAY:
        if (period := parts.get("period")) and int(period.numbers.max()) in counts:
            times = _counted_through_day(days, period.numbers - 1, minutes)
            return None if times is None else Joined(times, [period.name])
    return None


def joined_date(
    frame: pd.DataFrame, days: pd.Index | None = None, names: Sequence[Name] = ()
) -> Joined | None:
    """Return the dates that several columns spell together, or None if they spell none.

    `days` are dates that the columns `names` hold, and that another may give a time of day.
    """
    import pandas as pd

    if not len(frame):
        return None
    parts = _parts(frame)
    whole = _within_year(frame, parts) if days is None else Joined(days, list(names))
    if whole is None or whole.dates.hasnans:
        return None
    dates = whole.dates
    if (
        isinstance(dates, pd.PeriodIndex)
        and dates.freqstr == "M"
        and not dates.is_unique
        and "day" in parts
    ):
        year, month = np.divmod(dates.astype(np.int64).to_numpy(), 12)
        dates = date_parts.days(year + 1970, month + 1, parts["day"].numbers)
        return None if dates.hasnans else Joined(dates, [*whole.names, parts["day"].name])
    if isinstance(dates, pd.DatetimeIndex) and zones.at_midnight(dates) and not dates.is_unique:
        timed = _within_day(frame, parts, dates.tz_localize(None))
        if timed is not None and not timed.dates.hasnans:
            return Joined(timed.dates, [*whole.names, *timed.names])
    return whole if days is None else None
