"""Corradi and Swanson's bootstrap of nonlinear models, at the 10% level"""

from functools import partial

import numpy as np
from scipy import signal, special

import outsample as oos
from bench.calibrate import Event, Row, at_least

SIZE, MISSES = (0.07, 0.13), (0.07, 0.14)
# With 99 resamples, a 10% test and the ends of a 90% interval fall exactly on order statistics.
DRAWS = {"n_resamples": 99, "workers": 1}
BURN_IN = 50


def _predictors(rng, count, n):
    shocks = np.sqrt(1 - 0.3**2) * rng.normal(size=(count, n + BURN_IN))
    return signal.lfilter([1], [1, -0.3], shocks)[:, BURN_IN:]


def _growth(t, x):
    return t[0] + np.exp(t[1] * x[0])


def _bounded(t, x):
    return t[0] + t[1] * np.tanh(t[2] * x[0])


def _logit(t, x):
    return special.expit(t[0] + t[1] * x[0])


# Each is a function, its true parameters, and its fitting loss.
CURVES = {
    "Exponential": (_growth, [0.5, 0.5], "squared"),
    "Exponential by Huber(1)": (_growth, [0.5, 0.5], oos.Huber(1.0)),
    "Hyperbolic tangent": (_bounded, [0.5, 2.0, 1.0], "squared"),
    "Logit": (_logit, [0.3, 1.0], "log"),
}


def _outcomes(rng, means, loss):
    means = np.roll(means, 1)
    return 1.0 * (rng.random(len(means)) < means) if loss == "log" else rng.normal(means)


def _model(curve: str, column: str, rng: np.random.Generator) -> oos.Nonlinear:
    """It starts as a user's would: from zeros, from ones, or from a guess of either sign."""
    function, truth, loss = CURVES[curve]
    starts = np.zeros(len(truth)), np.ones(len(truth)), rng.uniform(-3, 3, len(truth))
    return oos.Nonlinear(function, [column], start=starts[rng.integers(3)], loss=loss)


def true_model(curve, n, rng, omitted=0.0, intervals=False):
    """The benchmark is right, unless a multiple of the square of w is `omitted` from it."""
    (function, truth, loss), (x, w) = CURVES[curve], _predictors(rng, 2, n)
    means = function([truth[0] + omitted * (w**2 - 1), *truth[1:]], [x])
    data = {"y": _outcomes(rng, means, loss), "x": x, "w": w}
    run = oos.backtest(data, "y", {0: _model(curve, "x", rng)}, train=n // 2, workers=1)
    results = {"icm": oos.icm(run, 0, ["x", "w"], rng=rng, **DRAWS)}
    if function is _bounded and run.coefficients(0).iloc[0, -1] < 0:
        truth = np.multiply(truth, [1, -1, -1])  # the same curve, as tanh is odd
    return results | _interval_misses(run, truth, rng) if intervals else results


def _interval_misses(run, truth, rng):
    path = run.coefficients(0).to_numpy()
    draws = np.sort(oos.bootstrap_coefficients(run, 0, rng=rng, **DRAWS).to_numpy(), axis=0)
    error = np.sqrt(len(path)) * (path.mean(axis=0) - truth)
    inside = (draws[4] <= error) & (error <= draws[-5])
    return {
        "first interval misses": Event(not inside[0]),
        "last interval misses": Event(not inside[-1]),
    }


def autoregression(n, rng):
    y = signal.lfilter([1], [1, -0.5], 1 + rng.normal(size=n + BURN_IN))[BURN_IN:]
    run = oos.backtest({"y": y}, "y", {0: oos.Linear(["y"])}, train=n // 2, workers=1)
    return _interval_misses(run, [1, 0.5], rng)


def two_halves(curve, n, edge, rng):
    """Each model has one of two predictors, which matter alike unless the rival's has an `edge`."""
    (function, truth, loss), (x, w) = CURVES[curve], _predictors(rng, 2, n)
    means = function(truth, [x]) + function(truth, [(1 + edge) * w])
    data = {"y": _outcomes(rng, means / 2 if loss == "log" else means, loss), "x": x, "w": w}
    models = {name: _model(curve, name, rng) for name in "xw"}
    run = oos.backtest(data, "y", models, train=n // 2, workers=1)
    return {
        "reality check": oos.recursive_reality_check(run, "x", loss="absolute", rng=rng, **DRAWS)
    }


_INTERVALS = dict.fromkeys(["first interval misses", "last interval misses"], MISSES)
_row = partial(Row, alpha=0.1)
ROWS = [
    _row("Linear AR(1), T = 160", partial(autoregression, 160), _INTERVALS, quick=True),
    *(
        _row(
            f"{curve}, T = 160",
            partial(true_model, curve, 160, intervals=True),
            {"icm": SIZE} | _INTERVALS,
        )
        for curve in ("Exponential", "Hyperbolic tangent")
    ),
    *(
        _row(f"{curve}, T = 160", partial(true_model, curve, 160), {"icm": SIZE})
        for curve in ("Exponential by Huber(1)", "Logit")
    ),
    *(
        _row(
            f"{curve}, an equal rival, T = 160",
            partial(two_halves, curve, 160, 0),
            {"reality check": SIZE},
        )
        for curve in ("Exponential", "Hyperbolic tangent")
    ),
    _row(
        "Exponential, a square omitted, T = 100",
        partial(true_model, "Exponential", 100, omitted=1.0),
        {"icm": at_least(0.3)},
    ),
    _row(
        "Exponential, a better rival, T = 80",
        partial(two_halves, "Exponential", 80, 1.0),
        {"reality check": at_least(0.5)},
    ),
]
