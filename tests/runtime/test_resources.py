"""Ctrl-C, progress, memory, and work that cannot fit."""

import gc
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import psutil
import pytest

import outsample as oos
from tests import samples

MANY = {"n_resamples": 5_000_000, "rng": 0}


def wide(n=2000, models=3000):
    return oos.Losses(np.random.default_rng(0).random((n, models)))


def long_run():
    return samples.nested_run(3000)


# Each builds its data, and returns a call that would take minutes.
LONG_CALLS = {
    "spa": lambda: (oos.spa, wide(), 0, MANY),
    "spa of long series": lambda: (oos.spa, wide(2_000_000, 2), 0, MANY | {"block_length": 1}),
    "step_m": lambda: (oos.step_m, wide(), 0, MANY),
    "chunks": lambda: (
        oos.spa,
        oos.Losses.from_chunks(lambda key: wide(500), range(99)),
        0,
        MANY | {"n_resamples": 200_000},
    ),
    "range set": lambda: (oos.model_confidence_set, wide(20, 30_000), {"n_resamples": 500}),
    "max set": lambda: (
        oos.model_confidence_set,
        wide(20, 30_000),
        {"n_resamples": 500, "statistic": "max"},
    ),
    "fluctuation": lambda: (oos.fluctuation, wide(100, 2), 0, 1, MANY),
    "nested_test": lambda: (oos.nested_test, long_run(), "small", "large", MANY),
    "limit law": lambda: (
        oos.nested_test,
        samples.nested_run(9000, train=20, scheme="rolling"),
        "small",
        "large",
        MANY | {"method": "asymptotic"},
    ),
    "ccs": lambda: (
        oos.chao_corradi_swanson,
        long_run(),
        "small",
        "large",
        MANY | {"method": "kilian"},
    ),
    "icm": lambda: (oos.icm, long_run(), "small", ["x", "y"], MANY),
    "recursive_reality_check": lambda: (
        oos.recursive_reality_check,
        oos.backtest(
            samples.series(9000),
            "y",
            {c: oos.Linear([c], loss=oos.Linex(0.1)) for c in "xw"},
            train=100,
        ),
        "x",
        MANY,
    ),
    "compare": lambda: (oos.compare, wide(), 0, MANY),
    "backtest": lambda: (
        oos.backtest,
        samples.series(300_000),
        "y",
        {c: oos.Linear([c], loss=oos.Linex(0.1)) for c in "xw"},
        {"train": 100},
    ),
    "wide backtest": lambda: (
        oos.backtest,
        samples.series(20_000),
        "y",
        {0: oos.Linear({"x": 400})},
        {"train": 2000},
    ),
    "simulate": lambda: (
        oos.simulate,
        lambda rng: oos.diebold_mariano(oos.Losses(rng.random((50, 2))), 0, 1),
        10**7,
        {},
    ),
}


@pytest.fixture
def ctrl_c():
    """A shell starts background jobs with Ctrl-C ignored, and the long calls would never end."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.mark.resources
@samples.ignore_validity
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("name", LONG_CALLS)
def test_ctrl_c_stops_a_long_call_and_leaves_the_library_usable(name, workers, ctrl_c):
    function, *arguments, options = LONG_CALLS[name]()
    sent, losses = [], oos.Losses(samples.losses())
    before = oos.spa(losses, 0, **samples.DRAWS).null_distribution.tolist()

    def interrupt():
        # This thread could not run at all if the call held the GIL.
        sent.append(time.monotonic())
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    timer = threading.Timer(0.4, interrupt)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        function(*arguments, workers=workers, **options)
    stopped = time.monotonic()
    timer.join()
    assert stopped - sent[0] < 0.5
    assert oos.spa(losses, 0, **samples.DRAWS).null_distribution.tolist() == before


@pytest.mark.resources
@samples.ignore_validity
def test_ten_thousand_calls_leak_no_memory():
    def calls(rounds):
        for _ in range(rounds):
            run = samples.nested_run(200)
            for name, test in samples.ALL_TESTS.items():
                draws = name not in ("diebold_mariano", "giacomini_white", *samples.FORECAST_TESTS)
                test(run, "small", "large", **{"n_resamples": 8} if draws else {})
            with pytest.raises(ValueError, match="overflow"):
                oos.icm(run, "small", ["x"], grid=[1e5])
        gc.collect()
        return psutil.Process().memory_info().rss, sys.getallocatedblocks()

    def stays_level():
        (memory, blocks), (later_memory, later_blocks) = (
            calls(50),
            calls(10_000 // len(samples.ALL_TESTS)),
        )
        return later_memory - memory < 2_000_000 and later_blocks - blocks < 2000

    # The system can page a large process in or out at any time, but only a leak does it twice.
    assert stays_level() or stays_level()


@pytest.mark.parametrize(
    "call",
    [
        lambda: oos.spa(wide(9, 2), 0, n_resamples=10**13),
        lambda: oos.model_confidence_set(wide(3, 1_000_000), n_resamples=1_000_000),
        lambda: oos.subsets(range(60), range(1, 30)),
        lambda: oos.bootstrap_indices(10**7, block_length=2, n_resamples=10**6),
        lambda: oos.simulate(print, 10**13),
        lambda: oos.processes.hansen(10**7, 10**7),
    ],
)
def test_work_that_cannot_fit_is_refused_with_its_size(call):
    with pytest.raises(ValueError, match=r"would need about [\d,.e]+ [GT]B"):
        call()


def test_a_progress_bar_appears_only_when_wanted(capsys):
    for progress in (None, False, True):
        oos.spa(wide(50, 3), 0, progress=progress)
        assert ("spa" in capsys.readouterr().err) == bool(progress)


@pytest.mark.processes
def test_importing_loads_only_numpy():
    script = "import outsample, sys; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert not loaded & {"pandas", "scipy", "joblib", "narwhals", "tqdm", "matplotlib"}
