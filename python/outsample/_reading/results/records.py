"""What a library's module makes of that library's objects."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample._base.types import Floats, Name, Positions
from outsample._dates import dates

if TYPE_CHECKING:
    import pandas as pd


class Membership(NamedTuple):
    """Which series each row belongs to."""

    codes: Positions  # of each row
    labels: pd.Index  # of each code; they repeat if a series comes in several pieces
    named: bool = True  # if not, the labels are places in a list, or a lone series' column name
    listed_by: str = ""  # the library whose lists keep these codes in one order, if any
    ids: Mapping[Name, Name] = {}  # whatever else identifies a lone series, such as its store

    @classmethod
    def lone(cls, name: Name, rows: int) -> Membership:
        label = "series" if name is None else name
        return cls(np.zeros(rows, np.int64), dates.as_labels([label]), named=False)

    @classmethod
    def of_pieces(
        cls, labels: Sequence[Name], lengths: Sequence[int], named: bool, listed_by: str = ""
    ) -> Membership:
        codes = np.repeat(np.arange(len(labels)), lengths)
        return cls(codes, dates.as_labels(labels), named, listed_by)

    @property
    def n_series(self) -> int:
        return len(self.labels.unique())


class Timeline(NamedTuple):
    """When each row's forecast was made, and what date it is for."""

    time: pd.Index
    step: Positions
    start: pd.Index  # the origin, or a later date if the library does not say
    lead: Positions  # the periods from the origin to the start


class ModelRun(NamedTuple):
    """One model's forecasts, with a row for each series, origin and date."""

    series: Membership
    when: Timeline
    outputs: Mapping[float | None, Floats]  # by quantile level, and None for the point forecast
    draws: Floats | None = None  # rows x draws, with NaN after a row's last
    actual: Floats | None = None
    notes: tuple[str, ...] = ()


class Outcomes(NamedTuple):
    """Actual values, with a row for each series and date."""

    series: Membership
    time: pd.Index
    values: Floats
    columns: frozenset[Name] = frozenset()  # their names, where those are not the series' labels
    notes: tuple[str, ...] = ()


class Request(NamedTuple):
    """The rest of the call, which settles what a result's shape leaves open."""

    place: str  # how messages name the result
    model: Name
    horizon: int | None
    outcomes: Outcomes | None
    missing: str
