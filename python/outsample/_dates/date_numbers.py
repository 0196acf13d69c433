"""Dates written as numbers: 2010.25, 201001, 20100131, Unix time and spreadsheets' day counts."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample._base.types import Floats, Positions
from outsample._dates import date_names, date_parts, frequency

if TYPE_CHECKING:
    import pandas as pd

FIRST_YEAR, LAST_YEAR = 1800, 2200
_SPREADSHEET_DAYS = (10_000, 73_050)  # 1927 to 2099
_SPREADSHEET_EPOCH = np.datetime64("1899-12-30", "us")
_UNIX_SECONDS = (1e8, 4.2e9)  # 1973 to 2103


def _within(values: Floats, least: float, most: float) -> bool:
    return bool(least <= values.min() and values.max() < most)


def _has_years(values: Floats, digits_after: int) -> bool:
    return _within(values, FIRST_YEAR * 10**digits_after, (LAST_YEAR + 1) * 10**digits_after)


def _are_whole(values: Floats, tolerance: float = 0) -> bool:
    return bool(np.abs(values - np.rint(values)).max() <= tolerance)


class YearAndPart(NamedTuple):
    years: Positions
    parts: Positions  # quarters, months or weeks, counted from 1
    digits: int  # that a part takes


def year_and_part(values: Floats) -> YearAndPart | None:
    """Split numbers like 20014, 200112, 2001.4 and 2001.12, or give None for any others."""
    has_point = _has_years(values, 0)
    for digits in (1, 2):
        spelled = values * 10**digits if has_point else values
        if _has_years(spelled, digits) and _are_whole(spelled, 1e-6):
            years, parts = np.divmod(np.rint(spelled).astype(np.int64), 10**digits)
            is_fiscal = digits == 2 and date_parts.are_fiscal_years(years, parts)  # 199900
            return YearAndPart(years, parts, digits) if parts.min() >= 1 or is_fiscal else None
    return None


def _from_year_and_part(values: Floats, name: object, sure: bool) -> pd.Index | None:
    if (split := year_and_part(values)) is None:
        return None
    years, parts, digits = split
    has_point = _has_years(values, 0)
    if digits == 1:
        are_quarters = parts.max() <= 4 and (has_point or sure)
        return date_parts.periods(years, parts, 4) if are_quarters else None
    are_months = parts.max() <= 12 and (has_point or not date_names.names_weeks(name))
    if are_months or (not has_point and date_parts.are_fiscal_years(years, parts)):
        return date_parts.months_or_fiscal_years(years, parts)
    if has_point or parts.max() > 53:
        return None
    return date_parts.weeks(years, parts, date_names.is_epidemiological(name))


def days_in_digits(values: Floats) -> pd.DatetimeIndex | None:
    """Read numbers like 20010131, which may go on to the hour, the minute and the second."""
    for digits in (0, 2, 4, 6):
        if _has_years(values, 4 + digits) and _are_whole(values):
            day, clock = np.divmod(values.astype(np.int64) * 10 ** (6 - digits), 10**6)
            found = date_parts.days(day // 10_000, day // 100 % 100, day % 100)
            return None if found.hasnans else date_parts.at_clock(found, clock)
    return None


def _from_decimal_years(values: Floats) -> pd.Index | None:
    import pandas as pd

    years = np.floor(values + 1e-6).astype(np.int64)
    share = values - years
    distinct = len(np.unique(values))
    for per_year in (1, 2, 4, 12):
        for middle in (0.0, 0.5):
            parts = share * per_year - middle
            if _are_whole(parts, 0.007 * per_year):
                found = date_parts.periods(years, np.rint(parts).astype(np.int64) + 1, per_year)
                if found.nunique() == distinct:
                    return found
    start, end = ((years + ahead - 1970).astype("M8[Y]").astype("M8[D]") for ahead in (0, 1))
    elapsed = np.rint(share * (end - start).astype(np.int64)).astype("m8[D]")
    found = pd.DatetimeIndex((start + elapsed).astype("M8[us]"))
    return found if found.nunique() == distinct else None


def _from_counts(values: Floats, sure: bool) -> pd.Index | None:
    import pandas as pd

    for per_second in (1, 1e3, 1e6, 1e9):
        if _within(values / per_second, *_UNIX_SECONDS):
            return pd.DatetimeIndex(np.rint(values * (1e6 / per_second)).astype("M8[us]"))
    if sure and _within(values, *_SPREADSHEET_DAYS):
        return pd.DatetimeIndex(
            _SPREADSHEET_EPOCH + np.rint(values * frequency.DAY).astype("m8[s]")
        )
    return None


def as_calendar(numbers: pd.Index, *, sure: bool = False, counts: bool = True) -> pd.Index | None:
    """Return the dates that the numbers spell, or None if they spell none or are whole years.

    `sure` says that they are dates and not counts of periods, which allows the spellings of five
    digits: 20101 for a quarter, and a spreadsheet's days. Without `counts`, the digits must show
    the year, as those of day counts and Unix time do not.
    """
    if numbers.dtype.kind not in "iuf" or not len(numbers):
        return None
    values = numbers.to_numpy(np.float64, na_value=np.nan)
    if not _within(values, FIRST_YEAR, 2.0**63):
        return None
    found = _from_year_and_part(values, numbers.name, sure)
    if found is None and _has_years(values, 0) and not _are_whole(values):
        found = _from_decimal_years(values)
    if found is None:
        found = days_in_digits(values)
    if found is None and counts:
        found = _from_counts(values, sure)
    return None if found is None or found.hasnans else found.rename(numbers.name)


def as_years(numbers: pd.Index) -> pd.Index | None:
    """Return whole years as periods, or None for any other numbers."""
    values = numbers.to_numpy(np.float64)
    if not (len(values) and _has_years(values, 0) and _are_whole(values)):
        return None
    years = values.astype(np.int64)
    return date_parts.periods(years, np.ones_like(years), 1).rename(numbers.name)


def keep_time(values: Floats, *, counts: bool) -> bool:
    """Whether numbers run steadily through a calendar.

    Any trend of the right size does so as day counts or Unix time, so allow those `counts` only if
    something other than the values speaks for them.
    """
    import pandas as pd

    values = np.unique(values)
    if len(values) < 4:
        return False
    if _has_years(values, 0) and _are_whole(values):
        return bool((np.diff(values) == 1).all())
    found = as_calendar(pd.Index(values), sure=True, counts=counts)
    return found is not None and frequency.is_steady(found)
