"""Regression rows, and a fresh fit at every origin."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

import outsample as oos


def lstsq(x, y):
    return np.linalg.lstsq(x, y, rcond=None)[0]


def terms(model):
    return [(column, lag) for column, lags in model.lags.items() for lag in lags]


@dataclass
class Setting:
    train: int
    depth: int  # the longest lag of any model
    horizon: int = 1
    scheme: str = "recursive"
    cumulative: bool = False
    window: int | None = None

    def run(self, data, models):
        options = {k: v for k, v in vars(self).items() if k != "depth"}
        return oos.backtest(data, "y", models, **options)

    def dates(self, data):
        return np.arange(self.depth - 1, len(data["y"]) - self.horizon)

    def columns(self, data, wanted, intercept):
        dates = self.dates(data)
        columns = [np.ones(len(dates))] * intercept + [
            data[c][dates + 1 - lag] for c, lag in wanted
        ]
        return np.column_stack(columns) if columns else np.empty((len(dates), 0))

    def rows(self, data, model):
        """The predictors, the target less the offset, and the offset."""
        dates, h = self.dates(data), self.horizon
        target = sum(
            data["y"][dates + step] for step in (range(1, h + 1) if self.cumulative else [h])
        )
        offset = data[model.offset][dates] if model.offset else np.zeros(len(dates))
        return self.columns(data, terms(model), model.intercept), target - offset, offset

    @property
    def first_rows(self):
        return self.train - self.depth + 1 - self.horizon

    def origins(self, rows):
        """For each origin, the rows fitted and the row forecast."""
        first, window = self.first_rows, self.window or self.first_rows
        for step in range(rows - first - self.horizon + 1):
            end = first + step * (self.scheme != "fixed")
            yield (
                slice(0 if self.scheme == "recursive" else end - window, end),
                first + step + self.horizon - 1,
            )

    def path(self, x, y, loss="squared"):
        return [fit(x[rows], y[rows], loss) for rows, _ in self.origins(len(y))]

    def errors(self, x, y, path):
        pairs = zip(self.origins(len(y)), path, strict=True)
        return np.array([y[row] - x[row] @ theta for (_, row), theta in pairs])


def derivatives(loss, u):
    """The loss of some errors, its slope and its curvature."""
    if loss == "squared":
        return u**2, 2 * u, np.full(len(u), 2.0)
    if isinstance(loss, oos.Linex):
        grown = np.exp(loss.a * u)
        return grown - loss.a * u - 1, loss.a * (grown - 1), loss.a**2 * grown
    weight = np.where(u < 0, 1 - loss.level, loss.level)
    return weight * u**2, 2 * weight * u, 2 * weight


def fit(x, y, loss="squared", tilt=None, penalties=None):
    """Minimise the summed loss + tilt' theta + penalties' theta^2."""
    if x.shape[1] == 0 or (loss == "squared" and tilt is None and penalties is None):
        return lstsq(x, y) if x.shape[1] else np.zeros(0)
    tilt = np.zeros(x.shape[1]) if tilt is None else tilt
    penalties = np.zeros(x.shape[1]) if penalties is None else penalties
    if loss == "squared":
        return np.linalg.solve(x.T @ x + np.diag(penalties), x.T @ y - tilt / 2)

    def objective(theta):
        return derivatives(loss, y - x @ theta)[0].sum() + (tilt + penalties * theta) @ theta

    def gradient(theta):
        return tilt + 2 * penalties * theta - x.T @ derivatives(loss, y - x @ theta)[1]

    def hessian(theta):
        return (x.T * derivatives(loss, y - x @ theta)[2]) @ x + 2 * np.diag(penalties)

    rough = optimize.minimize(
        objective, lstsq(x, y), jac=gradient, hess=hessian, method="trust-exact"
    )
    return optimize.root(gradient, rough.x, jac=hessian, tol=1e-13).x


def bartlett(x, lags, demean=True):
    x = x.reshape(len(x), -1)
    x = x - x.mean(axis=0) * demean
    total = x.T @ x
    for lag in range(1, lags + 1):
        product = x[lag:].T @ x[:-lag]
        total = total + (1 - lag / (lags + 1)) * (product + product.T)
    return total / len(x)


def default_lags(horizon):
    return 0 if horizon == 1 else int(1.5 * horizon)


def estimation_weights(scheme, pi):
    if scheme == "recursive":
        return 1 - np.log(1 + pi) / pi, 2 * (1 - np.log(1 + pi) / pi)
    if scheme == "fixed":
        return 0, pi
    return (pi / 2, pi - pi**2 / 3) if pi <= 1 else (1 - 1 / (2 * pi), 1 - 1 / (3 * pi))
