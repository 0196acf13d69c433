"""Any kind of table with named columns, as a pandas frame."""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base import checks, validity
from outsample._base.messages import Message, Setting
from outsample._base.types import Floats, Name
from outsample._dates import date_names, date_numbers, dates, split_dates, zones
from outsample._dates.date_text import looks_like_date
from outsample._dates.split_dates import Joined
from outsample._reading import column_names, column_types, key_numbers, matching, row_order
from outsample._reading.key_numbers import DATES
from outsample._reading.numbers import as_floats, is_pandas

if TYPE_CHECKING:
    import pandas as pd

EDGE = 50  # among many columns of floats, only so many at either end could be keys
_ROWS_EXAMINED = 100_000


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


def _examined(frame: pd.DataFrame) -> Iterator[tuple[int, pd.Series]]:
    """Give the columns that could be anything but a model, with their positions."""
    if frame.empty:
        return
    count, dtypes = frame.shape[1], frame.dtypes.tolist()
    suspects = {position for position, dtype in enumerate(dtypes) if dtype.kind not in "biuf"}
    edges = sorted({*range(count)[:EDGE], *range(count)[-EDGE:]} - suspects)
    glance = frame.iloc[: key_numbers.ROWS_GLANCED_AT]
    glance = glance if len(edges) == count else glance.take(edges, axis=1)
    columns = zip(
        glance.columns.tolist(), glance.to_numpy(np.float64, na_value=np.nan).T, strict=True
    )
    suspects |= {
        p for p, column in zip(edges, columns, strict=True) if key_numbers.may_be_a_key(*column)
    }
    for position in sorted(suspects):
        yield position, frame.iloc[:, position]


def _head(column: pd.Series) -> Floats:
    return column.iloc[:_ROWS_EXAMINED].to_numpy(np.float64, na_value=np.nan)


def _holds_dates(column: pd.Series) -> bool:
    first = next(iter(column.iloc[:1000].dropna()[:1]), None)
    return looks_like_date(first.strip()) if isinstance(first, str) else dates.holds_dates(column)


def date_columns(frame: pd.DataFrame) -> list[Name]:
    """Return the columns of dates or period numbers, with the likeliest to label the rows first."""
    found = []
    for position, column in _examined(frame):
        name, numbers = column.name, column.dtype.kind in "biuf"
        if numbers and (position > 0 and not date_names.hints_at_time(name)):
            continue
        if key_numbers.spells_dates(name, _head(column)) if numbers else _holds_dates(column):
            found.append(
                (numbers, column.hasnans, not date_names.is_time_name(name), position, name)
            )
    return [name for *_, name in sorted(found)]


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


def own_dates(frame: pd.DataFrame) -> Joined | None:
    """Return the dates of a time series' rows, if its columns hold them or help to."""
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


def never_models(frame: pd.DataFrame) -> dict[Name, str]:
    """Return the columns that are dates, steps or keys, each with what it holds."""
    found: dict[Name, str | None] = {}
    for _, column in _examined(frame):
        if column.dtype.kind in "iuf":
            found[column.name] = key_numbers.why_no_model(column.name, _head(column))
        elif column.dtype.kind == "m":
            found[column.name] = "spans of time"
        elif _holds_dates(column):
            found[column.name] = DATES
        elif column_names.is_stored_index(column.name):
            found[column.name] = "a stored index"
    return {name: reason for name, reason in found.items() if reason is not None}


def model_columns(frame: pd.DataFrame, taken: Collection[Name] = ()) -> list[Name]:
    """Return the columns that are models unless the user says otherwise, less those `taken`.

    It warns of those that it leaves out, unless they are plainly dates or they label the rows.
    """
    others = {name: why for name, why in never_models(frame).items() if name not in taken}
    unused = [name for name in frame.columns.tolist() if name not in taken]
    doubtful = [name for name in others if others[name] != DATES or frame[name].dtype.kind in "iuf"]
    parts = (name for name in unused if date_names.is_time_name(name) or date_names.date_part(name))
    may_label = len(unused) < 2 * EDGE and next(parts, None) is not None
    own = own_dates(frame) if may_label or DATES in map(others.get, doubtful) else None
    labelling = [] if own is None else own.names
    for name in doubtful:
        if name not in labelling:
            validity.tell(
                Message(
                    f"Column {checks.shown(name)} holds {others[name]}, so it is left out. If it "
                    "is a model, rename it or list it in ",
                    Setting("models", python="`models`"),
                    ".",
                )
            )
    return [name for name in unused if name not in others and name not in labelling]
