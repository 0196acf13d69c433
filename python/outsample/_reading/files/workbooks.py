"""The sheets of a workbook as grids, with each error such as #DIV/0! as the text that it shows."""

from __future__ import annotations

import functools
import importlib
import importlib.util
import io
import math
import re
import zipfile
from collections.abc import Callable, Iterable
from typing import NamedTuple
from xml.etree import ElementTree

from outsample._base import checks
from outsample._reading.files import formats
from outsample._reading.files.grids import ListGrid
from outsample._reading.files.number_text import Cell

_UNREADABLE = "The file is not a workbook that can be read"
_CELL = r'<(?:\w+:)?c (?=[^>]*?\br="(?P<column>[A-Z]+)(?P<row>\d+)")'
_ERROR = re.compile(_CELL + r'[^>]*?\bt="e"[^>]*>.*?<(?:\w+:)?v>(?P<shown>[^<]*)<', re.S)
# A program that writes formulas leaves their values for a spreadsheet to work out.
_UNCALCULATED = re.compile(
    _CELL + r'(?![^>]*\bt="str")[^>]*><f>(?P<shown>[^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)
_MERGED_DOWN = re.compile(r'mergeCell ref="([A-Z]+)(\d+):\1(\d+)"')


class Sheet(NamedTuple):
    name: str
    visible: bool
    rows: Callable[[], Iterable[Iterable[object]]]
    shows_errors: bool = True  # or else they cannot be told from empty cells


def _sheet_xml(content: bytes, name: str) -> str:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        book, links = (
            ElementTree.fromstring(archive.read(part))
            for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
        sheet = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == name)
        wanted = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(link.attrib["Target"] for link in links if link.get("Id") == wanted)
        return archive.read(target[1:] if target[0] == "/" else f"xl/{target}").decode()


def _column_number(letters: str) -> int:
    return functools.reduce(lambda number, letter: 26 * number + ord(letter) - 64, letters, 0) - 1


def _as_shown(rows: list[list[object]], xml: str) -> list[list[object]]:
    """Add what the readers lose: errors, formulas with no value, and labels merged down rows."""

    def put(row: int, column: int, value: object) -> None:
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = value

    for pattern, sign, prefix in ((_ERROR, 't="e"', ""), (_UNCALCULATED, "<f>", "=")):
        for cell in pattern.finditer(xml) if sign in xml else ():
            put(int(cell["row"]) - 1, _column_number(cell["column"]), prefix + cell["shown"])
    for letters, top, bottom in _MERGED_DOWN.findall(xml, max(0, xml.find("mergeCells"))):
        first, column = int(top) - 1, _column_number(letters)
        if first < len(rows) and column < len(rows[first]):
            for row in range(first + 1, min(int(bottom), len(rows))):
                put(row, column, rows[first][column])
    return rows


def _by_calamine(content: bytes) -> list[Sheet]:
    calamine = importlib.import_module("python_calamine")
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    is_xml = b"xl/workbook.xml" in content

    def sheet(name: str, visible: bool) -> Sheet:
        def rows() -> list[list[object]]:
            cells: list[list[object]] = book.get_sheet_by_name(name).to_python(False)
            return _as_shown(cells, _sheet_xml(content, name)) if is_xml else cells

        return Sheet(name, visible, rows, is_xml)

    return [
        sheet(about.name, about.visible == calamine.SheetVisibleEnum.Visible)
        for about in book.sheets_metadata
        if about.typ == calamine.SheetTypeEnum.WorkSheet
    ]


def _by_openpyxl(content: bytes) -> list[Sheet]:
    book = importlib.import_module("openpyxl").load_workbook(io.BytesIO(content), data_only=True)

    def sheet(name: str) -> Sheet:
        def rows() -> list[list[object]]:
            return _as_shown(list(map(list, book[name].values)), _sheet_xml(content, name))

        return Sheet(name, book[name].sheet_state == "visible", rows)

    return [sheet(page.title) for page in book.worksheets]


def _by_xlrd(content: bytes) -> list[Sheet]:
    xlrd = importlib.import_module("xlrd")
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())

    def shown(kind: int, value: float) -> object:
        if kind == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(value, book.datemode)
            return moment.time() if value < 1 else moment
        return xlrd.error_text_from_code[value] if kind == xlrd.XL_CELL_ERROR else value

    def sheet(name: str) -> Sheet:
        page = book.sheet_by_name(name)
        return Sheet(
            name,
            page.visibility == 0,
            lambda: ([shown(cell.ctype, cell.value) for cell in row] for row in page.get_rows()),
        )

    return [sheet(name) for name in book.sheet_names()]


def sheets_of(content: bytes, wanted: str | int | None) -> list[Sheet]:
    """Return the sheet that was asked for, or else all of them."""
    readers = {"python_calamine": _by_calamine, "openpyxl": _by_openpyxl}
    if content.startswith(formats.OLD_WORKBOOK):
        readers = {"xlrd": _by_xlrd, "python_calamine": _by_calamine}
    reader = next((readers[name] for name in readers if importlib.util.find_spec(name)), None)
    if reader is None:
        raise formats.missing_reader("Excel files", "python-calamine")
    with formats.refusing(_UNREADABLE):
        sheets = reader(content)
    names = [sheet.name for sheet in sheets]
    if wanted is None:
        return sheets
    if wanted not in names and wanted not in range(len(names)):
        raise checks.unknown_name("sheet", wanted, names, "sheet")
    position = names.index(wanted) if isinstance(wanted, str) else wanted
    return [sheets[position]._replace(visible=True)]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if math.isfinite(value) else str(value)
    return "" if value is None else str(value).strip()


def grid_of(sheet: Sheet) -> ListGrid:
    with formats.refusing(_UNREADABLE):
        return ListGrid([list(map(_cell, row)) for row in sheet.rows()])
