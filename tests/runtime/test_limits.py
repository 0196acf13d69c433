"""Limits from control groups and ulimit, and joblib's multiprocessing backend."""

import subprocess
import sys

import joblib
import numpy as np
import pytest

import outsample as oos
from outsample._base import limits, machine
from tests import samples

GB = 2**30
V2 = "30 24 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw,nsdelegate"
V1 = (
    "35 25 0:30 {top} /mnt/cpu,cpuacct rw shared:9 - cgroup cgroup rw,cpu,cpuacct\n"
    "36 25 0:31 {top} /mnt/memory rw - cgroup cgroup rw,memory\n"
    "37 25 8:1 / /home rw - ext4 /dev/sda1 rw"
)
V1_GROUPS = "4:memory:/jobs/7\n3:cpu,cpuacct:/jobs/7\n2:cpuset:/\n0::/"
SYSTEMS = {
    "v2": (V2, "0::/", {"cpu.max": "150000 100000", "memory.max": GB}, "sys/fs/cgroup", 2, GB),
    "v2 unlimited": (
        *(V2, "0::/", {"cpu.max": "max 100000", "memory.max": "max"}, "sys/fs/cgroup"),
        *(None, None),
    ),
    "v2 parents": (
        V2,
        "0::/a/b/c",
        {
            "a/cpu.max": "300000 100000",
            "a/b/cpu.max": "800000 100000",
            "a/b/memory.max": GB,
            "a/b/c/memory.max": "max",
            "a/other/memory.max": 1,
        },
        *("sys/fs/cgroup", 3, GB),
    ),
    "v1 parents": (
        V1.format(top="/"),
        V1_GROUPS,
        {
            "cpu,cpuacct/jobs/cpu.cfs_quota_us": 50000,
            "cpu,cpuacct/jobs/cpu.cfs_period_us": 100000,
            "cpu,cpuacct/jobs/7/cpu.cfs_quota_us": -1,
            "cpu,cpuacct/jobs/7/cpu.cfs_period_us": 100000,
            "memory/memory.limit_in_bytes": 2**63 - 4096,
            "memory/jobs/7/memory.limit_in_bytes": GB,
        },
        *("mnt", 1, GB),
    ),
    "v1 in a container": (
        V1.format(top="/jobs/7"),
        V1_GROUPS,
        {
            "cpu,cpuacct/cpu.cfs_quota_us": 400000,
            "cpu,cpuacct/cpu.cfs_period_us": 100000,
            "memory/memory.limit_in_bytes": GB,
        },
        *("mnt", 4, GB),
    ),
    "v1 under a hidden parent": (
        V1.format(top="/jobs/7"),
        V1_GROUPS,
        {
            "memory/memory.limit_in_bytes": 2**63 - 4096,
            "memory/memory.stat": f"cache 5\nhierarchical_memory_limit {GB}\ntotal_rss 7",
        },
        *("mnt", None, GB),
    ),
    "no proc": ("", "", {"memory/memory.limit_in_bytes": GB}, "sys/fs/cgroup", None, GB),
}


@pytest.mark.parametrize("system", SYSTEMS.values(), ids=SYSTEMS)
def test_the_tightest_group_sets_the_limit(tmp_path, system):
    mounts, groups, settings, folder, cores, memory = system
    files = {f"{folder}/{name}": value for name, value in settings.items()}
    for name, text in (files | {"proc/self/mountinfo": mounts, "proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n".lstrip())
    assert (limits.group_cores(tmp_path), limits.group_memory(tmp_path)) == (cores, memory)


def test_the_limits_reach_the_workers_and_the_refusal(monkeypatch):
    monkeypatch.setattr(limits, "group_cores", lambda: 1)
    monkeypatch.setattr(limits, "group_memory", lambda: 10**8)
    assert machine.worker_count(-1) == 1
    with pytest.raises(ValueError, match="this machine has 100 MB"):
        oos.spa(oos.Losses(samples.losses()), 0, n_resamples=10**7)


@pytest.mark.processes
@pytest.mark.resources
@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce these limits")
@pytest.mark.parametrize("kind", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_work_beyond_ulimit_is_refused(kind):
    script = f"""
import psutil, resource, numpy as np, outsample as oos
losses = oos.Losses(np.random.default_rng(0).normal(size=(50, 3)))
held = psutil.Process().memory_info()
limit = (held.vms if {kind!r} == "RLIMIT_AS" else held.data) + 500 * 10**6
resource.setrlimit(resource.{kind}, (limit, limit))
oos.reality_check(losses, 0, n_resamples=99, workers=1)
oos.reality_check(losses, 0, n_resamples=5 * 10**6, workers=1)
"""
    errors = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "ValueError: n_resamples=5000000 would need" in errors and "(ulimit) leaves" in errors


@pytest.mark.processes
def test_the_multiprocessing_backend_gives_the_same_results():
    values = samples.losses(60, 12)

    def trial(rng):
        return oos.diebold_mariano(oos.Losses(rng.normal(size=(50, 2))), 0, 1)

    def results():
        chunks = oos.Losses.from_chunks(lambda key: values[:, [key]], range(12))
        scans = (t(chunks, 0, n_resamples=99, rng=0, workers=2) for t in (oos.spa, oos.step_m))
        study = oos.simulate(trial, 40, rng=0, workers=2)
        return np.concatenate([study.pvalues.iloc[:, 0], *(s.null_distribution for s in scans)])

    with joblib.parallel_config(backend="multiprocessing"):
        forked = results()
    with joblib.parallel_config(backend="sequential"):
        assert np.array_equal(forked, results())
