"""Nonlinear models and estimators"""

import numpy as np
from scipy import optimize

import outsample as oos
from bench.workloads import OURS, Workload


def _transition(t, x):
    return t[0] * x[0] + t[1] * x[0] / (1 + np.exp(-t[2] * (x[1] - t[3])))


def _transition_jacobian(t, x):
    share = 1 / (1 + np.exp(-t[2] * (x[1] - t[3])))
    slope = t[1] * x[0] * share * (1 - share)
    return np.column_stack([x[0], x[0] * share, slope * (x[1] - t[3]), -slope * t[2]])


def _path_by_scipy(x, y, first, start, method):
    theta, forecasts = start, []
    for rows in range(first, len(y)):
        theta = optimize.least_squares(
            lambda t, x, y: _transition(t, x) - y,
            theta,
            lambda t, x, y: _transition_jacobian(t, x),
            method=method,
            args=(x[:, :rows], y[:rows]),
        ).x
        forecasts.append(_transition(theta, x[:, rows]))
    return np.array(forecasts)


def nonlinear_path():
    x, y = np.random.default_rng(0).normal(size=(2, 1500))
    for t in range(1, len(y)):
        y[t] += _transition([1.2, -2.2, 4, 0.2], [y[t - 1], x[t - 1]])
    rows, start = np.array([y[:-1], x[:-1]]), [1, -2, 3, 0]

    def ours():
        models = {0: oos.Nonlinear(_transition, ["y", "x"], start=start)}
        return oos.backtest({"y": y, "x": x}, "y", models, train=500, workers=1).values[:, 0]

    calls = {
        OURS: ours,
        "scipy least_squares": lambda: _path_by_scipy(rows, y[1:], 499, start, "trf"),
        "scipy least_squares, MINPACK": lambda: _path_by_scipy(rows, y[1:], 499, start, "lm"),
    }
    np.testing.assert_allclose(ours(), calls["scipy least_squares, MINPACK"](), atol=1e-3)
    return calls


def estimator(make, origins, workers):
    table = np.random.default_rng(0).normal(size=(300 + origins, 4))
    data, x, y = dict(zip("yabc", table.T, strict=True)), table[:-1], table[1:, 0]

    def ours():
        models = {0: oos.Estimator(make(), list(data))}
        return oos.backtest(data, "y", models, train=300, workers=workers).values[:, 0]

    def loop():
        return [make().fit(x[:t], y[:t]).predict(x[t : t + 1])[0] for t in range(299, len(y))]

    np.testing.assert_allclose(ours(), loop(), atol=1e-12)
    return {OURS: ours, "a bare loop on one core": loop}


def quick_fits():
    from sklearn.linear_model import Ridge

    return estimator(Ridge, 300, 1)


def slow_fits():
    from sklearn.ensemble import RandomForestRegressor

    return estimator(lambda: RandomForestRegressor(30, random_state=0), 32, 2)


WORKLOADS = {
    "nonlinear": Workload("Smooth-transition path: 1,000 origins from T = 500", nonlinear_path),
    "estimator": Workload("Estimator: 300 ridge regressions", quick_fits),
    "estimator-parallel": Workload("Estimator: 32 random forests, on two cores", slow_fits),
}
