"""What is timed. Each workload builds its data and returns a call for each contender."""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

import outsample as oos
from bench import baselines

OURS = "outsample"


@dataclass
class Workload:
    title: str
    build: Callable[[], dict[str, Callable]]
    # From a contender to the least ratio of its time to ours that the project asks for.
    targets: dict[str, float] = field(default_factory=dict)


def losses(n, models):
    rng = np.random.default_rng(0)
    values = rng.standard_normal((n, models + 1))
    values += rng.standard_normal((n, 1))
    return np.square(values, out=values)


def arch_spa(values, length, resamples, **options):
    from arch.bootstrap import SPA

    test = SPA(values[:, 0], values[:, 1:], block_size=length, reps=resamples, seed=0, **options)
    test.compute()
    return test.pvalues


def our_spa(values, length, resamples, test=oos.spa, **options):
    options = {"studentize": "sample", "workers": 1} | options
    return test(oos.Losses(values), 0, block_length=length, n_resamples=resamples, rng=0, **options)


def spa(n, models, resamples, length, packaged=True):
    import sharpebench

    values = losses(n, models)
    calls = {
        OURS: lambda: our_spa(values, length, resamples),
        "outsample, default studentizing": lambda: our_spa(
            values, length, resamples, studentize="resample"
        ),
        "outsample step_m": lambda: our_spa(values, length, resamples, oos.step_m),
        "NumPy and BLAS": lambda: baselines.spa_by_blas(
            values[:, 0], values[:, 1:], length, resamples
        ),
    }
    if packaged:
        gains = np.ascontiguousarray((values[:, :1] - values[:, 1:]).T)
        calls["arch"] = lambda: arch_spa(values, length, resamples, studentize=False)
        calls["sharpebench"] = lambda: sharpebench.spa_consistent_pvalue(
            gains, seed=0, n_boot=resamples, block_prob=1 / length
        )
    return calls


def spa_defaults():
    values = losses(160, 3656)
    return {
        OURS: lambda: our_spa(values, 4, 10_000, studentize="resample"),
        "arch": lambda: arch_spa(values, 4, 10_000),
    }


def spa_memory_map():
    file = tempfile.TemporaryFile()  # noqa: SIM115
    values, rng = (
        np.memmap(file, np.float32, "w+", shape=(250, 1_000_001)),
        np.random.default_rng(0),
    )
    for row in values:
        row[:] = rng.standard_normal(len(row), np.float32) ** 2
    return {
        OURS: lambda: our_spa(values, 5, 1000),
        "outsample step_m": lambda: our_spa(values, 5, 1000, oos.step_m),
    }


def threads():
    values, block = losses(160, 3656), os.urandom(30_000)

    def hashing(workers):
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(lambda _: hashlib.pbkdf2_hmac("sha512", block, b"", 40_000), range(2)))

    return {
        OURS: lambda: our_spa(values, 4, 10_000, workers=2),
        "outsample, one thread": lambda: our_spa(values, 4, 10_000),
        "compute-bound loop, two threads": lambda: hashing(2),
        "compute-bound loop, one thread": lambda: hashing(1),
    }


def scaling(test):
    shapes = {
        OURS: (500, 5000, 1000),
        "10x models": (500, 50_000, 1000),
        "10x dates": (5000, 5000, 1000),
        "10x resamples": (500, 5000, 10_000),
    }
    return {
        name: functools.partial(our_spa, losses(n, m), 5, b, test)
        for name, (n, m, b) in shapes.items()
    }


def confidence_set(models, with_peer):
    values = losses(500, models - 1) + np.linspace(0, 1, models)

    def bankai():
        from bankai_fast_mcs import ModelConfidenceSet

        test = ModelConfidenceSet(values, seed=0, verbose=False)
        test.run(B=1000, b=10)
        return test.get_mcs(0.1)

    ours = {
        OURS: lambda: oos.model_confidence_set(
            oos.Losses(values), block_length=10, n_resamples=1000, rng=0, workers=1
        )
    }
    return ours | {"bankai-fast-mcs": bankai} if with_peer else ours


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


def diebold_mariano():
    from statsmodels.tsa.stattools import diebold_mariano_test

    y, a, b = np.random.default_rng(0).standard_normal((3, 500))
    return {
        OURS: lambda: oos.diebold_mariano(oos.Forecasts(y, {"a": a, "b": b}), "a", "b"),
        "statsmodels": lambda: diebold_mariano_test(y, a, b),
    }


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


NUMPY_TENFOLD = {"NumPy, batched solve": 10, "NumPy, unrolled elimination": 10}
WORKLOADS = {
    "spa-short": Workload(
        "SPA: n = 160, m = 3,656, B = 10,000, blocks of 4",
        lambda: spa(160, 3656, 10_000, 4),
        {"arch": 40, "sharpebench": 40, "NumPy and BLAS": 2.5},
    ),
    "spa-medium": Workload(
        "SPA: n = 2,500, m = 10,000, B = 1,000, blocks of 10",
        lambda: spa(2500, 10_000, 1000, 10),
        {"arch": 120, "sharpebench": 120, "NumPy and BLAS": 3},
    ),
    "spa-long": Workload(
        "SPA: n = 27,000, m = 7,846, B = 500, blocks of 10",
        lambda: spa(27_000, 7846, 500, 10, False),
        {"NumPy and BLAS": 2},
    ),
    "spa-iid": Workload(
        "SPA: n = 200, m = 1,000, B = 10,000, blocks of 1",
        lambda: spa(200, 1000, 10_000, 1, False),
        {"NumPy and BLAS": 1},
    ),
    "spa-defaults": Workload(
        "SPA as in the first row, each with its default studentizing", spa_defaults, {"arch": 200}
    ),
    "spa-million": Workload(
        "SPA: n = 250, m = 1,000,000 (float32 memory map), B = 1,000, blocks of 5", spa_memory_map
    ),
    "threads": Workload(
        "SPA as in the first row, on two threads", threads, {"outsample, one thread": 1.7}
    ),
    "spa-scaling": Workload(
        "Growth of spa from n = 500, m = 5,000, B = 1,000", lambda: scaling(oos.spa)
    ),
    "step-m-scaling": Workload("Growth of step_m from the same", lambda: scaling(oos.step_m)),
    "set": Workload(
        "Range confidence set: n = 500, m = 1,000, B = 1,000",
        lambda: confidence_set(1000, True),
        {"bankai-fast-mcs": 5},
    ),
    "set-large": Workload(
        "Range confidence set: n = 500, m = 10,000, B = 1,000",
        lambda: confidence_set(10_000, False),
    ),
    "subsets": Workload(
        "Backtest of 3,303 subsets, shaped like Hansen's",
        subsets,
        {"batched numpy.linalg.solve": 5},
    ),
    "rolling": Workload(
        "Rolling regression: 100,000 rows, 10 predictors", rolling, {"statsmodels RollingOLS": 10}
    ),
    "dm": Workload(
        "Diebold-Mariano on 500 dates, wrapping included", diebold_mariano, {"statsmodels": 4}
    ),
    "nested": Workload(
        "Residual block bootstrap: T = 200, B = 9,999",
        lambda: refitting_bootstrap(
            functools.partial(oos.nested_test, benchmark="ar", model="large"),
            baselines.residual_block_pvalue,
            200,
            5,
        ),
        NUMPY_TENFOLD,
    ),
    "clark-west": Workload(
        "200 trials of a Clark-West cell: R = 120, P = 720, rolling",
        clark_west_cell,
        {"statsmodels RollingOLS": 60},
    ),
    "icm": Workload(
        "ICM, recursive block bootstrap: T = 600, 120 grid points, B = 9,999",
        lambda: refitting_bootstrap(
            functools.partial(oos.icm, benchmark="ar", on=["x", "y"]), baselines.icm_pvalue, 600, 10
        ),
        NUMPY_TENFOLD,
    ),
    "linex": Workload("Linex path: T = 1,000", linex_path, {"scipy.optimize.minimize": 100}),
}
