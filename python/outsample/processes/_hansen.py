"""Losses for tests of many models."""

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Floats, Seed
from outsample.processes._shocks import normals


def hansen(
    n: int, n_models: int, *, worst: float = 0.0, best: float = 0.0, rng: Seed = None
) -> Floats:
    """Draw Hansen's (2005) independent normal losses: n dates x (benchmark, then `n_models`).

    Model k has mean lambda_k / sqrt(n) and variance exp(arctan(lambda_k)) / 2. Lambda is 0 for
    the benchmark, `best` for model 1, and rises evenly to `worst` over the others. A negative
    `best` makes the null false.

    Examples
    --------
    >>> oos.processes.hansen(200, 100, worst=10, best=-3, rng=1).shape
    (200, 101)
    """
    n, count = checks.integer("n", n), checks.integer("n_models", n_models)
    shocks = normals(rng, n, count + 1)
    poor = np.linspace(0, checks.number("worst", worst), count)[1:]
    means = np.concatenate([[0.0, checks.number("best", best)], poor])
    losses: Floats = means / np.sqrt(n) + np.sqrt(np.exp(np.arctan(means)) / 2) * shocks
    return losses


def equal_accuracy(n: int, n_models: int, *, horizon: int = 1, rng: Seed = None) -> Floats:
    """Draw the losses of equally good models: n dates x (benchmark, then `n_models`).

    Each is the square of its own equally weighted MA(`horizon` - 1) error with unit variance, so
    the losses are skewed and autocorrelated like those of real multi-step forecasts.

    Examples
    --------
    >>> losses = oos.Losses(oos.processes.equal_accuracy(200, 5, horizon=4, rng=1), horizon=4)
    >>> losses.names
    [0, 1, 2, 3, 4, 5]
    """
    n, count = checks.integer("n", n), checks.integer("n_models", n_models)
    horizon = checks.integer("horizon", horizon)
    shocks = normals(rng, count + 1, n + horizon - 1)
    # The models are filtered end to end, and the dates that mix two of them are cut off.
    errors = _core.arma_filter(shocks.ravel(), [], [1.0] * (horizon - 1)).reshape(shocks.shape)
    return errors[:, horizon - 1 :].T ** 2 / horizon
