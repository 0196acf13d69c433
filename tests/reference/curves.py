"""Nonlinear models, fitted afresh by scipy with derivatives by complex steps."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize

import outsample as oos
from tests.reference.corradi_swanson import draws

STEP = 1e-30


def squared(y, f):
    return (y - f) ** 2


def log_loss(y, p):
    return -y * np.log(p) - (1 - y) * np.log(1 - p)


def jacobian(function, theta):
    steps = theta + STEP * 1j * np.eye(len(theta))
    return np.array([function(point).imag / STEP for point in steps]).T


class Curve(NamedTuple):
    function: Callable
    lags: dict
    start: list
    loss: Callable = squared

    def model(self):
        loss = {squared: "squared", log_loss: "log"}.get(self.loss, self.loss)
        return oos.Nonlinear(self.function, self.lags, start=self.start, loss=loss)

    def rows(self, setting, data):
        x, y, _ = setting.rows(data, oos.Linear(self.lags, intercept=False))
        return x, y

    def total(self, theta, x, y):
        return self.loss(y, self.function(theta, x.T)).sum()

    def score(self, theta, x, y):
        return jacobian(lambda point: self.total(point, x, y), theta)

    def slopes(self, theta, x, y):
        """Of the loss in the error."""
        return -self.loss(y, self.function(theta, x.T) + STEP * 1j).imag / STEP

    def fit(self, x, y):
        start = np.array(self.start, dtype=float)
        if self.loss is squared:
            rough = optimize.least_squares(lambda theta: y - self.function(theta, x.T), start)
        else:
            rough = optimize.minimize(self.total, start, (x, y), jac=self.score)
        return self.solve(x, y, rough.x)

    def solve(self, x, y, near, target=0.0):
        """Find where the score is `target`."""

        def gap(theta):
            return self.score(theta, x, y) - target

        found = optimize.root(gap, near, tol=1e-13).x
        if np.abs(gap(found)).max() < 1e-8:
            return found
        near = optimize.minimize(
            lambda t: self.total(t, x, y) - np.sum(target * t), near, jac=gap
        ).x
        return optimize.root(gap, near, tol=1e-13).x

    def path(self, setting, x, y):
        return np.array([self.fit(x[used], y[used]) for used, _ in setting.origins(len(y))])

    def forecasts(self, setting, x, path):
        rows = (row for _, row in setting.origins(len(x)))
        return np.array([self.function(t, x[row]) for t, row in zip(path, rows, strict=True)])

    def resampled_paths(self, setting, x, y, path, length, resamples, seed):
        """Equation (7): each fit gives back the mean score of all the original rows."""
        for drawn in draws(len(y), length, resamples, seed):
            new_x, new_y = x[drawn], y[drawn]
            yield (
                drawn,
                np.array(
                    [
                        self.solve(
                            new_x[used], new_y[used], t, used.stop * self.score(t, x, y) / len(y)
                        )
                        for (used, _), t in zip(setting.origins(len(y)), path, strict=True)
                    ]
                ),
            )


def transition(t, x):
    return t[0] * x[0] + t[1] * x[0] / (1 + np.exp(-t[2] * (x[1] - t[3])))


def exponential(t, x):
    return t[0] + t[1] * np.exp(t[2] * x[0])


def logit(t, x):
    return 1 / (1 + np.exp(-t[0] - t[1] * x[0] - t[2] * x[1]))


CURVES = {
    "transition": Curve(transition, {"y": 1, "x": 1}, [1, -2, 3, 0]),
    "exponential": Curve(exponential, {"x": 1}, [0, 1, 0.3]),
    "logit": Curve(logit, {"x": 1, "w": 1}, [0, 0, 0], log_loss),
    "robust": Curve(exponential, {"x": 1}, [0, 1, 0.3], lambda y, f: np.sqrt(4 + (y - f) ** 2)),
}


def sample(name, n=200, seed=0):
    """Data for which a curve is the true model."""
    rng = np.random.default_rng(seed)
    x, w, y = rng.normal(size=(3, n))
    for t in range(1, n):
        if name == "transition":
            y[t] = transition([1.2, -2.2, 4, 0.2], [y[t - 1], x[t - 1]]) + 0.5 * y[t]
        elif name == "logit":
            y[t] = rng.random() < logit([0.3, 1, -0.5], [x[t - 1], w[t - 1]])
        else:
            y[t] = exponential([1, 1, 0.7], [x[t - 1]]) + 0.5 * y[t]
    if name == "logit":
        y[0] = 0
    return {"y": y, "x": x, "w": w}
