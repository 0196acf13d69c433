"""Clark and West's two designs."""

import math

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Floats, Seed
from outsample.processes._shocks import OVERFLOWS, after_burn_in, normals, with_burn_in


def _growth(shocks: Floats, strength: float) -> dict[str, Floats]:
    """Equation (6.5)."""
    correlation = 1.036 / math.sqrt(10.505 * 0.366)
    mixed = correlation * shocks[0] + math.sqrt(1 - correlation**2) * shocks[1]
    innovations = math.sqrt(0.366) * mixed
    z = _core.arma_filter(innovations, [0.804, -0.221, 0.226, -0.205], [])
    signal = np.convolve(z, [0, 3.363, -0.633, -0.377, -0.529])[: len(z)]
    drive = 2.237 + strength * signal + math.sqrt(10.505) * shocks[0]
    return {"y": _core.arma_filter(drive, [0.261], []), "z": z}


def clark_west(
    n: int, dgp: int = 1, *, strength: float = 0.0, errors: str = "normal", rng: Seed = None
) -> dict[str, Floats]:
    """Draw n dates of "y" and a predictor "z" from one of Clark and West's (2007) designs.

    DGP 1 mimics monthly stock returns and the dividend-price ratio; the larger model adds one lag
    of z to a constant. DGP 2 mimics quarterly growth and an activity index; it adds four lags to
    an AR(1). `strength` is 0 under the null and 1 in the paper's power experiments. For DGP 1,
    `errors` may also be "garch" or "multiplicative".

    Examples
    --------
    >>> data = oos.processes.clark_west(240, dgp=2, strength=1, rng=1)
    >>> models = {"ar": oos.Linear({"y": 1}), "index": oos.Linear({"y": 1, "z": 4})}
    >>> oos.clark_west(oos.backtest(data, "y", models, train=120), "ar", "index").pvalue < 0.01
    True
    """
    checks.choice("errors", errors, ("normal", "garch", "multiplicative"))
    if checks.integer("dgp", dgp) > 2 or (dgp == 2 and errors != "normal"):
        raise ValueError(f"dgp is {dgp} with errors={errors!r}; use 1, or 2 with normal errors.")
    strength, shocks = checks.number("strength", strength), normals(rng, 2, with_burn_in(n))
    if dgp == 2:
        return after_burn_in(_growth(shocks, strength))
    returns, ratios, finite = _core.stock_returns(shocks, int(n), strength, errors)
    if not finite:
        raise ValueError(OVERFLOWS)
    return {"y": returns, "z": ratios}
