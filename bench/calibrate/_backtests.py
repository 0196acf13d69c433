"""Backtests in which every rival nests the model "base", and its extra predictors are useless."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import signal

import outsample as oos

BURN_IN = 100
WALK = oos.Linear({}, intercept=False, offset="y")
MEAN, AR = oos.Linear({}), oos.Linear(["y"])


def _autoregression(shocks, root):
    return signal.lfilter([1], [1, -root], shocks)


class Design(NamedTuple):
    label: str
    root: float  # the target's
    base: oos.Linear = AR
    predictors: int = 1  # each rival has the target's lag and one of these, if there are any
    predictor_root: float = 0.5
    correlation: float = 0  # of the predictors' shocks with the target's
    shock_root: float = 0  # which the benchmark misses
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
        y = _autoregression(drive, self.root)
        series = {"y": y} | {f"x{i}": v + y if self.tied else v for i, v in enumerate(x)}
        return {name: values[BURN_IN:] for name, values in series.items()}

    def draw(self, rng, horizon, effect=0.0):
        """`effect` is the first predictor's coefficient, with it and the shocks standardized."""
        own = [] if self.base == MEAN else ["y"]
        rivals = {f"x{i}": oos.Linear([*own, f"x{i}"]) for i in range(self.predictors)}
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
