"""Coverage in a panel, whose breaches come together when series share a shock."""

import math

import numpy as np

from outsample import _core
from outsample._inference import tails
from outsample._inference.hac import with_cosines
from outsample._inference.result import LEVELS
from outsample._inference.single.breaches import Breaches, Promise
from outsample._inference.single.track import Track
from outsample._inference.tails import Tail


def _design_effect(track: Track, promise: Promise, breaches: Breaches, error: float) -> float:
    """Return how many cells tell as much as one independent cell would."""
    most = track.size * track.horizon / len(track.labels)  # if a window's cells all went together
    share, promised = breaches.share, promise.share
    if not 0 < share < 1 or not error:
        return max(most, 1.0)
    seen = track.size * error**2 / (share * (1 - share))
    # A sample that missed the bad spells shows both too few breaches and too little variance.
    unseen = math.pow(max(promised / share, (1 - promised) / (1 - share)), 0.75)
    return max(seen, min(seen * unseen, most))


def _clustering_pvalue(track: Track, breaches: Breaches, cosines: int, lost: float) -> float:
    """Test, on one side, whether a breach makes one in the next window likelier.

    `lost` is the variance of the share of breaches, which centring on it takes off every product.
    """
    if track.independent:
        raise ValueError(
            "kind='conditional' asks whether breaches cluster in time, and the panel has only one "
            "window. Add origins, or leave kind out."
        )
    earlier, centred = track.earlier_cells(track.horizon), breaches.flags - breaches.share
    products = np.where(earlier < 0, 0.0, centred * centred[earlier] + lost)
    rows = track.by_row(products)[:, None]
    mean, error, skew = (
        x[0] for x in _core.cosine_errors(rows, np.zeros(len(rows)), -1, cosines, 1)
    )
    if not error > 0:
        return 1.0
    ratio = tails.without_skew(mean / error, skew * math.sqrt(track.horizon / len(rows)))
    return float(tails.t_pvalue(ratio, cosines))


def coverage_test(
    track: Track, promise: Promise, breaches: Breaches, conditional: bool
) -> tuple[float, Tail]:
    by_row = track.by_row(breaches.flags - breaches.share)
    cosines = track.smoothing(by_row).skewed_cosines
    error = tails.mean_test(by_row, with_cosines(cosines), [])[0][1]
    ratio = _core.coverage_ratio(breaches.tested_share, promise.share, track.size)
    statistic = ratio / _design_effect(track, promise, breaches, error)
    pvalue = float(tails.t_pvalue(math.sqrt(statistic), cosines, "two-sided"))
    if not conditional:
        bounds = tails.t_critical_values(cosines, "two-sided")
        return statistic, Tail(pvalue, {level: bounds[level] ** 2 for level in LEVELS})
    # Fisher's combination, which is chi-squared with 4 degrees of freedom.
    both = pvalue * _clustering_pvalue(track, breaches, cosines, error**2)
    statistic = -2 * math.log(both) if both else math.inf
    return statistic, tails.wald_tail(statistic, 4, 0)
