"""Time outsample beside its peers, and print Markdown tables.

    python -m bench.speed [WORKLOAD or MODULE of bench/workloads ...] [--skip CONTENDER ...]

Every contender gets one thread, and its whole public call is timed. They take turns, so that a busy
spell on the machine falls on them all, and a time is the mean of a contender's turns. Memory is
the peak beyond what the process held before the call, not counting mapped files; it is measured on
Linux only.
"""

import argparse
import ctypes
import importlib
import math
import os
import platform
import statistics
import time
from pathlib import Path

SECONDS_EACH = 2
FEWEST_ROUNDS = 6
TURN_SHARE = 1 / 400  # of a workload's seconds, which a quick call is repeated to fill
THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "POLARS_MAX_THREADS",
    "RAYON_NUM_THREADS",
    "NUMBA_NUM_THREADS",
)
LINUX = platform.system() == "Linux"


def megabytes(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def turn(call, shortest):
    """Return the seconds that a call takes, and that the turn did."""
    started, calls = time.perf_counter(), 0
    while (took := time.perf_counter() - started) < shortest or not calls:
        call()
        calls += 1
    return took / calls, took


def first_call(call):
    """Return its time in seconds, and its peak memory in megabytes."""
    if LINUX:
        # Hand back freed memory and reset the peak, so that earlier calls hide nothing.
        getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
        Path("/proc/self/clear_refs").write_text("5")
        before = megabytes("RssAnon")
    started = time.perf_counter()
    call()
    seconds = time.perf_counter() - started
    if not LINUX:
        return seconds, math.nan
    return seconds, max(0, megabytes("VmHWM") - megabytes(("RssFile", "RssShmem")) - before)


def measure(calls, most_seconds):
    """Return each contender's mean time in seconds, and its peak memory in megabytes."""
    first = {name: first_call(call) for name, call in calls.items()}
    spent = {name: seconds for name, (seconds, _) in first.items()}
    times = {name: [] for name in calls}
    rounds, deadline = 0, time.perf_counter() + SECONDS_EACH * len(calls)
    while rounds < FEWEST_ROUNDS or time.perf_counter() < deadline:
        rounds += 1
        for name, call in calls.items():
            if spent[name] < most_seconds:
                seconds, took = turn(call, TURN_SHARE * most_seconds)
                times[name].append(seconds)
                spent[name] += took
    # A first call may import or compile, so it counts only if there was no time for another.
    return {
        name: (statistics.fmean(times[name] or [seconds]), memory)
        for name, (seconds, memory) in first.items()
    }


def duration(seconds):
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{seconds * scale:.3g} {unit}"


def multiple(ratio):
    return f"{ratio:.3g}x" if ratio < 999 else f"{ratio:,.0f}x"


def print_workload(workload, skipped):
    calls = workload.build()
    ours = next(iter(calls))
    kept = {
        name: call for name, call in calls.items() if name == ours or not name.startswith(skipped)
    }
    results = measure(kept, workload.seconds)
    for name, (seconds, memory) in results.items():
        ratio = multiple(seconds / results[ours][0])
        title, ratio = (workload.title, "") if name == ours else ("", ratio)
        cells = [title, name, duration(seconds), ratio, f"{memory:,.0f} MB"]
        print(f"| {' | '.join(cells)} |", flush=True)


def main():
    # These must be set before NumPy is imported.
    os.environ.update(dict.fromkeys(THREAD_SETTINGS, "1"))
    from bench.workloads import families
    from outsample import _core

    modules = families()
    known = [*modules, *(name for module in modules.values() for name in module.WORKLOADS)]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("workload", nargs="*", help=f"any of {', '.join(known)} (default: all)")
    parser.add_argument(
        "--skip", nargs="+", default=[], help="leave out contenders whose names begin so, as arch"
    )
    options = parser.parse_args()
    if unknown := [name for name in options.workload if name not in known]:
        parser.error(f"no workload is named {unknown[0]}; there are {', '.join(known)}")

    # What the library imports on first use should not count towards a call's memory.
    for lazy in ("pandas", "scipy.special", "joblib"):
        importlib.import_module(lazy)
    print(f"{platform.machine()}, {os.cpu_count()} cores, {_core.instruction_set()} kernels")
    wanted = set(options.workload or known)
    for family, module in modules.items():
        chosen = [each for name, each in module.WORKLOADS.items() if wanted & {family, name}]
        if chosen:
            print(f"\n### {module.__doc__.splitlines()[0]}\n")
            print("| Workload | Contender | Time | Over ours | Peak memory |")
            print("| --- | --- | ---: | ---: | ---: |")
        for workload in chosen:
            print_workload(workload, tuple(options.skip))


if __name__ == "__main__":
    main()
