"""What each of a file's first cells looks like, which is all that the layout is found from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from outsample._base.types import Floats
from outsample._dates.date_text import looks_like_date
from outsample._reading.files import grids
from outsample._reading.files.number_text import EITHER_MARK, Cell, is_missing, is_number

EMPTY, MISSING, NUMBER, DATE, TEXT = range(5)
Kinds = NDArray[np.int8]

_HEAD_ROWS = (60, 400)
_HEAD_CELLS = 100_000


class Head(NamedTuple):
    kinds: Kinds  # rows x columns
    numbers: Floats  # the same, with NaN for all but plain numbers


def kind_of(cell: Cell) -> int:
    if cell == "":
        return EMPTY
    if is_missing(cell):
        return MISSING
    if not isinstance(cell, str) or is_number(cell):
        return NUMBER
    return DATE if looks_like_date(cell) else TEXT


def head_of(grid: grids.CellGrid, titles: int = 0) -> Head:
    """Look at the first rows, and as many more as are known to be titles."""
    least, most = _HEAD_ROWS
    rows = min(most, max(least, _HEAD_CELLS // max(1, grid.width(titles + least))))
    rows = min(len(grid), titles + rows)
    cells = grid.read(range(rows), grids.NUMBERS * grid.width(rows), EITHER_MARK)
    kinds = np.where(np.isnan(cells.numbers.T), EMPTY, NUMBER).astype(np.int8)
    odd = np.array([kind_of(text) for text in cells.odd.texts], np.int8)
    kinds[cells.odd_rows, cells.odd_columns] = odd[cells.odd.codes]
    return Head(kinds, cells.numbers.T)


def commonest(kinds: Kinds) -> Kinds:
    """Return what most of each column's cells are, or MISSING if it has none but gaps."""
    counts = np.array([(kinds == kind).sum(axis=0) for kind in (NUMBER, DATE, TEXT)])
    return np.where(counts.any(axis=0), NUMBER + counts.argmax(axis=0), MISSING).astype(np.int8)
