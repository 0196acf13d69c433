"""A key column as integer codes, so that all later work is done once for each distinct label."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Flags, Positions
from outsample._data import date_numbers, dates

if TYPE_CHECKING:
    import pandas as pd

_NUMBERED_STEP = re.compile(r"[^\d-]*(-?\d+)\D*")  # "h.1", "2 wk ahead"


class Key(NamedTuple):
    codes: Positions  # of each row; -1 for a gap, until those rows have been taken out
    labels: pd.Index  # of each code
    places: Positions  # of each code: in the calendar for dates, and otherwise as first read

    @classmethod
    def of(cls, codes: Positions, labels: pd.Index) -> Key:
        return cls(codes.astype(np.int32, copy=False), labels, np.arange(len(labels)))

    @classmethod
    def constant(cls, label: object, rows: int) -> Key:
        return cls.of(np.zeros(rows, np.int32), as_labels([label]))

    @property
    def size(self) -> int:
        return len(self.labels)

    def counts(self) -> Positions:
        return np.bincount(self.codes, minlength=self.size)

    def take(self, rows: Flags | Positions) -> Key:
        """Keep some rows, and only the labels that they use."""
        codes, used = self.codes[rows], np.zeros(self.size, bool)
        used[codes] = True
        if used.all():
            return self._replace(codes=codes)
        return Key(np.cumsum(used, dtype=np.int32)[codes] - 1, self.labels[used], self.places[used])

    def relabelled(self, labels: pd.Index, sort: bool = True) -> Key:
        """Give the codes new labels, which are merged if equal and sorted if they can be."""
        distinct = labels.unique()
        if sort:
            with contextlib.suppress(TypeError):
                distinct = distinct.sort_values()
        codes = distinct.get_indexer(labels)
        unmoved = np.array_equal(codes, np.arange(len(codes)))
        moved = self.codes if unmoved else codes.astype(np.int32)[self.codes]
        return Key.of(moved, distinct.rename(self.labels.name))

    def text(self, row: int) -> str:
        return label_text(self.labels[self.codes[row]])


def label_text(label: object) -> str:
    if isinstance(label, str | tuple | np.generic):
        return checks.shown(label)
    return str(label).removesuffix(" 00:00:00")


def as_labels(values: Sequence[object]) -> pd.Index:
    import pandas as pd

    labels: pd.Index = pd.Index(values, tupleize_cols=False)
    return labels


def coded(column: pd.Series | pd.Index) -> Key:
    """Code the labels in order of appearance."""
    import pandas as pd

    try:
        codes, labels = column.factorize()
    except TypeError:
        raise TypeError(
            f"Column {checks.shown(column.name)} holds lists or the like, which cannot be keys. "
            "Give each row one label."
        ) from None
    if not isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        labels = as_labels(labels.tolist())  # plain, whatever kind of column they came from
    if labels.dtype.kind == "f" and _are_whole(labels):
        labels = labels.astype(np.int64)
    return Key.of(codes, labels.rename(column.name))


def of_numbers(numbers: Positions) -> Key:
    """Code whole numbers in rising order. They are their own places."""
    import pandas as pd

    least, span = int(numbers.min()), int(numbers.max()) - int(numbers.min()) + 1
    if span > max(len(numbers), 1000):
        places, codes = np.unique(numbers, return_inverse=True)
    else:
        offsets, used = numbers - least, np.zeros(span, bool)
        used[offsets] = True
        places = np.flatnonzero(used) + least
        codes = (np.cumsum(used) - 1)[offsets]
    return Key(codes.astype(np.int32), pd.Index(places, dtype=np.int64), places)


def _are_whole(labels: pd.Index) -> bool:
    numbers = labels.to_numpy()
    return labels.dtype.kind in "iuf" and bool(
        (np.abs(numbers) < 2**62).all() and (numbers % 1 == 0).all()
    )


def _read_dates(labels: pd.Index) -> pd.Index:
    labels = dates.as_dates(labels, f"Column {checks.shown(labels.name)}")
    if labels.dtype.kind == "O" and all(str(label).strip().isdecimal() for label in labels):
        return as_labels([int(label) for label in labels])
    return labels


def as_dates(key: Key, beside: Key | None = None) -> Key:
    """Read the labels as dates or period numbers, oldest first. Other text keeps its order.

    Numbers are read together with those `beside` them: 2010.25 may be a quarter or a month.
    """
    labels = numbers = _read_dates(key.labels)
    if beside is not None and {labels.dtype.kind, beside.labels.dtype.kind} <= {"i", "f"}:
        numbers = labels.append(beside.labels.difference(labels))
    if (spelled := date_numbers.as_calendar(numbers)) is not None:
        labels = spelled[: key.size]
    return key.relabelled(labels, _has_order(labels))


def _has_order(labels: pd.Index) -> bool:
    return labels.dtype.kind != "O" or dates.holds_dates(labels)


def as_steps(key: Key) -> Key:
    """Read the labels as whole numbers of periods."""
    steps = []
    for label in key.labels.tolist():
        if isinstance(label, str) and (match := _NUMBERED_STEP.fullmatch(label)):
            label = int(match[1])
        if not isinstance(label, int | float) or not abs(label) < 2**31 or label % 1:
            raise ValueError(
                Message(
                    f"Column {checks.shown(key.labels.name)} has {label_text(label)}, but ",
                    Setting("step"),
                    " must count whole periods. Name the dates with ",
                    *(Setting("origin"), " and ", Setting("time"), " instead."),
                )
            )
        steps.append(int(label))
    ordered = key.relabelled(as_labels(steps))
    return ordered._replace(places=ordered.labels.to_numpy())


def packed(keys: Sequence[Key]) -> Positions:
    """Return one number for each row, which is equal where all the keys are."""
    import pandas as pd

    numbers, bound = keys[0].codes.astype(np.int64), keys[0].size
    for key in keys[1:]:
        if bound * key.size >= 2**63:
            numbers, bound = pd.factorize(numbers)[0].astype(np.int64), len(numbers)
        numbers *= key.size
        numbers += key.codes
        bound *= key.size
    return numbers


def combinations(keys: Sequence[Key]) -> tuple[Positions, Positions]:
    """Number the keys' distinct combinations. Return each row's number, and a row of each."""
    import pandas as pd

    numbers, distinct = pd.factorize(packed(keys))
    rows = np.empty(len(distinct), np.intp)
    rows[numbers] = np.arange(len(numbers))
    return numbers, rows


def first_repeat(keys: Sequence[Key]) -> tuple[int, int] | None:
    """Return two rows that agree in every key, if there are any."""
    numbers, bound = packed(keys), math.prod(key.size for key in keys)
    if (numbers[1:] > numbers[:-1]).all():
        return None
    if bound <= 8 * len(numbers):
        seen = np.zeros(bound, bool)
        seen[numbers] = True
        if np.count_nonzero(seen) == len(numbers):
            return None
    ordered = np.sort(numbers)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(repeated):
        return None
    first, second = np.flatnonzero(numbers == repeated[0])[:2]
    return int(first), int(second)
