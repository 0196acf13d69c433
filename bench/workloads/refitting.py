"""Bootstraps that fit the models again"""

import functools

import numpy as np

import outsample as oos
from bench import baselines
from bench.workloads import OURS, Workload


def refitting_bootstrap(ours, baseline, n, length):
    data = oos.processes.corradi_swanson_2005(n, rng=0)
    models = {"ar": oos.Linear(["y"]), "large": oos.Linear(["y", "x"])}
    numpy_version = functools.partial(baseline, data["y"], data["x"], n // 2, length, 9999)
    calls = {
        OURS: lambda: (
            ours(
                oos.backtest(data, "y", models, train=n // 2), block_length=length, rng=0, workers=1
            ).pvalue
        ),
        "NumPy, batched solve": lambda: numpy_version(baselines.recursive_errors_by_solve),
        "NumPy, unrolled elimination": lambda: numpy_version(baselines.recursive_errors_unrolled),
    }
    np.testing.assert_allclose([call() for call in calls.values()], calls[OURS](), atol=0.03)
    return calls


WORKLOADS = {
    "nested": Workload(
        "Residual block bootstrap: T = 200, B = 9,999",
        lambda: refitting_bootstrap(
            functools.partial(oos.nested_test, benchmark="ar", model="large"),
            baselines.residual_block_pvalue,
            200,
            5,
        ),
    ),
    "icm": Workload(
        "ICM, recursive block bootstrap: T = 600, 120 grid points, B = 9,999",
        lambda: refitting_bootstrap(
            functools.partial(oos.icm, benchmark="ar", on=["x", "y"]), baselines.icm_pvalue, 600, 10
        ),
    ),
}
