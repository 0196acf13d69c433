"""Joining the many small arrays and indexes in which libraries return their forecasts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from outsample._base import checks
from outsample._base.types import Floats, Name
from outsample._dates import dates
from outsample._reading.panels import keys
from outsample._reading.results.records import Membership

if TYPE_CHECKING:
    import pandas as pd


def is_list_of(value: object, is_item: Callable[[object], bool]) -> bool:
    return isinstance(value, list | tuple) and len(value) > 0 and all(map(is_item, value))


def joined_dates(indexes: Sequence[pd.Index], place: str) -> pd.Index:
    joined: pd.Index = indexes[0].append(list(indexes[1:]))
    if joined.dtype == object:
        kinds = dict.fromkeys(str(index.dtype) for index in indexes)
        if len(kinds) > 1:
            raise ValueError(
                f"{place} mixes dates of the types {checks.listed(kinds)}. Give every series the "
                "same type, or compare one frequency at a time."
            )
    return joined


def joined_draws(blocks: Sequence[Floats]) -> Floats:
    """Stack blocks of dates x draws, of which some may have fewer draws than others."""
    width = max(block.shape[1] for block in blocks)
    padded = []
    for block in blocks:
        if lacking := width - block.shape[1]:
            block = np.hstack([block, np.full((len(block), lacking), np.nan)])
        padded.append(block)
    return np.concatenate(padded)


def members_in(columns: Sequence[pd.Index | pd.Series]) -> Membership:
    """Tell the series apart by some columns. Several give labels that are tuples."""
    coded = [keys.coded(column) for column in columns]
    for key in coded:
        if key.codes.min() < 0:
            raise ValueError(
                f"A row has no label in {checks.shown(key.labels.name)}, which tells the series "
                "apart. Fill it in, or remove the row."
            )
    if len(coded) == 1:
        return Membership(coded[0].codes, coded[0].labels)
    codes, examples = keys.combinations(coded)
    parts = [key.labels[key.codes[examples]].tolist() for key in coded]
    return Membership(codes, dates.as_labels(list(zip(*parts, strict=True))))


def with_part(label: Name, part: Name) -> Name:
    """Label one variable of a multivariate series."""
    return (*label, part) if isinstance(label, tuple) else (label, part)


def level_in(name: object) -> float | None:
    """Return the quantile level that a name such as "0.1" spells, if it does."""
    try:
        level = float(str(name))
    except ValueError:
        return None
    return level if 0 < level < 1 else None


def left_out(place: str, names: Sequence[Name]) -> tuple[str, ...]:
    if not names:
        return ()
    return (f"Of {place}, these hold no forecasts and are left out: {checks.listed(names)}.",)
