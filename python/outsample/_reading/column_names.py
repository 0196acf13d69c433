"""What a column's name says about it."""

import functools
import re

from outsample._dates.date_names import date_part, hints_at_time, is_time_name, key, words

_STEPS = words(
    "horizon horizons h step steps lead lead_time leadtime ahead steps_ahead step_ahead fh "
    "forecast_horizon forecast_step horizon_step cutoff origin vintage"
)
_COUNTERS = words(
    "id unique_id series_id item_id series fold window split run trial index idx row rows "
    "row_nr row_id rowid rownames row_number rownum obs observation no nr seq #"
)
# What pandas, Arrow, Dask, Polars and R call an index once it has been stored as a column.
_STORED_INDEX = re.compile(
    r"|unnamed:_\d+(_level_\d+)?|_*index_level_\d+_*|_*null_dask_index_*|level_\d+|_1"
)
_STEP_NAME = re.compile(r"(horizon|lead)_.*|.*_horizon")
_FOLD_NAME = re.compile(r"(cv_?|k_?|test_)?(fold|split)(_?(id|no|nr|num|number|idx|index))?")
# These could as well name a model, so they mark a column only if it counts the rows.
_MAYBE_COUNTERS = words("x n i k num number case sample record line v1 trend")


def is_stored_index(name: object) -> bool:
    return bool(_STORED_INDEX.fullmatch(key(name)))


def names_folds(name: object) -> bool:
    return bool(_FOLD_NAME.fullmatch(key(name)))


def may_count_rows(name: object) -> bool:
    return key(name) in _MAYBE_COUNTERS


@functools.lru_cache(maxsize=1024)
def is_telling(name: object) -> bool:
    """Whether dates, steps or keys may go by this name."""
    is_key = name is None or is_stored_index(name)
    return is_key or hints_at_time(name) or whole_numbers_are(name) is not None


def whole_numbers_are(name: object) -> str | None:
    """Say what whole numbers under this name are, if they cannot be a model's values."""
    word = key(name)
    if word in _STEPS or _STEP_NAME.fullmatch(word):
        return "steps or origins"
    if is_time_name(name) or (date_part(name) and word not in ("q", "min", "second")):
        return "dates or parts of dates"
    return "row numbers or keys" if word in _COUNTERS or names_folds(name) else None
