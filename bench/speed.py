"""Time outsample beside its peers, and print a Markdown table.

    python -m bench.speed [--skip CONTENDER ...] [WORKLOAD ...]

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


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("workloads", nargs="*", help="names from bench/workloads.py (default: all)")
    parser.add_argument(
        "--skip", nargs="+", default=[], help="contenders to leave out, such as arch"
    )
    options = parser.parse_args()
    # These must be set before NumPy is imported.
    os.environ.update(dict.fromkeys(THREAD_SETTINGS, "1"))
    from bench.workloads import OURS, WORKLOADS
    from outsample import _core

    for peer in ("pandas", "scipy.special", "joblib", "arch.bootstrap", "bankai_fast_mcs"):
        importlib.import_module(peer)
    print(f"{platform.machine()}, {os.cpu_count()} cores, {_core.instruction_set()} kernels\n")
    print("| Workload | Contender | Time | Over ours | Target | Peak memory |")
    print("| --- | --- | ---: | ---: | --- | ---: |")
    for name in options.workloads or WORKLOADS:
        workload = WORKLOADS[name]
        for contender, call in workload.build().items():
            if contender in options.skip:
                continue
            seconds, memory = measure(call)
            if contender == OURS:
                ours = seconds
            ratio, target = seconds / ours, workload.targets.get(contender)
            cells = [
                workload.title if contender == OURS else "",
                contender,
                duration(seconds),
                "" if contender == OURS else f"{ratio:.3g}x" if ratio < 999 else f"{ratio:,.0f}x",
                f"{target:g}x{', missed' * (ratio < target)}" if target else "",
                f"{memory:,.0f} MB",
            ]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
