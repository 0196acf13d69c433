"""One model against another"""

import numpy as np

import outsample as oos
from bench.workloads import OURS, Workload


def diebold_mariano():
    from statsmodels.tsa.stattools import diebold_mariano_test

    y, a, b = np.random.default_rng(0).standard_normal((3, 500))
    return {
        OURS: lambda: oos.diebold_mariano(oos.Forecasts(y, {"a": a, "b": b}), "a", "b"),
        "statsmodels": lambda: diebold_mariano_test(y, a, b),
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
    "clark-west": Workload(
        "200 trials of a Clark-West cell: R = 120, P = 720, rolling", clark_west_cell, seconds=200
    ),
}
