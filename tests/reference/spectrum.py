"""The count of flat cosines, and the test of a changing lead, in plain NumPy."""

import numpy as np
from scipy import fft


def shapes(terms):
    k = np.arange(1, terms + 1)
    slow = [
        (1 + height / (1 + (k / corner) ** 2)) / (1 + height)
        for height in 2.0 ** np.arange(-1, 9)
        for corner in 2.0 ** np.arange(8)
    ]
    return np.array(slow + [(k / 0.35) ** -power for power in np.geomspace(0.1, 1, 20)])


def likelihood_ratios(squares, degrees):
    def whittle(spectrum):
        spectrum = spectrum * (squares / spectrum).mean()
        return -degrees / 2 * (np.log(spectrum) + squares / spectrum).sum()

    flat = whittle(np.ones(len(squares)))
    return np.exp(
        np.array([whittle(shape) - flat for shape in shapes(len(squares))], np.longdouble)
    )


def enough_variance(ratios, odds, terms):
    weights = odds * ratios / len(ratios)
    for count in range(terms, 8, -1):
        if (1 + weights @ shapes(count).mean(axis=1)) / (1 + weights.sum()) >= 0.85:
            return count
    return min(terms, 8)


def crowding(series):
    products = np.outer(series**2, series**2) * (1 - np.eye(len(series)))
    stretch = np.searchsorted(np.arange(17) * len(series) // 16, np.arange(len(series)), "right")
    return max(1, 16 * products[stretch[:, None] == stretch].sum() / products.sum())


def upper_median(values):
    return np.sort(values, axis=0)[len(values) // 2]


def flat_terms(series, terms):
    squares = fft.dct(series, norm="ortho", axis=0)[1 : terms + 1] ** 2
    crowded = np.array([crowding(column) for column in series.T])
    pooled = (squares / squares.sum(axis=0)).sum(axis=1)
    degrees = 1 / np.mean((np.diff(pooled) / (pooled[1:] + pooled[:-1])) ** 2) - 1
    degrees = np.clip(degrees, 1, max(1, series.shape[1] - 1)) / upper_median(crowded)
    each = [likelihood_ratios(own, 1 / c) for own, c in zip(squares.T, crowded, strict=True)]
    return min(
        enough_variance(likelihood_ratios(pooled, degrees), 1, terms),
        enough_variance(np.mean(each, axis=0), 0.25, terms),
    )


def flat_terms_of_losses(values, terms):
    centred = values - values.mean(axis=0)
    distances = upper_median(((centred[:, :, None] - centred[:, None]) ** 2).sum(axis=0))
    weights = np.minimum(1, upper_median(distances) / distances)
    return flat_terms(centred - np.average(centred, axis=1, weights=weights)[:, None], terms)


def change_in_mean(gains, terms):
    n, margin = len(gains), -(-len(gains) // 10)
    sums = np.cumsum(gains - gains.mean())
    row = margin + np.argmax(np.abs(sums[margin - 1 : n - margin]))
    early, late = gains[:row], gains[row:]
    rest = np.append(early - early.mean(), late - late.mean())
    count = flat_terms(rest[:, None], terms)
    variance = np.mean(fft.dct(rest, norm="ortho")[1 : count + 1] ** 2)
    variance *= max(1, (len(late) * early.var() + row * late.var()) / n / rest.var())
    square = sums[row - 1] ** 2 / n / variance
    return row, early.mean(), late.mean(), 2 * (1 + 4 * square / (count - 1)) ** (0.5 - count / 2)
