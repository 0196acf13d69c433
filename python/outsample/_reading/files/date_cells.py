"""A file's column of dates, some of whose rows may be gaps or no dates at all."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING

import numpy as np

from outsample._base.types import Flags
from outsample._dates import date_text
from outsample._dates.dates import taken
from outsample._reading.files import number_text
from outsample._reading.files.grids import rows_where, subset
from outsample._reading.files.reading import Reading, place_of

if TYPE_CHECKING:
    import pandas as pd


def _parsed_dates(reading: Reading, column: int, rows: Flags) -> pd.Index | None:
    day, clock = (subset(part, rows) for part in reading.texts[column])
    name = reading.layout.names[column]
    return date_text.parse_parts(day, clock, place_of(name), name)


class DateColumn:
    def __init__(self, reading: Reading, column: int) -> None:
        self.reading, self.column = reading, column
        day, clock = reading.texts[column]
        self.absent = rows_where(
            day, [text.casefold() in number_text.MISSING for text in day.texts]
        )
        self.wrong, self.parsed = np.zeros_like(self.absent), None
        with contextlib.suppress(ValueError):
            self.parsed = _parsed_dates(reading, column, ~self.absent)
        if self.parsed is None:
            self.wrong = ~self.absent & (
                rows_where(day, [not date_text.looks_like_date(t.rstrip(",")) for t in day.texts])
                | rows_where(clock, [date_text.parse_clock(text) is None for text in clock.texts])
            )

    def at(self, kept: Flags) -> pd.Index:
        import pandas as pd

        rows, parsed = kept & ~self.absent, self.parsed
        if not rows.any():
            return pd.DatetimeIndex(np.full(np.count_nonzero(kept), "NaT", "M8[us]"))
        if parsed is None or not np.array_equal(rows, ~self.absent):
            parsed = _parsed_dates(self.reading, self.column, rows)
        if parsed is None:
            raise self.reading.error(self._first_of_another_style(rows), self.column)
        if len(parsed) == np.count_nonzero(kept):
            return parsed
        positions = np.where(rows, rows.cumsum() - 1, -1)[kept]
        return taken(parsed, positions)

    def _first_of_another_style(self, rows: Flags) -> int:
        day = self.reading.texts[self.column][0]
        first = day.texts[day.codes[rows.argmax()]]
        alike = [date_text.have_one_style(first, text) for text in day.texts]
        return int(np.argmax(rows & ~rows_where(day, alike)))
