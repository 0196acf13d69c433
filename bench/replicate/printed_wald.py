"""Doko Tchatoka and Haque's Wald statistic (2.7)-(2.8) and its bootstrap (3.7), as printed.

It shares no estimation with `nested_test`. A regression's columns are a constant, the target h
dates before, and the extra predictors. Leading axes run over resamples.
"""

from typing import NamedTuple

import numpy as np

import outsample as oos
from outsample._base.types import Floats

OWN = 2  # the benchmark's columns


class Outcome(NamedTuple):
    statistic: float
    pvalue: float


def regression(data: dict[str, Floats], horizon: int) -> tuple[Floats, Floats]:
    """The columns run h dates past the last row's, as the bootstrap pairs those with residuals."""
    return np.column_stack([np.ones(len(data["y"])), *data.values()]), data["y"][horizon:]


def _lagged_product(values: Floats, lag: int) -> Floats:
    return np.sum(values[..., lag:] * values[..., : values.shape[-1] - lag], axis=-1)


def bandwidth(errors: Floats) -> Floats:
    """Newey and West's (1994), for Bartlett weights."""
    rows = errors.shape[-1]
    lags = np.arange(1, int(4 * (rows / 100) ** (2 / 9)) + 1)
    products = 2 * np.stack([_lagged_product(errors, lag) for lag in lags], axis=-1)
    level = _lagged_product(errors, 0) + products.sum(axis=-1)
    return 1.1447 * np.cbrt((products @ lags / level) ** 2 * rows)


def variance(errors: Floats, long_run: bool) -> Floats:
    """The text of (2.7) asks for the errors' variance, and footnote 3 for their long-run one."""
    rows, total = errors.shape[-1], _lagged_product(errors, 0)
    if long_run:
        width = bandwidth(errors)
        for lag in range(1, min(int(width.max()) + 1, rows)):
            total = total + 2 * np.maximum(1 - lag / width, 0) * _lagged_product(errors, lag)
    return total / rows


def _fit(x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the numerator of (2.7), the errors, and Z with orthonormal columns."""
    basis = np.linalg.qr(x)[0]
    slopes = np.einsum("...tj,...t->...j", basis, y)
    errors = y - np.einsum("...tj,...j->...t", basis, slopes)
    return np.sum(slopes[..., OWN:] ** 2, axis=-1), errors, basis[..., OWN:]


def statistics(x: Floats, y: Floats, first: int, horizon: int) -> dict[str, Floats]:
    """(2.8), with a variance for each of its two samples, in both readings of that variance."""
    gain, errors, z = _fit(x[..., : y.shape[-1], :], y)
    first_gain, first_errors, _ = _fit(x[..., :first, :], y[..., :first])
    scores = np.moveaxis(z, -1, 0) * errors
    # Their Omega sums the autocovariances up to lag h - 1, with no weights.
    kappa = sum(_lagged_product(scores, abs(lag)) for lag in range(1 - horizon, horizon)).sum(0)
    whole = gain + kappa * np.log(first / y.shape[-1])
    return {
        reading: whole / variance(errors, long_run) - first_gain / variance(first_errors, long_run)
        for reading, long_run in (("as printed", False), ("as printed, footnote 3", True))
    }


def resamples(
    x: Floats, y: Floats, first: int, horizon: int, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Section 3.1: moving blocks of same-date predictors and residuals of the benchmark."""
    rows, own = len(y), x[: len(y), :OWN]
    squares = np.cumsum(own[:, :, None] * own[:, None, :], axis=0)[first - 1 :]
    products = np.cumsum(own * y[:, None], axis=0)[first - 1 :]
    path = np.linalg.solve(squares, products[..., None])[..., 0]
    errors = y - own @ path[-1]
    # The rule can exceed a short sample, so it has the cap that `nested_test` gives it.
    length = int(np.clip(np.ceil(bandwidth(errors)), 1, np.ceil(rows / 3)))
    drawn = oos.bootstrap_indices(
        rows, block_length=length, bootstrap="moving", n_resamples=count, rng=rng
    )
    # The paper draws no predictors for the first h rows, so they are the real ones.
    new_x, new_y = np.tile(x[:rows], (count, 1, 1)), errors[drawn]
    new_x[:, horizon:] = x[horizon:][drawn[:, :-horizon]]
    for t in range(rows):
        if t >= horizon:
            new_x[:, t, 1] = new_y[:, t - horizon]
        # (3.2) has each date's recursive coefficients. The first of them serves the rows before.
        new_y[:, t] += new_x[:, t, :OWN] @ path[max(t + 1 - first, 0)]
    return new_x, new_y


def _outcome(statistic: Floats, null: Floats) -> Outcome:
    return Outcome(float(statistic), (1 + np.sum(null >= statistic)) / (1 + len(null)))


def by_limit_law(
    data: dict[str, Floats], first: int, horizon: int, count: int, rng: np.random.Generator
) -> dict[str, Outcome]:
    """Against the law of their Remark 3, for one extra predictor."""
    x, y = regression(data, horizon)
    rho, (one, other) = first / len(y), rng.chisquare(1, (2, count))
    null = np.sqrt(1 - rho) * (one - other) + np.log(rho)
    return {name: _outcome(value, null) for name, value in statistics(x, y, first, horizon).items()}


def by_bootstrap(
    data: dict[str, Floats], first: int, horizon: int, count: int, rng: np.random.Generator
) -> dict[str, Outcome]:
    """Against (3.7), whose fits have no score correction."""
    x, y = regression(data, horizon)
    null = statistics(*resamples(x, y, first, horizon, count, rng), first, horizon)
    found = statistics(x, y, first, horizon)
    return {name: _outcome(value, null[name]) for name, value in found.items()}
