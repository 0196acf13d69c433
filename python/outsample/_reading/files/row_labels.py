"""Turning a file's columns of dates into dates, and a lone one into the index."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample._base import validity
from outsample._base.types import Name
from outsample._dates import date_names, date_numbers, dates, split_dates, zones
from outsample._dates.date_text import looks_like_date, parse_dates
from outsample._reading import frame_dates, key_numbers, row_order, tables
from outsample._reading.files.reading import is_key, place_of
from outsample._reading.frame_dates import EDGE

if TYPE_CHECKING:
    import pandas as pd

# Numbers under these names count periods, unless they cannot be anything but dates.
_COUNTS = date_names.words("t ds cutoff origin time period day week month quarter")


class Uses(NamedTuple):
    """What the user has said of a file's columns, by their names in any case."""

    values: Collection[str] = ()  # models and actual values, whose numbers are never dates
    times: Collection[str] = ()
    series: Collection[str] = ()  # which are never a part of the date


def _is_among(name: Name, given: Collection[str]) -> bool:
    return name is not None and date_names.key(str(name)) in map(date_names.key, given)


def _with_year_last(numbers: list[int], name: Name) -> pd.Index | None:
    """Read 31012020 or 1312020, which as numbers would sort out of order."""
    years = range(date_numbers.FIRST_YEAR, date_numbers.LAST_YEAR)
    if not all(1e6 < number < 32e6 and number % 10_000 in years for number in numbers):
        return None
    texts = [f"{n // 10**6:02}/{n // 10_000 % 100:02}/{n % 10_000}" for n in numbers]
    return parse_dates(texts, place_of(name))


def _from_numbers(column: pd.Series, name: Name, is_first: bool, is_time: bool) -> pd.Index | None:
    """Return a column as dates or period numbers if that is what it holds, and otherwise None."""
    import pandas as pd

    key = date_names.key(name)
    named = name is None or date_names.is_time_name(name) or key in _COUNTS
    if not (named or is_first or is_time or date_names.hints_at_time(name)) or not len(column):
        return None
    head = frame_dates.first_numbers(column)
    spelled = key_numbers.spells_dates(name, head)
    spelled = spelled or (is_time and date_numbers.keep_time(head, counts=True))
    digits = is_first and all(looks_like_date(f"{value:.0f}") for value in head[:50])
    if not (named or spelled or digits):
        return None
    values = column.to_numpy()
    whole = bool((np.abs(values) < 2**63).all() and (values == np.rint(values)).all())
    if not whole and not spelled:
        return None
    codes, distinct = pd.factorize(values.astype(np.int64) if whole else values)
    sure = "dat" in key or (spelled and name is not None and key not in _COUNTS)
    if (found := date_numbers.as_calendar(pd.Index(distinct, name=name), sure=sure)) is not None:
        return found.take(codes)
    if "dat" in key and whole and (found := _with_year_last(distinct.tolist(), name)) is not None:
        return found.take(codes)
    return pd.Index(distinct[codes]) if named or spelled else None


def _from_text(column: pd.Series, name: Name) -> pd.Index | None:
    import pandas as pd

    codes, distinct = pd.factorize(column)
    found = row_order.as_dates(pd.Index(distinct, name=name), place_of(name))
    return dates.taken(found, codes) if dates.holds_dates(found) else None


def _read_times(frame: pd.DataFrame, uses: Uses) -> list[Name]:
    """Convert the columns of dates and of period numbers in place, and return their names."""
    times: list[Name] = []
    dated = frame_dates.date_columns(frame)
    names, count = frame.columns.tolist(), frame.shape[1]
    for position, name in enumerate(names):
        if EDGE <= position < count - EDGE and name not in dated:
            continue
        column = frame.iloc[:, position]
        if column.dtype.kind in "iuf":
            if _is_among(name, uses.values):
                continue
            is_time = _is_among(name, uses.times)
            found = _from_numbers(column, name, position == 0, is_time)
            if found is not None and not is_time:
                frame_dates.warn_if_it_may_be_a_model(name)
        elif dates.holds_dates(column):
            times.append(name)
            continue
        else:
            found = _from_text(column, name) if name in dated else None
        if found is not None:
            frame.isetitem(position, found.array)
            times.append(name)
    return times


def _join_split_date(frame: pd.DataFrame, times: list[Name], uses: Uses) -> list[Name]:
    """Replace the parts of a date by one column, and return the names of the times that remain."""
    dated = [name for name in times if dates.holds_dates(frame[name])]
    name = dated[0] if dated else "date"
    if dated and (name is None or frame[name].hasnans):
        return times
    whole = frame_dates.dates_in(frame, name) if dated else split_dates.joined_date(frame)
    if whole is None or len(whole.names) < 2:
        return times
    if any(_is_among(part, [*uses.values, *uses.series]) for part in whole.names):
        return times
    for part in whole.names:
        del frame[part]
    name = name if name not in frame.columns else " and ".join(map(str, whole.names))
    frame.insert(0, name, whole.dates.array)
    return [name, *(time for time in times if time not in whole.names)]


def drop_zones_of_whole_days(frame: pd.DataFrame) -> None:
    """Where text gave every day as local midnight, the offsets say nothing about the days."""
    import pandas as pd

    zoned = {
        position: pd.DatetimeIndex(frame.iloc[:, position])
        for position, dtype in enumerate(frame.dtypes)
        if isinstance(dtype, pd.DatetimeTZDtype)
    }
    if all(map(zones.at_midnight, zoned.values())):
        for position, index in zoned.items():
            frame.isetitem(position, index.tz_localize(None).array)


def _indexed(frame: pd.DataFrame, index: pd.Index, in_order: bool) -> pd.DataFrame:
    frame.index = index
    return frame.sort_index() if in_order and not index.is_monotonic_increasing else frame


def _require_an_order(index: pd.Index, name: Name) -> None:
    """Refuse to sort by dates in digits of no known spelling, such as 991231 before 000103."""
    in_order = index.is_monotonic_increasing or index.is_monotonic_decreasing
    if index.dtype.kind in "iuf" and "dat" in date_names.key(name) and not in_order:
        numbers = np.sort(index.to_numpy())
        if np.diff(numbers).max() > 0.5 * (numbers[-1] - numbers[0]) > 10_000:
            raise ValueError(
                f"{place_of(name)} has numbers from {numbers[0]} to {numbers[-1]}, whose order as "
                "dates is unclear. Write them as year-month-day, like 1959-01-31."
            )


def _settle_clock_change(frame: pd.DataFrame, name: Name, times: pd.Index) -> None:
    """In a long table, tell apart the two rows that each series has for a repeated hour."""
    counts = times.value_counts(sort=False)
    keys = [key for key, dtype in frame.dtypes.items() if dtype.kind == "O" or is_key(key)]
    if keys and times.dtype.kind == "M" and counts.max() > 1.5 * counts.median():
        series = frame.groupby(keys, observed=True, dropna=False).ngroup().to_numpy()
        frame[name] = row_order.as_time_series(times, place_of(name), series).array


def with_time_index(frame: pd.DataFrame, uses: Uses) -> pd.DataFrame:
    """Label the rows by their dates, if one column has each once. None names a stored index."""
    import pandas as pd

    times = _join_split_date(frame, _read_times(frame, uses), uses)
    names: list[Name] = list(frame.columns.tolist())
    dated = [name for name in times if dates.holds_dates(frame.iloc[:, names.index(name)])]
    numbered = [name for name in times if name not in dated and name is not None]
    candidates = dated or [name for name in numbered if frame[name].is_unique][:1]
    stored = None
    if None in names:
        stored = pd.Index(frame.iloc[:, names.index(None)]).rename(None)
        frame = frame.iloc[:, [i for i, name in enumerate(names) if name is not None]]
    if stored is not None and (None in dated or (not candidates and dates.is_time(stored))):
        stored = row_order.as_time_series(stored, place_of(None))
        return _indexed(frame, stored, stored.is_unique)
    are_words = stored is not None and stored.dtype.kind not in "iuf"
    if len(candidates) == 1 and not frame[name := candidates[0]].hasnans:
        index = row_order.as_time_series(pd.Index(frame[name]), place_of(name))
        if index.is_unique:
            if are_words:
                validity.warn_of_reading(
                    "The first column has no name and holds no dates, so it is left out."
                )
            _require_an_order(index, name)
            del frame[name]
            return _indexed(frame, index.rename(name), True)
        _settle_clock_change(frame, name, index)
    if stored is not None and (are_words or (not candidates and stored.dtype.kind == "f")):
        frame = _indexed(frame, stored, False)
        if not candidates:
            row_order.warn_if_unread(stored, place_of(None))
    elif not candidates:
        values = [name for name in frame.columns[:EDGE] if _is_among(name, uses.values)]
        frame_dates.warn_if_dates_are_unnamed(frame, values)
        tables.warn_of_unread_columns(frame)
    return frame


def with_stored_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """Put an index that a file stored among the columns, unless it is a name for each row."""
    index = frame.index
    if index.nlevels == 1 and index.name is None:
        is_default = index.dtype.kind in "iu" and not dates.is_time(index)
        frame = frame.reset_index(drop=True)
        if not is_default:
            frame.columns = frame.columns.astype(object)
            frame.insert(0, None, index.array)
        return frame
    is_numbered = index.dtype.kind in "iuf" and index.is_unique and not dates.is_time(index)
    if is_numbered and not date_names.hints_at_time(index.name):
        return frame
    repeated = [name for name in index.names if name is not None and name in frame.columns]
    return frame.drop(columns=repeated).reset_index()
