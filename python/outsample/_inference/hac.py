"""Long-run variances."""

import functools
import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from outsample import _core
from outsample._base import checks, machine
from outsample._base.types import Floats
from outsample._reading import tables

_KERNELS = ("bartlett", "parzen", "quadratic-spectral", "truncated", "cosine")


@dataclass(frozen=True)
class HAC:
    """How to estimate a variance that allows for heteroskedasticity and autocorrelation.

    Parameters
    ----------
    kernel : {"bartlett", "parzen", "quadratic-spectral", "truncated", "cosine"}
        Lag j has weight k(j / bandwidth). "cosine" is the estimator of Lazarus, Lewis, Stock and
        Watson (2018), with which t-ratios use Student's t.
    bandwidth : float, "andrews" or "newey-west", optional
        By default Newey and West's (1994) rule, or Andrews's (1991) for the truncated kernel. For
        "cosine" it is the number of cosines, by default 0.4 n^(2/3).
    lags : int, optional
        Keeps lags 0 to `lags`: a bandwidth of `lags` + 1, or of `lags` for the truncated kernel.
    prewhiten : bool
        Whether to filter by a first-order autoregression first.

    Examples
    --------
    >>> oos.long_run_variance([1.0, 3.0, 2.0, 6.0], oos.HAC("bartlett", lags=1))
    2.75
    """

    kernel: str = "bartlett"
    _: KW_ONLY
    bandwidth: float | str | None = None
    lags: int | None = None
    prewhiten: bool = False

    def __post_init__(self) -> None:
        checks.choice("kernel", self.kernel, _KERNELS)
        checks.flag("prewhiten", self.prewhiten)
        if self.lags is not None:
            checks.integer("lags", self.lags, 0)
            if self.bandwidth is not None:
                raise ValueError("Both lags and bandwidth are given; give one of them.")
        if isinstance(self.bandwidth, str):
            checks.choice("bandwidth", self.bandwidth, ("andrews", "newey-west"))
        elif self.bandwidth is not None:
            checks.number("bandwidth", self.bandwidth, 0)
        if self.kernel == "truncated" and self.bandwidth == "newey-west":
            raise ValueError("Newey and West have no rule for the truncated kernel; use 'andrews'.")
        given = self.bandwidth
        whole = given is None or (not isinstance(given, str) and given >= 1 and given % 1 == 0)
        if self.kernel == "cosine" and (self.lags is not None or not whole):
            raise ValueError(
                "The cosine kernel takes no lags or rule. Give bandwidth as a whole number of "
                "cosines, or leave it out."
            )


def checked_hac(hac: object, default: HAC) -> HAC:
    if hac is None or isinstance(hac, HAC):
        return hac or default
    raise TypeError(f"hac is {checks.shown(hac)}; use oos.HAC(...), such as oos.HAC(lags=4).")


@functools.cache
def with_lags(kernel: str, lags: int) -> HAC:
    return HAC(kernel, lags=lags)


@functools.lru_cache(maxsize=256)
def with_cosines(count: int) -> HAC:
    return HAC("cosine", bandwidth=count)


def clark_west_hac(horizon: int) -> HAC:
    """Return Clark and West's choice, which the other tests of nested models share."""
    return with_lags("bartlett", 0 if horizon == 1 else 3 * horizon // 2)


def cosines(hac: HAC, dates: int) -> int:
    """Return the degrees of freedom of a cosine variance, or zero for any other."""
    if hac.kernel != "cosine":
        return 0
    return int(hac.bandwidth or max(1, 0.4 * dates ** (2 / 3) + 1e-9))


@functools.lru_cache(maxsize=256)
def compiled(hac: HAC, dates: int, columns: int = 1, demean: bool = True) -> _core.Hac:
    """Return the core's form, for a sample that is long enough."""
    rule, bandwidth, last_lag = "given", 0.0, math.inf
    if hac.kernel == "cosine":
        bandwidth = cosines(hac, dates)
        if bandwidth >= dates - hac.prewhiten:
            raise ValueError(
                f"bandwidth asks for {bandwidth:g} cosines of {dates} dates; use fewer."
            )
    elif hac.lags is not None:
        bandwidth, last_lag = hac.lags + (hac.kernel != "truncated"), hac.lags
    elif hac.bandwidth is None:
        rule = "andrews" if hac.kernel == "truncated" else "newey-west"
    elif isinstance(hac.bandwidth, str):
        rule = hac.bandwidth
    else:
        bandwidth = hac.bandwidth
    needed = (4 if rule == "andrews" else 2) + (columns + 1 if hac.prewhiten else 0)
    if dates < needed:
        raise ValueError(f"{hac} needs at least {needed} dates, and there are {dates}.")
    return _core.Hac(hac.kernel, rule, bandwidth, last_lag, bool(hac.prewhiten), demean)


def long_run_variance(x: Any, hac: HAC | None = None) -> float | Floats:
    """Estimate the variance of sqrt(n) times the mean of a series, or the covariance of several.

    `x` is one series, which gives a float, or a table of dates x k, which gives a k x k array. It
    is demeaned, and sums divide by n. The default `hac` is `HAC()`.

    Examples
    --------
    >>> unemployment = oos.datasets.us_macro()["unemp"]
    >>> round(oos.long_run_variance(unemployment, oos.HAC(lags=8)), 2)
    15.14
    """
    table = tables.read_variables(x, "x")
    tables.require_finite(table, "Fill it in, or remove that date.")
    dates, columns = table.values.shape
    machine.require_memory(
        48 * columns * (columns + dates), f"A covariance of {columns:,} series", "Use fewer."
    )
    covariance = _core.long_run_variance(
        table.values, compiled(checked_hac(hac, HAC()), dates, columns)
    )
    if not np.isfinite(covariance).all():
        raise ValueError("The variance of x is too large for a float. Rescale it.")
    one_series = columns == 1 and not hasattr(x, "keys") and np.ndim(x) == 1
    return float(covariance[0, 0]) if one_series or getattr(x, "ndim", 0) == 1 else covariance
