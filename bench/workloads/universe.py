"""Many models against a benchmark"""

import functools
import hashlib
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from arch.bootstrap import SPA

import outsample as oos
from bench import baselines
from bench.workloads import OURS, Workload, losses


def arch_spa(values, length, resamples, **options):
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


WORKLOADS = {
    "spa-short": Workload(
        "SPA: n = 160, m = 3,656, B = 10,000, blocks of 4", lambda: spa(160, 3656, 10_000, 4)
    ),
    "spa-medium": Workload(
        "SPA: n = 2,500, m = 10,000, B = 1,000, blocks of 10", lambda: spa(2500, 10_000, 1000, 10)
    ),
    "spa-long": Workload(
        "SPA: n = 27,000, m = 7,846, B = 500, blocks of 10",
        lambda: spa(27_000, 7846, 500, 10, False),
    ),
    "spa-iid": Workload(
        "SPA: n = 200, m = 1,000, B = 10,000, blocks of 1", lambda: spa(200, 1000, 10_000, 1, False)
    ),
    "spa-defaults": Workload(
        "SPA as in the first row, each with its default studentizing", spa_defaults
    ),
    "spa-million": Workload(
        "SPA: n = 250, m = 1,000,000 (float32 memory map), B = 1,000, blocks of 5", spa_memory_map
    ),
    "threads": Workload("SPA as in the first row, on two threads", threads),
    "spa-scaling": Workload(
        "Growth of spa from n = 500, m = 5,000, B = 1,000", lambda: scaling(oos.spa)
    ),
    "step-m-scaling": Workload("Growth of step_m from the same", lambda: scaling(oos.step_m)),
}
