"""Where outcomes fall beyond a quantile or an interval."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.types import Flags
from outsample._inference.single.track import Track


class Promise(NamedTuple):
    """The levels between which outcomes are to fall. A quantile promises only its nearer tail."""

    lower: float
    upper: float

    @classmethod
    def of(cls, levels: Sequence[float]) -> Promise:
        if len(levels) == 2:
            return cls(*levels)
        return cls(levels[0], 1.0) if levels[0] <= 0.5 else cls(0.0, levels[0])

    @property
    def share(self) -> float:
        """Of breaches. It is rounded, so that the 0.95 quantile promises what the 0.05 does."""
        return round(self.lower + 1 - self.upper, 15)

    def __str__(self) -> str:
        if self.lower > 0 and self.upper < 1:
            return f"{100 * (self.upper - self.lower):.6g}% interval"
        return f"{self.lower or self.upper:g} quantile"


class Breaches(NamedTuple):
    flags: Flags
    share: float
    ties: int  # outcomes that are exactly on a bound
    # A count's quantile is often hit exactly, and is right if the promise lies between the shares
    # with and without those ties. This is the share in that range that is nearest the promise.
    tested_share: float

    @classmethod
    def of(cls, track: Track, promise: Promise) -> Breaches:
        actual = track.actual
        lower = track.forecasts[0] if promise.lower > 0 else -np.inf
        upper = track.forecasts[-1] if promise.upper < 1 else np.inf
        flags = (actual < lower) | (actual > upper)
        ties = ((actual == lower) | (actual == upper)) & ~flags
        share, tied = (float(np.average(kind, weights=track.weights)) for kind in (flags, ties))
        tested = min(max(share, promise.share), share + tied)
        return cls(flags, share, int(np.count_nonzero(ties)), tested)


def checked_levels(level: object) -> list[float]:
    if not isinstance(level, Sequence | np.ndarray) or isinstance(level, str):
        return [checks.fraction("level", level)]
    levels = [checks.fraction("level", bound) for bound in level]
    if len(levels) != 2 or levels[0] >= levels[1]:
        way_out = "give a quantile, or the lower and then the upper one, as (0.1, 0.9)"
        raise ValueError(checks.refusal("level", level, way_out))
    return levels
