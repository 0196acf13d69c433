"""From the rows under a header to columns of numbers, dates and text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample._base.types import Name, Positions
from outsample._dates import date_names
from outsample._dates.date_text import Coded
from outsample._reading import key_numbers
from outsample._reading.files import extra_rows, gap_codes, given_gaps, grids, number_text
from outsample._reading.files.date_cells import DateColumn
from outsample._reading.files.grids import rows_where, subset
from outsample._reading.files.layout import Layout
from outsample._reading.files.number_text import Cell
from outsample._reading.files.reading import Reading, is_key, settled_reading

if TYPE_CHECKING:
    import pandas as pd


class Typed(NamedTuple):
    frame: pd.DataFrame
    notes: list[str]


def _numbered_by_time(reading: Reading) -> int | None:
    """Return the column of numbers that dates the rows, if there is one."""
    for column in map(int, reading.numeric[:5]):
        name, values = reading.layout.names[column], reading.values(column)[:100]
        values = values[~np.isnan(values)]
        is_first = column == min(reading.layout.names) and len(values) > 0
        named = date_names.is_time_name(name) and (values == np.rint(values)).all()
        if len(values) and (named or date_names.is_only_a_time(name)):
            return column
        if is_first and (name is None or key_numbers.runs_like_dates(name, values[:12])):
            return column
    return None


def _table_rows(reading: Reading, dates: dict[int, DateColumn]) -> extra_rows.Verdict:
    cells, first = reading.cells, min(reading.layout.names)
    faults = {column: dated.wrong for column, dated in dates.items()}
    label = reading.dated[0] if dates else _numbered_by_time(reading)
    if dates:
        undated = np.logical_and.reduce([dated.absent for dated in dates.values()])
        faults[reading.dated[0]] = faults[reading.dated[0]] | undated
    elif label is not None:
        faults[label] = np.isnan(reading.values(label))
    elif first in reading.texts:
        [labels] = reading.texts[first]
        once = np.bincount(labels.codes, minlength=len(labels.texts)) == 1
        summary = np.array([bool(extra_rows.SUMMARY.fullmatch(text)) for text in labels.texts])
        faults[first] = rows_where(labels, (once & summary).tolist())
    misfits = np.logical_or.reduce([np.zeros_like(cells.filled), *faults.values()]) & cells.filled
    misfits[cells.odd_rows[reading.unread]] = True

    def error_at(row: int) -> ValueError:
        columns: Positions = cells.odd_columns[reading.unread & (cells.odd_rows == row)]
        wrong = [column for column, rows in faults.items() if rows[row]]
        return reading.error(row, min([*columns.tolist(), *wrong]))

    values = (
        cells.numbers[1:] if len(reading.numeric) and label == reading.numeric[0] else cells.numbers
    )
    body = extra_rows.Body(
        cells.filled, misfits, values, first if label is None else label, label is not None
    )
    return extra_rows.judged(reading.grid, reading.layout, body, error_at)


def _text_column(name: Name, column: Coded) -> pd.Index:
    import pandas as pd

    answers = {text.casefold() for text in column.texts[:20]} - number_text.MISSING
    if len(column.texts) < 20 and answers in ({"yes", "no"}, {"t", "f"}) and not is_key(name):
        truths = {"yes": 1.0, "t": 1.0, "no": 0.0, "f": 0.0}
        return pd.Index([truths.get(t.casefold(), np.nan) for t in column.texts]).take(column.codes)
    return pd.Index([text or None for text in column.texts]).take(column.codes)


def typed_columns(
    grid: grids.CellGrid, layout: Layout, na_values: Sequence[Cell] | None = None
) -> Typed:
    """Read the columns. `na_values` stand in for whatever the file says of its gaps."""
    import pandas as pd

    reading = settled_reading(grid, layout)
    titles = layout.titles if na_values is None else []
    words = gap_codes.declared(titles, reading.decimal).words
    declared = reading.odd_where([text in words for text in reading.cells.odd.texts])
    reading.unread &= ~(declared & reading.in_numbers)
    dates = {column: DateColumn(reading, column) for column in reading.dated}
    kept, notes, remarks = _table_rows(reading, dates)

    rows = np.flatnonzero(kept)
    numbers = reading.cells.numbers
    is_one_stretch = len(rows) > 0 and rows[-1] - rows[0] == len(rows) - 1
    numbers = numbers[:, rows[0] : rows[-1] + 1] if is_one_stretch else numbers.compress(kept, 1)
    del rows
    names = [layout.names[column] for column in reading.numeric.tolist()]
    if na_values is None:
        codes = gap_codes.declared([*titles, *remarks], reading.decimal).numbers
        gaps = gap_codes.apply(numbers, names, codes)
    else:
        gaps = []
        numbers[np.isin(numbers, given_gaps.numbers_among(na_values, reading.decimal))] = np.nan

    frame = pd.DataFrame(numbers.T, columns=pd.Index(names, dtype=object), copy=False)
    others = {
        column: dates[column].at(kept)
        if column in dates
        else _text_column(layout.names[column], subset(parts[0], kept))
        for column, parts in reading.texts.items()
    }
    if others:
        numbered = pd.DataFrame({c: index.array for c, index in others.items()}, copy=False)
        frame.columns = pd.Index(reading.numeric)
        frame = pd.concat([numbered, frame], axis=1)
        if not frame.columns.is_monotonic_increasing:  # pandas 2 would copy it even if it is
            frame = frame.sort_index(axis=1)
    frame.columns = pd.Index(list(layout.names.values()), dtype=object)
    return Typed(frame, [*layout.notes, *notes, *gaps])
