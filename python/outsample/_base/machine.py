"""What this process may use, and the refusal of work that could not fit."""

import contextlib
import contextvars
import math
import os
from collections.abc import Iterator

from outsample._base import checks, limits
from outsample._base.messages import Message

_MOST_THREADS = 1024
NEVER_TOO_MUCH = 10**7  # bytes, which small calls are spared the check of

_sharing_cores = contextvars.ContextVar("sharing_cores", default=False)


def _memory() -> int:
    try:
        installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        installed = 2**38
    return min(installed, limits.group_memory() or installed)


def worker_count(workers: int) -> int:
    """Turn the `workers` argument into a number of threads or processes."""
    if checks.is_integer(workers) and workers < 1:
        if workers != -1:
            raise ValueError(
                checks.refusal("workers", workers, "use a count, or -1 for all the cores")
            )
        if _sharing_cores.get():
            return 1
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, limits.group_cores() or _MOST_THREADS)
    return min(checks.integer("workers", workers), _MOST_THREADS)


@contextlib.contextmanager
def sharing_cores() -> Iterator[None]:
    """Make `workers=-1` mean one thread, in code that is itself one of several workers."""
    token = _sharing_cores.set(True)
    try:
        yield
    finally:
        _sharing_cores.reset(token)


def _size_text(size: int) -> str:
    if size >= 10**18:
        return f"1e{int(math.log10(size)) - 9} GB"
    if size < 10**9:
        return f"{size / 1e6:,.0f} MB"
    return f"{size / 1e12:,.1f} TB" if size >= 10**12 else f"{size / 1e9:,.1f} GB"


def require_memory(size: int, work: str, way_out: str) -> None:
    if size < NEVER_TOO_MUCH:
        return
    most, whose = _memory(), "this machine has"
    if (left := limits.address_space_left()) is not None and left < most:
        most, whose = left, "this process's limit (ulimit) leaves"
    if size > most:
        problem = (
            f" would need about {_size_text(size)} of memory, and {whose} {_size_text(most)}. "
        )
        raise ValueError(Message(work, problem, way_out))
