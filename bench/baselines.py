"""NumPy and SciPy versions of the benchmarked work, as fast as we could make them."""

import itertools

import numpy as np
from scipy import fft, optimize


def resample_counts(rng, n, length, resamples):
    """How often the stationary bootstrap draws each date, without ever listing the dates."""
    rows = np.arange(resamples)[:, None]
    if length == 1:
        drawn = rng.integers(0, n, (resamples, n)) + n * rows
        return np.bincount(drawn.ravel(), minlength=resamples * n).reshape(-1, n).astype(float)
    blocks = int(n / length + 7 * np.sqrt(n / length) + 5)
    ends = np.minimum(np.cumsum(rng.geometric(1 / length, (resamples, blocks)), axis=1), n)
    starts = rng.integers(0, n, ends.shape) + 2 * n * rows
    stops = starts + np.diff(ends, prepend=0)
    change = np.bincount(starts.ravel(), minlength=2 * n * resamples)
    change -= np.bincount(stops.ravel(), minlength=2 * n * resamples)
    return (
        np.cumsum(change.reshape(resamples, -1), axis=1)
        .reshape(resamples, 2, n)
        .sum(axis=1, dtype=float)
    )


def hansen_variance(centred, length):
    n = len(centred)
    if length == 1:
        return np.einsum("tk,tk->k", centred, centred) / n
    # It is a weighted sum of circular autocovariances, and so of the periodogram.
    lag = np.arange(n)
    spectrum = 2 * fft.rfft((1 - lag / n) * (1 - 1 / length) ** lag).real - 1
    spectrum[1 : (n + 1) // 2] *= 2
    variances = []
    for first in range(0, centred.shape[1], 64):
        transform = fft.rfft(centred[:, first : first + 64], axis=0)
        variances.append(spectrum @ (transform.real**2 + transform.imag**2) / n**2)
    return np.concatenate(variances)


def spa_by_blas(benchmark, models, length, resamples, seed=0):
    """Hansen's three p-values, from resample counts times the differentials."""
    n, rng = len(models), np.random.default_rng(seed)
    d = benchmark[:, None] - models
    mean = d.mean(axis=0)
    d -= mean
    scale = 1 / np.sqrt(n * hansen_variance(d, length))
    ratios = n * mean * scale
    # In this order, each centring shifts only the columns after some point.
    order = np.argsort(-ratios)
    d, ratios = np.take(d, order, axis=1), ratios[order]
    d *= scale[order]
    good, fair = np.searchsorted(-ratios, [0, np.sqrt(2 * np.log(np.log(n)))], side="right")
    maxima = []
    for first in range(0, resamples, 500):
        z = resample_counts(rng, n, length, min(500, resamples - first)) @ d
        parts = z[:, :good], z[:, good:fair], z[:, fair:]
        centred = [part.max(axis=1, initial=0) for part in parts]
        z[:, good:] += ratios[good:]
        shifted = [part.max(axis=1, initial=0) for part in parts[1:]]
        maxima.append(np.max([[centred[0], *shifted], [*centred[:2], shifted[1]], centred], axis=1))
    return (1 + (np.hstack(maxima) >= max(ratios[0], 0)).sum(axis=1)) / (resamples + 1)


def subsets_by_batched_solve(x, y, window, horizon, sizes):
    """Rolling forecasts of every subset regression, from one set of cross-products."""
    both = np.column_stack([x[:-horizon], y[horizon:]])
    sums = np.cumsum(np.pad(both[:, :, None] * both[:, None, :], ((1, 0), (0, 0), (0, 0))), axis=0)
    newest = x[window + horizon - 1 : -horizon]
    products = (sums[window:] - sums[:-window])[: len(newest)]
    forecasts = []
    for size in sizes:
        chosen = np.array(list(itertools.combinations(range(x.shape[1]), size)))
        gram = products[:, chosen[:, :, None], chosen[:, None, :]]
        slopes = np.linalg.solve(gram, products[:, chosen, -1][..., None])[..., 0]
        forecasts.append(np.einsum("tmk,tmk->tm", slopes, newest[:, chosen]))
    return np.hstack(forecasts)


def moving_blocks(rng, n, length, resamples):
    """Dates x resamples."""
    starts = rng.integers(0, n - length + 1, (-(-n // length), 1, resamples))
    return (starts + np.arange(length)[:, None]).reshape(-1, resamples)[:n]


def recursive_errors_by_solve(columns, first, sizes, mean_scores=None):
    """Errors of regressions of the last column on the first `size`, each dates x resamples."""
    rows = np.stack(np.broadcast_arrays(*columns), axis=-1)
    sums = np.einsum("tbi,tbj->bij", rows[: first - 1], rows[: first - 1], optimize=True)
    errors = np.empty((len(sizes), len(rows) - first, rows.shape[1]))
    for t in range(first, len(rows)):
        sums += rows[t - 1, :, :, None] * rows[t - 1, :, None, :]
        for out, k in zip(errors, sizes, strict=True):
            right = sums[:, :k, -1] - (0 if mean_scores is None else t * mean_scores[t - first])
            slopes = np.linalg.solve(sums[:, :k, :k], right[..., None])[..., 0]
            out[t - first] = rows[t, :, -1] - np.einsum("bk,bk->b", rows[t, :, :k], slopes)
    return errors


def recursive_errors_unrolled(columns, first, sizes, mean_scores=None):
    """The same by elimination on whole vectors of resamples. The first column is the constant."""
    last = len(columns) - 1
    pairs = [(i, j) for i in range(last) for j in range(i, last + 1)]
    sums = dict.fromkeys(pairs, 0.0)
    errors = np.empty((len(sizes), len(columns[-1]) - first, columns[-1].shape[1]))
    for t in range(len(columns[-1])):
        row = [1.0, *(column[t] for column in columns[1:])]
        if t >= first:
            left, rest = dict(sums), list(row)
            for k in range(last if mean_scores is not None else 0):
                left[k, last] = left[k, last] - t * mean_scores[t - first, k]
            for k in range(last):
                for j in range(last, k, -1):
                    slope = left[k, j] / left[k, k]
                    rest[j] = rest[j] - (slope * rest[k] if k else slope)
                    for i in range(k + 1, min(j + 1, last)):
                        left[i, j] = left[i, j] - slope * left[k, i]
                if k + 1 in sizes:
                    errors[sizes.index(k + 1), t - first] = rest[last]
        for i, j in pairs:
            sums[i, j] += row[i] * row[j] if i else row[j]
    return errors


def residual_block_pvalue(y, x, train, length, resamples, recursive_errors):
    """The MSE-F bootstrap of an AR(1) against one more predictor."""
    rows = np.column_stack([np.ones(len(y) - 1), y[:-1], x[:-1]])
    constant, slope = np.linalg.lstsq(rows[:, :2], y[1:], rcond=None)[0]
    shocks = constant + y[1:] - rows @ np.linalg.lstsq(rows, y[1:], rcond=None)[0]
    drawn = moving_blocks(np.random.default_rng(0), len(rows), length, resamples)
    target = np.empty((len(y), resamples))
    target[0] = y[0]
    for t, dates in enumerate(drawn):
        target[t + 1] = slope * target[t] + shocks[dates]

    def mse_f(target, extra):
        errors = recursive_errors([1.0, target[:-1], extra, target[1:]], train - 1, [2, 3])
        small, large = np.einsum("mtb,mtb->mb", errors, errors)
        return (small - large) / large * errors.shape[1]

    return (1 + np.sum(mse_f(target, x[drawn]) >= mse_f(y[:, None], x[:-1, None]))) / (
        resamples + 1
    )


def icm_pvalue(y, x, train, length, resamples, recursive_errors):
    """The standardized mean-square ICM test of an AR(1), by the recursive block bootstrap."""
    rows, z, first = (
        np.column_stack([np.ones(len(y) - 1), y[:-1]]),
        np.column_stack([x, y])[:-1],
        train - 1,
    )
    n, grid = len(rows), np.array(list(itertools.product(np.arange(11) / 2, repeat=2))[1:])
    weights = np.exp(np.arctan((z - z.mean(axis=0)) / (2 * z.std(axis=0))) @ grid.T)
    weights -= rows @ np.linalg.lstsq(rows, weights, rcond=None)[0]
    weights /= weights.std(axis=0)
    gram, right = (
        np.cumsum(rows[:, :, None] * rows[:, None], axis=0),
        np.cumsum(rows * y[1:, None], axis=0),
    )
    residuals = (
        y[1:]
        - np.linalg.solve(gram[first - 1 : -1], right[first - 1 : -1, :, None])[..., 0] @ rows.T
    )
    statistic = np.mean((np.diagonal(residuals, first) @ weights[first:]) ** 2)
    scores, centre = residuals @ rows / n, residuals.sum(axis=0) @ weights / n
    rng, extreme = np.random.default_rng(0), 0
    for done in range(0, resamples, 2500):
        count = min(2500, resamples - done)
        drawn = moving_blocks(rng, n, length, count)
        errors = recursive_errors([1.0, y[drawn], y[1:][drawn]], first, [2], scores)[0]
        cells = (drawn[first:] * count + np.arange(count)).ravel()
        moments = weights.T @ np.bincount(cells, errors.ravel(), n * count).reshape(n, count)
        extreme += np.sum(np.mean((moments - centre[:, None]) ** 2, axis=0) >= statistic)
    return (1 + extreme) / (resamples + 1)


def linex_path_by_scipy(x, y, first, a):
    def objective(theta, rows):
        scaled = a * (y[:rows] - x[:rows] @ theta)
        grown = np.expm1(scaled)
        return np.mean(grown - scaled), -a * grown @ x[:rows] / rows

    theta, forecasts = np.linalg.lstsq(x[:first], y[:first], rcond=None)[0], []
    for rows in range(first, len(y)):
        options = {"gtol": 1e-7, "ftol": 0}
        theta = optimize.minimize(objective, theta, (rows,), "L-BFGS-B", True, options=options).x
        forecasts.append(x[rows] @ theta)
    return np.array(forecasts)
