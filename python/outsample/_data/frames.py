"""Any kind of table with named columns, as a pandas frame."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base import checks
from outsample._base.types import Name
from outsample._data import dates
from outsample._data.date_text import looks_like_date
from outsample._data.numbers import as_floats, is_pandas

if TYPE_CHECKING:
    import pandas as pd


def is_frame(table: object) -> bool:
    """Whether the columns have names: a mapping, a frame, or a structured array."""
    if isinstance(table, np.ndarray):
        return table.dtype.names is not None
    return isinstance(table, Mapping) or any(
        hasattr(type(table), attribute) for attribute in ("columns", "column_names")
    )


def check_lengths(columns: Mapping[Name, Any], argument: str) -> None:
    if not columns:
        raise ValueError(f"{argument} has no columns.")
    (first, expected), *rest = ((name, len(column)) for name, column in columns.items())
    for name, length in rest:
        if length != expected:
            raise ValueError(
                f"{argument}: {checks.shown(first)} has {expected} values and {checks.shown(name)} "
                f"has {length}. Give every column one value for each date."
            )


def _from_mapping(mapping: Mapping[Name, Any], argument: str) -> pd.DataFrame:
    import pandas as pd

    columns: dict[Name, Any] = {}
    for name, column in mapping.items():
        place = f"{argument}[{checks.shown(name)}]"
        if isinstance(column, pd.Series):
            column = column.set_axis(dates.as_dates(column.index, f"The index of {place}"))
        elif not isinstance(column, pd.Index):
            masked = isinstance(column, np.ma.MaskedArray)
            column = as_floats(column, place) if masked else np.asarray(column)
            if column.ndim != 1:
                raise ValueError(f"{place} must be one column of values, date by date.")
            column = column.astype(column.dtype.newbyteorder("="), copy=False)
        columns[name] = column
    indexes = [column.index for column in columns.values() if isinstance(column, pd.Series)]
    if all(index.equals(indexes[0]) for index in indexes):
        check_lengths(columns, argument)
        frame = pd.DataFrame(dict(enumerate(columns.values())))
    elif len(indexes) < len(columns):
        raise ValueError(
            f"{argument} mixes plain arrays with Series whose indexes differ, so the rows cannot "
            "be matched. Make every column a Series."
        )
    else:
        labels = dates.joined(indexes, argument)
        frame = pd.DataFrame(dict(enumerate(c.reindex(labels) for c in columns.values())))
    return frame.set_axis(pd.Index(list(columns), dtype=object, tupleize_cols=False), axis=1)


def as_frame(table: Any, argument: str) -> pd.DataFrame:
    if is_pandas(table, "DataFrame"):
        if not table.columns.is_unique:
            checks.name_list(argument, table.columns)
        frame: pd.DataFrame = table
        return frame
    if isinstance(table, Mapping):
        return _from_mapping(table, argument)
    if isinstance(table, np.ndarray) and table.dtype.names:
        return _from_mapping({name: table[name] for name in table.dtype.names}, argument)

    import narwhals.stable.v1 as nw

    if type(table).__name__ == "RecordBatch":
        table = sys.modules["pyarrow"].Table.from_batches([table])
    try:
        other = nw.from_native(table, eager_only=True)
    except TypeError:
        raise TypeError(
            f"{argument} is a {type(table).__name__}; use a pandas, Polars or Arrow frame (collect "
            "a lazy one first), or a mapping from names to columns."
        ) from None
    return _from_mapping({name: other[name].to_numpy() for name in other.columns}, argument)


def column_of(frame: pd.DataFrame, name: Name, argument: str) -> pd.Series:
    """Return a column, or the level of the index that has its name."""
    import pandas as pd

    names = frame.columns.tolist()
    if isinstance(name, Name) and name in names:
        return frame.iloc[:, names.index(name)]
    if isinstance(name, Name) and name is not None and name in frame.index.names:
        level = frame.index.get_level_values(list(frame.index.names).index(name))
        return pd.Series(level, index=frame.index)
    raise checks.unknown_name(argument, name, names, "column")


def _counts_periods(column: pd.Series) -> bool:
    return column.is_unique and (column.is_monotonic_increasing or column.is_monotonic_decreasing)


def date_columns(frame: pd.DataFrame) -> list[Name]:
    """Return the columns of dates or period numbers, with the likeliest to label the rows first."""
    found = []
    for position, (name, dtype) in enumerate(frame.dtypes.items() if len(frame) else []):
        if dtype.kind in "bf" or (dtype.kind in "iu" and not dates.is_time_name(name)):
            continue
        column = frame.iloc[:, position]
        first, numbers = column.iloc[0], dtype.kind in "iu"
        written = isinstance(first, str) and looks_like_date(first.strip())
        if _counts_periods(column) if numbers else written or dates.holds_dates(column):
            found.append((numbers, column.hasnans, not dates.is_time_name(name), position, name))
    return [name for *_, name in sorted(found)]
