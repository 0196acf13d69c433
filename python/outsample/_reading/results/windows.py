"""Forecasts that come as windows of dates, with no word of when each was made."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Positions
from outsample._reading.results import clock
from outsample._reading.results.records import Request, Timeline

if TYPE_CHECKING:
    import pandas as pd


class Windows(NamedTuple):
    time: pd.Index  # of each row
    first: pd.Index  # the first date of each row's window
    rank: Positions  # of each row's date in its window, from 0

    @classmethod
    def in_runs(cls, time: pd.Index, lengths: list[int]) -> Windows:
        """Take windows that follow one another, each in order of date."""
        first_rows: Positions = np.repeat(np.cumsum(lengths) - lengths, lengths)
        return cls(time, time[first_rows], np.arange(len(time)) - first_rows)

    @classmethod
    def numbered(cls, time: pd.Index, window: Positions, place: str) -> Windows:
        """Take rows in any order. A window may have a date several times, for several series."""
        key = clock.parsed(time, place)
        key = key.relabelled(key.labels)
        packed = window.astype(np.int64) * key.size
        distinct, position = np.unique(packed + key.codes, return_inverse=True)
        first = np.searchsorted(distinct, packed)
        return cls(key.labels[key.codes], key.labels[distinct[first] % key.size], position - first)

    def timeline(self, request: Request) -> tuple[Timeline, str]:
        """Count the steps so that a full window ends at the horizon, and say how."""
        length = int(self.rank.max()) + 1
        lead = max(1, (request.horizon or length) - length + 1)
        when = Timeline(self.time, self.rank + lead, self.first, np.full(len(self.time), lead))
        # The words name no model, so that many models share one note.
        facts = (
            "Where a result has no origins, each window is taken to start "
            f"{checks.counted(lead, 'step')} ahead"
        )
        if lead > 1:
            return when, Message(
                f"{facts}, and to end at ", Setting("horizon", request.horizon), "."
            )
        way_out = ". If a gap came before it, give the step of a window's last date as "
        return when, Message(facts, way_out, Setting("horizon"), ".")
