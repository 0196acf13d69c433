"""Finding the header and the columns of the first table, among titles, notes and empty space."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.types import Name, Positions
from outsample._dates import date_names
from outsample._reading import column_names
from outsample._reading.files import grids, kinds
from outsample._reading.files.kinds import DATE, EMPTY, MISSING, NUMBER, TEXT, Kinds
from outsample._reading.files.number_text import Cell

# What a row that describes the columns is called, and what its cells say.
_CAPTION = re.compile(
    r".*:|units?|transform\w*|t?codes?|factors?|tickers?|symbols?|desc\w*|sources?|types?|formats?"
    r"|labels?|freq\w*|weights?|currency|scale|notes?|einheit|unité",
    re.I,
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[%$€£¥°].*|(in |per ).*|.*\b(yyyy|per ?cent\w*|pct|[mb]illions?|thousands?"
    r"|dollars?|euros?|units?|points|persons|tonnes|ratio|bps)\b.*|index\b.*|usd|eur|gbp|jpy|bn|mn"
    r"|[kmg]wh?|kg|km|[cm]m|m/s|float\d*|int\d*|double|numeric"
    r"|level|rate|growth|yoy|qoq|mom|n?sa|saar|log|deg\w*|hours|count|share|people",
    re.I,
)


class NoTableError(ValueError):
    pass


class Layout(NamedTuple):
    names: dict[int, Name]  # by column, with None for an unnamed first one
    kinds: Kinds  # of every column
    header: int  # the row, or -1 if there is none
    start: int  # the first row under the header
    sample: Positions  # some rows of data
    titles: list[str]
    notes: list[str]


class _Merit(NamedTuple):
    """How much a row is like a header. Each field matters only if those before it are tied."""

    names_every_number: bool
    is_distinct: bool
    has_only_words: bool
    is_no_caption: bool
    names_time: bool
    filled_cells: int
    is_terse: bool
    place: int  # the first row that names the time, or else the one nearest to the data


def is_caption(label: str) -> bool:
    return bool(_CAPTION.fullmatch(label))


def row_texts(grid: grids.CellGrid, row: int, width: int = 0) -> list[str]:
    texts = [" ".join(grids.cell_text(cell).split()) for cell in grid.row(row)]
    return texts + [""] * (width - len(texts))


def left_out(row: int, texts: list[str], why: str) -> str:
    return f"Row {row + 1} ({checks.listed([text for text in texts if text], 3)}) {why}."


def _first_table(cells: Kinds) -> Positions:
    """Return the rows of the first stretch that holds a table. A gap and a title end a stretch."""
    rows = np.flatnonzero((cells != EMPTY).any(axis=1))
    numeric = (cells[rows] == NUMBER).any(axis=1)
    worded = ~numeric & ~(cells[rows] == DATE).any(axis=1)
    breaks = np.flatnonzero((np.diff(rows) > 1) & worded[1:] & ~worded[:-1]) + 1
    stretches = np.split(rows, breaks)
    for stretch in stretches[:-1]:
        data = cells[stretch][(cells[stretch] == NUMBER).any(axis=1)]
        are_settings = ((data != EMPTY).sum(axis=1) <= 2).all() and (data == TEXT).any(axis=1).all()
        words_among_data = (data == TEXT).sum(axis=1).max(initial=0)
        has_header = (cells[stretch] == TEXT).sum(axis=1).max() > words_among_data
        if len(data) >= 3 and (has_header or not are_settings):
            return stretch
    return stretches[-1] if (cells[stretches[-1]] == NUMBER).any(axis=1).sum() >= 3 else rows


def _is_data(row: Kinds, columns: Kinds, first: int) -> bool:
    dated, numeric = row[columns == DATE], row[columns == NUMBER]
    if (dated == TEXT).any():
        return False
    numbers = np.count_nonzero(numeric == NUMBER)
    if (dated == DATE).any():
        return bool(numbers > 0)
    # Without dates to go by, the first column may be what labels the rows.
    unlabelled = len(dated) or row[first] == EMPTY or (columns[first], row[first]) == (NUMBER, TEXT)
    return bool(numbers > np.count_nonzero(numeric == TEXT) and not unlabelled)


def _are_distinct(texts: list[str]) -> bool:
    named = [text for text in texts if text]
    return len(set(named)) == len(named)


def _describes_columns(texts: list[str], first: int) -> bool:
    cells = [text for text in texts[first + 1 : first + 50] if text]
    units = sum(bool(_UNIT.fullmatch(text)) for text in cells)
    return is_caption(texts[first]) or 2 * units >= max(1, len(cells))


def _header_row(
    grid: grids.CellGrid, cells: Kinds, above: Positions, columns: Kinds, first: int
) -> int:
    """Return the row that best names the columns, of those above the data, or -1 if none does."""
    dated = ((cells[above] == DATE) & (columns == DATE)).any(axis=1)
    counts = np.where(dated, 0, (cells[above] >= NUMBER).sum(axis=1))
    if not counts.any():
        return -1
    # A row with words wins if it is nearly the fullest; otherwise the header is bare numbers.
    worded = (cells[above] == TEXT).any(axis=1) & (counts >= max(2, counts.max() - 1))

    def merit(row: int) -> _Merit:
        texts = row_texts(grid, row, len(columns))
        names_time = any(map(date_names.is_time_name, texts[: first + 5]))
        over_numbers = cells[row, first + 1 :][columns[first + 1 :] == NUMBER]
        spaces = sum(text.count(" ") for text in texts)
        return _Merit(
            names_every_number=bool((over_numbers != EMPTY).all()),
            is_distinct=_are_distinct(texts),
            has_only_words=not np.isin(cells[row], (NUMBER, DATE)).any(),
            is_no_caption=not _describes_columns(texts, first),
            names_time=names_time,
            filled_cells=int(np.count_nonzero(cells[row] >= NUMBER)),
            is_terse=spaces < 2 * sum(map(bool, texts)),
            place=-row if names_time else row,
        )

    candidates = above[worded if worded.any() else counts == counts.max()].tolist()
    return int(candidates[0] if len(candidates) == 1 else max(candidates, key=merit))


def _with_second_level(
    grid: grids.CellGrid, header: int, above: Positions, width: int
) -> dict[int, list[str]]:
    """Return the header, and a row beside it if only the two together tell the columns apart."""
    own = row_texts(grid, header, width)
    for other in () if _are_distinct(own) else (header - 1, header + 1):
        if other in above:
            spread = row_texts(grid, other, width)
            for column in range(1, width):  # a merged cell holds its text in its first column
                spread[column] = spread[column] or spread[column - 1]
            if _are_distinct([f"{a} {b}" for a, b in zip(own, spread, strict=False) if a]):
                return {header: own, other: spread}
    return {header: own}


def _headings(
    grid: grids.CellGrid,
    head: kinds.Head,
    header: int,
    above: Positions,
    sample: Positions,
    first: int,
) -> tuple[list[str], range]:
    """Return each column's heading, and the rows that they come from."""
    levels = _with_second_level(grid, header, above, head.kinds.shape[1])
    own, stop = levels[header], max(levels) + 1
    headings = [
        " ".join(levels[row][column] for row in sorted(levels)).strip()
        if text and column != first
        else text
        for column, text in enumerate(own)
    ]
    # Under a header of several rows, pandas gives the name of the index a row to itself.
    for row in above[above >= stop].tolist():
        alone = np.flatnonzero(head.kinds[row] != EMPTY).tolist() == [first]
        if alone and head.kinds[row, first] == TEXT and not date_names.is_time_name(own[first]):
            label = row_texts(grid, row)[first]
            headings[first] = label if date_names.is_time_name(label) else headings[first]
    # R writes no heading over its row names.
    last = int(np.flatnonzero((head.kinds[sample] != EMPTY).any(axis=0))[-1])
    numbered = (head.numbers[sample, first] == np.arange(len(sample)) + 1).all()
    dated = (head.kinds[sample, first] == DATE).all() and not date_names.hints_at_time(own[first])
    is_short = own[first] and not own[last] and (head.kinds[sample, last] != EMPTY).all()
    if grid.delimiter == " " and own[first] == "#" and all(own[first : last + 2]):
        headings = headings[1:]  # as NumPy writes a header
    elif is_short and (numbered or dated or grid.delimiter == " "):
        headings = [*headings[:first], "", *headings[first:-1]]
    return headings, range(min(levels), stop)


def sample_cells(grid: grids.CellGrid, layout: Layout) -> Iterator[Cell]:
    """Give a few thousand of the cells that should be numbers."""
    columns = [column for column in layout.names if layout.kinds[column] == NUMBER][:200]
    rows = (
        grid.row(row) for row in layout.sample[: min(40, 1 + 2000 // max(1, len(columns)))].tolist()
    )
    return (row[column] for row in rows for column in columns if column < len(row))


def _require_header(grid: grids.CellGrid, row: int) -> None:
    if row < len(grid) - 1 and any(row_texts(grid, row)):
        return
    problem = "that row is empty" if row < len(grid) - 1 else "no rows come after that"
    way_out = f"{problem}. Count the rows from 0, with the empty ones"
    raise NoTableError(checks.refusal("header", row, way_out))


def find_layout(grid: grids.CellGrid, given_header: int | None = None) -> Layout:
    if given_header is not None:
        _require_header(grid, given_header)
    top = 0 if given_header is None else given_header + 1
    head = kinds.head_of(grid, top)
    rows = top + _first_table(head.kinds[top:])
    numeric = rows[(head.kinds[rows] == NUMBER).any(axis=1)]
    typical = head.kinds[numeric[len(numeric) // 2 :]]
    columns = kinds.commonest(typical)
    first = int(np.argmax((typical != EMPTY).any(axis=0))) if len(numeric) else 0
    start = next((row for row in rows if _is_data(head.kinds[row], columns, first)), None)
    if start is None:
        raise NoTableError(
            "There is no table of numbers here. It needs a header row, and one row for each date."
        )
    sample = numeric[numeric >= start]
    columns = np.where(columns == MISSING, kinds.commonest(head.kinds[sample]), columns)
    used = np.flatnonzero((head.kinds[sample] != EMPTY).any(axis=0))
    first = int(used[0])
    above = np.flatnonzero((head.kinds[:start] != EMPTY).any(axis=1))
    if given_header is None:
        header = _header_row(grid, head.kinds, above, columns, first)
    else:
        header = given_header
    if header < 0 and row_texts(grid, start)[first:] == list(map(str, range(len(used)))):
        header, sample = int(start), sample[1:] if len(sample) > 1 else sample
    if header < 0:
        return Layout(dict(zip(used.tolist(), itertools.count())), columns, -1, 0, sample, [], [])

    beside = above if given_header is None else above[above >= header]
    headings, own_rows = _headings(grid, head, header, beside, sample, first)
    names: dict[int, Name] = {column: text for column, text in enumerate(headings) if text}
    if first <= min(names) and column_names.is_stored_index(headings[first]):
        names = dict(sorted((names | {first: None}).items()))
    checks.name_list("The header", names.values())
    titles = {row: row_texts(grid, row) for row in above[above < own_rows.start].tolist()}
    notes = [
        left_out(row, texts, "is above the header, and is left out")
        for row, texts in titles.items()
        if all(head.kinds[row, used[1:]] != EMPTY) and len(used) > 2 and given_header is None
    ]
    if len(used) > 4 and (head.kinds[header, used[1:]] == DATE).all():
        notes.append("The header holds dates. Unless those name models, transpose the table.")
    lines = [" ".join(filter(None, texts)) for texts in titles.values()]
    return Layout(names, columns, header, own_rows.stop, sample, lines, notes)
