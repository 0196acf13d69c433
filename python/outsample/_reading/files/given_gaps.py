"""The codes for gaps that the user lists."""

from __future__ import annotations

import contextlib
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from outsample._base import checks
from outsample._dates.date_text import Coded
from outsample._reading.files import gap_codes
from outsample._reading.files.grids import CellBlock, CellGrid
from outsample._reading.files.number_text import Cell

if TYPE_CHECKING:
    import pandas as pd


def checked(given: object) -> list[Cell] | None:
    if given is None:
        return None
    listed: list[Any] = (
        list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    )
    if isinstance(given, Mapping | bytes) or not all(
        isinstance(code, str | numbers.Real) and not isinstance(code, bool) for code in listed
    ):
        raise TypeError(checks.refusal("na_values", given, "give a list of numbers or words"))
    return [code.strip() if isinstance(code, str) else float(code) for code in listed]


def numbers_among(codes: Sequence[Cell], decimal: str) -> list[float]:
    written = gap_codes.codes_of((code for code in codes if isinstance(code, str)), decimal)
    return [*written.numbers, *(code for code in codes if not isinstance(code, str))]


class _MaskedGrid:
    """A grid whose codes read as "NA", so that they mislead nobody about a column's kind."""

    def __init__(self, grid: CellGrid, codes: Sequence[Cell]) -> None:
        self._grid, self._codes, self.delimiter = grid, set(codes), grid.delimiter

    def __len__(self) -> int:
        return len(self._grid)

    def width(self, rows: int) -> int:
        return self._grid.width(rows)

    def row(self, number: int) -> Sequence[Cell]:
        return self._grid.row(number)

    def read(self, rows: range, roles: str, decimal: str) -> CellBlock:
        cells = self._grid.read(rows, roles, decimal)
        texts = ["NA" if text and text in self._codes else text for text in cells.odd.texts]
        return cells._replace(odd=Coded(texts, cells.odd.codes))


def masked(grid: CellGrid, codes: Sequence[Cell] | None) -> CellGrid:
    return _MaskedGrid(grid, codes) if codes else grid


def masked_frame(frame: pd.DataFrame, codes: Sequence[Cell] | None) -> pd.DataFrame:
    """Do the same for typed columns, where a word for a gap has made its column text."""
    import pandas as pd

    if not codes:
        return frame
    frame, values = frame.copy(deep=False), numbers_among(codes, ".")
    words = [code for code in codes if isinstance(code, str)]
    for position in range(frame.shape[1]):
        column = frame.iloc[:, position]
        if pd.api.types.is_string_dtype(column.dtype) and (coded := column.isin(words)).any():
            with contextlib.suppress(ValueError, TypeError):
                column = pd.to_numeric(column.astype(object).mask(coded))
        if column.dtype.kind in "iuf":
            for value in values:
                column = column.mask(column == value)
            frame.isetitem(position, column.array)
    return frame
