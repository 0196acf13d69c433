"""The data's own periods: which they are, and how to count in them."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.types import Positions
from outsample._dates.dates import as_labels, shown_label
from outsample._dates.frequency import usual_step

if TYPE_CHECKING:
    import pandas as pd

Unit = Literal["number", "period", "month", "weekday", "day", "instant", "listed"]

_EPOCH = np.datetime64("1970-01-01")
_HOUR = 3_600_000_000  # instants are counted in microseconds
_LENGTHS = {
    "month": ((12, "years"), (3, "quarters"), (1, "months")),
    "weekday": ((1, "working days"),),
    "day": ((7, "weeks"), (1, "days")),
    "instant": (
        (_HOUR, "hours"),
        (_HOUR // 60, "minutes"),
        (10**6, "seconds"),
        (1, "microseconds"),
    ),
}
_PERIOD_LENGTHS = {
    "Y": ("month", 12),
    "Q": ("month", 3),
    "M": ("month", 1),
    "W": ("day", 7),
    "D": ("day", 1),
    "B": ("weekday", 1),
    "h": ("instant", _HOUR),
    "min": ("instant", _HOUR // 60),
    "s": ("instant", 10**6),
}
# Weekends and holidays move a month's first or last working day by no more than this.
_MONTH_START, _MONTH_END = 4, 26


def _wall_clock(labels: pd.Index) -> pd.DatetimeIndex:
    import pandas as pd

    return pd.DatetimeIndex(labels).tz_localize(None)


def _weeks_apart(days: Positions) -> bool:
    return not (np.diff(days) % 7).any()


def _are_months(dates: pd.DatetimeIndex, days: Positions) -> bool:
    day = dates.day.to_numpy()
    if day.min() == day.max() or dates.is_month_end.all():
        return True
    at_an_edge = day.max() <= _MONTH_START or day.min() >= _MONTH_END
    return bool(at_an_edge and np.diff(days).min() > 20 and not _weeks_apart(days))


def _unit(dates: pd.Index, others: pd.Index) -> Unit:
    import pandas as pd

    if isinstance(dates, pd.PeriodIndex):
        return "period"
    if not isinstance(dates, pd.DatetimeIndex):
        return "number" if dates.dtype.kind == others.dtype.kind == "i" else "listed"
    local = _wall_clock(dates)
    if (local - local.normalize()).nunique() > 1:
        return "instant"
    days = local.to_numpy().astype("M8[D]").view(np.int64)
    if _are_months(local, days):
        return "month"
    working = max(local.day_of_week.max(), _wall_clock(others).day_of_week.max()) < 5
    return "weekday" if working and np.gcd.reduce(np.diff(days)) == 1 else "day"


def _natural_period(unit: Unit, spacing: int) -> int:
    """Return the year, quarter, week or hour of which the dates' spacing is a multiple."""
    if unit == "instant":
        return math.gcd(spacing, _HOUR)
    longer = {"month": (12, 3), "day": (7,)}.get(unit, ())
    return next((period for period in longer if spacing % period == 0), 1)


def length_name(unit: str, count: int) -> str:
    """Name periods of so many units in the plural, if they are a length of time."""
    if unit not in _LENGTHS:
        return ""
    size, name = next(pair for pair in _LENGTHS[unit] if count % pair[0] == 0)
    return name if count == size else f"periods of {count // size} {name}"


class Calendar(NamedTuple):
    """Numbers the periods. A date between two periods' dates has the earlier one's place."""

    unit: Unit
    known: pd.Index  # the dates that it was found from, oldest first
    stride: int = 1  # units in a period

    @classmethod
    def of(cls, dates: pd.Index, origins: pd.Index | None = None) -> Calendar:
        """Find the periods of some dates. Origins need not fall on them, as Prophet's do not."""
        origins = dates if origins is None else origins
        unit = _unit(dates, origins)
        if origins is not dates and (unit == "listed" or len(dates) == 1):
            dates = dates.union(origins, sort=False)
            dates = dates if dates.dtype.kind == "O" and unit == "listed" else dates.sort_values()
            unit = _unit(dates, origins)
        fine = cls(unit, dates)
        spacing = int(np.gcd.reduce(fine.places(dates))) or 1
        natural = _natural_period(unit, spacing)
        common = math.gcd(spacing // natural, int(np.gcd.reduce(fine.places(origins) // natural)))
        return cls(unit, dates, natural * common)

    def period_name(self) -> str:
        if self.unit != "period":
            return length_name(self.unit, self.stride)
        code = self.known[0].freqstr.lstrip("0123456789").partition("-")[0]
        unit, size = _PERIOD_LENGTHS.get(code, ("", 1))
        return length_name(unit, size * self.stride)

    def has(self, labels: pd.Index) -> bool:
        """Whether these are dates of the calendar, and do not lie between its dates."""
        both = Calendar.of(self.known.union(labels.unique()))
        return (both.unit, both.stride) == (self.unit, self.stride)

    def _ticks(self, labels: pd.Index) -> Positions:
        import pandas as pd

        if self.unit == "listed":
            return self.known.get_indexer(labels)
        if self.unit == "number":
            return labels.to_numpy(np.int64)
        if isinstance(labels, pd.PeriodIndex):
            return np.array([period.ordinal for period in labels])
        if self.unit == "instant":
            return np.asarray(labels.to_numpy("M8[us]").view(np.int64))
        known = _wall_clock(self.known)
        local = _wall_clock(labels) - (known[0] - known[0].normalize())
        days = local.to_numpy().astype("M8[D]")
        if self.unit == "weekday":
            return np.busday_count(_EPOCH, np.busday_offset(days, 0, "backward"))
        if self.unit == "day":
            return days.view(np.int64)
        turn = 1 if known.day.max() <= _MONTH_START else min(known.day.min(), _MONTH_END)
        months: Positions = days.astype("M8[M]").view(np.int64) - (local.day.to_numpy() < turn)
        return months

    def places(self, labels: pd.Index) -> Positions:
        """Return the number of periods from the first known date to each of these."""
        return (self._ticks(labels) - int(self._ticks(self.known[:1])[0])) // self.stride

    def _made_up(self, places: Positions) -> pd.Index:
        import pandas as pd

        first, units = self.known[0], places * self.stride
        if self.unit == "listed":
            last = len(self.known) - 1
            return as_labels(
                [
                    f"{-place} before {first}"
                    if place < 0
                    else f"{place - last} after {self.known[-1]}"
                    for place in places.tolist()
                ]
            )
        if self.unit == "number":
            return as_labels((first + units).tolist())
        if self.unit == "period":
            ordinals = first.ordinal + units
            return as_labels([pd.Period(ordinal=n, freq=first.freq) for n in ordinals.tolist()])
        if self.unit == "instant":
            return as_labels([first + pd.Timedelta(microseconds=n) for n in units.tolist()])
        if self.unit == "weekday":
            day = np.datetime64(first.date())
            units = (np.busday_offset(day, units) - day).view(np.int64)
        if self.unit != "month":
            return as_labels([first + pd.DateOffset(days=n) for n in units.tolist()])
        known = _wall_clock(self.known)
        day_of_month = 31 if known.is_month_end.any() else first.day
        return as_labels(
            [first + pd.DateOffset(months=n, day=day_of_month) for n in units.tolist()]
        )

    def labels(self, places: Positions) -> pd.Index:
        """Return the date of each place: the known one, if there is one."""
        known = self.places(self.known)
        nearest = np.searchsorted(known, places).clip(max=len(known) - 1)
        new = known[nearest] != places
        if not new.any():
            return self.known[nearest]
        nearest[new] = len(known) + np.arange(np.count_nonzero(new))
        every: pd.Index = self.known.append(self._made_up(places[new]))
        return every[nearest]

    def moved(self, places: Positions, steps: Positions) -> Positions:
        """Go forward by some periods, passing over holidays and the hours a market is closed."""
        known = self.places(self.known)
        gaps = np.diff(known)
        has_closures = self.unit in ("weekday", "instant") and len(gaps) and usual_step(gaps) == 1
        if not has_closures:
            return places + steps
        beyond = places - places.clip(known[0], known[-1])
        ranks = np.searchsorted(known, places - beyond, "right") - 1 + beyond + steps
        inside = ranks.clip(0, len(known) - 1)
        result: Positions = known[inside] + ranks - inside
        return result


def written_like(labels: pd.Index, model: pd.Index, way_out: str) -> pd.Index:
    """Convert dates to the kind that another column has: periods or moments, zoned or not."""
    import pandas as pd

    dated = pd.DatetimeIndex | pd.PeriodIndex
    if isinstance(labels, dated) != isinstance(model, dated) or (
        isinstance(labels[0], str) != isinstance(model[0], str)
    ):
        first, second = (
            f"{'one' if side.name is None else checks.shown(side.name)} has {shown_label(side[0])}"
            for side in (labels, model)
        )
        raise ValueError(f"These dates cannot be compared: {first} and {second}. {way_out}")
    if isinstance(model, pd.PeriodIndex):
        if isinstance(labels, pd.PeriodIndex):
            return labels.asfreq(model.freqstr)
        return _wall_clock(labels).to_period(model.freqstr)
    if not isinstance(model, pd.DatetimeIndex):
        return labels
    if isinstance(labels, pd.PeriodIndex):
        at_start = model.day.max() <= _MONTH_START
        starts, last_days = labels.to_timestamp(), labels.to_timestamp(how="end").normalize()
        # An hour's last day begins before the hour does.
        labels = starts if at_start or (last_days < starts).any() else last_days
    moments = pd.DatetimeIndex(labels)
    if moments.tz is not None and model.tz is not None:
        return moments.tz_convert(model.tz)
    summer = np.ones(len(moments), bool)
    return _wall_clock(moments).tz_localize(model.tz, summer, "shift_forward")
