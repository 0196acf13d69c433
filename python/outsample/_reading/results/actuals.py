"""The actual value of each cell, from the outcomes or from the results that carry their own."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from outsample._base.messages import Message, Setting
from outsample._base.types import Flags, Floats, Positions
from outsample._dates.dates import shown_label
from outsample._reading.panels.keys import Key

_SINGLE_PRECISION = 1e-6  # several libraries round the data to it


def _differ(first: Floats, second: Floats) -> Flags:
    known = ~np.isnan(first) & ~np.isnan(second)
    differs: Flags = known & ~np.isclose(first, second, _SINGLE_PRECISION, 0)
    return differs


def looked_up(
    series: Key, time: Key, own_series: Positions, own_time: Key, values: Floats
) -> Floats:
    """Return each cell's value among the outcomes, or NaN. Both have the same codes of series."""
    import pandas as pd

    wanted = time.labels.get_indexer(own_time.labels)[own_time.codes]
    rows = np.flatnonzero((own_series >= 0) & (wanted >= 0) & ~np.isnan(values))
    if not len(rows):
        first, last = (shown_label(d) for d in (own_time.labels.min(), own_time.labels.max()))
        raise ValueError(
            Message(
                Setting("outcomes"),
                f" has no value for any date forecast, such as {time.text(0)}. It runs from "
                f"{first} to {last}. Give the whole series, with the dates that were forecast.",
            )
        )
    codes, distinct = pd.factorize(own_series[rows].astype(np.int64) * time.size + wanted[rows])
    found = np.full(len(distinct) + 1, np.nan)  # the last is for cells that have none
    found[codes] = values[rows]
    if (clashes := _differ(found[codes], values[rows])).any():
        clash = int(np.argmax(clashes))
        row = rows[clash]
        raise ValueError(
            Message(
                Setting("outcomes"),
                f" has both {values[row]:g} and {found[codes[clash]]:g} at {own_time.text(row)} "
                f"(series {shown_label(series.labels[own_series[row]])}). Keep one value for each "
                "series and date.",
            )
        )
    cells = pd.Index(series.codes.astype(np.int64) * time.size + time.codes)
    actual: Floats = found[pd.Index(distinct).get_indexer(cells)]
    return actual


def agreed(carried: Mapping[str, Floats], describe: Callable[[int], str]) -> Floats:
    """Merge the results' own actual values, the most precise first."""
    places = sorted(carried, key=lambda place: -carried[place].itemsize)
    actual = carried[places[0]].astype(np.float64)
    for count, place in enumerate(places[1:], 1):
        own = carried[place]
        if (clashes := _differ(actual, own)).any():
            cell = int(np.argmax(clashes))
            other = next(name for name in places[:count] if not np.isnan(carried[name][cell]))
            raise ValueError(
                Message(
                    f"The actual value at {describe(cell)} is {actual[cell]:.8g} in {other} and "
                    f"{own[cell]:.8g} in {place}. Backtest both on the same data and scale, or "
                    "give the values to use as ",
                    Setting("outcomes"),
                    ".",
                )
            )
        actual = np.where(np.isnan(actual), own, actual)
    return actual


def overruled(
    actual: Floats, carried: Mapping[str, Floats], describe: Callable[[int], str]
) -> list[str]:
    """Say where the outcomes differ from a result's own, which may mean another scale."""
    notes = []
    for place, own in carried.items():
        if (clashes := _differ(actual, own)).any():
            notes.append(
                f"The outcomes are used, though they differ from the actual values in {place} in "
                f"{np.count_nonzero(clashes):,} of {len(own):,} cells, such as "
                f"{describe(int(np.argmax(clashes)))}."
            )
    return notes
