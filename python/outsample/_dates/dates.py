"""Labels of rows: which are dates, and how to show them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from outsample._base import checks
from outsample._base.types import Labels, Positions
from outsample._dates import date_numbers
from outsample._dates.date_names import is_time_name

if TYPE_CHECKING:
    import pandas as pd

_DATE_KINDS = ("date", "datetime", "datetime64", "period")
_BEYOND_ROW_NUMBERS = 1e8


def as_index(labels: Labels) -> pd.Index:
    import pandas as pd

    return pd.RangeIndex.from_range(labels) if isinstance(labels, range) else labels


def taken(index: pd.Index, positions: Positions) -> pd.Index:
    """Return the labels at these positions, with a gap wherever one is -1."""
    import pandas as pd

    result: pd.Index = pd.Index(index.array.take(positions, allow_fill=True), name=index.name)
    return result


def as_text(label: object) -> str:
    """Write a label, and a day without its midnight."""
    return str(label).removesuffix(" 00:00:00")


def label_text(labels: Labels, row: int) -> str:
    label = labels[row]
    if isinstance(labels, range) or (labels.dtype.kind in "iu" and not is_time(labels)):
        return f"row {label}"
    return as_text(label)


def holds_dates(values: pd.Series | pd.Index) -> bool:
    import pandas as pd

    return pd.api.types.infer_dtype(values, skipna=True) in _DATE_KINDS


def is_text(labels: pd.Index) -> bool:
    """Whether labels are words or the like. Periods have the same kind of type, but are not."""
    return labels.dtype.kind == "O" and not holds_dates(labels)


def is_time(index: pd.Index, numbers_are_time: bool = False) -> bool:
    if index.dtype.kind in "iuf":
        # Other numbers are row numbers, which say nothing once a frame has been sorted.
        first, last = index.min(), index.max()
        calendar = first >= _BEYOND_ROW_NUMBERS or any(
            scale * date_numbers.FIRST_YEAR <= first and last <= scale * date_numbers.LAST_YEAR
            for scale in (1, 100, 10_000)
        )
        return numbers_are_time or is_time_name(index.name) or bool(calendar)
    return index.dtype.kind == "m" or holds_dates(index)


def shown_label(label: object) -> str:
    if isinstance(label, str | tuple | np.generic):
        return checks.shown(label)
    return as_text(label)


def as_labels(values: Sequence[object]) -> pd.Index:
    import pandas as pd

    labels: pd.Index = pd.Index(values, tupleize_cols=False)
    return labels
