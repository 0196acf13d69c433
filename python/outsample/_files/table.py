"""`read_table`: cells become typed columns, and the dates become the index."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, message_of
from outsample._base.types import Name
from outsample._data import dates, frames
from outsample._data.date_text import looks_like_date, parse_dates
from outsample._files import formats, number_text
from outsample._files.layout import Layout, NoTableError, column_kind, find_layout

if TYPE_CHECKING:
    import pandas as pd

_DATE_PARTS = {
    ("year", "month", "day"): "{}-{}-{}",
    ("year", "month"): "{}M{}",
    ("year", "quarter"): "{}Q{}",
}
_IDENTIFIER_NAMES = frozenset({"id", "series", "unique_id"})


def _key(name: Name) -> str:
    return str(name).casefold()


def _cell_error(layout: Layout, column: int, row: int, wanted: str) -> ValueError:
    name = layout.names[column]
    return ValueError(
        f"Row {layout.rows[row]} of column {column + 1 if name is None else checks.shown(name)} "
        f"has {checks.shown(layout.body[row, column])}, which is not {wanted}. Correct it, or "
        "remove the row."
    )


def _date_column(layout: Layout, column: int) -> pd.Index:
    texts = [str(cell) for cell in layout.body[:, column]]
    place = (
        "The first column"
        if layout.names[column] is None
        else f"Column {checks.shown(layout.names[column])}"
    )
    if (parsed := parse_dates(texts, place)) is not None:
        return parsed
    wrong = (
        i
        for i, text in enumerate(texts)
        if not looks_like_date(text) or parse_dates([texts[0], text], place) is None
    )
    raise _cell_error(layout, column, next(wrong, 0), "a date written like the others")


def _number_column(layout: Layout, column: int, decimal: str) -> Any:
    cells = layout.body[:, column]
    if decimal == ".":
        with contextlib.suppress(ValueError):
            return cells.astype(np.float64)
    numbers = [number_text.parse_number(cell, decimal) for cell in cells]
    if None in numbers:
        raise _cell_error(layout, column, numbers.index(None), "a number")
    return np.array(numbers, np.float64)


def _typed(cells: formats.Cells) -> pd.DataFrame:
    import pandas as pd

    layout = find_layout(cells.values)
    kinds = [
        "text" if _key(name) in _IDENTIFIER_NAMES else column_kind(column)
        for name, column in zip(layout.names, layout.body.T, strict=True)
    ]
    numeric = layout.body[:, [kind == "number" for kind in kinds]]
    decimal = number_text.decimal_mark(numeric.flat, cells.delimiter)
    columns: list[Any] = []
    for column, kind in enumerate(kinds):
        if kind == "text":
            columns.append([str(cell) or None for cell in layout.body[:, column]])
        else:
            columns.append(
                _date_column(layout, column)
                if kind == "date"
                else _number_column(layout, column, decimal)
            )
    return pd.DataFrame(dict(enumerate(columns))).set_axis(
        pd.Index(layout.names, dtype=object), axis=1
    )


def _as_time(frame: pd.DataFrame, position: int) -> Any:
    """Return a column as dates or period numbers if that is what it holds, and otherwise None."""
    column, name = frame.iloc[:, position], frame.columns[position]
    named = name is None or dates.is_time_name(name)
    if column.dtype.kind not in "iuf" or not (named or position == 0 or name == "cutoff"):
        return None
    if not (column.abs() < 2**62).all() or (column % 1 != 0).any():
        return None
    whole = column.astype(np.int64)
    texts = whole.astype(str).tolist()
    if (
        all(map(looks_like_date, texts))
        and (parsed := parse_dates(texts, f"Column {checks.shown(name)}")) is not None
    ):
        return parsed
    return whole if named else None


def _with_joined_date(columns: dict[Any, Any], numbered: dict[str, Name]) -> dict[Any, Any]:
    """Replace separate columns for the year and its parts by one of dates."""
    for parts, style in _DATE_PARTS.items():
        if all(part in numbered for part in parts):
            names = [numbered[part] for part in parts]
            texts = list(map(style.format, *(columns[name] for name in names)))
            if (joined := parse_dates(texts, f"The date in {checks.listed(names)}")) is not None:
                return {"date": joined} | {
                    n: column for n, column in columns.items() if n not in names
                }
    return columns


def _with_time_index(frame: pd.DataFrame) -> pd.DataFrame:
    import pandas as pd

    times = {
        name: dates.as_dates(pd.Index(frame[name]), f"Column {checks.shown(name)}")
        for name in frames.date_columns(frame)
        if name is not None
    }
    numbered = {
        name: time
        for i, name in enumerate(frame.columns)
        if (time := _as_time(frame, i)) is not None
    }
    columns = (
        dict(zip(frame.columns, (column for _, column in frame.items()), strict=True))
        | numbered
        | times
    )
    if not times:
        columns = _with_joined_date(columns, {_key(name): name for name in numbered})

    unnamed = columns.pop(None, None)
    result = pd.DataFrame(columns, index=frame.index)
    candidates: list[Any] = [name for name, column in result.items() if dates.holds_dates(column)]
    candidates = (
        candidates or [name for name in numbered if name in columns and result[name].is_unique][:1]
    )
    if len(candidates) == 1 and result[candidates[0]].is_unique:
        return result.set_index(candidates[0]).sort_index()
    if unnamed is None or candidates:
        return result
    index = pd.Index(unnamed).rename(None)
    is_time = dates.is_time(index)
    if index.dtype.kind == "i" and not is_time:
        return result  # row numbers
    result = result.set_axis(index)
    return result.sort_index() if is_time and index.is_unique else result


def _first_table(content: bytes, sheet: str | int | None) -> pd.DataFrame:
    failure = NoTableError("The workbook has no sheets.")
    for cells in formats.workbook_sheets(content, sheet):
        try:
            return _typed(cells)
        except NoTableError as error:
            failure = error
    raise failure


def read_table(path: str | os.PathLike[str], *, sheet: str | int | None = None) -> pd.DataFrame:
    """Read a CSV, TSV, Excel or Parquet file, however it was saved.

    It finds the encoding, the separator, the decimal mark and the header, and skips titles and
    empty rows. A lone column of distinct dates becomes the index, oldest first. Anything ambiguous
    is an error that names the cause. `sheet` is a name or a position, and defaults to the first
    sheet that holds a table.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("sales.csv").write_text("Sales\\ndate;sold\\n2024Q2;1.204,5\\n2024Q1;980,0\\n")
    >>> oos.read_table("sales.csv")["sold"].tolist()
    [980.0, 1204.5]
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path is {checks.shown(path)}; give the path of a file.")
    content = Path(path).expanduser().read_bytes()
    try:
        if formats.is_workbook(content):
            frame = _first_table(content, sheet)
        elif sheet is not None:
            raise ValueError("sheet is given, but this is not a workbook. Leave it out.")
        elif formats.is_parquet(content):
            frame = formats.parquet_frame(content)
            if any(frame.index.names):
                frame = frame.reset_index()
            elif dates.holds_dates(frame.index):
                return frame.sort_index() if frame.index.is_unique else frame
            frame = frame.reset_index(drop=True)
        else:
            frame = _typed(formats.text_cells(content))
        return _with_time_index(frame)
    except ValueError as error:
        raise ValueError(Message(f"{os.fspath(path)}: ", message_of(error))) from None
