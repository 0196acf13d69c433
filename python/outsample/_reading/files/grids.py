"""A file as rows of cells, which can be read one row at a time or whole columns at once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from outsample._base.types import Flags, Floats, Positions
from outsample._dates.date_text import Coded, coded, day_and_clock
from outsample._reading.files.number_text import Cell, plain_number

# What a column is read as. The core knows the same letters.
NUMBERS, TEXT, DATES, NOTHING = "n", "t", "d", " "


class CellBlock(NamedTuple):
    """Some rows of a grid, read by the roles of their columns."""

    numbers: Floats  # columns x rows, with NaN where a cell is empty or odd
    texts: list[Coded]  # one for each column of text, and two of dates: the day and the clock
    filled: Flags  # whether a row has any cell that is not empty
    # Odd cells are not empty, and either not plain numbers or in a column that should be empty.
    odd_rows: Positions
    odd_columns: Positions
    odd: Coded


class CellGrid(Protocol):
    delimiter: str

    def __len__(self) -> int: ...

    def width(self, rows: int) -> int:
        """Return no fewer than the most cells in any of the first rows."""

    def row(self, number: int) -> Sequence[Cell]: ...

    def read(self, rows: range, roles: str, decimal: str) -> CellBlock: ...


def rows_where(column: Coded, by_text: list[bool]) -> Flags:
    return np.array(by_text, bool)[column.codes]


def subset(column: Coded, rows: Flags) -> Coded:
    """Keep some rows, and only the texts that they use."""
    if rows.all():
        return column
    codes = column.codes[rows]
    used = np.bincount(codes, minlength=len(column.texts)) > 0
    texts = [text for text, is_used in zip(column.texts, used.tolist(), strict=True) if is_used]
    return Coded(texts, (used.cumsum(dtype=np.int32) - 1)[codes])


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


class ListGrid:
    """Cells that are in memory already, as stripped text or as numbers."""

    def __init__(self, rows: Sequence[Sequence[Cell]], delimiter: str = "") -> None:
        self._rows, self.delimiter = rows, delimiter

    def __len__(self) -> int:
        return len(self._rows)

    def width(self, rows: int) -> int:
        return max(map(len, self._rows[:rows]), default=0)

    def row(self, number: int) -> Sequence[Cell]:
        return self._rows[number]

    def read(self, rows: range, roles: str, decimal: str) -> CellBlock:
        lines = self._rows[rows.start : rows.stop]
        numbers: list[list[float]] = []
        texts: list[Coded] = []
        odd: list[tuple[int, int, str]] = []
        for column, role in enumerate(roles.ljust(max(map(len, lines), default=0), NOTHING)):
            cells = [line[column] if column < len(line) else "" for line in lines]
            if role == TEXT:
                texts.append(coded(list(map(cell_text, cells))))
                continue
            if role == DATES:
                parts = [day_and_clock(cell_text(cell)) for cell in cells]
                texts += [coded([part[half] for part in parts]) for half in (0, 1)]
                continue
            values = [math.nan] * len(cells)
            if role == NUMBERS:
                numbers.append(values := [plain_number(cell, decimal) for cell in cells])
            odd += [
                (row, column, cell_text(cell))
                for row, cell in enumerate(cells)
                if cell != "" and math.isnan(values[row])
            ]
        odd.sort()
        return CellBlock(
            np.array(numbers, np.float64).reshape(len(numbers), len(lines)),
            texts,
            np.array([any(cell != "" for cell in line) for line in lines], bool),
            np.array([row for row, _, _ in odd], np.intp),
            np.array([column for _, column, _ in odd], np.intp),
            coded([text for _, _, text in odd]),
        )
