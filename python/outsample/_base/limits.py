"""The limits that a container, a job scheduler or `ulimit` has put on this process."""

import contextlib
import functools
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

ROOT = Path("/")


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").splitlines()
    except OSError:
        return []


def _numbers(*paths: Path) -> list[int]:
    """Return the numbers in some files, or none if any is "max" or -1, which mean no limit."""
    words = [word for path in paths for line in _lines(path) for word in line.split()]
    return [int(word) for word in words] if all(map(str.isdecimal, words)) else []


def _mounts(root: Path, controller: str) -> Iterator[tuple[str, PurePosixPath, Path]]:
    """Give the hierarchies that could hold a controller: the kind, the group on top, the folder."""
    for line in _lines(root / "proc/self/mountinfo"):
        place, _, about = line.partition(" - ")
        kind, options = about.split()[0], about.split()[-1].split(",")
        if kind == "cgroup2" or (kind == "cgroup" and controller in options):
            top, folder = (field.replace(r"\040", " ") for field in place.split()[3:5])
            yield "" if kind == "cgroup2" else controller, PurePosixPath(top), root / folder[1:]
    # The usual places, in case the mounts cannot be seen.
    yield "", PurePosixPath("/"), root / "sys/fs/cgroup"
    yield controller, PurePosixPath("/"), root / "sys/fs/cgroup" / controller


def _groups(root: Path, controller: str) -> set[Path]:
    """Return the folders of this process's control groups, of either version, and their parents."""
    own: dict[str, PurePosixPath] = {}
    for line in _lines(root / "proc/self/cgroup"):
        _, controllers, path = line.split(":", 2)
        own |= dict.fromkeys(controllers.split(","), PurePosixPath(path))
    folders = set()
    for kind, top, folder in _mounts(root, controller):
        group = own.get(kind, top)
        steps = group.relative_to(top).parts if group.is_relative_to(top) else ()
        folders |= {folder.joinpath(*steps[:depth]) for depth in range(len(steps) + 1)}
    return folders


@functools.cache
def group_cores(root: Path = ROOT) -> int | None:
    quotas = (
        _numbers(group / "cpu.max")
        or _numbers(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        for group in _groups(root, "cpu")
    )
    return min((math.ceil(q[0] / q[1]) for q in quotas if len(q) == 2 and all(q)), default=None)


@functools.cache
def group_memory(root: Path = ROOT) -> int | None:
    limits = []
    for group in _groups(root, "memory"):
        limits += _numbers(group / "memory.max") + _numbers(group / "memory.limit_in_bytes")
        # Version 1 tells here of a limit on a parent that a container cannot see.
        fields = dict(line.partition(" ")[::2] for line in _lines(group / "memory.stat"))
        if (inherited := fields.get("hierarchical_memory_limit", "")).isdecimal():
            limits.append(int(inherited))
    return min(limits, default=None)


def address_space_left() -> int | None:
    """Return the bytes that `ulimit -v` and `ulimit -d` still allow. Both count what is in use."""
    left = []
    if sys.platform != "win32":
        import resource

        for kind, field in ((resource.RLIMIT_AS, 0), (resource.RLIMIT_DATA, 5)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                with contextlib.suppress(IndexError):
                    limit -= _numbers(ROOT / "proc/self/statm")[field] * os.sysconf("SC_PAGE_SIZE")
                left.append(max(0, limit))
    return min(left, default=None)
