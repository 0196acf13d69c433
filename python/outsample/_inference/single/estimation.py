"""What estimated coefficients do to a backtest's errors (West and McCracken, 1998)."""

from __future__ import annotations

import math
from typing import NamedTuple

from outsample import _core
from outsample._data.records import Predictions
from outsample._models.design import Design
from outsample._models.fits import Fits, source_of
from outsample._models.linear import Regression


def _noise_of_slopes(design: Design, model: Regression) -> float:
    """Each slope adds about one window's worth of noise, and a persistent predictor more."""
    total = float(len(model.terms))
    for term in {column: (column, lag) for column, lag in model.terms}.values():
        _, spread, _, _, _, change = _core.column_profile(design.column(term), 1)
        if change > 0:
            total += max(2 * (spread / change) ** 2 - 1, 0)  # rho / (1 - rho), for an AR(1)
    return total / design.window


class Estimation(NamedTuple):
    """The defaults are those of known coefficients."""

    factor: float = 1.0  # on the variance of the mean error
    noise: float = 0.0  # of the forecasts, over the errors' variance, where the factor is below 1

    @classmethod
    def of(cls, data: Predictions, position: int) -> Estimation:
        """Take their factor, or at least 1 where their theory does not hold."""
        if (source := source_of(data)) is None:
            return cls()
        fits = source.fits
        models = [fits.models[member] for member in fits.members(source.positions[position])]
        linear = [model for model in models if isinstance(model, Regression)]
        if len(linear) == len(models) and not any(model.size for model in linear):
            return cls()
        cross, own = fits.design.schedule().estimation_weights()
        centred = [model for model in linear if model.intercept and model.by_least_squares]
        is_covered = isinstance(data, Fits) and len(centred) == len(models)
        factor = 1 - 2 * cross + own
        if factor >= 1 or not is_covered:
            return cls(max(factor, 1.0))
        # The theory lets this fade. It matters once a rolling intercept has absorbed the rest.
        factor += max(_noise_of_slopes(fits.design, model) for model in centred)
        coefficients = 1 + max(len(model.terms) for model in centred)
        return cls(factor, coefficients / fits.design.window) if factor < 1 else cls()

    def of_slope(self, ratio: float, leeway: float) -> float:
        """Return the size of the slope's t-ratio, allowing for estimation.

        Noisy coefficients make the slope truly less than 1, and a factor below 1 is not to magnify
        that. They lower the ratio by their noise times the `leeway`, which is the standard error
        of the errors' sum over the spread of the forecasts.
        """
        beyond_noise = max(ratio, -ratio - self.noise * leeway, 0) / math.sqrt(self.factor)
        return max(beyond_noise, abs(ratio)) if self.factor < 1 else beyond_noise
