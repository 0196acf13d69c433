"""The rows under a header, read by the role of each column and the file's decimal mark."""

from __future__ import annotations

import re

import numpy as np

from outsample._base import checks
from outsample._base.types import Flags, Floats, Name
from outsample._dates import date_names
from outsample._reading.files import grids, kinds, number_text
from outsample._reading.files.grids import DATES, NOTHING, NUMBERS, TEXT
from outsample._reading.files.layout import Layout, row_texts, sample_cells

NOT_CALCULATED = "Open the workbook and save it, so that its formulas get their values."
_ROLES = {kinds.MISSING: NUMBERS, kinds.NUMBER: NUMBERS, kinds.DATE: DATES, kinds.TEXT: TEXT}
_IDENTIFIERS = date_names.words("id series unique_id location fips")
# These may be numbers in some rows and words in others.
_KEY = re.compile(
    r"(.*_)?(id|code|key|group|name)|sku|zip|store|item|product|region|state|country|ticker|quantile"
)
_NOT_A_QUANTITY = re.compile(r"0\d+|\d{16,}")


def is_key(name: Name) -> bool:
    return bool(_KEY.fullmatch(date_names.key(name)))


def place_of(name: Name) -> str:
    return "The first column" if name is None else f"Column {checks.shown(name)}"


def _first_roles(grid: grids.CellGrid, layout: Layout) -> str:
    roles = [NOTHING] * (max(layout.names) + 1)
    for column, name in layout.names.items():
        roles[column] = _ROLES[layout.kinds[column]]
        if date_names.key(name) in _IDENTIFIERS:
            roles[column] = TEXT
        elif roles[column] != TEXT and column < 50 and is_key(name):
            cells = (row_texts(grid, row, column + 1)[column] for row in layout.sample[:20])
            if roles[column] == DATES or any(map(_NOT_A_QUANTITY.fullmatch, cells)):
                roles[column] = TEXT
    return "".join(roles)


class Reading:
    """The rows under the header, read once by some roles and one decimal mark."""

    def __init__(self, grid: grids.CellGrid, layout: Layout, roles: str, decimal: str) -> None:
        self.grid, self.layout, self.roles, self.decimal = grid, layout, roles, decimal
        self.cells = grid.read(range(layout.start, len(grid)), roles, decimal)
        letters = np.array(list(roles + NOTHING))
        self.numeric = np.flatnonzero(letters == NUMBERS)
        self.in_numbers = letters[np.minimum(self.cells.odd_columns, len(roles))] == NUMBERS
        widths = (letters == TEXT) + 2 * (letters == DATES)
        self.texts = {
            column: self.cells.texts[start : start + widths[column]]
            for column, start in zip(
                np.flatnonzero(widths).tolist(), (widths.cumsum() - widths)[widths > 0], strict=True
            )
        }
        self.dated = [column for column in self.texts if roles[column] == DATES]
        self.unread = self._fill_in_odd_numbers()

    def _fill_in_odd_numbers(self) -> Flags:
        """Put the numbers that are not plainly written in place, and mark the other odd cells."""
        cells, codes = self.cells, self.cells.odd.codes
        parsed = [number_text.parse_number(text, self.decimal) for text in cells.odd.texts]
        known = np.array([value is not None for value in parsed], bool)[codes] & self.in_numbers
        values = np.array(parsed, np.float64)[codes]
        slots = np.searchsorted(self.numeric, cells.odd_columns)
        cells.numbers[slots[known], cells.odd_rows[known]] = values[known]
        # TRUE among other numbers is a formula gone wrong.
        truths = self.odd_where([number_text.is_truth(text) for text in cells.odd.texts]) & known
        for slot in np.unique(slots[truths]):
            if not np.isin(np.nan_to_num(cells.numbers[slot]), (0, 1)).all():
                known &= ~(truths & (slots == slot))
        unread: Flags = ~known & self.odd_where([bool(text) for text in cells.odd.texts])
        return unread

    def odd_where(self, by_text: list[bool]) -> Flags:
        return grids.rows_where(self.cells.odd, by_text)

    def better_roles(self) -> str:
        """Revise the columns that the first rows misled about: empty ones, and keys."""
        roles, odd = list(self.roles), self.cells.odd
        for column in np.unique(self.cells.odd_columns[self.unread & self.in_numbers]).tolist():
            if is_key(self.layout.names[column]):
                roles[column] = TEXT
            elif self.layout.kinds[column] == kinds.MISSING and np.isnan(self.values(column)).all():
                codes = odd.codes[self.unread & (self.cells.odd_columns == column)]
                roles[column] = _ROLES[kinds.kind_of(odd.texts[codes[len(codes) // 2]])]
        return "".join(roles)

    def values(self, column: int) -> Floats:
        values: Floats = self.cells.numbers[np.searchsorted(self.numeric, column)]
        return values

    def error(self, row: int, column: int) -> ValueError:
        number = self.layout.start + row
        cell = row_texts(self.grid, number, column + 1)[column]
        if column not in self.layout.names:
            return ValueError(
                f"Row {number + 1} has {checks.shown(cell)} in column {column + 1}, which has no "
                "name. Name the column, or put quotes round cells that hold the separator."
            )
        name = self.layout.names[column]
        wanted = "a number" if self.roles[column] == NUMBERS and cell else "a date like the others"
        way_out = "Correct it, or remove the row."
        if cell.startswith("="):
            way_out = NOT_CALCULATED
        return ValueError(
            f"Row {number + 1} of column {column + 1 if name is None else checks.shown(name)} "
            f"has {checks.shown(cell) if cell else 'nothing'}, which is not {wanted}. {way_out}"
        )


def settled_reading(grid: grids.CellGrid, layout: Layout) -> Reading:
    """Read by what the first rows suggest, and again if the rest prove that wrong."""
    clear = number_text.clear_decimal_mark(sample_cells(grid, layout))
    mark = clear or number_text.usual_decimal_mark(grid.delimiter)
    reading = Reading(grid, layout, _first_roles(grid, layout), mark)
    if clear is None:
        odd = reading.cells.odd
        used = np.unique(odd.codes[reading.in_numbers]).tolist()
        cells = [*sample_cells(grid, layout), *(odd.texts[code] for code in used)]
        mark = number_text.decimal_mark(cells, grid.delimiter)
    if mark != reading.decimal:
        reading = Reading(grid, layout, reading.roles, mark)
    roles = reading.better_roles()
    return reading if roles == reading.roles else Reading(grid, layout, roles, mark)
