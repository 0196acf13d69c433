"""One model against another"""

import numpy as np
import pandas as pd

import outsample as oos
from bench.workloads import OURS, Workload


def by_polars(test, actual, first, second):
    import polars as pl

    def call():
        errors = pl.DataFrame({"a": actual - first, "b": actual - second})
        return errors.select(test("a", "b"))

    return call


def diebold_mariano():
    import polars_statistics
    import tsecon
    from statsmodels.tsa.stattools import diebold_mariano_test

    y, a, b = np.random.default_rng(0).standard_normal((3, 500))
    losses = np.column_stack([y - a, y - b]) ** 2
    return {
        OURS: lambda: oos.diebold_mariano(oos.Losses(losses), 0, 1),
        "outsample, from forecasts": lambda: oos.diebold_mariano(
            oos.Forecasts(y, {"a": a, "b": b}), "a", "b"
        ),
        "tsecon": lambda: tsecon.dm_test(y - a, y - b),
        "polars-statistics": by_polars(polars_statistics.diebold_mariano, y, a, b),
        "statsmodels": lambda: diebold_mariano_test(y, a, b),
    }


def from_dated_frame():
    import tsecon

    values = np.random.default_rng(0).standard_normal((500, 3))
    frame = pd.DataFrame(values, pd.date_range("2000", periods=500), ["y", "a", "b"])
    return {
        OURS: lambda: oos.diebold_mariano(oos.Forecasts.from_frame(frame, actual="y"), "a", "b"),
        "tsecon": lambda: tsecon.dm_test(*((frame["y"] - frame[x]).to_numpy() for x in "ab")),
    }


def clark_west():
    import polars_statistics
    import tsecon

    y, a, b = np.random.default_rng(0).standard_normal((3, 500))
    return {
        OURS: lambda: oos.clark_west(oos.Forecasts(y, {"a": a, "b": b}), "a", "b"),
        "tsecon": lambda: tsecon.cw_test(y - a, y - b, a, b),
        "polars-statistics": by_polars(polars_statistics.clark_west, y, a, b),
    }


def clark_west_cell(trials=200):
    from statsmodels.regression.rolling import RollingOLS

    models = {"mean": oos.Linear({}), "large": oos.Linear(["z"])}

    def trial(rng):
        run = oos.backtest(
            oos.processes.clark_west(841, rng=rng), "y", models, train=121, scheme="rolling"
        )
        return oos.clark_west(run, "mean", "large")

    def by_statsmodels(rng):
        data = oos.processes.clark_west(841, rng=rng)
        y, x = data["y"][1:], np.column_stack([np.ones(840), data["z"][:-1]])
        small, large = (
            (RollingOLS(y, columns, 120).fit(params_only=True).params[119:-1] * columns[120:]).sum(
                axis=1
            )
            for columns in (x[:, :1], x)
        )
        adjusted = 2 * (y[120:] - small) * (large - small)
        return adjusted.mean() / adjusted.std() * np.sqrt(720)

    np.testing.assert_allclose(trial(0).statistic, by_statsmodels(0))
    return {
        OURS: lambda: oos.simulate(trial, trials, rng=0, workers=1),
        "statsmodels RollingOLS": lambda: [by_statsmodels(seed) for seed in range(trials)],
    }


WORKLOADS = {
    "dm": Workload("Diebold-Mariano on 500 dates, wrapping included", diebold_mariano),
    "dm-frame": Workload("The same from a dated pandas frame", from_dated_frame),
    "cw": Workload("Clark-West on 500 dates, wrapping included", clark_west),
    "clark-west": Workload(
        "200 trials of a Clark-West cell: R = 120, P = 720, rolling", clark_west_cell, seconds=200
    ),
}
