"""Limits on processors and memory, from the files that Linux shows under each way of setting them."""

import os

import pytest

from renderer.base.machine import available_cores, memory_limits

V2 = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = """23 1 8:1 / / rw - ext4 /dev/sda1 rw
33 32 0:30 {top} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct
35 32 0:32 {top} /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset
36 32 0:33 {top} /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory"""
UNIT = "system.slice/viewpipe.service"

MACHINES = {
    "a container under version 2": ("0::/", V2, {"cpu.max": "250000 100000", "memory.max": "2000"}),
    "a systemd unit under version 2": (
        f"0::/{UNIT}",
        V2,
        {f"{UNIT}/cpu.max": "300000 100000", f"{UNIT}/memory.max": "9000", f"{UNIT}/memory.high": "2000"},
    ),
    "a slice above the unit": (
        f"0::/{UNIT}",
        V2,
        {
            f"{UNIT}/cpu.max": "max 100000",
            f"{UNIT}/memory.max": "max",
            "system.slice/cpu.max": "150000 50000",
            "system.slice/memory.max": "2000",
            "user.slice/memory.max": "1000",
        },
    ),
    "a container under version 1": (
        "4:memory:/docker/1f\n3:cpuset:/docker/1f\n2:cpu,cpuacct:/docker/1f",
        V1.format(top="/docker/1f"),
        {
            "cpu,cpuacct/cpu.cfs_quota_us": "300000",
            "cpu,cpuacct/cpu.cfs_period_us": "100000",
            "memory/memory.limit_in_bytes": "2000",
        },
    ),
    "a systemd unit under version 1": (
        f"4:memory:/{UNIT}\n3:cpuset:/\n2:cpu,cpuacct:/{UNIT}",
        V1.format(top="/"),
        {
            "cpu,cpuacct/cpu.cfs_quota_us": "-1",
            "cpu,cpuacct/cpu.cfs_period_us": "100000",
            f"cpu,cpuacct/{UNIT}/cpu.cfs_quota_us": "300000",
            f"cpu,cpuacct/{UNIT}/cpu.cfs_period_us": "100000",
            "memory/memory.limit_in_bytes": "9223372036854771712",
            f"memory/{UNIT}/memory.limit_in_bytes": "2000",
        },
    ),
}


@pytest.fixture(autouse=True)
def _eight_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)


@pytest.mark.parametrize(("groups", "mounts", "limits"), MACHINES.values(), ids=MACHINES)
def test_the_least_limit_is_found(tmp_path, groups, mounts, limits):
    files = {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts}
    for name, text in (files | {f"sys/fs/cgroup/{name}": text for name, text in limits.items()}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert available_cores(tmp_path) == 3
    assert min(memory_limits(tmp_path)) == 2000


def test_a_system_without_control_groups_has_no_limits(tmp_path):
    assert available_cores(tmp_path) == 8
    assert list(memory_limits(tmp_path)) == []
