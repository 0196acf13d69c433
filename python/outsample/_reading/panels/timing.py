"""When a forecast was made and what date it is for. Two of origin, time and step give the third."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Flags, Positions
from outsample._dates import date_numbers, dates
from outsample._dates.calendar import Calendar, written_like
from outsample._reading.panels import keys
from outsample._reading.panels.keys import Key

if TYPE_CHECKING:
    import pandas as pd

_ONE_KIND = "Write both as dates, or both as period numbers."
_DATES_THAT_SHOW_A_SPACING = 4


class Timing(NamedTuple):
    origin: Key
    time: Key
    step: Key
    # Periods up to the origin that were not yet observed, as forecasts of them show.
    unobserved: int = 0
    period: str = ""  # what the steps count, if that is a length of time
    is_assumed: bool = False  # whether no second date showed it

    def take(self, rows: Flags | Positions) -> Timing:
        return self._replace(
            origin=self.origin.take(rows), time=self.time.take(rows), step=self.step.take(rows)
        )

    def overlap(self, at_least: int = 0) -> int:
        """Count the most origins in a row whose errors can share a shock.

        `at_least` is a number of periods that every origin's forecasts are taken to reach.
        """
        origins = self.origin.places
        last = _core.largest_in_groups(self.time.codes, self.origin.codes, self.origin.size)
        reach = np.maximum(self.time.places[last] + self.unobserved, origins + at_least)
        return max(1, int((np.searchsorted(origins, reach) - np.arange(len(origins))).max()))


def _placed(key: Key, calendar: Calendar) -> Key:
    return key._replace(places=calendar.places(key.labels))


def longest_window(series: Key, origin: Key) -> int:
    windows, rows = keys.combinations([series, origin])
    return int(_core.count_codes(windows, len(rows)).max())


def _steps_in_own_dates(series: Key, origin: Key, time: Key) -> Key:
    """Count the steps in each series' own list of dates."""
    import pandas as pd

    places = np.union1d(origin.places, time.places)
    base = series.codes.astype(np.int64) * len(places)
    both = [base + np.searchsorted(places, key.places)[key.codes] for key in (origin, time)]
    ranks = pd.factorize(np.concatenate(both), sort=True)[0].reshape(2, -1)
    return keys.of_numbers(ranks[1] - ranks[0])


def counted_steps(series: Key, origin: Key, time: Key, periods: Key) -> Key:
    """Return the periods from origin to date, or the series' own dates if those count better."""
    # Holidays or mixed frequencies show as more steps than any one window has.
    crowded = len(periods.codes) > (periods.size - 1) * series.size * origin.size
    if crowded or periods.size <= (longest := longest_window(series, origin)):
        return periods
    own = _steps_in_own_dates(series, origin, time)
    return own if own.size <= longest else periods


def _years_as_periods(key: Key, beside: Key) -> Key:
    if key.labels.dtype.kind != "i" or not dates.holds_dates(beside.labels):
        return key
    years = date_numbers.as_years(key.labels)
    return key if years is None else key._replace(labels=years)


def _from_both_dates(series: Key, origin: Key, time: Key, step: Key | None) -> Timing:
    for key, argument in ((origin, "origin"), (time, "time")):
        if dates.is_text(key.labels):
            raise ValueError(
                Message(
                    f"Column {checks.shown(key.labels.name)} has {key.text(0)}, which is not a "
                    "date or a period number like the rest. Correct it, or name another column "
                    "with ",
                    Setting(argument),
                    ".",
                )
            )
    origin, time = _years_as_periods(origin, time), _years_as_periods(time, origin)
    alike = written_like(origin.labels, time.labels, _ONE_KIND)
    calendar = Calendar.of(time.labels, alike.unique())
    origin, time = origin._replace(places=calendar.places(alike)), _placed(time, calendar)
    periods = keys.of_difference(time, origin)
    least, most = periods.places[[0, -1]].tolist()
    if most < 0 or (least < most == 0 and step is None):
        row = int(np.argmin(periods.codes))
        raise ValueError(
            Message(
                f"No date in {checks.shown(time.labels.name)} is after its origin in "
                f"{checks.shown(origin.labels.name)}, as {time.text(row)} and {origin.text(row)}. ",
                Setting("time"),
                " is the date forecast, and ",
                Setting("origin"),
                " is when the forecast was made: swap them.",
            )
        )
    # With several origins in a period, as in surveys of yearly growth, that period is unfinished.
    unobserved = max(int((np.diff(origin.places) == 0).any()), 1 - least)
    if step is None:
        step = counted_steps(series, origin, time, periods)
    period = calendar.period_name() if np.array_equal(step.places, periods.places) else ""
    # From an origin between two dates, step 1 is only a part of a period.
    return Timing(origin, time, step, unobserved, period if period and calendar.has(alike) else "")


def _strides(series: Key, key: Key) -> Positions:
    """Return the spacing of each series' dates, as of a quarterly one among monthly ones."""
    strides = np.ones(series.size, np.int64)
    if series.size == 1:
        return strides
    dated = keys.combinations([series, key])[1]
    member, code = np.divmod(np.sort(keys.packed([series.take(dated), key.take(dated)])), key.size)
    within = member[1:] == member[:-1]
    least = np.full(series.size, np.iinfo(np.int64).max)
    np.minimum.at(least, member[1:][within], np.diff(key.places[code])[within])
    return np.where(np.bincount(member) >= _DATES_THAT_SHOW_A_SPACING, least, strides)


def _shifted(key: Key, periods: Positions, calendar: Calendar) -> Key:
    other = keys.of_numbers(calendar.moved(key.places[key.codes], periods))
    try:
        return other._replace(labels=calendar.labels(other.places).rename(None))
    except (OverflowError, ValueError):
        raise ValueError(
            Message(
                f"A step of {np.abs(periods).max():,} from the dates in "
                f"{checks.shown(key.labels.name)} leaves the calendar. Check ",
                Setting("step"),
                " or ",
                Setting("horizon"),
                ", which count periods.",
            )
        ) from None


def _from_one_date(
    series: Key, key: Key, step: Key, forward: bool, observed: pd.Index | None
) -> Timing:
    strides: Positions = np.ones(series.size, np.int64)
    if forward and observed is not None:
        alike = written_like(key.labels, observed, _ONE_KIND)
        calendar = Calendar.of(observed, alike.unique())
        key = key._replace(places=calendar.places(alike))
    elif forward and key.labels.dtype.kind == "i":
        calendar = Calendar("number", key.labels)
        key = _placed(key, calendar)
    else:
        calendar = Calendar.of(key.labels)
        key = _placed(key, calendar)
        strides = _strides(series, key)
    periods = step.places[step.codes] * strides[series.codes]
    other = _shifted(key, periods if forward else -periods, calendar)
    origin, time = (key, other) if forward else (other, key)
    unobserved, period = max(0, 1 - int(step.places[0])), calendar.period_name()
    if period and strides.max() > 1:
        period = "each series' own periods"
    return Timing(origin, time, step, unobserved, period, is_assumed=bool(period))


def timing(
    series: Key,
    origin: Key | None,
    time: Key | None,
    step: Key | None,
    horizon: int,
    observed: pd.Index | None = None,
) -> Timing:
    """Complete the keys. `observed` are the outcomes' dates, which show the periods best."""
    import pandas as pd

    given = time if origin is None else origin
    assert given is not None
    if step is not None and step.labels.dtype.kind == "m":
        if (origin is None or time is None) and isinstance(given.labels, pd.DatetimeIndex):
            spans = pd.TimedeltaIndex(step.labels)[step.codes]
            moved = given.labels[given.codes] + (spans if time is None else -spans)
            other = keys.as_dates(keys.coded(moved))
            origin, time = (given, other) if time is None else (other, given)
        if origin is not None and time is not None:
            step = None
    step = None if step is None else keys.as_steps(step)
    if origin is not None and time is not None:
        return _from_both_dates(series, origin, time, step)
    if step is None:
        step = keys.as_steps(Key.constant(horizon, len(series.codes)))
    return _from_one_date(series, given, step, time is None, observed)
