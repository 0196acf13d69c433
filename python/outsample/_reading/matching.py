"""Pairing the rows of two inputs, by their labels if both have some."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from outsample._dates.dates import is_time, label_text
from outsample._reading.row_order import date_order

if TYPE_CHECKING:
    import pandas as pd


def _kept_from(part: pd.Index, whole: pd.Index) -> bool:
    """Whether these are some rows of `whole` with their old numbers, and not numbered afresh."""
    afresh = part.min() in (0, 1) and part.max() - part.min() == len(part) - 1
    ends_alike = part.max() == whole.max()
    return bool(part.isin(whole).all()) and (ends_alike or not afresh)


def require_same_numbering(first: pd.Index, second: pd.Index, place: str) -> None:
    """Refuse row numbers that disagree, since matching by them would pair different dates."""
    pair = (first, second)
    if any(index.dtype.kind not in "iuf" or not len(index) for index in pair):
        return
    if all(map(is_time, pair)) or _kept_from(first, second) or _kept_from(second, first):
        return
    spans = " in one and ".join(f"from {index.min()} to {index.max()}" for index in pair)
    raise ValueError(
        f"{place}: the row numbers of these inputs disagree. They run {spans} in the other, as "
        "happens when one keeps its numbers from a longer table and the other is numbered afresh. "
        "To pair the rows in order, pass plain arrays (.to_numpy()); otherwise give both the same "
        "index, such as their dates."
    )


def joined(indexes: Sequence[pd.Index], place: str) -> pd.Index:
    """Return every label that any of the indexes has, in order of time where there is one."""
    for index in indexes:
        date_order(index, place)
    first = labels = indexes[0]
    for index in indexes[1:]:
        if not index.astype(object).isin(first.astype(object)).any():
            examples = " and ".join(label_text(side, 0) for side in (first, index) if len(side))
            raise ValueError(
                f"{place}: these inputs have no dates in common (they begin at {examples}). Give "
                "them the same kind of index, or pass plain arrays to pair them row by row."
            )
        labels = labels.append(index[~index.isin(labels)])
    order = date_order(labels, place, numbers_are_time=True)
    return labels if order is None else labels[order]
