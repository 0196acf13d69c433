"""Time zones and clock changes. A date keeps the local day and hour that it was given."""

from __future__ import annotations

import datetime
import zoneinfo
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from outsample._base.types import Positions

if TYPE_CHECKING:
    import pandas as pd

# Many zones share their rules, and of those these are the names that readers know.
_USUAL = (
    "Europe/Berlin",
    "Europe/London",
    "Europe/Athens",
    "America/New_York",
    "America/Chicago",
    "America/Denver",
    "America/Los_Angeles",
    "Australia/Sydney",
    "Pacific/Auckland",
)
_PROBES = 50


def _zones() -> Iterator[zoneinfo.ZoneInfo]:
    known = zoneinfo.available_timezones()
    for name in (*(name for name in _USUAL if name in known), *sorted(known)):
        yield zoneinfo.ZoneInfo(name)


def zones_that_turn_back(
    spans: Sequence[tuple[datetime.datetime, datetime.datetime]],
) -> Iterator[str]:
    """Give the zones whose clocks went back within each of these spans of local time."""
    for zone in _zones():
        offsets = (
            (zone.utcoffset(start), zone.utcoffset(end.replace(fold=1))) for start, end in spans
        )
        if all(a is not None and b is not None and a > b for a, b in offsets):
            yield zone.key


def at_midnight(index: pd.DatetimeIndex) -> bool:
    local = index.tz_localize(None).dropna()
    return bool(local[:1].is_normalized and local.is_normalized)


def with_offsets(local: pd.DatetimeIndex, minutes: Positions) -> pd.DatetimeIndex:
    """Return local times, each so many minutes ahead of UTC, in a zone that agrees with all."""
    if (minutes == minutes[0]).all():
        return local.tz_localize(datetime.timezone(datetime.timedelta(minutes=int(minutes[0]))))
    instants: pd.DatetimeIndex = (local - minutes.astype("m8[m]")).tz_localize("UTC")
    changes = np.flatnonzero(np.diff(minutes))[:_PROBES]
    probes = [
        (instants[row].to_pydatetime(), int(minutes[row])) for row in (*changes, *changes + 1)
    ]
    for zone in _zones():
        if all(
            instant.astimezone(zone).utcoffset() == datetime.timedelta(minutes=ahead)
            for instant, ahead in probes
        ):
            zoned = instants.tz_convert(zone.key)
            if zoned.tz_localize(None).equals(local):
                return zoned
    # The rows come from several zones. Whole days are still local days.
    return local if at_midnight(local) else instants


def through_clock_change(
    index: pd.DatetimeIndex, series: Positions | None = None
) -> pd.DatetimeIndex | None:
    """Return local times in a zone that explains their repeats, or None if no zone does.

    In a long table, `series` codes the series of each row, and only repeats within one count.
    """
    import pandas as pd

    rows = index if series is None else pd.MultiIndex.from_arrays([series, index])
    again = rows.duplicated()
    repeated = index[again].unique()
    if not 0 < 3 * len(repeated) <= index.nunique() or at_midnight(index):
        return None
    if not rows[again].is_unique:
        return None
    is_summer = ~rows.duplicated(keep="first" if index[0] < index[-1] else "last")
    for zone in zones_that_turn_back([(time, time) for time in repeated[:_PROBES].to_pydatetime()]):
        zoned = index.tz_localize(zone, ambiguous=is_summer, nonexistent="NaT")
        if not zoned.hasnans and zoned.nunique() == index.nunique() + len(repeated):
            return zoned
    return None


def on_one_clock(indexes: Sequence[pd.Index]) -> list[pd.Index]:
    """Make dates of different zones comparable: whole days as local days, and others as instants.

    Times of day without a zone are left as they are, since they could be local or UTC.
    """
    import pandas as pd

    dated = [index for index in indexes if isinstance(index, pd.DatetimeIndex)]
    if len(dated) < len(indexes) or len({str(index.tz) for index in dated}) < 2:
        return list(indexes)
    if all(map(at_midnight, dated)):
        return [index.tz_localize(None) for index in dated]
    zone = next(index.tz for index in dated if index.tz is not None)
    return [index if index.tz is None else index.tz_convert(zone) for index in dated]
