"""The one choice of smoothing, from which block lengths and counts of cosines come."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base.types import Floats
from outsample._data.records import Scores
from outsample._inference.hac import HAC, cosines

MOST_COSINES = 127
# Dependence over a span of l dates leaves about n / (1.5 l) cosines with the variance of the mean.
_SPANS_PER_COSINE = 1.5


def cosines_within(dates: int, span: float) -> int:
    """Count the cosines that are too slow for dependence over this span to take variance from."""
    return max(1, min(int(dates / (_SPANS_PER_COSINE * span) + 1e-9), MOST_COSINES, dates - 1))


class Smoothing(NamedTuple):
    """How many dates the dependence in a table of losses spans."""

    dates: int
    near: float  # by the overlap, and by the autocorrelations of nearby dates
    slow: float  # by the fall in the variance of the slowest cosines
    independent: bool = False

    @classmethod
    def of(
        cls, losses: Scores, benchmark: Floats, workers: int, bootstrap: str = "stationary"
    ) -> Smoothing:
        values = losses.table.values
        dates = len(values)
        if losses.independent:
            return cls(dates, 1.0, 1.0, independent=True)
        terms = cosines_within(dates, losses.horizon)
        length, flat = _core.dependence(values, benchmark, losses.sign, bootstrap, terms, workers)
        # The cosines cannot vouch for any quicker ones than were looked at.
        slow = dates / (_SPANS_PER_COSINE * flat) if flat < terms or flat == MOST_COSINES else 1.0
        return cls(dates, max(losses.horizon, length), slow)

    @classmethod
    def without_benchmark(
        cls, losses: Scores, workers: int, bootstrap: str = "stationary"
    ) -> Smoothing:
        """Let the best model stand in, so that the order of the columns cannot matter."""
        best = losses.table.values[:, int(np.argmin(losses.sign * losses.means()))]
        return cls.of(losses, best.astype(np.float64), workers, bootstrap)

    @property
    def span(self) -> float:
        return min(max(self.near, self.slow), self.dates - 1.0)

    @property
    def cosines(self) -> int:
        """The terms that have about the variance of the mean: all, if the rows have no order."""
        return self.dates - 1 if self.independent else cosines_within(self.dates, self.span)

    @property
    def pairwise_cosines(self) -> int:
        """Those for one t-ratio, which gains little from more than the usual number."""
        if self.independent:
            return self.cosines
        return min(self.cosines, cosines(HAC("cosine"), self.dates))
