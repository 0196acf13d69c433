"""The recursive block bootstrap, and the ICM and CCS statistics."""

import numpy as np

import outsample as oos
from tests.reference.draws import Stream
from tests.reference.regressions import (
    bartlett,
    default_lags,
    derivatives,
    estimation_weights,
    fit,
    lstsq,
)

FUNCTIONALS = {
    "mean-square": lambda m: np.mean(m**2),
    "mean-abs": lambda m: np.mean(np.abs(m)),
    "sup": lambda m: np.max(np.abs(m)),
}


def slope(loss, errors):
    return derivatives(loss, errors)[1]


def draws(rows, length, resamples, seed):
    return oos.bootstrap_indices(
        rows, block_length=length, bootstrap="moving", n_resamples=resamples, rng=seed
    )


def resampled_errors(setting, x, y, loss, path, drawn, method="recursive-block"):
    """Equation (7): each fit gives back the mean score of all the original rows."""
    new_x, new_y, new_path = x[drawn], y[drawn], []
    for (used, _), theta in zip(setting.origins(len(y)), path, strict=True):
        mean_score = -x.T @ slope(loss, y - x @ theta) / len(y)
        tilt = -len(y[used]) * mean_score if method == "recursive-block" else None
        new_path.append(
            theta if method == "no-refit-block" else fit(new_x[used], new_y[used], loss, tilt)
        )
    return setting.errors(new_x, new_y, new_path)


def moments(errors, loss, weights):
    return slope(loss, errors) @ weights[-len(errors) :] / np.sqrt(len(errors))


def block_moments(setting, x, y, loss, weights, method, length, resamples, seed):
    """Equation (19), or the baselines that centre on the sample's own moments."""
    path = setting.path(x, y, loss)
    centre = moments(setting.errors(x, y, path), loss, weights)
    if method == "recursive-block":
        centre = sum(slope(loss, y - x @ theta) @ weights / len(y) for theta in path) / np.sqrt(
            len(path)
        )
    for drawn in draws(len(y), length, resamples, seed):
        yield (
            moments(
                resampled_errors(setting, x, y, loss, path, drawn, method), loss, weights[drawn]
            )
            - centre
        )


def reality_check_totals(setting, data, model, score, length, resamples, seed):
    """A model's summed loss, and the same in each resample less its centring in equation (9)."""
    x, y, offset = setting.rows(data, model)
    path, actual = setting.path(x, y, model.loss), y + offset
    count = len(path)
    total = score(actual[-count:], actual[-count:] - setting.errors(x, y, path)).sum()
    centre = sum(score(actual, x @ theta + offset).mean() for theta in path)
    resampled = []
    for drawn in draws(len(y), length, resamples, seed):
        outcomes = actual[drawn][-count:]
        errors = resampled_errors(setting, x, y, model.loss, path, drawn)
        resampled.append(score(outcomes, outcomes - errors).sum() - centre)
    return total / np.sqrt(count), np.array(resampled) / np.sqrt(count)


def icm_weights(z, grid, x, standardize, weight="exponential"):
    index = np.arctan((z - z.mean(axis=0)) / (2 * z.std(axis=0))) @ grid.T
    weights = np.exp(index) if weight == "exponential" else 1 / (1 + np.exp(1 - index))
    if standardize:
        weights = weights - x @ lstsq(x, weights)
        weights /= weights.std(axis=0)
    return weights


def conditional_parts(setting, x, y, loss, weights):
    """The terms f + l_fh A and sqrt(l_hh - l_fh^2) A of the conditional p-value."""
    errors = setting.errors(x, y, setting.path(x, y, loss))
    count = len(errors)
    _, slopes, curvatures = derivatives(loss, y - x @ fit(x, y, loss))
    effect = -(slopes[:, None] * x) @ np.linalg.solve(
        (x.T * curvatures) @ x, (x.T * curvatures) @ weights
    )
    cross, own = estimation_weights(setting.scheme, count / setting.first_rows)
    terms = slope(loss, errors)[:, None] * weights[-count:]
    return terms + cross * effect[-count:], np.sqrt(own - cross**2) * effect[-count:]


def conditional_moments(parts, length, resamples, seed):
    count = len(parts[0])
    sums = [
        np.array([p[t : t + length].sum(axis=0) for t in range(count - length + 1)]) for p in parts
    ]
    for b in range(resamples):
        stream = Stream(seed, b)
        yield sum(stream.normals(len(part)) @ part for part in sums) / np.sqrt(length * count)


def ccs(setting, x, y, z, loss):
    """The statistic, and the variance of its moments."""
    errors = setting.errors(x, y, setting.path(x, y, loss))
    count, k = len(errors), z.shape[1]
    _, slopes, curvatures = derivatives(loss, errors)
    x, z = x[-count:], z[-count:]
    a = -((z.T * curvatures) @ x) @ np.linalg.inv((x.T * curvatures) @ x)
    s = bartlett(slopes[:, None] * np.column_stack([z, x]), default_lags(setting.horizon))
    cross, own = estimation_weights(setting.scheme, count / setting.first_rows)
    v = s[:k, :k] + cross * (a @ s[k:, :k] + s[:k, k:] @ a.T) + own * a @ s[k:, k:] @ a.T
    m = slopes @ z / count
    return count * m @ np.linalg.solve(v, m), v
