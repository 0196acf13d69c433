"""Dates that are absent from a series, which make one row more than one period."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from outsample._base import checks
from outsample._base.types import Flags, Floats, Labels
from outsample._dates import date_numbers, dates
from outsample._dates.frequency import DAY, HOUR, seconds_between, usual_step

if TYPE_CHECKING:
    import pandas as pd

# The longest holidays, in days that would otherwise have a row: a market's New Year, and Easter.
_WORKING_HOLIDAY, _CALENDAR_HOLIDAY = 7, 4


def _long_steps(steps: Floats) -> Flags:
    """Flag steps that skip a period, or, where the dates are irregular, those far beyond most."""
    periods = steps / (usual_step(steps) or steps.max() or 1)
    if np.mean(np.abs(periods - periods.round()) < 0.2) >= 0.8:
        return periods > 1.5
    flags: Flags = steps > 5 * np.quantile(steps, 0.9, method="lower")
    return flags


def _beyond_holidays(days: NDArray[np.datetime64]) -> Flags:
    """Flag steps that skip more than a holiday, counting only the weekdays that the data use."""
    counts = np.bincount((np.unique(days).astype(np.int64) + 3) % 7, minlength=7)
    working = counts >= counts.max() / 2
    skipped = np.busday_count(days[:-1] + 1, days[1:], weekmask=working.tolist())
    flags: Flags = skipped > (_CALENDAR_HOLIDAY if working.all() else _WORKING_HOLIDAY)
    return flags


def _intraday_gaps(clock: pd.DatetimeIndex, steps: Floats) -> Flags:
    days = clock.to_numpy().astype("datetime64[D]")
    overnight, long = np.diff(days) > np.timedelta64(0, "D"), _long_steps(steps)
    # A break that often ends at the same time of day is a lunch hour, a night or a weekend.
    openings = (clock.hour * 60 + clock.minute).to_numpy()[1:]
    usual = np.bincount(openings[long], minlength=1440)[openings] >= max(2, overnight.sum() / 10)
    closes_at_night = 2 * (long & overnight).sum() > overnight.sum()
    # Where the dates have no time zone, spring's change of clocks skips an hour.
    spring = (
        (clock.day_of_week == 6) & np.isin(clock.hour, (2, 3)) & clock.month.isin((3, 4, 9, 10))
    )
    summer_time = spring[1:] & (steps == usual_step(steps) + HOUR)
    excused = usual | summer_time | (overnight & closes_at_night)
    flags: Flags = (long & ~excused) | _beyond_holidays(days)
    return flags


def _calendar_gaps(index: pd.DatetimeIndex) -> Flags:
    steps = seconds_between(index)
    clock, typical = index.tz_localize(None), usual_step(steps)
    if typical < 20 * HOUR:
        return _intraday_gaps(clock, steps)
    if typical < 5 * DAY:
        beyond = _beyond_holidays(clock.to_numpy().astype("datetime64[D]"))
        return beyond if typical < 1.5 * DAY else beyond & _long_steps(steps)
    return _long_steps(steps)


def _number_gaps(numbers: Floats) -> Flags:
    """Numbers count periods, unless they spell a date."""
    split = date_numbers.year_and_part(numbers)
    if split is not None and split.parts.min() == 1 and split.years[0] < split.years[-1]:
        # The data show how many parts a year has. A 53rd week counts as a step of zero.
        periods = min(split.parts.max(), 52)
        if periods in (2, 4, 12, 52):
            return _long_steps(np.diff(split.years * periods + split.parts).astype(np.float64))
    days = date_numbers.days_in_digits(numbers)
    return _long_steps(np.diff(numbers)) if days is None else _calendar_gaps(days)


def _gaps(index: pd.Index) -> Flags:
    import pandas as pd

    if isinstance(index, pd.PeriodIndex):
        periods = np.diff(np.asarray(index.array.view("i8"), np.float64))
        # Days and hours may skip weekends and nights, which only the calendar can tell.
        if periods.min() == periods.max() or index.freqstr[0] in "YAQMW":
            return _long_steps(periods)
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return _calendar_gaps(index) if index.freq is None else np.zeros(0, dtype=bool)
    if isinstance(index, pd.TimedeltaIndex):
        return _long_steps(np.diff(index.total_seconds()))
    if index.dtype.kind in "iuf" and dates.is_time(index):
        return _number_gaps(index.to_numpy(np.float64))
    return np.zeros(0, dtype=bool)


def gap_text(labels: Labels) -> str:
    """Name the gaps in some dates, or give nothing if they have none."""
    if isinstance(labels, range) or len(labels) < 4:
        return ""
    rows = np.flatnonzero(_gaps(labels)).tolist()
    if not rows:
        return ""
    jumps = ", and ".join(
        f"from {dates.label_text(labels, row)} to {dates.label_text(labels, row + 1)}"
        for row in rows[:3]
    )
    count = "a gap" if len(rows) == 1 else checks.counted(len(rows), "gap")
    return (
        f"The dates have {count}: they jump {jumps}{', among others' if rows[3:] else ''}. Lags "
        "and the horizon count rows, so they span more time there than elsewhere. Fill in the "
        "absent dates, or cut the data at the gap."
    )
