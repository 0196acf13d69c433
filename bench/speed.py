"""Time outsample beside its peers, and print Markdown tables.

    python -m bench.speed [WORKLOAD or MODULE of bench/workloads ...] [--skip CONTENDER ...]

Every contender gets one thread, and its whole public call is timed. A time is the best of as many
calls as fit in a few seconds. Memory is the peak beyond what the process held before the call, not
counting mapped files; it is measured on Linux only.
"""

import argparse
import ctypes
import importlib
import math
import os
import platform
import time
from pathlib import Path

SECONDS_EACH = 2
THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "NUMBA_NUM_THREADS",
)
LINUX = platform.system() == "Linux"


def megabytes(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def timed(call):
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def measure(call):
    """Return the best time in seconds, and the peak memory in megabytes."""
    memory = math.nan
    if LINUX:
        # Hand back freed memory and reset the peak, so that earlier calls hide nothing.
        getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
        Path("/proc/self/clear_refs").write_text("5")
        before = megabytes("RssAnon")
    times = [timed(call)]
    if LINUX:
        memory = max(0, megabytes("VmHWM") - megabytes(("RssFile", "RssShmem")) - before)
    deadline = time.perf_counter() + SECONDS_EACH - times[0]
    while time.perf_counter() < deadline or (len(times) < 2 and times[0] < 10):
        times.append(timed(call))
    return min(times), memory


def duration(seconds):
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{seconds * scale:.3g} {unit}"


def multiple(ratio):
    return f"{ratio:.3g}x" if ratio < 999 else f"{ratio:,.0f}x"


def print_workload(workload, skipped):
    ours = None
    for contender, call in workload.build().items():
        if ours and contender.startswith(skipped):
            continue
        seconds, memory = measure(call)
        title, ratio = ("", multiple(seconds / ours)) if ours else (workload.title, "")
        ours = ours or seconds
        cells = [title, contender, duration(seconds), ratio, f"{memory:,.0f} MB"]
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
