"""Each model's mean gain over a benchmark, by Student's t on the cosine variance."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base.types import Floats
from outsample._data.records import CrossCheck, Scores
from outsample._inference import tails
from outsample._inference.smoothing import Smoothing


class Gains(NamedTuple):
    """One value for every column."""

    means: Floats
    errors: Floats  # zero for a constant gain, and NaN if the cosines see no variance
    skews: Floats  # of the mean
    degrees: int

    @classmethod
    def of(cls, losses: Scores, benchmark: Floats, smoothing: Smoothing, workers: int) -> Gains:
        values, cosines = losses.table.values, smoothing.pairwise_cosines
        means, errors, skews = _core.cosine_errors(values, benchmark, losses.sign, cosines, workers)
        return cls(means, errors, skews / math.sqrt(len(values) / losses.horizon), cosines)

    @classmethod
    def of_check(cls, check: CrossCheck, benchmark: int) -> Gains:
        rows = check.values
        means, errors, _ = _core.cosine_errors(rows, rows[:, benchmark], 1, check.cosines, 1)
        return cls(means, errors, np.zeros_like(means), check.degrees)  # few rows show no skew

    def pvalues(self, alternative: str = "greater") -> Floats:
        """No evidence, as from a copy of the benchmark, gives 1."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            ratios = self.means / self.errors
        return np.where(np.isnan(ratios), 1.0, tails.t_pvalue(ratios, self.degrees, alternative))

    def intervals(self, alpha: float) -> Floats:
        """Return the lower ends and then the upper ends.

        They are Student's, but longer on the side of the skew by Cornish and Fisher's first term.
        """
        reach = tails.t_quantile(1 - alpha / 2, self.degrees)
        with np.errstate(invalid="ignore", over="ignore"):
            stretch = self.skews * (2 * reach**2 + 1) / 6
            ends = np.array([np.minimum(stretch, 0) - reach, np.maximum(stretch, 0) + reach])
            intervals: Floats = self.means + ends * self.errors
        return intervals


def holm(pvalues: Floats) -> Floats:
    """Holm's (1979) adjusted p-values, which hold whatever ties the tests together."""
    order = np.argsort(pvalues, kind="stable")
    adjusted = np.empty(len(pvalues))
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(pvalues), 0, -1))
    return np.minimum(adjusted, 1)
