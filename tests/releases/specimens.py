"""Calls whose outcome a release binds, and one object of every public kind.

Entries are only ever added: each release's records refer to them by name.
"""

import functools
import itertools
import warnings

import numpy as np
import pandas as pd

import outsample as oos

DRAWS = {"n_resamples": 199, "rng": 1}


def _noise(seed, *shape):
    # NumPy promises that this generator's stream never changes.
    return np.random.RandomState(seed).standard_normal(shape)


def macro():
    y, x, w = _noise(0, 3, 90)
    for date in range(1, 90):
        x[date] += 0.5 * x[date - 1]
        y[date] += 0.4 * y[date - 1] + 0.2 * x[date - 1]
    return pd.DataFrame({"y": y, "x": x, "w": w}, pd.period_range("1990Q1", periods=90, freq="Q"))


def run(loss="squared", **options):
    models = {
        "small": oos.Linear({"y": 1}, loss=loss),
        "large": oos.Linear({"y": 1, "x": 2}, loss=loss),
        "other": oos.Linear({"y": 1, "w": 1}, loss=loss),
    }
    return oos.backtest(macro(), "y", models, train=45, **options)


class Median:
    def fit(self, x, y):
        self.level = np.median(y)

    def predict(self, x):
        return np.full(len(x), self.level)


def curve():
    return oos.Nonlinear(
        lambda t, x: t[0] + np.tanh(t[1] * x[0]),
        ["y"],
        start=[0, 0.5],
        loss=lambda y, f: np.log(np.cosh(y - f)),
    )


def loss_values(models=4):
    return (_noise(1, 80, models) + _noise(2, 80, 1)) ** 2 * np.linspace(1, 0.7, models)


def losses(horizon=1):
    return oos.Losses(loss_values(), names=["small", "large", "other", "best"], horizon=horizon)


def returns():
    days = pd.date_range("2020-01-01", periods=80)
    return oos.Losses.from_returns(
        pd.DataFrame(_noise(3, 80, 3) + np.eye(3)[1] / 5, days, list("abc"))
    )


def forecasts():
    made = run()
    frame = made.to_frame()
    frame.iloc[3, 1] = np.nan
    return oos.Forecasts(pd.Series(made.actual, made.index), frame, missing="drop")


def long_table():
    actual, first, second = _noise(4, 3, 120)
    keys = {"shop": np.repeat(list("abc"), 40), "week": np.tile(np.arange(40), 3)}
    return pd.DataFrame(keys | {"y": actual, "small": first, "large": 0.8 * second})


def cross_validation(series=10, origins=4, steps=2):
    """A table as Nixtla's libraries write it, with a point forecast and an interval a model."""
    member, window, step = (axis.ravel() for axis in np.mgrid[:series, :origins, 1 : steps + 1])
    actual, first, second = _noise(5, 3, len(member))
    table = {"unique_id": member, "cutoff": steps * window, "ds": steps * window + step}
    table["y"] = actual
    for name, point in (("small", first), ("large", 0.8 * second)):
        table |= {name: point, f"{name}-lo-80": point - 1.5, f"{name}-hi-80": point + 1.5}
    return pd.DataFrame(table)


def short_panel():
    return oos.Panel(cross_validation())


def long_panel():
    return oos.Panel(cross_validation(series=2, origins=30))


def sharpe_ratios():
    return oos.Losses.from_returns(returns().to_frame(), measure="sharpe")


def persistent_run(horizon):
    models = {"small": oos.Linear({"y": 1}), "large": oos.Linear({"y": 1, "x": 1})}
    return oos.backtest(macro().cumsum(), "y", models, train=45, horizon=horizon)


def _trial(rng):
    return {"dm": oos.diebold_mariano(oos.Losses(rng.normal(size=(30, 2))), 0, 1)}


def _case(test, make, *arguments, **options):
    return lambda: test(make(), *arguments, **options)


def _pair_cases():
    pair = ("small", "large")
    hacs = {
        "bartlett": oos.HAC(lags=3),
        "parzen": oos.HAC("parzen", bandwidth=4.5),
        "quadratic": oos.HAC("quadratic-spectral", bandwidth=3, prewhiten=True),
        "truncated": oos.HAC("truncated", lags=1),
        "cosine": oos.HAC("cosine", bandwidth=8),
    }
    two_steps = functools.partial(run, horizon=2, scheme="rolling")
    for name, hac in hacs.items():
        for test in (oos.diebold_mariano, oos.giacomini_white):
            yield f"{test.__name__} {name}", _case(test, lambda: losses(2), *pair, hac=hac)
        for test in (oos.clark_west, oos.chong_hendry, oos.chao_corradi_swanson):
            yield f"{test.__name__} {name}", _case(test, two_steps, *pair, hac=hac)
    for side in ("two-sided", "greater", "less"):
        options = {"alternative": side, "hac": hacs["bartlett"]}
        yield f"fluctuation {side}", _case(oos.fluctuation, losses, *pair, **options, **DRAWS)
        yield (
            f"diebold_mariano normal {side}",
            _case(oos.diebold_mariano, losses, *pair, small_sample=False, **options),
        )
    scores = ["squared", "absolute", oos.Linex(0.5), oos.Expectile(0.7), oos.Pinball(0.3)]
    for loss in scores:
        options = {"loss": loss, "hac": hacs["bartlett"]}
        yield f"diebold_mariano {loss}", _case(oos.diebold_mariano, forecasts, *pair, **options)


def _universe_cases():
    tables = {
        "losses": (losses, "small"),
        "returns": (returns, np.zeros(80)),
        "wide": (lambda: oos.Losses(loss_values(150)), 75),
    }
    schemes = itertools.product(("stationary", "circular", "moving"), (1, 4))
    for (kind, (make, benchmark)), (bootstrap, length) in itertools.product(
        tables.items(), list(schemes)
    ):
        blocks = {"bootstrap": bootstrap, "block_length": length, **DRAWS}
        key = f"{kind} {bootstrap} {length}"
        yield f"reality_check {key}", _case(oos.reality_check, make, benchmark, **blocks)
        for test, form in itertools.product((oos.spa, oos.step_m), ("sample", "none")):
            yield (
                f"{test.__name__} {key} {form}",
                _case(test, make, benchmark, studentize=form, **blocks),
            )
        for statistic in ("range", "max"):
            yield (
                f"model_confidence_set {key} {statistic}",
                _case(oos.model_confidence_set, make, statistic=statistic, **blocks),
            )


def _refitting_cases():
    pair, hac = ("small", "large"), oos.HAC(lags=2)
    statistics = ("mse-f", "mse-t", "enc-f", "enc-t", "wald", "in-sample-f")
    methods = ("residual-block", "hybrid", "fixed-regressor", "kilian", "asymptotic")
    for statistic, method, horizon in itertools.product(
        statistics, (*methods, "asymptotic-iid"), (1, 3)
    ):
        blocks = {"block_length": 4} if method in methods[:2] else {}
        options = {"statistic": statistic, "method": method, "hac": hac, **blocks, **DRAWS}
        make = functools.partial(run, horizon=horizon)
        yield (
            f"nested_test {statistic} {method} {horizon}",
            _case(oos.nested_test, make, *pair, **options),
        )
    blocks = {"block_length": 4, **DRAWS}
    for scheme in ("rolling", "fixed"):
        make = functools.partial(run, scheme=scheme)
        yield (
            f"nested_test several {scheme}",
            _case(oos.nested_test, make, "small", ["large", "other"], **blocks),
        )
    for fitted_by in ("squared", oos.Linex(0.5), oos.Expectile(0.7)):
        make = functools.partial(run, fitted_by)
        yield (
            f"recursive_reality_check {fitted_by}",
            _case(oos.recursive_reality_check, make, "other", loss="absolute", **blocks),
        )
        for method in ("recursive-block", "kilian"):
            options = {"method": method, "hac": hac, **(DRAWS if method == "kilian" else blocks)}
            yield (
                f"chao_corradi_swanson {method} {fitted_by}",
                _case(oos.chao_corradi_swanson, make, *pair, **options),
            )
        for method, standardize in itertools.product(
            ("recursive-block", "conditional", "bound", "kilian", "standard-block"), (True, False)
        ):
            options = {"method": method, "standardize": standardize}
            options |= DRAWS if method == "kilian" else blocks
            yield (
                f"icm {method} {standardize} {fitted_by}",
                _case(oos.icm, make, "small", ["x", "y"], **options),
            )
    for functional in ("mean-abs", "sup"):
        options = {"functional": functional, "weight": "logistic", **blocks}
        yield f"icm {functional}", _case(oos.icm, run, "small", ["x"], **options)


def _cases_since_0_2():
    pair, blocks, hac = ("small", "large"), {"block_length": 4, **DRAWS}, oos.HAC(lags=2)
    for test in (oos.spa, oos.step_m):
        yield f"{test.__name__} resample", _case(test, losses, "small", **blocks)
        yield f"{test.__name__} sharpe", _case(test, sharpe_ratios, "a", **blocks)
    for statistic in ("range", "max"):
        options = {"statistic": statistic, "method": "rotation", **blocks}
        yield f"rotation {statistic}", _case(oos.model_confidence_set, losses, **options)
    for kind in ("uniform", "average"):
        options = {"kind": kind, **blocks}
        yield f"multi_horizon {kind}", _case(oos.multi_horizon, long_panel, *pair, **options)
    history = cross_validation(series=2, origins=30)[["unique_id", "ds", "y"]]
    scores = {"wis": "wis", "mase": oos.Scaled("absolute", history), "huber": oos.Huber(1.0)}
    for name, loss in scores.items():
        yield f"panel {name}", _case(oos.diebold_mariano, long_panel, *pair, loss=loss, hac=hac)
    yield (
        "panel across series",
        _case(oos.spa, lambda: short_panel().losses(across="series"), "small", **blocks),
    )
    for horizon in (1, 3):
        make = functools.partial(persistent_run, horizon)
        yield f"nested_test persistent {horizon}", _case(oos.nested_test, make, *pair, **blocks)
    made_so = {"method": "asymptotic-iid", "train": 43, "scheme": "recursive", "extra": 2}
    yield "nested_test outside", _case(oos.nested_test, forecasts, *pair, **made_so, **DRAWS)


FULLY_SPECIFIED = dict(
    itertools.chain(_pair_cases(), _universe_cases(), _refitting_cases(), _cases_since_0_2())
)

OBJECTS = {
    "hac": lambda: oos.HAC("parzen", bandwidth=3.0, prewhiten=True),
    "linex": lambda: oos.Linex(0.5),
    "expectile": lambda: oos.Expectile(0.7),
    "pinball": lambda: oos.Pinball(0.3),
    "linear": lambda: oos.Linear({"y": 2, "x": [2]}, offset="w", ridge=0.5, loss=oos.Linex(0.2)),
    "huber": lambda: oos.Huber(1.5),
    "selecting": lambda: oos.Linear({"y": 3}, select="bic", known=["w"]),
    "nonlinear": curve,
    "estimator": lambda: oos.Estimator(Median(), ["y"], offset="x", refit_every=50),
    "mixed_backtest": lambda: oos.backtest(
        macro(),
        "y",
        {name: OBJECTS[name]() for name in ("selecting", "nonlinear", "estimator")},
        train=45,
    ),
    "subset": lambda: oos.subsets(["x", "w"], 2)["x+w"],
    "average": lambda: oos.Average(["small", "large"]),
    "warning": lambda: oos.ValidityWarning("text"),
    "function": lambda: functools.partial(oos.spa, benchmark=0),
    "losses": losses,
    "unnamed_losses": lambda: oos.Losses(loss_values().astype(np.float32)),
    "scored_losses": lambda: forecasts().losses("absolute"),
    "returns": returns,
    "panel_losses": lambda: oos.Losses.from_panel(
        long_table(), actual="y", time="week", series="shop"
    ),
    "panel": lambda: oos.Panel(long_table(), actual="y", time="week", series="shop"),
    "losses_of_panel": lambda: OBJECTS["panel"]().losses(oos.Scaled("absolute")),
    "scaled": lambda: oos.Scaled("absolute", long_table(), season=4),
    "chunks": lambda: oos.Losses.from_chunks(
        loss_values().__getitem__, [np.s_[:, :2], np.s_[:, 2:]]
    ),
    "forecasts": forecasts,
    "backtest": run,
    "averaged_backtest": lambda: oos.backtest(
        macro(),
        "y",
        {"a": oos.Linear(["y"]), "b": oos.Linear(["x"]), "c": oos.Average(["a", "b"])},
        train=45,
        horizon=2,
        scheme="rolling",
        cumulative=True,
    ),
    "diebold_mariano": _case(oos.diebold_mariano, returns, "a", "b"),
    "giacomini_white": _case(oos.giacomini_white, losses, "small", "large"),
    "fluctuation": _case(oos.fluctuation, forecasts, "small", "large", **DRAWS),
    "clark_west": _case(oos.clark_west, run, "small", "large"),
    "chong_hendry": _case(oos.chong_hendry, run, "small", "large"),
    "spa": _case(oos.spa, losses, "small", **DRAWS),
    "reality_check": _case(oos.reality_check, returns, np.zeros(80), **DRAWS),
    "step_m": _case(oos.step_m, losses, "small", **DRAWS),
    "model_confidence_set": _case(oos.model_confidence_set, losses, **DRAWS),
    "nested_test": _case(oos.nested_test, run, "small", ["large", "other"], **DRAWS),
    "chao_corradi_swanson": _case(oos.chao_corradi_swanson, run, "small", "large"),
    "icm": _case(oos.icm, run, "small", ["x"], **DRAWS),
    "recursive_reality_check": _case(oos.recursive_reality_check, run, "other", **DRAWS),
    "report_of_losses": _case(oos.compare, losses, "small", **DRAWS),
    "report_of_returns": _case(oos.compare, returns, "a", **DRAWS),
    "report_of_backtest": _case(oos.compare, run, "small", **DRAWS),
    "simulation": lambda: oos.simulate(_trial, 20, rng=1, workers=1),
    "sharpe_ratios": sharpe_ratios,
    "panel_of_quantiles": short_panel,
    "stacked_panel": lambda: oos.Panel.stack([run(), run(horizon=2)]),
    "losses_across_series": lambda: short_panel().losses("wis", across="series"),
    "scaled_without_history": lambda: oos.Scaled("squared"),
    "multi_horizon": _case(oos.multi_horizon, long_panel, "small", "large", **DRAWS),
    "report_across_time": _case(oos.compare, long_panel, "small", **DRAWS),
    "report_across_series": _case(oos.compare, short_panel, "small", loss="wis", **DRAWS),
    "report_without_benchmark": _case(oos.compare, losses, **DRAWS),
    "report_of_nested_forecasts": _case(oos.compare, forecasts, "small", nested=True, **DRAWS),
    "report_of_sharpe_ratios": _case(oos.compare, sharpe_ratios, "a", **DRAWS),
    "report_of_few_windows": _case(oos.compare, lambda: losses(20), "small", **DRAWS),
}

# Each gives a table for the command line, and the options that go with it.
COMMANDS = {
    "losses": (lambda: losses().to_frame(), "--losses --benchmark small"),
    "returns": (lambda: returns().to_frame(), "--returns --benchmark a"),
    "forecasts": (macro, "--actual y --benchmark x --loss absolute --horizon 2"),
    "series": (long_table, "--actual y --benchmark small --series shop --time week"),
    "panel": (cross_validation, "--benchmark small --loss wis"),
    "sharpe": (lambda: returns().to_frame(), "--sharpe --benchmark a"),
    "no benchmark": (lambda: losses().to_frame(), "--losses"),
}


def made(make):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", oos.ValidityWarning)
        return make()
