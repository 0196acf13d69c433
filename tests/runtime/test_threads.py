"""The same bits from any number of threads, and the same digits from any instruction set."""

import multiprocessing
import os
import pickle
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import outsample as oos
from tests import samples
from tests.panel_samples import cross_validation

WIDE, NARROW = oos.Losses(samples.losses(300, 600)), oos.Losses(samples.losses(300, 3))
SERIES = samples.series(150)
MODELS = {0: oos.Linear(["y"]), 1: oos.Linear({"y": 1, "x": 2}), 2: oos.Linear(["y", "w"])}
RUN = oos.backtest(SERIES, "y", MODELS, train=70, horizon=2)
STEEP = {i: oos.Linear([name], loss=oos.Linex(0.5)) for i, name in enumerate("yxw")}
STEEP_RUN = oos.backtest(SERIES, "y", STEEP, train=120)
CURVES = {
    "line": oos.Linear(["y"], loss=oos.Huber(1)),
    "curve": oos.Nonlinear(lambda t, x: t[0] + np.exp(t[1] * x[0]), ["x"], start=[0, 0.1]),
}
CURVED_RUN = oos.backtest(SERIES, "y", CURVES, train=120)
WALK_RUN = oos.backtest(SERIES | {"y": SERIES["w"].cumsum()}, "y", MODELS, train=70, horizon=3)
PANEL = oos.Panel(cross_validation(600, 40, 3, old=1.0, new=0.99))
MANY_RIVALS = oos.Panel(cross_validation(300, 40, 1, **{f"m{i}": 1.0 for i in range(20)}))
SELECTING = {0: oos.Linear({"y": 6, "x": 6}, select="aic")}


def null_of(test, *arguments, n_resamples=1500, **options):
    def call(workers):
        result = test(*arguments, n_resamples=n_resamples, rng=7, workers=workers, **options)
        pvalues = getattr(result, "pvalues", {})
        return np.concatenate([result.null_distribution, list(dict(pvalues).values())])

    return call


# A small job stays on one thread, so these are large enough for two. "panel" has no threads, and is
# here for the instruction sets.
CALLS = {
    "spa": null_of(oos.spa, WIDE, 0),
    "spa of few models": null_of(oos.spa, NARROW, 0, n_resamples=9000),
    "spa with blocks of one": null_of(oos.spa, WIDE, 0, block_length=1, studentize="sample"),
    "reality_check": null_of(oos.reality_check, WIDE, 0, bootstrap="moving"),
    "step_m": null_of(oos.step_m, WIDE, 0),
    "range set": null_of(oos.model_confidence_set, WIDE, n_resamples=400),
    "max set": null_of(
        oos.model_confidence_set,
        oos.Losses(WIDE.values[:, :260]),
        statistic="max",
        n_resamples=8000,
    ),
    "bootstrap set": null_of(oos.model_confidence_set, WIDE, method="bootstrap", n_resamples=400),
    "multi_horizon": null_of(oos.multi_horizon, PANEL, "old", "new", n_resamples=9000),
    "panel": lambda workers: oos.compare(
        PANEL, "old", n_resamples=99, rng=7, workers=workers
    ).by_series.to_numpy(),
    "scorecard": lambda workers: oos.scorecard(MANY_RIVALS, "m0", workers=workers)["pvalue"],
    "coefficients": lambda workers: oos.bootstrap_coefficients(RUN, 1, rng=7, workers=workers),
    "lag selection": lambda workers: (
        oos.backtest(samples.series(900), "y", SELECTING, train=60, workers=workers).values
    ),
    "one-step residuals": null_of(oos.nested_test, WALK_RUN, 0, [1, 2]),
    "traced reality check": null_of(
        oos.recursive_reality_check, CURVED_RUN, "line", n_resamples=24
    ),
    "traced backtest": lambda workers: (
        oos.backtest(samples.series(500), "y", CURVES, train=200, workers=workers).values
    ),
    "fluctuation": null_of(oos.fluctuation, NARROW, 0, 1),
    **{
        m: null_of(oos.nested_test, RUN, 0, [1, 2], method=m)
        for m in ("residual-block", "hybrid", "fixed-regressor", "kilian")
    },
    "limit law": null_of(oos.nested_test, RUN, 0, 1, statistic="enc-t", method="asymptotic"),
    "ccs": null_of(oos.chao_corradi_swanson, RUN, 0, 1, method="kilian"),
    **{
        f"icm {m}": null_of(oos.icm, RUN, 0, ["x"], method=m, n_resamples=count)
        for m, count in (("recursive-block", 9000), ("conditional", 1500), ("bound", 1500))
    },
    "recursive_reality_check": null_of(oos.recursive_reality_check, STEEP_RUN, 0, n_resamples=100),
    "compare": lambda workers: (
        oos.compare(WIDE, 0, n_resamples=99, rng=7, workers=workers).table["pvalue"].to_numpy()
    ),
    **{
        f"{scheme} backtest": lambda workers, scheme=scheme: (
            oos.backtest(
                samples.series(900),
                "y",
                oos.subsets({"x": 6, "w": 6}, [1, 2, 3]) | STEEP,
                train=60,
                scheme=scheme,
                workers=workers,
            ).values
        )
        for scheme in ("recursive", "rolling")
    },
}


def everything(workers=2):
    return {name: call(workers) for name, call in CALLS.items()}


@pytest.fixture(scope="module")
def alone():
    return everything(1)


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("workers", [2, 5])
def test_the_same_bits_for_any_number_of_workers(alone, name, workers):
    assert_array_equal(CALLS[name](workers), alone[name])


def test_calls_from_several_python_threads_at_once(alone):
    names = [name for name in CALLS for _ in range(2)]
    with ThreadPoolExecutor(4) as pool:
        for name, values in zip(names, pool.map(lambda name: CALLS[name](2), names), strict=True):
            assert_array_equal(values, alone[name])


@pytest.mark.processes
@pytest.mark.skipif(not hasattr(os, "fork"), reason="this platform cannot fork")
def test_a_forked_child_after_a_threaded_call(alone):
    CALLS["spa"](2)
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        child = context.Process(target=lambda: sender.send(everything()), daemon=True)
        child.start()
    assert receiver.poll(600)
    for name, values in receiver.recv().items():
        assert_array_equal(values, alone[name])
    child.join()


@pytest.mark.processes
@pytest.mark.parametrize("isa", ["baseline", "avx2"])
def test_instruction_sets_agree_to_rounding(alone, isa):
    script = (
        "import pickle, sys; from outsample import _core; from tests.runtime.test_threads "
        "import everything;pickle.dump((_core.instruction_set(), everything()), "
        "sys.stdout.buffer)"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", script], cwd=samples.ROOT, env=os.environ | {"OUTSAMPLE_ISA": isa}
    )
    used, results = pickle.loads(output)
    assert used in (isa, "baseline")
    for name, values in results.items():
        assert_allclose(values, alone[name], rtol=1e-7, atol=1e-8, err_msg=name)
