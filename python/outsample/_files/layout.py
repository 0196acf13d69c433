"""Finding the header and the data among titles, notes and empty space."""

from typing import Any, NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.types import Name, Positions
from outsample._data.date_text import looks_like_date
from outsample._files.number_text import is_missing, is_number

_SAMPLE = 40


class NoTableError(ValueError):
    pass


class Layout(NamedTuple):
    names: list[Name]  # None for an unnamed first column
    body: Any
    rows: Positions  # counted from 1, as a spreadsheet shows them


def _kind(cell: Any) -> str:
    if is_missing(cell):
        return "missing"
    if is_number(cell):
        return "number"
    return "date" if looks_like_date(cell) else "text"


def column_kind(cells: Any) -> str:
    """Return what most of a column's cells are."""
    step = max(1, len(cells) // _SAMPLE)
    kinds = [kind for kind in map(_kind, cells[::step]) if kind != "missing"]
    kinds = kinds or [kind for kind in map(_kind, cells) if kind != "missing"]
    return max(("number", "date", "text"), key=kinds.count)


def _is_data(row: Any, kinds: list[str]) -> bool:
    pairs = list(zip(kinds, map(_kind, row), strict=True))
    if ("date", "text") in pairs:
        return False
    numbers = pairs.count(("number", "number"))
    if ("date", "date") in pairs:
        return numbers > 0
    # Without dates to go by, the first column may be what labels the rows.
    unlabelled = "date" in kinds or pairs[0] == ("number", "text") or row[0] == ""
    return numbers > pairs.count(("number", "text")) and not unlabelled


def _header_row(cells: Any, kinds: list[str]) -> int:
    """Return the fullest row above the data, or -1 if the data have no header."""
    first = next((i for i, row in enumerate(cells) if _is_data(row, kinds)), None)
    if first is None:
        raise NoTableError(
            "There is no table of numbers here. It needs a header row, and one row for each date."
        )
    scores = []
    for row in cells[:first]:
        found = list(map(_kind, row))
        dated = ("date", "date") in zip(kinds, found, strict=True)
        scores.append(
            (not dated and "text" in found, 0 if dated else len(found) - found.count("missing"))
        )
    fullest = max((count for _, count in scores), default=0)
    if fullest > 0:
        # A row with words wins if it is nearly the fullest; otherwise the header is bare numbers.
        near = [
            i for i, (worded, count) in enumerate(scores) if worded and count >= max(2, fullest - 1)
        ]
        return max(
            near or range(first),
            key=lambda i: (scores[i][1], "number" not in map(_kind, cells[i]), i),
        )
    return 0 if list(map(str, cells[0])) == list(map(str, range(len(kinds)))) else -1


def _is_note(row: Any) -> bool:
    """Whether a row is a remark such as a source, and not data with a stray word in it."""
    alone = len(row) > 1 and isinstance(row[0], str) and not (row[1:] != "").any()
    return alone and _kind(row[0]) == "text" and any(mark in row[0] for mark in " :*")


def _names(header: Any, body: Any, rows: Positions, columns: Positions) -> list[Name]:
    names = [" ".join(str(cell).split()) or None for cell in header]
    counts_rows = list(map(str, body[:, 0])) == list(map(str, range(1, len(body) + 1)))
    if (
        len(names) > 1
        and names[-1] is None
        and names[0] is not None
        and counts_rows
        and (body[:, -1] != "").all()
    ):
        names = [None, *names[:-1]]  # R writes no heading over its row numbers
    if names[0] == "Unnamed: 0":
        names[0] = None
    for column in range(1, len(names)):
        if names[column] is None:
            row = int(np.argmax(body[:, column] != ""))
            raise ValueError(
                f"Row {rows[row]} has {checks.shown(body[row, column])} in column "
                f"{columns[column] + 1}, which has no name. Name the column, or put quotes "
                "round cells that hold the separator."
            )
    return checks.name_list("The header", names)


def find_layout(cells: Any) -> Layout:
    rows = np.flatnonzero((cells != "").any(axis=1))
    columns = np.flatnonzero((cells != "").any(axis=0))
    cells = cells[np.ix_(rows, columns)]
    while len(cells) and _is_note(cells[-1]):
        cells, rows = cells[:-1], rows[:-1]
    if len(cells) == 0:
        raise NoTableError(
            "There is no table here. It needs a header row, and one row for each date."
        )
    kinds = [column_kind(column) for column in cells[len(cells) // 2 :].T]
    header = _header_row(cells, kinds)
    body, rows = cells[header + 1 :], rows[header + 1 :] + 1
    if header < 0:
        return Layout(list(range(len(columns))), body, rows)
    used = (cells[header:] != "").any(axis=0)
    body = body[:, used]
    return Layout(_names(cells[header, used], body, rows, columns[used]), body, rows)
