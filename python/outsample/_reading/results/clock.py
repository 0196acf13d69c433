"""Putting several libraries' dates on one calendar, and finding the origins that they omit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from outsample._base.types import Positions
from outsample._dates import dates
from outsample._dates.calendar import Calendar, written_like
from outsample._reading.panels import keys
from outsample._reading.panels.keys import Key

if TYPE_CHECKING:
    import pandas as pd

# Months, quarters and years vary in length, so a spacing in days within each range is one.
_UNEVEN_SPACINGS = ((25, 35), (85, 95), (360, 370))


def _kind(labels: pd.Index) -> str:
    import pandas as pd

    if isinstance(labels, pd.PeriodIndex):
        return "periods"
    if isinstance(labels, pd.DatetimeIndex):
        return "dates with no time zone" if labels.tz is None else "dates with a time zone"
    return "period numbers"


def parsed(values: pd.Index, place: str) -> Key:
    """Code dates or period numbers. Text is read as in any table, and numbers stay numbers."""
    key = keys.coded(values)
    if key.codes.min() < 0:
        raise ValueError(f"{place} has a row with no date. Fill it in, or remove the row.")
    if dates.is_text(key.labels) or key.labels.dtype == object:
        key = keys.as_dates(key)
    if dates.is_text(key.labels) or key.labels.dtype.kind in "fbm":
        raise ValueError(
            f"{place} has {key.text(0)} where a date belongs. Give it dates or period numbers."
        )
    return key


def _clash(one: tuple[str, pd.Index], other: tuple[str, pd.Index]) -> ValueError:
    first, second = (
        f"{place} has {_kind(labels)} ({dates.shown_label(labels[0])})"
        for place, labels in (one, other)
    )
    return ValueError(f"{first} and {second}, which cannot be matched. Give both the same kind.")


def standard(sources: Mapping[str, pd.Index]) -> tuple[str, pd.Index]:
    """Choose whose kind of date to use. A date lies in one period, but a period has many dates."""
    periods = [pair for pair in sources.items() if _kind(pair[1]) == "periods"]
    return periods[0] if periods else next(iter(sources.items()))


def converted(key: Key, place: str, model: tuple[str, pd.Index]) -> Key:
    """Write dates as the model's are, if that loses nothing."""
    own, wanted = key.labels, model[1]
    if own.dtype == wanted.dtype:
        return key
    if _kind(wanted) == "periods":
        is_convertible = _kind(own).startswith("dates")
    else:
        is_convertible = _kind(own) == _kind(wanted)
    if not is_convertible:
        raise _clash(model, (place, own))
    alike = written_like(own, wanted, "")
    if not alike.is_unique:
        raise ValueError(
            f"{model[0]} has periods like {wanted[0]}, and {place} has several dates in one of "
            "them. Give both the same frequency."
        )
    return key._replace(labels=alike)


def _spacings(series: Positions, known: Key) -> Positions:
    """Return a number for each series, which is the same for those of one frequency."""
    import pandas as pd

    count = int(series.max()) + 1
    if not isinstance(known.labels, pd.DatetimeIndex):
        return np.zeros(count, np.int64)
    seconds = known.labels.tz_localize(None).to_numpy("M8[s]").view(np.int64)
    member, code = np.divmod(
        np.unique(series.astype(np.int64) * known.size + known.codes), known.size
    )
    gaps = np.diff(seconds[code])
    within = (member[1:] == member[:-1]) & (gaps > 0)
    unknown = np.iinfo(np.int64).max
    least = np.full(count, unknown)
    np.minimum.at(least, member[1:][within], gaps[within])
    least[least == unknown] = least.min()
    for shortest, longest in _UNEVEN_SPACINGS:
        least[(least >= shortest * 86_400) & (least <= longest * 86_400)] = shortest * 86_400
    return least


def origins(
    series: Positions, start: Key, lead: Positions, known_series: Positions, known: Key
) -> pd.Index:
    """Go back `lead` periods from each start.

    The periods are those of all the `known` dates, outcomes included, because forecasts that are
    made every seventh day look weekly on their own.
    """
    if not lead.any():
        return start.labels[start.codes]
    spacing = _spacings(known_series, known)
    found, positions = [start.labels[start.codes[lead == 0]]], [np.flatnonzero(lead == 0)]
    for frequency in np.unique(spacing[series[lead > 0]]):
        rows = np.flatnonzero((spacing[series] == frequency) & (lead > 0))
        calendar = Calendar.of(known.take(spacing[known_series] == frequency).labels)
        places = calendar.places(start.labels)[start.codes[rows]]
        earlier = keys.of_numbers(calendar.moved(places, -lead[rows]))
        try:
            found.append(calendar.labels(earlier.places)[earlier.codes])
        except (OverflowError, ValueError):
            raise ValueError(
                f"A step of {lead.max():,} leaves the calendar. Give a smaller horizon."
            ) from None
        positions.append(rows)
    joined: pd.Index = found[0].append(found[1:])
    return joined[np.argsort(np.concatenate(positions))]
