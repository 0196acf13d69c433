"""Which of a frame's columns hold dates, and which of those label its rows."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

import numpy as np

from outsample._base import checks, validity
from outsample._base.types import Floats, Name
from outsample._dates import date_names, date_numbers, dates, split_dates
from outsample._dates.date_text import looks_like_date
from outsample._dates.split_dates import Joined
from outsample._reading import column_names, key_numbers, row_order
from outsample._reading.frames import column_of

if TYPE_CHECKING:
    import pandas as pd

EDGE = 50  # among many columns of floats, only so many at either end could be keys
_ROWS_EXAMINED = 100_000


def _is_numeric(dtype: object) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biuf"


def examined(frame: pd.DataFrame) -> Iterator[tuple[int, pd.Series]]:
    """Give the columns that could be anything but a model, with their positions."""
    if frame.empty:
        return
    count, dtypes = frame.shape[1], frame.dtypes.tolist()
    suspects = {position for position, dtype in enumerate(dtypes) if not _is_numeric(dtype)}
    edges = sorted({*range(count)[:EDGE], *range(count)[-EDGE:]} - suspects)
    glance = frame.iloc[: key_numbers.ROWS_GLANCED_AT]
    glance = glance if len(edges) == count else glance.take(edges, axis=1)
    heads = glance.to_numpy(np.float64).T
    for position, name, head in zip(edges, glance.columns.tolist(), heads, strict=True):
        if key_numbers.may_be_a_key(name, head):
            suspects.add(position)
    for position in sorted(suspects):
        yield position, frame.iloc[:, position]


def first_numbers(column: pd.Series) -> Floats:
    return column.iloc[:_ROWS_EXAMINED].to_numpy(np.float64, na_value=np.nan)


def shows_dates(column: pd.Series) -> bool:
    """Whether a column has dates, or begins with text that looks like one."""
    first = next(iter(column.iloc[:1000].dropna()[:1]), None)
    return looks_like_date(first.strip()) if isinstance(first, str) else dates.holds_dates(column)


def _spells_dates(column: pd.Series, is_first: bool) -> bool:
    if column.dtype.kind not in "biuf":
        return shows_dates(column)
    may_be_dates = is_first or date_names.hints_at_time(column.name)
    return may_be_dates and key_numbers.spells_dates(column.name, first_numbers(column))


def date_columns(frame: pd.DataFrame) -> list[Name]:
    """Return the columns of dates or period numbers, with the likeliest to label the rows first."""
    found = [column for position, column in examined(frame) if _spells_dates(column, position == 0)]

    def doubts(column: pd.Series) -> tuple[bool, bool, bool]:
        is_numeric = column.dtype.kind in "biuf"
        return is_numeric, column.hasnans, not date_names.is_time_name(column.name)

    return [column.name for column in sorted(found, key=doubts)]


def dates_in(frame: pd.DataFrame, name: Name) -> Joined:
    """Return a column's dates, with the time of day if they repeat and another column has it."""
    import pandas as pd

    index = pd.Index(column_of(frame, name, "time"), name=name)
    index = row_order.as_dates(index, f"Column {checks.shown(name)}")
    if index.is_unique:
        return Joined(index, [name])
    days = date_numbers.as_calendar(index) if index.dtype.kind in "iuf" else index
    whole = split_dates.joined_date(frame, days, [name])
    return whole if whole is not None and name in whole.names else Joined(index, [name])


def _likeliest_dates(frame: pd.DataFrame) -> Joined | None:
    if dates.holds_dates(frame.index):
        if frame.index.is_unique:
            return None
        return split_dates.joined_date(frame, row_order.as_dates(frame.index, "The index"))
    candidates = date_columns(frame)
    if candidates and frame[candidates[0]].dtype.kind not in "iuf":
        return dates_in(frame, candidates[0])
    for name in candidates:
        if frame[name].is_unique:
            return dates_in(frame, name)
    if (whole := split_dates.joined_date(frame)) is not None:
        return whole
    # Years that repeat may just be a predictor, but other dates that repeat are a fault.
    repeated = [name for name in candidates if frame[name].iloc[0] > date_numbers.LAST_YEAR]
    return dates_in(frame, repeated[0]) if repeated else None


def _is_named_for_time(name: Name) -> bool:
    return date_names.is_time_name(name) or date_names.date_part(name) is not None


def warn_if_it_may_be_a_model(name: Name) -> None:
    """Tell of a column of numbers that is read as dates, if only its values say that it is."""
    if column_names.may_name_a_model(name):
        validity.warn_of_reading(
            f"Column {checks.shown(name)} is read as dates, since its numbers run like them, and "
            "it orders the rows. If they are dates, rename it 'date'. If it is a model, name it as "
            "one, or give an array."
        )


def own_dates(frame: pd.DataFrame, values: Collection[Name] | None = None) -> Joined | None:
    """Return the dates of a time series' rows, if its columns hold them or help to.

    The user has named the columns in `values` as models, targets or predictors, so they never
    order the rows. A "year" that serves as a trend may still label rows that are in its order.
    Without `values` the roles are not yet settled, so the user is not told of any doubt.
    """
    own = _likeliest_dates(frame)
    if own is None or values is None:
        return own
    numeric = [name for name in own.names if frame[name].dtype.kind in "biuf"]
    named = [name for name in numeric if name in values]
    if not named:
        if len(own.names) == len(numeric) == 1:
            warn_if_it_may_be_a_model(numeric[0])
        return own
    are_times = all(map(_is_named_for_time, named))
    if are_times and own.dates.is_monotonic_increasing and own.dates.is_unique:
        return own
    others = own_dates(frame.drop(columns=named), values)
    if are_times and others is None and own.dates.is_unique:
        validity.warn_of_reading(
            f"Column {checks.shown(named[0])} is used for its values, so it does not order the "
            "rows, which stay as given. If it also dates them, sort the table oldest first."
        )
    return others


def warn_if_dates_are_unnamed(frame: pd.DataFrame, values: Collection[Name] = ()) -> None:
    """Point out a column that may be the dates of a table that seems to have none."""
    for position, name in enumerate([] if frame.empty else frame.columns[:EDGE].tolist()):
        if name in values or not (position == 0 or date_names.hints_at_time(name)):
            continue
        column = frame.iloc[:, position]
        if column.dtype.kind not in "iuf" or not column.iloc[0] >= date_numbers.FIRST_YEAR:
            continue
        if key_numbers.may_be_unnamed_dates(first_numbers(column)):
            validity.warn_of_reading(
                f"Column {checks.shown(name)} is read as plain numbers, and the rows stay as "
                "given. If it holds a spreadsheet's dates or Unix time, rename it 'date'."
            )
