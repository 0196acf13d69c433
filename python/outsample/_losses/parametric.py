"""The losses that users pass as objects, since they have a parameter."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Floats
from outsample._losses.breaches import few_breaches
from outsample._losses.loss import Fit, Loss
from outsample._reading.numbers import as_floats


class ParametricLoss:
    """Holds the parameter alone, so that it prints and pickles plainly, and declares the rest."""

    def _declared(self) -> Loss:
        raise NotImplementedError

    def __call__(self, actual: Any, forecast: Any) -> Floats:
        """Return the loss of each forecast."""
        actual, forecast = np.broadcast_arrays(
            as_floats(actual, "actual"), as_floats(forecast, "forecast")
        )
        kernel = self._declared().kernel
        assert kernel is not None
        losses = _core.losses(kernel, actual.ravel(), forecast.reshape(-1, 1), -1)
        return losses.reshape(actual.shape)


@dataclass(frozen=True)
class Linex(ParametricLoss):
    """The loss exp(a u) - a u - 1 of the error u = actual - forecast.

    With a positive `a`, forecasting too low costs more than forecasting too high.

    Examples
    --------
    >>> oos.Linex(1.0)([1.0, -1.0], [0.0, 0.0]).round(3)
    array([0.718, 0.368])
    """

    a: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "a", checks.number("a", self.a))
        if self.a == 0:
            raise ValueError("a is 0, where the linex loss vanishes; its limit is loss='squared'.")

    def _declared(self) -> Loss:
        def formula(y: Any, f: Any) -> Any:
            return np.expm1(self.a * (y - f)) - self.a * (y - f)

        kernel = _core.Loss("linex", self.a)
        return Loss(self, f"linex({self.a:g}) loss", kernel, fit=Fit(formula, has_solver=True))


@dataclass(frozen=True)
class Huber(ParametricLoss):
    """Half the squared error up to a size of `delta`, and a straight line beyond.

    A fit by it resists outliers. `delta` is in the data's own units, and 1.345 standard deviations
    of the errors is the usual choice.

    Examples
    --------
    >>> oos.Huber(1.0)([0.5, -3.0], [0.0, 0.0])
    array([0.125, 2.5  ])
    """

    delta: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "delta", checks.number("delta", self.delta))
        if self.delta <= 0:
            raise ValueError(checks.refusal("delta", self.delta, "use a positive number"))

    def _declared(self) -> Loss:
        def formula(y: Any, f: Any) -> Any:
            error = y - f
            line = self.delta * (abs(error) - self.delta / 2)
            return np.where(abs(error) > self.delta, line, error * error / 2)

        kernel = _core.Loss("huber", self.delta)
        return Loss(self, f"Huber({self.delta:g}) loss", kernel, fit=Fit(formula))


@dataclass(frozen=True)
class _LevelLoss(ParametricLoss):
    level: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "level", checks.fraction("level", self.level))


class Expectile(_LevelLoss):
    """The squared error, times `level` if the forecast is too low and 1 - `level` if too high.

    Examples
    --------
    >>> oos.Expectile(0.75)([2.0, -2.0], [0.0, 0.0])
    array([3., 1.])
    """

    def _declared(self) -> Loss:
        def formula(y: Any, f: Any) -> Any:
            return np.where(y < f, 1 - self.level, self.level) * (y - f) ** 2

        return Loss(
            self,
            f"expectile({self.level:g}) loss",
            _core.Loss("expectile", self.level),
            level=self.level,
            rewards_expectile=True,
            fit=Fit(formula, has_solver=True),
            can_underflow=True,
        )


class Pinball(_LevelLoss):
    """The absolute error, times `level` if the forecast is too low and 1 - `level` if too high.

    It scores forecasts of the `level` quantile, and picks that one from a `Panel` of quantiles.

    Examples
    --------
    >>> oos.Pinball(0.75)([2.0, -2.0], [0.0, 0.0])
    array([1.5, 0.5])
    """

    def _declared(self) -> Loss:
        return Loss(
            self,
            f"pinball({self.level:g}) loss",
            _core.Loss("pinball", self.level),
            scores="quantile",
            level=self.level,
            evidence_check=functools.partial(few_breaches, self.level),
        )
