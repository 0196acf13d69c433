"""Any kind of table with named columns, as a pandas frame."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base import checks
from outsample._base.types import Name
from outsample._dates import zones
from outsample._reading import column_names, column_types, matching, row_order
from outsample._reading.numbers import as_floats, is_pandas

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
                f"has {length}. Give every column one value for each row."
            )


def _plain_columns(frame: pd.DataFrame) -> pd.DataFrame:
    if all(map(column_types.is_plain, set(frame.dtypes.tolist()))):
        return frame
    given = [column for _, column in frame.items()]
    columns = [column_types.plain(column) for column in given]
    if all(new is old for new, old in zip(columns, given, strict=True)):
        return frame
    return _assembled([column.array for column in columns], frame.columns, frame.index)


def _assembled(columns: list[Any], names: pd.Index, index: pd.Index | None = None) -> pd.DataFrame:
    import pandas as pd

    frame = pd.DataFrame(dict(enumerate(columns)), index, copy=False)
    frame.columns = names
    return frame


def _from_mapping(mapping: Mapping[Name, Any], argument: str) -> pd.DataFrame:
    import pandas as pd

    columns: dict[Name, Any] = {}
    for name, column in mapping.items():
        place = f"{argument}[{checks.shown(name)}]"
        if isinstance(column, pd.Series):
            index = row_order.as_time_series(column.index, f"The index of {place}")
            column = column_types.plain(column).set_axis(index)
        elif (converted := column_types.from_library(column)) is not None:
            column = converted.array
        elif not isinstance(column, pd.Index | pd.api.extensions.ExtensionArray):
            masked = isinstance(column, np.ma.MaskedArray)
            column = as_floats(column, place) if masked else np.asarray(column)
            if column.ndim != 1:
                raise ValueError(f"{place} must be one column of values, date by date.")
            column = column.astype(column.dtype.newbyteorder("="), copy=False)
        columns[name] = column
    indexes = [column.index for column in columns.values() if isinstance(column, pd.Series)]
    if all(index.equals(indexes[0]) for index in indexes):
        check_lengths(columns, argument)
        aligned = list(columns.values())
    elif len(indexes) < len(columns):
        raise ValueError(
            f"{argument} mixes plain arrays with Series whose indexes differ, so the rows cannot "
            "be matched. Make every column a Series."
        )
    else:
        indexes, longest = zones.on_one_clock(indexes), max(indexes, key=len)
        for index in indexes:
            matching.require_same_numbering(longest, index, argument)
        labels = matching.joined(indexes, argument)
        pairs = zip(columns.values(), indexes, strict=True)
        aligned = [column.set_axis(index).reindex(labels) for column, index in pairs]
    names = pd.Index(list(columns), dtype=object, tupleize_cols=False)
    return _plain_columns(_assembled(aligned, names))


def _from_arrow(table: Any, argument: str) -> pd.DataFrame:
    names = checks.name_list(argument, table.column_names)
    frame = _from_mapping(dict(zip(names, table.columns, strict=True)), argument)
    stored = (table.schema.pandas_metadata or {}).get("index_columns", ())
    if levels := [name for name in stored if isinstance(name, str) and name in names]:
        frame = frame.set_index(levels)
        frame.index.names = [None if column_names.is_stored_index(n) else n for n in levels]
    return frame


def as_frame(table: Any, argument: str) -> pd.DataFrame:
    """Return a frame of plain numbers, dates and text. Columns that are so already are shared."""
    if is_pandas(table, "DataFrame"):
        if not table.columns.is_unique:
            checks.name_list(argument, table.columns)
        return _plain_columns(table)
    if isinstance(table, Mapping):
        return _from_mapping(table, argument)
    if isinstance(table, np.ndarray) and table.dtype.names:
        return _from_mapping({name: table[name] for name in table.dtype.names}, argument)
    arrow = sys.modules.get("pyarrow")
    if arrow is not None and isinstance(table, arrow.Table | arrow.RecordBatch):
        return _from_arrow(table, argument)

    import narwhals.stable.v1 as nw

    try:
        other = nw.from_native(table, eager_only=True)
    except TypeError:
        raise TypeError(
            f"{argument} is a {type(table).__name__}; use a pandas, Polars or Arrow frame (collect "
            "a lazy one first), or a mapping from names to columns."
        ) from None
    is_polars = other.implementation.is_polars()
    return _from_mapping(
        {n: other[n].to_native() if is_polars else other[n].to_numpy() for n in other.columns},
        argument,
    )


def column_of(frame: pd.DataFrame, name: Name, argument: str) -> pd.Series:
    """Return a column, or the level of the index that has its name."""
    import pandas as pd

    names = frame.columns.tolist()
    if isinstance(name, Name) and name in names:
        return frame.iloc[:, names.index(name)]
    if isinstance(name, Name) and name is not None and name in frame.index.names:
        level = frame.index.get_level_values(list(frame.index.names).index(name))
        return column_types.plain(pd.Series(level, index=frame.index))
    raise checks.unknown_name(argument, name, names, "column")
