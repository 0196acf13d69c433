"""Backtests"""

import numpy as np

import outsample as oos
from bench import baselines
from bench.workloads import OURS, Workload


def subsets():
    table = np.random.default_rng(0).standard_normal((201, 28))
    data = {f"x{i}": column for i, column in enumerate(table.T)}

    def ours():
        models = oos.subsets(list(data)[1:], [1, 2, 3], base=oos.Linear({}, intercept=False))
        return oos.backtest(
            data, "x0", models, train=37, horizon=5, scheme="rolling", workers=1
        ).values

    def batched():
        return baselines.subsets_by_batched_solve(table[:, 1:], table[:, 0], 32, 5, [1, 2, 3])

    np.testing.assert_allclose(ours(), batched(), atol=1e-8)
    return {OURS: ours, "batched numpy.linalg.solve": batched}


def rolling():
    from statsmodels.regression.rolling import RollingOLS

    table = np.random.default_rng(0).standard_normal((100_001, 11))
    data = {f"x{i}": column for i, column in enumerate(table.T)}
    x = np.column_stack([np.ones(100_000), table[:-1, 1:]])
    models = {0: oos.Linear(list(data)[1:])}
    return {
        OURS: lambda: oos.backtest(data, "x0", models, train=251, scheme="rolling", workers=1),
        "statsmodels RollingOLS": lambda: RollingOLS(table[1:, 0], x, 250).fit(params_only=True),
    }


def linex_path():
    data = oos.processes.corradi_swanson_2001(1000, rng=0)
    x, models = (
        np.column_stack([np.ones(999), data["y"][:-1]]),
        {0: oos.Linear(["y"], loss=oos.Linex(1))},
    )
    calls = {
        OURS: lambda: oos.backtest(data, "y", models, train=500, workers=1).values[:, 0],
        "scipy.optimize.minimize": lambda: baselines.linex_path_by_scipy(x, data["y"][1:], 499, 1),
    }
    np.testing.assert_allclose(*(call() for call in calls.values()), atol=1e-5)
    return calls


WORKLOADS = {
    "subsets": Workload("Backtest of 3,303 subsets, shaped like Hansen's", subsets),
    "rolling": Workload("Rolling regression: 100,000 rows, 10 predictors", rolling),
    "linex": Workload("Linex path: T = 1,000", linex_path),
}
