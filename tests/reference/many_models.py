"""SPA, StepM and the model confidence set, with every resample stored."""

import numpy as np

import outsample as oos
from tests.reference.draws import pvalue


def bootstrap_moments(d, bootstrap, length):
    """The expected resampled mean, and the variance of sqrt(n) times it."""
    n = len(d)
    x = d - d.mean(axis=0)
    if bootstrap == "stationary":
        stay, variance = 1 - 1 / length, (x * x).sum(axis=0) / n
        for i in range(1, n):
            weight = (1 - i / n) * stay**i + i / n * stay ** (n - i)
            variance = variance + 2 * weight * (x[i:] * x[:-i]).sum(axis=0) / n
        return d.mean(axis=0), variance
    starts = np.arange(n if bootstrap == "circular" else n - length + 1)
    mean = variance = 0
    for size in [length] * (n // length) + [n % length]:
        sums = d[(starts[:, None] + np.arange(size)) % n].sum(axis=1)
        mean, variance = mean + sums.mean(axis=0) / n, variance + sums.var(axis=0) / n
    return mean, variance


def safeguards(d):
    """Which models keep the sample's standard error, and the others' least share of it."""
    n, gains = len(d), np.maximum(d, 0)
    wins = (gains > 0).sum(axis=0)
    effective = gains.sum(axis=0) ** 2 / np.where(wins, (gains**2).sum(axis=0), 1) * (1 + 1e-9)
    seldom = (effective < 8) & ((wins < n / 5) | (effective < n / 100))
    return seldom, np.where(effective < 0.7 * wins, np.sqrt(0.27), 0)


def statistics(d, studentize, bootstrap, length, resamples, seed, threshold=None):
    """Each model's statistic, and its resampled ones under the three centrings."""
    n, mean = len(d), d.mean(axis=0)
    indices, starts = oos.bootstrap_indices(
        n,
        block_length=length,
        bootstrap=bootstrap,
        n_resamples=resamples,
        rng=seed,
        return_starts=True,
    )
    expected, variance = bootstrap_moments(d, bootstrap, length)
    omega = np.sqrt(variance)
    scale = np.ones_like(omega) if studentize == "none" else omega
    seldom, floor = safeguards(d)
    means, scales = np.empty((2, resamples, d.shape[1]))
    for b in range(resamples):
        drawn = d[indices[b]]
        means[b], scales[b] = drawn.mean(axis=0) - (expected - mean), scale
        if studentize == "resample":
            blocks = np.add.reduceat(drawn - drawn.mean(axis=0), np.flatnonzero(starts[b]))
            own = np.sqrt((blocks**2).sum(axis=0) / n)
            scales[b] = np.where(
                seldom | (own < 1e-8 * omega), omega, np.maximum(own, floor * omega)
            )
    if threshold is None:
        threshold = np.sqrt(2 * np.log(np.log(n)))
    centres = {
        "lower": np.maximum(mean, 0),
        "consistent": np.where(mean >= -threshold * omega / np.sqrt(n), mean, 0),
        "upper": mean,
    }
    return np.sqrt(n) * mean / scale, {
        k: np.sqrt(n) * (means - c) / scales for k, c in centres.items()
    }


def confidence_set(losses, statistic, bootstrap, length, resamples, seed):
    """The models in order of elimination, and their p-values."""
    indices = oos.bootstrap_indices(
        len(losses), block_length=length, bootstrap=bootstrap, n_resamples=resamples, rng=seed
    )
    noise = losses[indices].mean(axis=1) - bootstrap_moments(losses, bootstrap, length)[0]
    alive, order, pvalues = list(range(losses.shape[1])), [], []
    while len(alive) > 1:
        means, z = losses.mean(axis=0)[alive], noise[:, alive]
        if statistic == "range":
            gaps = z[:, :, None] - z[:, None, :]
            errors = np.sqrt((gaps**2).mean(axis=0)) + np.eye(len(alive))
            ratios = ((means[:, None] - means) / errors).max(axis=1)
            null = np.abs(gaps / errors).max(axis=(1, 2))
        else:
            gaps = z - z.mean(axis=1, keepdims=True)
            errors = np.sqrt((gaps**2).mean(axis=0))
            ratios, null = (means - means.mean()) / errors, (gaps / errors).max(axis=1)
        pvalues.append(pvalue(ratios.max(), null))
        order.append(alive.pop(ratios.argmax()))
    return order + alive, np.maximum.accumulate([*pvalues, 1.0])
