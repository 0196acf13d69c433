"""A key column as integer codes, so that all later work is done once for each distinct label."""

from __future__ import annotations

import contextlib
import functools
import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Flags, Positions
from outsample._dates import date_numbers, dates
from outsample._dates.dates import as_labels, shown_label
from outsample._reading import row_order

if TYPE_CHECKING:
    import pandas as pd
    from pandas.api.extensions import ExtensionArray

_RUN_SAMPLE = 4096
_BITS_PER_ROW = 128  # that a table of every possible cell may take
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
        return _core.count_codes(self.codes, self.size)

    def take(self, rows: Flags | Positions) -> Key:
        """Keep some rows, and only the labels that they use."""
        codes = self.codes[rows]
        used = _core.count_codes(codes, self.size) > 0
        if used.all():
            return self._replace(codes=codes)
        return Key(_core.recode(codes, np.cumsum(used) - 1), self.labels[used], self.places[used])

    def relabelled(self, labels: pd.Index, sort: bool = True) -> Key:
        """Give the codes new labels, which are merged if equal and sorted if they can be."""
        codes, found = labels.factorize(use_na_sentinel=False)
        distinct = cast("pd.Index", found)
        if sort:
            with contextlib.suppress(TypeError):
                order = distinct.argsort()
                codes, distinct = np.argsort(order)[codes], distinct[order]
        unmoved = np.array_equal(codes, np.arange(len(codes)))
        moved = self.codes if unmoved else _core.recode(self.codes, codes)
        return Key.of(moved, distinct.rename(self.labels.name))

    def text(self, row: int) -> str:
        return shown_label(self.labels[self.codes[row]])


def _factorized(column: pd.Series | pd.Index) -> tuple[Positions, pd.Index]:
    import pandas as pd

    values = column.array
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iM":
        numbers = column.to_numpy()
        codes, rows = _core.code_numbers(
            numbers.view(np.int64) if numbers.itemsize == 8 else numbers
        )
        if not (labels := pd.Index(numbers[rows])).hasnans:
            return codes, labels
    elif column.dtype.kind == "O" and _comes_in_runs(values):
        starts = _run_starts(values)
        codes, distinct = values.take(starts).factorize()
        codes = np.repeat(codes.astype(np.int32), np.diff(starts, append=len(values)))
        return codes, pd.Index(distinct, tupleize_cols=False)
    codes, distinct = values.factorize()
    return codes, pd.Index(distinct, tupleize_cols=False)


def _run_starts(values: ExtensionArray) -> Positions:
    import pandas as pd

    differs = pd.Series(values[1:] != values[:-1], copy=False).to_numpy(bool, na_value=True)
    return np.append(0, np.flatnonzero(differs) + 1)


def _comes_in_runs(values: ExtensionArray) -> bool:
    """Text is slow to hash, but most tables keep a series' rows together."""
    if len(values) <= _RUN_SAMPLE or hasattr(values, "codes"):
        return False
    return len(_run_starts(values[:_RUN_SAMPLE])) < _RUN_SAMPLE / 4


def coded(column: pd.Series | pd.Index) -> Key:
    """Code the labels in order of appearance."""
    import pandas as pd

    try:
        codes, labels = _factorized(column)
    except TypeError:
        raise TypeError(
            f"Column {checks.shown(column.name)} holds lists or the like, which cannot be keys. "
            "Give each row one label."
        ) from None
    is_plain = labels.dtype in (np.int64, "str")
    if not (is_plain or isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex)):
        labels = as_labels(labels.tolist())  # plain, whatever kind of column they came from
    if labels.dtype.kind == "f" and _are_whole(labels):
        labels = labels.astype(np.int64)
    return Key.of(codes, labels.rename(column.name))


def _in_rising_order(codes: Positions, numbers: Positions) -> Key:
    ordered = Key.of(codes, as_labels([])).relabelled(as_labels(numbers.tolist()))
    return ordered._replace(places=ordered.labels.to_numpy())


def of_numbers(numbers: Positions) -> Key:
    """Code whole numbers in rising order. They are their own places."""
    codes, rows = _core.code_numbers(numbers)
    return _in_rising_order(codes, numbers[rows])


def of_difference(later: Key, earlier: Key) -> Key:
    """Code the number of places between two keys."""
    codes, rows = _core.code_sums([(later.codes, later.places), (earlier.codes, -earlier.places)])
    return _in_rising_order(
        codes, later.places[later.codes[rows]] - earlier.places[earlier.codes[rows]]
    )


def _are_whole(labels: pd.Index) -> bool:
    numbers = labels.to_numpy()
    return labels.dtype.kind in "iuf" and bool(
        (np.abs(numbers) < 2**62).all() and (numbers % 1 == 0).all()
    )


def _read_dates(labels: pd.Index) -> pd.Index:
    labels = row_order.as_dates(labels, f"Column {checks.shown(labels.name)}")
    if dates.is_text(labels) and all(str(label).strip().isdecimal() for label in labels):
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
    return key.relabelled(labels, sort=not dates.is_text(labels))


def as_steps(key: Key) -> Key:
    """Read the labels as whole numbers of periods."""
    steps = []
    for label in key.labels.tolist():
        if isinstance(label, str) and (match := _NUMBERED_STEP.fullmatch(label)):
            label = int(match[1])
        if not isinstance(label, int | float) or not abs(label) < 2**31 or label % 1:
            raise ValueError(
                Message(
                    f"Column {checks.shown(key.labels.name)} has {shown_label(label)}, but ",
                    Setting("step"),
                    " must count whole periods. Name the dates with ",
                    Setting("origin"),
                    " and ",
                    Setting("time"),
                    " instead.",
                )
            )
        steps.append(int(label))
    return _in_rising_order(key.codes, np.array(steps))


def _radix_terms(keys: Sequence[Key]) -> list[tuple[Positions, Positions]]:
    """Return terms whose sum is the same for two rows only if all the keys are."""
    if math.prod(key.size for key in keys) >= 2**63:
        codes, rows = combinations(keys[:2])
        return _radix_terms([Key.of(codes, dates.as_index(range(len(rows)))), *keys[2:]])
    units = (math.prod(key.size for key in keys[after:]) for after in range(1, len(keys) + 1))
    return [(key.codes, unit * np.arange(key.size)) for key, unit in zip(keys, units, strict=True)]


def packed(keys: Sequence[Key]) -> Positions:
    """Return a number for each row, which sorts as the keys do."""
    terms = (numbers[codes] for codes, numbers in _radix_terms(keys))
    return functools.reduce(np.add, terms)


def combinations(keys: Sequence[Key]) -> tuple[Positions, Positions]:
    """Number the keys' distinct combinations. Return each row's number, and a row of each."""
    return _core.code_sums(_radix_terms(keys))


def first_repeat(keys: Sequence[Key]) -> tuple[int, int] | None:
    """Return two rows that agree in every key, if there are any."""
    count, bound = len(keys[0].codes), math.prod(key.size for key in keys)
    if bound <= _BITS_PER_ROW * count:
        if (row := _core.first_repeated_sum(_radix_terms(keys), bound)) is None:
            return None
        numbers = packed(keys)
        return int(np.argmax(numbers == numbers[row])), row
    numbers = packed(keys)
    ordered = np.sort(numbers)
    if not len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
        return None
    first, second = np.flatnonzero(numbers == repeated[0])[:2]
    return int(first), int(second)
