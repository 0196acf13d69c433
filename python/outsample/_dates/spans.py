"""Which labels lie from `start` to `end`, and outside `skip`."""

from __future__ import annotations

import contextlib
import math
import numbers
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Note, Setting
from outsample._base.types import Flags, Floats, Labels, Positions
from outsample._dates import date_numbers, dates, stretches
from outsample._dates.dates import as_text

_DIGITS_OF_DATES = (4, 6, 8)  # 2020, 202003 and 20200331


class Span(NamedTuple):
    """The dates that the user asked for."""

    start: object
    end: object
    skip: list[tuple[object, object]]

    def given(self) -> list[str]:
        """Name the arguments that restrict the dates."""
        values = {"start": self.start, "end": self.end, "skip": self.skip or None}
        return [argument for argument, value in values.items() if value is not None]


class Chosen(NamedTuple):
    kept: Flags
    notes: tuple[str, ...]  # of what was skipped, which the first and last dates do not show


def _is_list(value: object) -> bool:
    is_collection = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return is_collection and getattr(value, "ndim", 1) > 0


def _checked_pair(pair: Any, skip: object) -> tuple[object, object]:
    ends = list(pair) if _is_list(pair) else []
    if len(ends) != 2 or any(end is None or _is_list(end) for end in ends):
        way_out = "give a (first, last) pair, such as ('2020-04', '2020-06'), or a list of pairs"
        raise TypeError(checks.refusal("skip", skip, way_out))
    return ends[0], ends[1]


def checked_span(start: object, end: object, skip: Any) -> Span:
    if skip is None:
        return Span(start, end, [])
    pairs = list(skip) if _is_list(skip) else [skip]
    if pairs and not any(map(_is_list, pairs)):
        pairs = [pairs]
    return Span(start, end, [_checked_pair(pair, skip) for pair in pairs])


def _as_number(bound: object) -> int | float | None:
    """Read a number, which the command line gives as text and a message as "row 17"."""
    if isinstance(bound, str):
        for kind in (int, float):
            with contextlib.suppress(ValueError):
                return _as_number(kind(bound.strip().removeprefix("row ")))
        return None
    if isinstance(bound, bool) or not isinstance(bound, numbers.Real):
        return None
    if isinstance(bound, numbers.Integral):
        return int(bound)
    return float(bound) if math.isfinite(bound) else None


class _Place(NamedTuple):
    """Where a bound falls among the labels."""

    from_here: Flags
    up_to_here: Flags
    scale: str  # the ends of two places can be compared only on one scale
    first: float
    last: float

    @classmethod
    def of_point(cls, values: Floats | Positions, point: float, scale: str) -> _Place:
        return cls(values >= point, values <= point, scale, point, point)

    def is_after(self, other: _Place) -> bool:
        return self.scale == other.scale and self.first > other.last


class _Axis:
    """Labels in order, among which bounds are placed."""

    def __init__(self, labels: Labels) -> None:
        self.labels = dates.as_index(labels)
        self.is_numeric = self.labels.dtype.kind in "iuf"
        # Row numbers that are out of order are only names.
        self.is_shuffled = self.is_numeric and not self.labels.is_monotonic_increasing
        self.in_time = None if self.is_shuffled else stretches.of_labels(self.labels)

    def extent(self, first: int = 0, last: int = -1) -> str:
        return f"{dates.label_text(self.labels, first)} to {dates.label_text(self.labels, last)}"

    def place(self, argument: str, bound: object) -> _Place:
        if self.in_time is not None:
            place = self._among_dates(argument, bound, self.in_time)
            problem = (
                f"is not a date. The data run from {self.extent()}: write it in that way, or like "
                "2020, 2020-03, 2020Q2 or 2020-03-31"
            )
        elif self.is_numeric and not self.is_shuffled:
            place = self._among_numbers(_as_number(bound))
            problem = (
                f"is not a number. These rows have no dates, and run from {self.extent()}. Give "
                "one of those numbers, or label the rows by their dates"
            )
        else:
            place = self._among_names(bound)
            problem = (
                "is not the label of a row. These labels are not dates, so give one exactly: "
                f"{checks.listed(self.labels)}"
            )
        if place is None:
            facts = f" has {checks.shown(bound)}, which {problem}."
            raise ValueError(Message(Setting(argument), facts))
        return place

    def _among_numbers(self, number: float | None) -> _Place | None:
        if number is None:
            return None
        return _Place.of_point(self.labels.to_numpy(), number, "number")

    def _among_names(self, bound: object) -> _Place | None:
        wanted = as_text(bound).removeprefix("row ") if self.is_numeric else as_text(bound)
        names = [as_text(label) for label in self.labels]
        if wanted not in names:
            return None
        return _Place.of_point(np.arange(len(names)), names.index(wanted), "row")

    def _is_written_like_labels(self, number: float) -> bool:
        """Whether it is one of the labels' own numbers, as 202005 is among weeks, and not May."""
        if number < date_numbers.FIRST_YEAR:
            return False
        digits = len(str(int(number)))
        if isinstance(number, float) or digits not in _DIGITS_OF_DATES:
            return True
        # Among decimal years, a whole number stands for all of that year.
        are_whole = not (self.labels.to_numpy() % 1).any()
        return are_whole and digits == len(str(int(self.labels[0])))

    def _among_dates(
        self, argument: str, bound: object, line: stretches.Stretches
    ) -> _Place | None:
        number = _as_number(bound)
        if number is not None and self.is_numeric and self._is_written_like_labels(number):
            return self._among_numbers(number)
        if number is not None and number % 1 == 0:
            bound = str(int(number))
        if (date := stretches.stretch(bound, self.labels)) is None:
            return None
        if date.offset is None:
            return _Place(
                line.last >= date.first, line.first <= date.last, "local", date.first, date.last
            )
        if line.offsets is None:
            facts = f" has {as_text(bound)}, but the data have no time zone. Leave the zone out."
            raise ValueError(Message(Setting(argument), facts))
        instants = line.first - line.offsets
        first, last = date.first - date.offset, date.last - date.offset
        return _Place(instants >= first, instants <= last, "UTC", first, last)


def _from_start_to_end(axis: _Axis, span: Span) -> Flags:
    kept = np.ones(len(axis.labels), bool)
    start = None if span.start is None else axis.place("start", span.start)
    end = None if span.end is None else axis.place("end", span.end)
    if start is not None and end is not None and start.is_after(end):
        raise ValueError(
            Message(
                Setting("start"),
                f" is {as_text(span.start)}, which is after ",
                Setting("end"),
                f", {as_text(span.end)}. Swap them.",
            )
        )
    if start is not None:
        kept &= start.from_here
    if end is not None:
        kept &= end.up_to_here
    return kept


def _skipped(axis: _Axis, first: object, last: object) -> Flags:
    opening, closing = axis.place("skip", first), axis.place("skip", last)
    skipped = opening.from_here & closing.up_to_here
    if opening.is_after(closing):
        problem = "which is backwards. Give the earlier one first."
    elif not skipped.any():
        problem = (
            f"where there is nothing to skip. The data run from {axis.extent()}. Correct it, or "
            "leave it out."
        )
    else:
        return skipped
    facts = f" runs from {as_text(first)} to {as_text(last)}, {problem}"
    raise ValueError(Message(Setting("skip"), facts))


def _skip_note(axis: _Axis, skipped: Flags) -> str:
    rows = np.flatnonzero(skipped).tolist()
    if len(rows) == 1:
        return f"One date is skipped: {dates.label_text(axis.labels, rows[0])}."
    return f"{len(rows):,} dates are skipped: {axis.extent(rows[0], rows[-1])}."


def chosen(labels: Labels, span: Span) -> Chosen:
    """Mark the labels in the span. A period is in it if any of its time is."""
    axis = _Axis(labels)
    kept, notes = _from_start_to_end(axis, span), []
    for first, last in span.skip:
        skipped = _skipped(axis, first, last) & kept
        if skipped.any():
            notes.append(_skip_note(axis, skipped))
        kept &= ~skipped
    return Chosen(kept, tuple(notes))


def bound(labels: Labels, row: int) -> object:
    """Write a row's label so that `select` takes it for that row and no other."""
    label = labels[row]
    if isinstance(label, numbers.Real):
        return _as_number(label)
    neighbours = labels[max(0, row - 1) : row + 2]
    # A bare day would stand for all of its hours.
    return as_text(label) if all(as_text(x) != str(x) for x in neighbours) else str(label)


def of_the_whole(note: str) -> str:
    """Mark a note whose counts and dates are not those of the part."""
    if isinstance(note, Note) and note.holds_for_parts:
        return note
    return Message("Before this part was selected: ", note)


def too_few(labels: Labels, span: Span, count: int, needed: int) -> ValueError:
    """Build the error for a span that leaves `count` dates."""
    first, *others = span.given()
    arguments = Message(Setting(first))
    for other in others:
        arguments = Message(arguments, " and ", Setting(other))
    left = f"only {checks.counted(count, 'date')}" if count else "no date"
    return ValueError(
        Message(
            "That choice of ",
            arguments,
            f" leaves {left}, and there must be at least {needed:,}. The data run from "
            f"{_Axis(labels).extent()}: keep more of them.",
        )
    )
