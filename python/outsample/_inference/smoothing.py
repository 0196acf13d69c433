"""The one choice of smoothing, from which block lengths and counts of cosines come."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base.types import Floats, Positions
from outsample._data.records import Scores
from outsample._inference.hac import HAC, cosines

MOST_COSINES = 127
# Dependence over a span of l dates leaves about n / (1.5 l) cosines with the variance of the mean.
_SPANS_PER_COSINE = 1.5
_FEWEST_WANTED = 8  # cosines, below which Student's t costs much power


def cosines_within(dates: int, span: float) -> int:
    """Count the cosines that are too slow for dependence over this span to take variance from."""
    return max(1, min(int(dates / (_SPANS_PER_COSINE * span) + 1e-9), MOST_COSINES, dates - 1))


def cosines_for_each(dates: Positions, spans: Floats) -> Positions:
    """Count as `Smoothing.moment_cosines` does, for many samples at once."""
    usual = np.maximum(0.4 * dates ** (2 / 3), _FEWEST_WANTED)
    within = np.minimum(dates / (_SPANS_PER_COSINE * spans), MOST_COSINES)
    counts: Positions = np.maximum(np.minimum(usual, within) + 1e-9, 1).astype(np.int32)
    return counts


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
        if losses.independent:
            return cls.of_no_order(len(values))
        return cls._of_gains(values, benchmark, losses.sign, losses.horizon, workers, bootstrap)

    @classmethod
    def of_no_order(cls, rows: int) -> Smoothing:
        return cls(rows, 1.0, 1.0, independent=True)

    @classmethod
    def of_series(cls, values: Floats, horizon: int) -> Smoothing:
        return cls._of_gains(values[:, None], np.zeros(len(values)), 1, horizon, 1, "stationary")

    @classmethod
    def _of_gains(
        cls, values: Floats, benchmark: Floats, sign: float, horizon: int, workers: int, kind: str
    ) -> Smoothing:
        dates = len(values)
        terms = cosines_within(dates, horizon)
        length, flat = _core.dependence(values, benchmark, sign, kind, terms, workers)
        # The cosines cannot vouch for any quicker ones than were looked at.
        slow = dates / (_SPANS_PER_COSINE * flat) if flat < terms or flat == MOST_COSINES else 1.0
        return cls(dates, max(horizon, length), slow)

    @classmethod
    def without_benchmark(
        cls, losses: Scores, workers: int, bootstrap: str = "stationary"
    ) -> Smoothing:
        """Let the best model stand in, so that the order of the columns cannot matter."""
        best = int(np.argmin(losses.sign * losses.means()))
        return cls.of(losses, losses.column(best), workers, bootstrap)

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

    @property
    def moment_cosines(self) -> int:
        """Those for a mean of one forecast's errors."""
        if self.independent:
            return self.cosines
        return int(cosines_for_each(np.array(self.dates), np.array(self.span)))

    @property
    def skewed_cosines(self) -> int:
        """Those for a mean of products or of breaches, whose skew takes a longer span to fade."""
        return self.cosines if self.independent else cosines_within(self.dates, 1.5 * self.span)
