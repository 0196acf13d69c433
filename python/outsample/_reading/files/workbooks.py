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
from outsample._reading.files import formats, kinds
from outsample._reading.files.grids import CellGrid, ListGrid
from outsample._reading.files.layout import Layout
from outsample._reading.files.number_text import Cell
from outsample._reading.files.reading import NOT_CALCULATED

_UNREADABLE = "The file is not a workbook that can be read"
_CELL = r'<(?:\w+:)?c (?=[^>]*?\br="(?P<column>[A-Z]+)(?P<row>\d+)")'
_ERROR = re.compile(_CELL + r'[^>]*?\bt="e"[^>]*>.*?<(?:\w+:)?v>(?P<shown>[^<]*)<', re.S)
_FORMULA = re.compile(
    _CELL + r"(?P<attributes>[^>]*)><f\b[^>]*?(?:/>|>(?P<shown>[^<]*)</f>)"
    r"(?:<v ?/>|<v>(?P<value>[^<]*)</v>)?</c>"
)
_TO_BE_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_MERGED_DOWN = re.compile(r'mergeCell ref="([A-Z]+)(\d+):\1(\d+)"')


class _Formula(str):
    """The text of a formula that has no value, as distinct from a label that begins with "="."""


class Sheet(NamedTuple):
    name: str
    visible: bool
    rows: Callable[[], Iterable[Iterable[object]]]
    shows_errors: bool = True  # or else they cannot be told from empty cells


class _Source(NamedTuple):
    xml: str  # of a sheet
    awaits_calculation: bool  # as a workbook says that no spreadsheet has yet saved


def _source_of(content: bytes, name: str) -> _Source:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        settings = archive.read("xl/workbook.xml")
        book = ElementTree.fromstring(settings)
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        sheet = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == name)
        wanted = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(link.attrib["Target"] for link in links if link.get("Id") == wanted)
        xml = archive.read(target[1:] if target[0] == "/" else f"xl/{target}").decode()
    return _Source(xml, bool(_TO_BE_CALCULATED.search(settings)))


def _uncalculated(source: _Source) -> list[re.Match[str]]:
    """Find formulas whose writer left their values to a spreadsheet: as nothing, or all as 0."""
    if "<f>" not in source.xml and "<f " not in source.xml:
        return []
    formulas = [c for c in _FORMULA.finditer(source.xml) if 't="str"' not in c["attributes"]]
    if source.awaits_calculation and all(cell["value"] in (None, "", "0") for cell in formulas):
        return formulas
    return [cell for cell in formulas if not cell["value"]]


def _column_number(letters: str) -> int:
    return functools.reduce(lambda number, letter: 26 * number + ord(letter) - 64, letters, 0) - 1


def _as_shown(rows: list[list[object]], source: _Source) -> list[list[object]]:
    """Add what the readers lose: errors, formulas with no value, and labels merged down rows."""

    def put(row: int, column: int, value: object) -> None:
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = value

    xml = source.xml
    for cell in _ERROR.finditer(xml) if 't="e"' in xml else ():
        put(int(cell["row"]) - 1, _column_number(cell["column"]), cell["shown"])
    for cell in _uncalculated(source):
        put(
            int(cell["row"]) - 1,
            _column_number(cell["column"]),
            _Formula(f"={cell['shown'] or ''}"),
        )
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
            return _as_shown(cells, _source_of(content, name)) if is_xml else cells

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
            return _as_shown(list(map(list, book[name].values)), _source_of(content, name))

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
    if isinstance(value, _Formula):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if math.isfinite(value) else str(value)
    return "" if value is None else str(value).strip()


def grid_of(sheet: Sheet) -> ListGrid:
    with formats.refusing(_UNREADABLE):
        return ListGrid([list(map(_cell, row)) for row in sheet.rows()])


def require_values(grid: CellGrid, layout: Layout) -> None:
    """Refuse a column of formulas that were never calculated, which would pass for one of text."""
    worded = [column for column in layout.names if layout.kinds[column] == kinds.TEXT]
    for number in layout.sample.tolist():
        row = grid.row(number)
        for column in worded:
            if column < len(row) and isinstance(row[column], _Formula):
                raise ValueError(
                    f"Row {number + 1} of column {checks.shown(layout.names[column])} has "
                    f"{checks.shown(row[column])}, which is not a number. {NOT_CALCULATED}"
                )
