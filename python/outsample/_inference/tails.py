"""t-ratios and Wald statistics against their textbook distributions."""

import functools
import importlib
import math
from collections.abc import Callable
from types import ModuleType
from typing import NamedTuple, TypeVar

from outsample import _core
from outsample._base import validity
from outsample._base.types import Floats, Positions
from outsample._inference import hac as variances
from outsample._inference.hac import HAC
from outsample._inference.result import LEVELS

Outcome = TypeVar("Outcome", bound=tuple[float, ...])
Ratios = TypeVar("Ratios", float, Floats)


class Tail(NamedTuple):
    pvalue: float
    critical_values: dict[float, float]


@functools.cache
def _special() -> ModuleType:
    return importlib.import_module("scipy.special")


def t_pvalue(statistic: Ratios, degrees: float, alternative: str = "greater") -> Ratios:
    """Zero `degrees` means the normal distribution."""
    sides, lower = 1, statistic if alternative == "less" else -statistic
    if alternative == "two-sided":
        sides, lower = 2, -abs(statistic)
    tail: Ratios = _special().stdtr(float(degrees), lower) if degrees else _special().ndtr(lower)
    return sides * tail


def t_pvalues(ratios: Floats, degrees: Positions) -> Floats:
    """Return two-sided p-values, each with its own degrees of freedom."""
    pvalues: Floats = 2 * _special().stdtr(degrees, -abs(ratios))
    return pvalues


def without_skew(ratio: Ratios, skew: Ratios) -> Ratios:
    """Transform a t-ratio as Hall (1992) does, given the skewness of the mean."""
    return ratio + skew * (2 * ratio**2 + 1) / 6 + skew**2 * ratio**3 / 27


def t_quantile(share: float, degrees: float) -> float:
    return float(_special().stdtrit(degrees, share) if degrees else _special().ndtri(share))


@functools.lru_cache(maxsize=256)
def t_critical_values(degrees: int, alternative: str) -> dict[float, float]:
    sides = 2 if alternative == "two-sided" else 1
    sign = 1 if alternative == "less" else -1
    return {level: sign * t_quantile(level / sides, degrees) for level in LEVELS}


def wald_tail(statistic: float, rank: int, cosines: int) -> Tail:
    """Return the p-value and critical values: chi-squared, or Hotelling's with cosines."""
    special = _special()
    if not cosines:
        critical = {level: float(special.chdtri(rank, level)) for level in LEVELS}
        return Tail(float(special.chdtrc(rank, statistic)), critical)
    degrees = cosines - rank + 1
    scale = cosines * rank / degrees
    critical = {level: scale * float(special.fdtri(rank, degrees, 1 - level)) for level in LEVELS}
    return Tail(float(special.fdtrc(rank, degrees, statistic / scale)), critical)


def f_pvalue(ratio: float, upper_degrees: float, lower_degrees: float) -> float:
    return float(_special().fdtrc(upper_degrees, lower_degrees, ratio))


def require_cosines(hac: HAC, dates: int, moments: int) -> int:
    cosines = variances.cosines(hac, dates)
    if 0 < cosines < moments:
        raise ValueError(
            f"The variance of {moments} moments needs at least as many cosines, and there are "
            f"{cosines}. Give HAC('cosine') a larger bandwidth, or use another kernel."
        )
    return cosines


def with_positive_variance(
    test: Callable[[HAC], Outcome], hac: HAC, notes: list[str]
) -> tuple[Outcome, HAC]:
    """Run a test whose outcome has a NaN and ends in the bandwidth if its variance is negative."""
    outcome = test(hac)
    if not any(map(math.isnan, outcome)):
        return outcome, hac
    if hac.kernel == "truncated":
        hac = HAC(lags=int(min(outcome[-1], 1e15)), prewhiten=hac.prewhiten)
        outcome = test(hac)
    if any(map(math.isnan, outcome)):
        raise ValueError(_core.VARIANCE_NOT_POSITIVE)
    message = (
        "The variance from equally weighted autocovariances is not positive, so Bartlett weights "
        f"on the same lags (0 to {hac.lags}) are used instead. HAC('cosine') avoids this."
    )
    notes.append(validity.warn(message))
    return outcome, hac


def mean_test(
    series: Floats, hac: HAC, notes: list[str]
) -> tuple[tuple[float, float, float, float], HAC]:
    """Return the mean, its standard error, their ratio and the bandwidth; and the HAC used."""
    return with_positive_variance(
        lambda used: _core.mean_test(series, variances.compiled(used, len(series))), hac, notes
    )
