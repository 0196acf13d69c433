"""Panels: from a cross-validation table to a report"""

import functools

import numpy as np
import pandas as pd

import outsample as oos
from bench.workloads import OURS, Workload

PANDAS = "pandas' means by series"


def cross_validation(series, origins, steps, models, shuffled=False):
    """Return daily forecasts from weekly origins, as statsforecast lays them out."""
    rng, rows = np.random.default_rng(0), series * origins * steps
    item, window, step = (axis.ravel() for axis in np.mgrid[:series, :origins, 1 : steps + 1])
    if shuffled:
        order = rng.permutation(rows)
        item, window, step = item[order], window[order], step[order]
    days, actual = pd.date_range("2020", periods=7 * origins + steps), rng.normal(size=rows)
    keys = {
        "unique_id": pd.Index([f"item {number}" for number in range(series)])[item],
        "ds": days[7 * window + step],
        "cutoff": days[7 * window],
        "y": actual,
    }
    made = {f"model{number}": actual + rng.normal(size=rows) for number in range(models)}
    return pd.DataFrame(keys | made)


def printed_report(frame):
    return lambda: str(oos.compare(oos.Panel(frame), "model0", rng=1, workers=1))


def means_by_pandas(frame):
    errors = frame.filter(like="model").rsub(frame["y"], axis=0)
    return (errors**2).groupby(frame["unique_id"]).mean()


def report(series, shuffled=False):
    from utilsforecast.evaluation import evaluate
    from utilsforecast.losses import mse

    frame = cross_validation(series, 50, 20, 5, shuffled)
    size = frame.memory_usage(deep=True).sum() / 2**20
    return {
        OURS: printed_report(frame),
        f"utilsforecast's means (the frame is {size:,.0f} MB)": lambda: evaluate(frame, [mse]),
    }


def one_window(series, steps, models):
    frame = cross_validation(series, 1, steps, models)
    return {OURS: printed_report(frame), PANDAS: lambda: means_by_pandas(frame)}


def scorecard():
    frame = cross_validation(100_000, 100, 1, 2)
    return {
        OURS: lambda: oos.scorecard(oos.Panel(frame), "model0", workers=1),
        PANDAS: lambda: means_by_pandas(frame),
    }


def growth():
    shapes = {OURS: (10_000, 6), "10x series": (100_000, 6), "10x models": (10_000, 60)}
    return {
        name: printed_report(cross_validation(series, 1, 18, models))
        for name, (series, models) in shapes.items()
    }


def crps(cells, count, from_table):
    """Score two models' draws. The peer's "pwm" is its fair estimator, computed from a sort."""
    import scoringrules

    rng = np.random.default_rng(0)
    actual, draws = rng.normal(size=cells), rng.normal(size=(2, cells, count))
    model, cell, draw = (axis.ravel() for axis in np.indices(draws.shape))
    columns = {"model": model, "date": cell, "draw": draw, "y": actual[cell], "x": draws.ravel()}
    frame = pd.DataFrame(columns)

    def read():
        return oos.Panel(frame, actual="y", time="date", model="model", sample="draw", value="x")

    def peer(estimator):
        outcomes, members = actual, draws
        if from_table:
            wide = frame.pivot(index=["model", "date"], columns="draw", values="x")
            outcomes = frame.groupby("date")["y"].first().to_numpy()
            members = wide.to_numpy().reshape(draws.shape)
        return [scoringrules.crps_ensemble(outcomes, own, estimator=estimator) for own in members]

    panel = read()
    np.testing.assert_allclose(panel.losses("crps").values.T, peer("fair"), rtol=1e-9)
    return {
        OURS: lambda: (read() if from_table else panel).losses("crps"),
        "scoringrules, fair": functools.partial(peer, "fair"),
        "scoringrules, pwm": functools.partial(peer, "pwm"),
    }


WORKLOADS = {
    "panel-1m": Workload(
        "1,000 series x 50 origins x 20 steps, 5 models", functools.partial(report, 1000)
    ),
    "panel-10m": Workload("The same with 10,000 series", functools.partial(report, 10_000)),
    "panel-shuffled": Workload(
        "The same with 1,000 series, in random order", functools.partial(report, 1000, True)
    ),
    "m4": Workload(
        "100,000 series x 18 steps, one window, 10 models",
        functools.partial(one_window, 100_000, 18, 10),
    ),
    "m4-wide": Workload("The same with 60 models", functools.partial(one_window, 100_000, 18, 60)),
    "m5": Workload(
        "30,490 series x 28 steps, one window, 10 models",
        functools.partial(one_window, 30_490, 28, 10),
    ),
    "panel-scaling": Workload("Growth from 10,000 series x 18 steps, 6 models", growth),
    "scorecard": Workload("`scorecard`: 100,000 series x 100 origins, 2 models", scorecard),
    "crps": Workload(
        "Fair CRPS of a `Panel`: 2 models, 5,000 cells, 100 draws",
        functools.partial(crps, 5000, 100, False),
    ),
    "crps-table": Workload(
        "The same from a long table, which pandas pivots for the peer",
        functools.partial(crps, 5000, 100, True),
    ),
}
