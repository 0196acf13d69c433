"""Finding a frame's columns by name, and quoting its rows in messages."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from outsample._base.types import Name
from outsample._dates.dates import shown_label

if TYPE_CHECKING:
    import pandas as pd


def all_names(frame: pd.DataFrame) -> list[Name]:
    return [*frame.columns.tolist(), *(name for name in frame.index.names if name is not None)]


def find(frame: pd.DataFrame, wanted: Iterable[Name]) -> Name:
    """Return the first wanted column that the frame has, in any case, or None."""
    names = all_names(frame)
    loose = {str(name).strip().casefold(): name for name in reversed(names)}
    for name in wanted:
        if name is not None and (name in names or str(name).casefold() in loose):
            return name if name in names else loose[str(name).casefold()]
    return None


def _cell_text(cell: object) -> str:
    return f"{cell:.8g}" if isinstance(cell, float) else shown_label(cell)


def row_text(frame: pd.DataFrame, row: int) -> str:
    cells = [f"{name}={_cell_text(frame[name].iloc[row])}" for name in frame.columns[:8]]
    return ", ".join(cells if frame.shape[1] <= 8 else [*cells, "..."])
