"""Rows that do not fit the table: units, totals, remarks, a second table, or a mistake."""

from __future__ import annotations

import decimal
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.types import Flags, Floats
from outsample._reading.files import grids
from outsample._reading.files.kinds import DATE, EMPTY, MISSING, NUMBER, TEXT, kind_of
from outsample._reading.files.layout import Layout, is_caption, left_out, row_texts

SUMMARY = re.compile(
    r"(grand |sub-?|overall |annual |\d{4} )?(totals?|sum|mean|average|avg|median|std|st\.? ?dev"
    r"|min(imum)?|max(imum)?|count|overall|r?mse|mae|mape|summe|gesamt|mittelwert|moyenne)\b.*",
    re.I,
)
_ERROR = re.compile(r"#[A-Z/0]+[!?]")  # as a spreadsheet shows one
_MOST_REMARKS = 200


class Body(NamedTuple):
    """What is known of the rows under the header, which are counted from zero."""

    filled: Flags
    misfits: Flags
    numbers: Floats  # the columns of values x rows
    label: int  # the column of dates if there is one, and otherwise the first
    dated: bool


class Verdict(NamedTuple):
    kept: Flags
    notes: list[str]
    remarks: list[str]  # the text of the rows that close the table


def _last_place(number: float) -> float:
    """Return the worth of a 1 in the last digit that a number needs."""
    exponent = decimal.Decimal(str(number)).normalize().as_tuple().exponent
    return 10.0**exponent if isinstance(exponent, int) else 0.0


def sums_up(numbers: Floats, kept: Flags, row: int) -> bool:
    """Whether a row holds the sum or the mean of the rows above it, in every column."""
    if len(numbers) < 2 or np.count_nonzero(kept[:row]) < 5:
        return False
    fits = np.ones(2, bool)
    for column in numbers:
        above = column[:row][kept[:row]]
        above = above[np.isfinite(above)]
        if len(above) < 5 or np.count_nonzero(above) < 3 or above.min() == above.max():
            return False
        with np.errstate(over="ignore", invalid="ignore"):
            fits &= np.isclose(column[row], [above.sum(), above.mean()], 1e-3, 1e-3 * above.std())
            # Every row of a high and steady series is that near its mean, but not to the digit.
            fits[1] &= (
                abs(column[row] - above.mean()) <= _last_place(column[row]) + 1e-3 * above.std()
            )
        if not fits.any():
            return False
    return True


class _Judge:
    def __init__(self, grid: grids.CellGrid, layout: Layout, body: Body) -> None:
        self.grid, self.layout, self.body = grid, layout, body
        self.good = body.filled & ~body.misfits
        self.first = int(self.good.argmax()) if self.good.any() else -1
        self.last = len(self.good) - 1 - int(self.good[::-1].argmax())
        self.width = max(layout.names) + 1
        self.header = None if layout.header < 0 else row_texts(grid, layout.header, self.width)

    def texts(self, row: int) -> list[str]:
        return row_texts(self.grid, self.layout.start + row, self.width)

    def follows_gap(self, row: int) -> bool:
        return row > 0 and not self.body.filled[row - 1]

    def is_wordy(self, texts: list[str]) -> bool:
        """Whether a row has no date or number of its own, so that it can hold no observation."""
        if any(map(_ERROR.fullmatch, texts)):
            return False
        found = [kind_of(text) for text in texts]
        is_title = (
            found[min(self.layout.names)] == TEXT and self.body.dated and sum(map(bool, texts)) < 2
        )
        return is_title or (TEXT in found and NUMBER not in found and DATE not in found)

    def is_remark(self, row: int, texts: list[str]) -> bool:
        text = next(filter(None, texts), "")
        marked = kind_of(text) == TEXT and bool(re.search(r"[ :*#]", text))
        return self.is_wordy(texts) and (marked or self.follows_gap(row))

    def begins_table(self, row: int, texts: list[str]) -> bool:
        """Whether a title or a header stands here, with rows of numbers under it."""
        if not self.first < row or not (self.is_wordy(texts) or texts == self.header):
            return False
        if row > self.last:
            apart = self.is_remark(row, texts)
            return apart and not np.isnan(self.body.numbers[:, row:]).all()
        block = range(row, row + int(self.good[row:].argmax()))
        for line in map(self.texts, block[:_MOST_REMARKS]):
            cells = [text for text in line if text]
            if line == self.header:
                return self.follows_gap(row) or line != texts
            if len(cells) >= max(2, len(self.layout.names) // 2) and not cells[0].startswith("#"):
                is_set_apart = self.follows_gap(row) or line != texts
                return is_set_apart and not self.is_summary(line)
        return False

    def is_summary(self, texts: list[str]) -> bool:
        labels = [texts[column] for column in list(self.layout.names)[:5]]
        undated = kind_of(texts[self.body.label]) not in (DATE, NUMBER)
        return undated and any(map(SUMMARY.fullmatch, labels))

    def holds_codes(self, row: int, label: str) -> bool:
        """Whether a row has whole numbers, unlike the data, and nothing that could be a date."""
        own, data = self.body.numbers[:, row], self.body.numbers[:, self.first : self.first + 50]
        is_named = not label or (kind_of(label) == TEXT and not re.search(r"\d\d", label))
        are_fractions = (data > np.floor(data)).any()
        return is_named and bool(are_fractions and (own == np.floor(own)).all())

    def reason(self, row: int, texts: list[str]) -> str | None:
        """Say what a row is that can be left out, or give None if it is a mistake."""
        label = texts[self.body.label]
        is_worded = kind_of(label) == TEXT and self.body.dated and not re.search(r"\d", label)
        if texts == self.header:
            return "repeats the header"
        if self.is_summary(texts):
            return "sums up other rows"
        if row < self.first and (self.is_wordy(texts) or is_worded or is_caption(label)):
            return "describes the columns"
        if all(kind_of(text) in (EMPTY, MISSING) or not text.strip("-=_`") for text in texts):
            return "has no date and no values"
        if row < self.first and self.body.dated and self.holds_codes(row, label):
            return "has no date and comes before the table"
        if self.is_remark(row, texts):
            return "is a remark"
        if row > self.last and not label and sums_up(self.body.numbers, self.good, row):
            return "sums up other rows"
        is_apart = kind_of(label) not in (DATE, NUMBER) and self.follows_gap(row)
        if row > self.last and self.body.dated and (is_worded or is_apart or ": " in label):
            return "has no date and follows the table"
        return None


def judged(
    grid: grids.CellGrid, layout: Layout, body: Body, error_at: Callable[[int], ValueError]
) -> Verdict:
    """Decide which rows are the table. A row that fits no known kind raises `error_at(row)`."""
    judge = _Judge(grid, layout, body)
    kept, notes, remarks = judge.good.copy(), [], []
    for row in np.flatnonzero(body.misfits).tolist():
        texts, number = judge.texts(row), layout.start + row
        if judge.begins_table(row, texts):
            kept[row:] = False
            what = "begins another table. Only the first is read, so the rest is left out"
            notes.append(left_out(number, texts, what))
            break
        if (reason := judge.reason(row, texts)) is None:
            raise error_at(row)
        # What follows the table and has no numbers is no row of it, and so is not missed.
        if row > judge.last and judge.is_wordy(texts):
            remarks.append(" ".join(filter(None, texts)))
        elif texts[body.label] != layout.names[body.label] or sum(map(bool, texts)) > 1:
            notes.append(left_out(number, texts, f"{reason}, and is left out"))
    last = len(kept) - 1 - int(kept[::-1].argmax())
    if not body.dated and sums_up(body.numbers, kept, last):
        kept[last] = False
        what = "sums up other rows, and is left out"
        notes.append(left_out(layout.start + last, judge.texts(last), what))
    # Without dates, an empty row among the data may have been a date with nothing but gaps.
    empty = judge.first + np.flatnonzero(~body.filled[judge.first : last])
    if not body.dated and 0 < 3 * len(empty) < last - judge.first:
        rows = checks.listed((empty + layout.start + 1).tolist())
        notes.append(f"Empty rows among the data ({rows}) are left out.")
    return Verdict(kept, notes, remarks)
