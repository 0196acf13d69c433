"""Which character parts the cells of a text file."""

import collections
import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from outsample._dates.date_text import looks_like_date
from outsample._reading.files.number_text import is_number

_DELIMITERS = "\t;|,"  # the comma comes last, since it also turns up inside numbers
_MOST_ROWS = 0.7  # the share that a delimiter must split
_LONGEST_LINE = 2000
_HEADER_LINES = 60


class _Trial(NamedTuple):
    """Some lines of data, as one delimiter splits them."""

    delimiter: str
    rows: list[list[str]]

    def share_split(self) -> float:
        return sum(len(row) > 1 for row in self.rows) / max(1, len(self.rows))

    def has_numbers(self) -> bool:
        return any(is_number(cell.strip()) for row in self.rows[:5] for cell in row)

    def unread_characters(self) -> int:
        cells = (cell.strip() for row in self.rows[:5] for cell in row)
        return sum(len(cell) for cell in cells if not (is_number(cell) or looks_like_date(cell)))

    def has_header(self, lines: Sequence[str]) -> bool:
        """Whether some first line has as many cells as the data, and none that is a number."""
        [(width, _)] = collections.Counter(map(len, self.rows)).most_common(1)
        is_cut_short = len(lines[-1]) > _LONGEST_LINE  # so that cells cannot be counted
        return any(
            (len(row) > 1 if is_cut_short else len(row) == width) and not any(map(is_number, row))
            for row in _split(lines[:_HEADER_LINES], self.delimiter)
        )


def _split(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    starts = (line[:_LONGEST_LINE].strip(" ") for line in lines)
    try:
        return list(csv.reader(starts, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def _agreed_by_header(trials: Sequence[_Trial], lines: Sequence[str]) -> str:
    """Choose among several that split the data, as a bar does that is in every row's label."""
    usual, *others = trials
    if not others or (usual.has_numbers() and usual.has_header(lines)):
        return usual.delimiter
    # One that cuts out no numbers would take any row of data for its header.
    others = [trial for trial in others if trial.has_numbers() or not usual.has_numbers()]
    rivals = [trial for trial in others if trial.has_header(lines)]
    return min([usual, *rivals], key=_Trial.unread_characters).delimiter


def _share_split_by_spaces(sample: Sequence[str]) -> float:
    widths = collections.Counter(len(line.split()) for line in sample)
    [(width, count)] = widths.most_common(1)
    is_lone_date = width <= 3 and all(re.search(r"\d:\d\d", line) for line in sample)
    return count / len(sample) if width > 1 and not is_lone_date else 0


def delimiter_of(lines: Sequence[str]) -> str:
    sample = lines[len(lines) // 2 :][:50]
    trials = [_Trial(delimiter, _split(sample, delimiter)) for delimiter in _DELIMITERS]
    fitting = [trial for trial in trials if trial.share_split() > _MOST_ROWS]
    if _share_split_by_spaces(sample) > _MOST_ROWS:
        fitting.append(_Trial(" ", [line[:_LONGEST_LINE].split() for line in sample]))
    if fitting:
        return _agreed_by_header(fitting, lines)
    best = max(trials, key=_Trial.share_split)
    return best.delimiter if best.share_split() else ","
