"""Doko Tchatoka and Haque's four designs."""

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Floats, Seed
from outsample.processes._shocks import BURN_IN, after_burn_in, normals, with_burn_in

_OVERLAP = [0.95, 0.90, 0.80]


def doko_tchatoka_haque(
    n: int,
    dgp: int = 1,
    *,
    horizon: int = 1,
    n_predictors: int = 1,
    beta: float = 0.0,
    rng: Seed = None,
) -> dict[str, Floats]:
    """Draw n dates of "y", "x1", "x2", ... from Doko Tchatoka and Haque's (2020) designs.

    With h the horizon, y[t] = 0.3 y[t-h] + `beta` sum(x[t-h]) + u and x[t] = 0.5 x[t-h] + u. The
    errors are independent normal in DGP 1, GARCH(1, 1) in DGP 2, AR(1) in DGP 3 and both in DGP 4.
    In the last two the horizon is 1, or 4 with an MA(3) part as well.

    Examples
    --------
    >>> list(oos.processes.doko_tchatoka_haque(100, dgp=3, horizon=4, n_predictors=2, rng=1))
    ['y', 'x1', 'x2']
    """
    dgp, horizon = checks.integer("dgp", dgp), checks.integer("horizon", horizon)
    if dgp > 4 or horizon > BURN_IN // 10 or (dgp > 2 and horizon not in (1, 4)):
        raise ValueError(
            f"dgp is {dgp} and horizon is {horizon}; use DGP 1 or 2 with a horizon up to "
            f"{BURN_IN // 10}, or DGP 3 or 4 with horizon 1 or 4."
        )
    errors = list(normals(rng, 1 + checks.integer("n_predictors", n_predictors), with_burn_in(n)))
    if dgp in (2, 4):
        errors = [_core.garch_filter(series, 0.1, 0.1, 0.8) for series in errors]
    if dgp in (3, 4):
        errors = [_core.arma_filter(series, [0.5], _OVERLAP[: horizon - 1]) for series in errors]
    skipped = [0.0] * (horizon - 1)
    predictors = [_core.arma_filter(series, [*skipped, 0.5], []) for series in errors[1:]]
    errors[0][horizon:] += checks.number("beta", beta) * np.sum(predictors, axis=0)[:-horizon]
    target = _core.arma_filter(errors[0], [*skipped, 0.3], [])
    return after_burn_in({"y": target} | {f"x{i}": x for i, x in enumerate(predictors, 1)})
