"""Panels: from a cross-validation table to a report"""

import functools

import numpy as np
import pandas as pd

import outsample as oos
from bench.workloads import OURS, Workload

MODELS = [f"model{number}" for number in range(5)]
ORIGINS, STEPS = 50, 20


def cross_validation(rows, shuffled):
    """Return daily forecasts from weekly origins, as statsforecast lays them out."""
    rng, count = np.random.default_rng(0), rows // (ORIGINS * STEPS)
    series, window, step = (axis.ravel() for axis in np.mgrid[:count, :ORIGINS, 1 : STEPS + 1])
    if shuffled:
        order = rng.permutation(rows)
        series, window, step = series[order], window[order], step[order]
    days, actual = pd.date_range("2020", periods=7 * ORIGINS + STEPS), rng.normal(size=rows)
    keys = {
        "unique_id": pd.Index([f"item {number}" for number in range(count)])[series],
        "ds": days[7 * window + step],
        "cutoff": days[7 * window],
        "y": actual,
    }
    return pd.DataFrame(keys | {name: actual + rng.normal(size=rows) for name in MODELS})


def report(rows, shuffled=False):
    from utilsforecast.evaluation import evaluate
    from utilsforecast.losses import mse

    frame = cross_validation(rows, shuffled)
    size = frame.memory_usage(deep=True).sum() / 2**20
    return {
        OURS: lambda: str(oos.compare(oos.Panel(frame), MODELS[0], rng=1, workers=1)),
        f"utilsforecast's means (the frame is {size:,.0f} MB)": lambda: evaluate(frame, [mse]),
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
    "panel-1m": Workload("A million rows, 5 models", functools.partial(report, 10**6)),
    "panel-10m": Workload("10 million rows, 5 models", functools.partial(report, 10**7)),
    "panel-shuffled": Workload(
        "A million rows in random order", functools.partial(report, 10**6, True)
    ),
    "crps": Workload(
        "Fair CRPS of a `Panel`: 2 models, 5,000 cells, 100 draws",
        functools.partial(crps, 5000, 100, False),
    ),
    "crps-table": Workload(
        "The same from a long table, which pandas pivots for the peer",
        functools.partial(crps, 5000, 100, True),
    ),
}
