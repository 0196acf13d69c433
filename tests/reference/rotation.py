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


def _turns(vectors, resamples, seed, fewest_normals):
    """Unit vectors, or their parts in the space that the models' differences span."""
    terms, models = vectors.shape
    streams = [Stream(seed, b) for b in range(resamples)]
    if not fewest_normals or models - 1 > min(terms // 2, terms - 2):
        # The library takes the mean's coordinate last.
        turns = np.roll([stream.normals(terms) for stream in streams], 1, axis=1)
        return turns / np.linalg.norm(turns, axis=1, keepdims=True)
    ranked = vectors[:, np.argsort(vectors[0])]
    axes, triangle = np.linalg.qr(ranked[:, 1:] - ranked[:, :1])
    normals = np.array([stream.normals(models - 1) for stream in streams])
    rest = [stream.chi_squared(terms - models + 1) for stream in streams]
    turns = normals / np.sqrt((normals**2).sum(axis=1) + rest)[:, None]
    return turns @ (axes * np.sign(np.diag(triangle))).T


def confidence_set(losses, statistic, cosines, resamples, seed, fewest_normals=False):
    """The models in order of elimination, their p-values, and the first statistic and its draws."""
    dates, models = losses.shape
    vectors = fft.dct(losses, axis=0, norm="ortho")[: cosines + 1]
    stretches = min(dates, 128)
    sums = np.add.reduceat(losses - losses.mean(axis=0), np.arange(stretches) * dates // stretches)
    turns = _turns(vectors, resamples, seed, fewest_normals)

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
