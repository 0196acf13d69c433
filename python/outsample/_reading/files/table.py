"""`read_table`: a file of any format becomes a frame, with its dates as the index."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple

from outsample._base import checks, validity
from outsample._base.messages import Message, Setting, message_of
from outsample._base.progress import Progress
from outsample._reading import frames
from outsample._reading.files import folders, formats, given_gaps, row_labels, workbooks
from outsample._reading.files.columns import Typed, typed_columns
from outsample._reading.files.delimited import TextGrid
from outsample._reading.files.grids import CellGrid
from outsample._reading.files.layout import Layout, NoTableError, find_layout
from outsample._reading.files.number_text import Cell
from outsample._reading.files.row_labels import Uses

if TYPE_CHECKING:
    import pandas as pd

_MOST_NOTES = 12
_ROWS_OF_A_TABLE = 3  # with fewer, or with no header, a sheet may only be a cover


class _Told(NamedTuple):
    """What the user has said of a file, in place of the reader's guesses."""

    sheet: str | int | None
    header: int | None
    na_values: Sequence[Cell] | None


class _SheetTable(NamedTuple):
    sheet: workbooks.Sheet
    grid: CellGrid
    layout: Layout

    def is_cover(self) -> bool:
        return self.layout.header < 0 or len(self.layout.sample) < _ROWS_OF_A_TABLE


def _from_workbook(content: bytes, told: _Told) -> Typed:
    sheets = workbooks.sheets_of(content, told.sheet)
    tables: list[_SheetTable] = []
    failure = NoTableError("The workbook has no visible sheet.")
    for sheet in (sheet for sheet in sheets if sheet.visible):
        grid = given_gaps.masked(workbooks.grid_of(sheet), told.na_values)
        try:
            layout = find_layout(grid, told.header)
        except ValueError as error:
            if not tables and not isinstance(error, NoTableError):
                raise
            failure = NoTableError(*error.args)
            continue
        tables.append(_SheetTable(sheet, grid, layout))
        if sum(not table.is_cover() for table in tables) == 2:
            break
    if not tables:
        if hidden := [sheet.name for sheet in sheets if not sheet.visible]:
            way_out = f" Hidden sheets ({checks.listed(hidden)}) are read only if named by "
            raise NoTableError(Message(str(failure), way_out, Setting("sheet"), "."))
        raise failure
    (sheet, grid, layout), *others = sorted(tables, key=_SheetTable.is_cover)
    workbooks.require_values(grid, layout)
    frame, notes = typed_columns(grid, layout, told.na_values)
    for other, _, _ in others[:1]:
        facts = f"Sheet {sheet.name!r} is read, but {other.name!r} has numbers too. Choose with "
        notes.append(Message(facts, Setting("sheet"), "."))
    if not sheet.shows_errors and frame.isna().any(axis=None):
        notes.append(
            "In a workbook of this kind, a cell with an error such as #DIV/0! cannot be told from "
            "an empty one. Save it as .xlsx to have the gaps checked."
        )
    return Typed(frame, notes)


def _read(stream: IO[bytes], told: _Told) -> Typed:
    if formats.is_workbook(stream):
        typed = _from_workbook(stream.read(), told)
    elif told.sheet is not None:
        problem = " is given, but this is not a workbook. Leave it out."
        raise ValueError(Message(Setting("sheet"), problem))
    elif (frame := formats.columnar_frame(stream)) is not None:
        if told.header is not None:
            problem = " is given, but this file stores its columns' names. Leave it out."
            raise ValueError(Message(Setting("header"), problem))
        frame = frames.as_frame(row_labels.with_stored_index_as_columns(frame), "The file")
        return Typed(given_gaps.masked_frame(frame, told.na_values), [])
    else:
        with Progress("reading", None) as progress:
            grid = given_gaps.masked(TextGrid(stream, progress, told.header or 0), told.na_values)
            typed = typed_columns(grid, find_layout(grid, told.header), told.na_values)
    row_labels.drop_zones_of_whole_days(typed.frame)
    return typed


def _read_file(path: Path, told: _Told) -> Typed:
    with formats.opened_file(path) as stream:
        return _read(stream, told)


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    header: int | None = None,
    na_values: str | float | Iterable[str | float] | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, Parquet or Arrow file, however it was saved.

    It finds the encoding, the separator, the decimal mark and the header, and skips titles and
    empty rows. A lone column of distinct dates becomes the index, oldest first. A warning names
    each row that is left out, such as units or totals, and anything ambiguous is an error that
    names the cause. `sheet` is a name or a position, and defaults to the first visible sheet that
    holds a table.

    `header` is the header's row, counted from 0 with the empty rows. `na_values` lists the numbers
    or words that stand for gaps among numbers, beside empty cells, "NA" and the like. Each replaces
    the reader's guess.

    `path` may also be a folder: a hub's `model-output`, or partitioned Parquet.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("sales.csv").write_text("Sales\\ndate;sold\\n2024Q2;1.204,5\\n2024Q1;980,0\\n")
    >>> oos.read_table("sales.csv")["sold"].tolist()
    [980.0, 1204.5]
    """
    return table_of(path, sheet, Uses(), header=header, na_values=na_values)


def table_of(
    path: str | os.PathLike[str],
    sheet: str | int | None,
    uses: Uses | None,
    *,
    header: int | None = None,
    na_values: object = None,
) -> pd.DataFrame:
    """Read a file, and find its dates unless `uses` is None."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path is {checks.shown(path)}; give the path of a file.")
    if not (sheet is None or isinstance(sheet, str) or checks.is_integer(sheet)):
        raise TypeError(checks.refusal("sheet", sheet, "give a name or a position"))
    header = None if header is None else checks.integer("header", header, 0)
    told = _Told(sheet, header, given_gaps.checked(na_values))
    try:
        place, read_file = Path(path).expanduser(), functools.partial(_read_file, told=told)
        frame, notes = folders.read_folder(place, read_file) if place.is_dir() else read_file(place)
        if len(notes) > _MOST_NOTES:
            more = f"{len(notes) - _MOST_NOTES + 2:,} more rows are left out."
            notes = [*notes[: _MOST_NOTES - 4], more, *notes[-2:]]
        for note in notes:
            validity.warn_of_reading(Message(f"{os.fspath(path)}: ", note))
        return frame if uses is None else row_labels.with_time_index(frame, uses)
    except ValueError as error:
        raise ValueError(Message(f"{os.fspath(path)}: ", message_of(error))) from None
