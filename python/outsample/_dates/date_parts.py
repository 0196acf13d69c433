"""Dates from the numbers of their years, months, weeks and days."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from outsample._base.types import Positions

if TYPE_CHECKING:
    import pandas as pd

_MONDAY, _SUNDAY = 0, 6


def periods(years: Positions, parts: Positions, per_year: int) -> pd.Index:
    """Return years, quarters or months, or the first days of half-years. `parts` count from 1."""
    import pandas as pd

    ordinals = ((years - 1970) * per_year + parts - 1).astype(np.int64)
    if per_year == 2:
        return pd.DatetimeIndex((6 * ordinals).astype("M8[M]").astype("M8[us]"))
    dtype = pd.PeriodDtype({1: "Y", 4: "Q", 12: "M"}[per_year])
    return pd.PeriodIndex(pd.arrays.PeriodArray(ordinals, dtype=dtype))


def name_next_year(years: Positions, parts: Positions) -> bool:
    """Whether every date is like 2001-02 or 2001/2002, as fiscal years are."""
    return bool(((years + 1) % 100 == parts % 100).all())


def are_fiscal_years(years: Positions, parts: Positions) -> bool:
    # One such date alone is a month, but no calendar steps by thirteen months.
    return bool(years.min() < years.max()) and name_next_year(years, parts)


def months_or_fiscal_years(years: Positions, parts: Positions) -> pd.Index:
    if are_fiscal_years(years, parts):
        return periods(years, np.ones_like(years), 1)
    return periods(years, parts, 12)


def days(years: Positions, months: Positions, numbers: Positions) -> pd.DatetimeIndex:
    """Return the days, with NaT for any that the calendar lacks."""
    import pandas as pd

    month = ((years - 1970) * 12 + months - 1).astype("M8[M]")
    day = month.astype("M8[D]") + (numbers - 1)
    real = (months >= 1) & (months <= 12) & (day.astype("M8[M]") == month)
    return pd.DatetimeIndex(np.where(real, day.astype("M8[us]"), np.datetime64("NaT", "us")))


def later(dates: pd.DatetimeIndex, counts: Positions, unit: str) -> pd.DatetimeIndex:
    """Move each date on by so many of one of NumPy's units of time."""
    moved: pd.DatetimeIndex = dates + counts.astype(f"m8[{unit}]")
    return moved


def at_clock(days: pd.DatetimeIndex, digits: Positions) -> pd.DatetimeIndex | None:
    """Add times of day like 93000 for half past nine, or give None if some are no such times."""
    hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
    if hours.max() > 24 or max(minutes.max(), seconds.max()) >= 60:
        return None
    return later(days, 3600 * hours + 60 * minutes + seconds, "s")


def weeks(years: Positions, numbers: Positions, from_sunday: bool = False) -> pd.DatetimeIndex:
    """Return the first day of each numbered week, with NaT for any that its year lacks."""
    import pandas as pd

    def first_week(year: Positions, weekday: int, holding: int) -> Positions:
        day = (year - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64) + holding - 1
        return day - (day + 3 - weekday) % 7

    if (numbers == 0).any():
        # As strftime counts: week 0 is whatever comes before the year's first Monday.
        new_year = (years - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64)
        starts = np.maximum(first_week(years, _MONDAY, 7) + 7 * (numbers - 1), new_year)
        return pd.DatetimeIndex(starts.astype("M8[D]").astype("M8[us]"))
    # ISO weeks begin on Monday. Epidemiologists' begin on Sunday, so other years have a 53rd.
    for weekday in (_SUNDAY,) if from_sunday else (_MONDAY, _SUNDAY):
        starts = first_week(years, weekday, 4) + 7 * (numbers - 1)
        if (starts < first_week(years + 1, weekday, 4)).all():
            return pd.DatetimeIndex(starts.astype("M8[D]").astype("M8[us]"))
    real = np.where(numbers < 53, starts.astype("M8[D]"), np.datetime64("NaT", "D"))
    return pd.DatetimeIndex(real.astype("M8[us]"))
