"""Summaries of forecasts that travel with their losses, for the checks of the input."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base.types import Flags, Floats, Name, Positions

MOST_MODELS = 32
_STRETCHES, _STRETCH = 16, 256  # the rows of a long table that are looked at
_TAIL = 0.25
_CROSSING = 1e-6  # of a quantile's size, which is more than rounding


class Fit(NamedTuple):
    """How one column of forecasts lies to the outcomes. See `ForecastProfile` in the core."""

    rmse: float
    size: float
    likeness: float
    offset: float
    surprise: float
    before: float
    now: float
    after: float
    novelty: float


class TailShare(NamedTuple):
    level: float
    below: float  # the share of the outcomes, less any ties on the side of the tail
    below_if_negated: float

    @property
    def promised(self) -> float:
        return min(self.level, 1 - self.level)

    @property
    def breached(self) -> float:
        return self.below if self.level < 0.5 else 1 - self.below


class Profile(NamedTuple):
    model: Name
    fit: Fit
    is_point: bool  # whether the fit is that of a point forecast or a median
    tails: tuple[TailShare, ...] = ()  # of its outermost quantiles that are scored
    crossed: float = 0.0  # the share of cells in which a higher quantile is lower


class Profiles(NamedTuple):
    models: Sequence[Profile]
    windows: float  # how many independent periods they cover
    cases: float  # the same, counting each series apart
    made_here: bool = False  # by a backtest, which cannot have mixed up units or dates
    crps_levels: Sequence[float] = ()  # if a CRPS is taken from quantiles


def rows_to_examine(count: int) -> Positions | slice:
    """Return all the rows, or stretches from all over a long table."""
    if count <= _STRETCHES * _STRETCH:
        return slice(None)
    starts = np.linspace(0, count - _STRETCH, _STRETCHES).astype(np.intp)
    return (starts[:, None] + np.arange(_STRETCH)).ravel()


def models_to_examine(losses: Floats) -> Sequence[int]:
    """Return all the columns, or the best and the worst, where a faulty one will be."""
    if (count := losses.shape[1]) <= MOST_MODELS:
        return range(count)
    with np.errstate(over="ignore", invalid="ignore"):
        order = np.argsort(losses[rows_to_examine(len(losses))].sum(axis=0), kind="stable")
    return sorted([*order[: MOST_MODELS // 2].tolist(), *order[-MOST_MODELS // 2 :].tolist()])


def _tail(actual: Floats, quantile: Floats, level: float) -> TailShare:
    is_below = np.less if level < 0.5 else np.less_equal
    shares = (float(is_below(actual, bound).mean()) for bound in (quantile, -quantile))
    return TailShare(level, *shares)


def _crossed(quantiles: Mapping[float, Floats]) -> float:
    rising = np.array([quantiles[level] for level in sorted(quantiles)])
    with np.errstate(over="ignore", invalid="ignore"):
        falls = np.diff(rising, axis=0) < -_CROSSING * np.abs(rising[1:])
    return float(falls.any(axis=0).mean())


def profile(
    model: Name,
    actual: Floats,
    scored: Mapping[float | None, Floats],
    follows: Flags | None = None,
    stated: Mapping[float, Floats] | None = None,
) -> Profile:
    """Describe the `scored` columns, by level, and the order of all the `stated` quantiles."""
    levels = list(scored)
    middle = levels[len(levels) // 2]
    fit = Fit(*_core.forecast_profile(actual, scored[middle], follows))
    tails = tuple(
        _tail(actual, scored[level], level)
        for level in dict.fromkeys([levels[0], levels[-1]])
        if level is not None and min(level, 1 - level) <= _TAIL
    )
    return Profile(model, fit, middle in (None, 0.5), tails, _crossed(stated) if stated else 0.0)
