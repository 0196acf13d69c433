"""Many models against a benchmark"""

import hashlib
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import outsample as oos
from bench import baselines
from bench.workloads import OURS, Workload, losses
from bench.workloads._universes import hansen_subsets, moving_average_rules


def by_arch(values, length, resamples, **options):
    from arch.bootstrap import SPA

    benchmark, models = values[:, 0], values[:, 1:]
    return lambda: SPA(benchmark, models, length, resamples, seed=0, **options).compute()


def by_sharpebench(values, length, resamples):
    from sharpebench import spa_consistent_pvalue

    gains = np.ascontiguousarray((values[:, :1] - values[:, 1:]).T)
    return partial(spa_consistent_pvalue, gains, seed=0, n_boot=resamples, block_prob=1 / length)


def by_blas(values, length, resamples):
    return partial(baselines.spa_by_blas, values[:, 0], values[:, 1:], length, resamples)


def bare_product(values, length, resamples):
    """The one step of that baseline that BLAS does, with the counts drawn beforehand."""
    counts = baselines.resample_counts(np.random.default_rng(0), len(values), length, resamples)
    parts = np.array_split(counts, -(-resamples // 500))
    return lambda: [(part @ values).shape for part in parts]


def by_numpy(*work):
    return {"NumPy and BLAS": by_blas(*work), "its matrix product alone": bare_product(*work)}


def by_us(test, values, length, resamples, studentize="sample", workers=1):
    options = {"block_length": length, "n_resamples": resamples, "studentize": studentize}
    return lambda: test(oos.Losses(values), 0, rng=0, workers=workers, **options)


def with_no_options(data, with_report=False):
    """The baseline is given our block length, and has the lighter task of the published test."""

    def call(test):
        return partial(test, data, data.names[0], rng=0, workers=1)

    length = call(oos.spa)(n_resamples=9).details["block_length"]
    calls = {OURS: call(oos.spa), "outsample step_m": call(oos.step_m)}
    if with_report:
        calls["outsample compare"] = call(oos.compare)
    return calls | by_numpy(data.values, length, 9999)


def as_published(n, models, resamples, length, packaged=True):
    work = (losses(n, models), length, resamples)
    calls = {
        OURS: by_us(oos.spa, *work),
        "outsample, default studentizing": by_us(oos.spa, *work, "resample"),
        "outsample step_m": by_us(oos.step_m, *work),
        **by_numpy(*work),
    }
    if packaged:
        calls |= {"arch": by_arch(*work, studentize=False), "sharpebench": by_sharpebench(*work)}
    return calls


def each_with_its_own_studentizing():
    work = (losses(160, 3656), 4, 10_000)
    return {OURS: by_us(oos.spa, *work, "resample"), "arch": by_arch(*work)}


def memory_map():
    with tempfile.TemporaryFile() as file:
        values = np.memmap(file, np.float32, "w+", shape=(250, 1_000_001))
    rng = np.random.default_rng(0)
    for row in values:
        row[:] = rng.standard_normal(len(row), np.float32) ** 2
    work = (values, None, 1000, "resample")
    return {OURS: by_us(oos.spa, *work), "outsample step_m": by_us(oos.step_m, *work)}


def threads():
    work, block = (losses(1000, 5000), None, 9999, "resample"), os.urandom(30_000)

    def hashing(workers):
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(lambda _: hashlib.pbkdf2_hmac("sha512", block, b"", 40_000), range(2)))

    return {
        OURS: by_us(oos.spa, *work, workers=2),
        "outsample, one thread": by_us(oos.spa, *work),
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
        name: by_us(test, losses(n, m), 5, resamples, "resample")
        for name, (n, m, resamples) in shapes.items()
    }


WORKLOADS = {
    "spa": Workload(
        "`spa` with no options: n = 2,500, m = 10,000, uncorrelated dates",
        lambda: with_no_options(oos.Losses(losses(2500, 10_000)), with_report=True),
    ),
    "spa-subsets": Workload(
        "The same on Hansen's subsets for US inflation: n = 157, m = 3,303",
        lambda: with_no_options(hansen_subsets()),
    ),
    "spa-rules": Workload(
        "The same on a grid of moving-average rules: n = 2,500, m = 6,232",
        lambda: with_no_options(moving_average_rules()),
    ),
    "spa-short": Workload(
        "SPA as published: n = 160, m = 3,656, B = 10,000, blocks of 4",
        lambda: as_published(160, 3656, 10_000, 4),
    ),
    "spa-medium": Workload(
        "The same: n = 2,500, m = 10,000, B = 1,000, blocks of 10",
        lambda: as_published(2500, 10_000, 1000, 10),
    ),
    "spa-long": Workload(
        "The same: n = 27,000, m = 7,846, B = 500, blocks of 10",
        lambda: as_published(27_000, 7846, 500, 10, packaged=False),
    ),
    "spa-iid": Workload(
        "The same: n = 200, m = 1,000, B = 10,000, blocks of 1",
        lambda: as_published(200, 1000, 10_000, 1, packaged=False),
    ),
    "spa-studentized": Workload(
        "Each with its default studentizing: n = 160, m = 3,656, B = 10,000, blocks of 4",
        each_with_its_own_studentizing,
    ),
    "spa-million": Workload(
        "`spa`: n = 250, m = 1,000,000 (float32 memory map), B = 1,000", memory_map
    ),
    "threads": Workload("`spa` with no options on two threads: n = 1,000, m = 5,000", threads),
    "spa-scaling": Workload(
        "Growth of `spa` from n = 500, m = 5,000, B = 1,000, blocks of 5", lambda: scaling(oos.spa)
    ),
    "step-m-scaling": Workload("Growth of `step_m` from the same", lambda: scaling(oos.step_m)),
}
