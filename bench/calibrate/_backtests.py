"""Backtests in which every rival nests the model "base", and its extra predictors are useless."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import signal

import outsample as oos

BURN_IN = 100
WALK = oos.Linear({}, intercept=False, offset="y")
MEAN, AR = oos.Linear({}), oos.Linear(["y"])
SLOW_ROOT = 0.97


def _autoregression(shocks, *coefficients):
    return signal.lfilter([1], [1, *np.negative(coefficients)], shocks)


class Design(NamedTuple):
    label: str
    root: float  # the target's
    base: oos.Linear = AR
    predictors: int = 1  # each rival adds one of these to the benchmark's lags, if there are any
    predictor_root: float = 0.5
    correlation: float = 0  # of the predictors' shocks with the target's
    shock_root: float = 0  # which the benchmark misses
    slow_mean: float = 0  # the standard deviation of an AR(0.97) that is added to the target
    driver: tuple = ()  # the autoregressive coefficients of "z", which drives the target
    shocks: str = "normal"  # or "t", "volatile", or "predictor" for a variance that follows it
    tied: bool = False  # whether the target is added to the predictors
    cumulative: bool = False
    options: Mapping = {}  # for `backtest`
    n: int = 240

    def data(self, rng, effect):
        size = (1 + max(self.predictors, 1), self.n + BURN_IN)
        own, *others = rng.standard_t(3, size) if self.shocks == "t" else rng.normal(size=size)
        mixed = self.correlation * own + np.sqrt(1 - self.correlation**2) * np.array(others)
        x = _autoregression(mixed, self.predictor_root)
        before = np.roll(x[0], 1) / x[0].std()
        if self.shocks == "predictor":
            own *= before
        elif self.shocks == "volatile":
            own *= np.exp(_autoregression(0.125 * rng.normal(size=len(own)), 0.95))
        drive = _autoregression(own, self.shock_root) + effect * own.std() * before
        series = {}
        if self.driver:
            series["z"] = _autoregression(rng.normal(size=len(own)), *self.driver)
            drive += np.roll(series["z"], 1)
        y = _autoregression(drive, self.root)
        if self.slow_mean:
            spread = self.slow_mean * np.sqrt(1 - SLOW_ROOT**2)
            y += _autoregression(spread * rng.normal(size=len(own)), SLOW_ROOT)
        series |= {"y": y} | {f"x{i}": v + y if self.tied else v for i, v in enumerate(x)}
        return {name: values[BURN_IN:] for name, values in series.items()}

    def draw(self, rng, horizon, effect=0.0):
        """`effect` is the first predictor's coefficient, with it and the shocks standardized."""
        own = dict((AR if self.base == WALK else self.base).lags)
        rivals = {f"x{i}": oos.Linear(own | {f"x{i}": 1}) for i in range(self.predictors)}
        models = {"base": self.base} | (rivals or {"ar": AR})
        if self.predictors > 1:
            models["mean"] = oos.Average(rivals)
        return oos.backtest(
            self.data(rng, effect),
            "y",
            models,
            train=self.n * 5 // 12,
            horizon=horizon,
            cumulative=self.cumulative,
            **self.options,
        )
