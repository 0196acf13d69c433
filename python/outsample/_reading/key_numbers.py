"""Columns of numbers that are dates, steps or keys, and so no model's values."""

import itertools

import numpy as np

from outsample._base.types import Floats, Name
from outsample._dates import date_names, date_numbers
from outsample._reading import column_names

DATES = "dates"
ROWS_GLANCED_AT = 8
_FORTNIGHT, _YEAR, _BEYOND_DAY_COUNTS = 14, 366, 100_000
_FIRST_DAY_COUNT, _FIRST_UNIX_TIME = 10_000, 1e8


def may_be_a_key(name: Name, values: Floats) -> bool:
    """Make a quick test on a column's name and first values, which nearly all models fail."""
    if column_names.is_telling(name):
        return True
    if column_names.may_count_rows(name) and values[:2].tolist() in ([0, 1], [1, 2]):
        return True
    if len(values) < 4 or not values.item(0) >= date_numbers.FIRST_YEAR:
        return False
    first = list(map(float, values[:ROWS_GLANCED_AT]))
    steps = [after - before for before, after in itertools.pairwise(first)]
    return min(steps) >= 0 or max(steps) <= 0


def _are_whole(values: Floats) -> bool:
    present = values[~np.isnan(values)]
    return len(present) > 0 and bool((present == np.rint(present)).all())


def _numbers_periods(name: Name, values: Floats) -> bool:
    """Whether numbers under the name of a time are its values, and not a model called "week"."""
    import pandas as pd

    steps = np.diff(values)
    if (steps > 0).all() or (steps < 0).all():
        even = len(steps) > 2 and np.allclose(steps, steps[0], 1e-3, 0)
        return even or _are_whole(values) or date_names.is_only_a_time(name)
    calendar = _are_whole(values) or date_names.is_only_a_time(name)
    return calendar and date_numbers.as_calendar(pd.Index(values)) is not None


def _count_days(values: Floats) -> bool:
    """Whether numbers count days or periods from any origin, as Stata's and MATLAB's dates do."""
    steps = np.diff(values) * np.sign(values[-1] - values[0])
    return (
        len(steps) >= 9 and steps.min() > 0 and bool(np.mean(steps == np.rint(steps.min())) >= 0.7)
    )


def _may_count_time(name: Name, values: Floats) -> bool:
    """Whether a name lets numbers be day counts or Unix time, which look like any trend."""
    if name is None or column_names.is_stored_index(name) or date_names.plainly_names_time(name):
        return True
    if not (date_names.may_name_time(name) and _are_whole(values)):
        return False
    # A doubtful name needs what no forecast looks like: Unix time, or periods counted one by one.
    one_by_one = values.max() < _FIRST_DAY_COUNT and (np.abs(np.diff(values)) == 1).any()
    return bool(one_by_one or values.min() >= _FIRST_UNIX_TIME)


def runs_like_dates(name: Name, values: Floats) -> bool:
    """Whether steady numbers are dates: by their digits, or by a name that they confirm."""
    return date_numbers.keep_time(values, counts=_may_count_time(name, values))


def may_be_unnamed_dates(values: Floats) -> bool:
    """Whether numbers that are read as they are would pass for day counts or Unix time."""
    steps = np.diff(values)
    if not (_are_whole(values) and ((steps > 0).all() or (steps < 0).all())):
        return False
    # Months, quarters and years differ in length, so equal steps of that size are a plain trend.
    is_trend = len(set(steps)) == 1 and _FORTNIGHT < abs(steps[0]) <= _YEAR
    if is_trend and values.max() < _BEYOND_DAY_COUNTS:
        return False
    only_as_counts = not date_numbers.keep_time(values, counts=False)
    return only_as_counts and date_numbers.keep_time(values, counts=True)


def spells_dates(name: Name, values: Floats) -> bool:
    """Whether a column of numbers holds dates, or the numbers of periods."""
    named = date_names.is_time_name(name)
    hinted = date_names.hints_at_time(name)
    if not len(values) or not (hinted or values[0] >= date_numbers.FIRST_YEAR):
        return False
    if not np.isfinite(values).all():
        return False
    if date_names.ends_in_time(name) and _may_count_time(name, values) and _count_days(values):
        return True
    return (named and _numbers_periods(name, values)) or runs_like_dates(name, values)


def why_no_model(name: Name, values: Floats) -> str | None:
    """Say what a column of numbers holds, if it cannot be a model's forecasts or losses."""
    if spells_dates(name, values):
        return DATES
    if column_names.is_stored_index(name) and _are_whole(values):
        return "a stored index"
    if column_names.may_count_rows(name) and len(values) >= 10 and values[0] in (0, 1):
        return "row numbers" if (np.diff(values) == 1).all() else None
    reason = column_names.whole_numbers_are(name)
    return reason if reason is not None and _are_whole(values) else None
