"""The confidence set by rotation, one elimination at a time."""

import numpy as np
from scipy import fft

from tests.reference.draws import Stream, pvalue


def _skewness(sums):
    squares = (sums**2).sum(axis=0)
    return (sums**3).sum(axis=0) / np.where(squares > 0, squares, 1) ** 1.5


def _t_ratios(vectors, skewness):
    errors = np.sqrt((vectors[1:] ** 2).mean(axis=0))
    t = np.maximum(vectors[0], 0) / np.where(errors > 0, errors, 1)
    bend = np.maximum(-2 * skewness / 3, 1e-30)
    return np.log1p(bend * t) / bend


def confidence_set(losses, statistic, cosines, resamples, seed):
    """The models in order of elimination, their p-values, and the first statistic and its draws."""
    dates, models = losses.shape
    vectors = fft.dct(losses, axis=0, norm="ortho")[: cosines + 1]
    stretches = min(dates, 128)
    sums = np.add.reduceat(losses - losses.mean(axis=0), np.arange(stretches) * dates // stretches)
    # The library takes the mean's coordinate last.
    turns = np.roll([Stream(seed, b).normals(cosines + 1) for b in range(resamples)], 1, axis=1)
    turns /= np.linalg.norm(turns, axis=1, keepdims=True)

    alive, order, steps = list(range(models)), [], []
    while len(alive) > 1:
        own, own_sums = vectors[:, alive], sums[:, alive]
        if statistic == "range":
            gaps = own[:, :, None] - own[:, None, :]
            skewness = _skewness(own_sums[:, :, None] - own_sums[:, None, :])
            ratios = _t_ratios(gaps, skewness).max(axis=1)
            gaps = gaps[:, ~np.eye(len(alive), dtype=bool)]
        else:
            gaps = own - own.mean(axis=1, keepdims=True)
            skewness = _skewness(own_sums - own_sums.mean(axis=1, keepdims=True))
            ratios = _t_ratios(
                gaps, np.minimum(skewness, np.quantile(skewness, 0.25, method="higher"))
            )
        shares = (turns @ (gaps / np.linalg.norm(gaps, axis=0))).max(axis=1)
        steps.append((ratios.max(), shares * np.sqrt(cosines / (1 - shares**2))))
        order.append(alive.pop(ratios.argmax()))
    pvalues = np.maximum.accumulate([*(pvalue(*step) for step in steps), 1.0])
    return order + alive, pvalues, *steps[0]
