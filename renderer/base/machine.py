"""How much of the machine this process may use.

On Linux, containers and systemd set their limits through control groups. A process is in one group of each mounted
hierarchy (one in all for version 2, one for each controller in version 1), and the limit of every group above its own
holds for it too.
"""

import ctypes
import math
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

_ROOT = Path("/")
_sched_getcpu = ctypes.PyDLL(None).sched_getcpu if sys.platform == "linux" else None


def available_cores(root: Path = _ROOT) -> int:
    """The cores that this process may run on, or fewer if it has a CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _control_groups("cpu", root):
        match _numbers(group / "cpu.max") or _numbers(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"):
            case [quota, period]:
                cores = min(cores, math.ceil(quota / period))
    return cores


def memory_limits(root: Path = _ROOT) -> Iterator[int]:
    """In bytes. Past `memory.high` a process is not killed, but it is slowed almost to a stop."""
    for group in _control_groups("memory", root):
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            yield from _numbers(group / name)


def _control_groups(controller: str, root: Path) -> Iterator[Path]:
    """The folders of this process's groups, and of those above them."""
    own: dict[str, Path] = {}
    for line in _lines(root / "proc/self/cgroup"):
        _, controllers, path = line.split(":", 2)
        own |= dict.fromkeys(controllers.split(","), Path(path))  # Version 2 names no controller.
    for line in _lines(root / "proc/self/mountinfo"):
        fields = line.split(" ")
        top, mount_point, kind, options = fields[3], fields[4], fields[-3], fields[-1].split(",")
        if kind == "cgroup2" or (kind == "cgroup" and controller in options):
            group = own.get("" if kind == "cgroup2" else controller, _ROOT)
            # A container often sees only its own part of the hierarchy, which begins at `top`.
            below = group.relative_to(top) if group.is_relative_to(top) else Path()
            yield from (root / mount_point.lstrip("/") / level for level in (below, *below.parents))


def _numbers(*files: Path) -> list[int]:
    """Empty where no limit is set, which is written as "max", as -1, or by there being no file."""
    words = [word for file in files for line in _lines(file) for word in line.split()]
    return [int(word) for word in words] if all(word.isdecimal() and int(word) for word in words) else []


def _lines(file: Path) -> list[str]:
    with suppress(OSError):
        return os.fsdecode(file.read_bytes()).split("\n")[:-1]
    return []


def current_core() -> int | None:
    """The one that runs this thread; None where the system does not tell."""
    return int(_sched_getcpu()) if _sched_getcpu else None


def keep_off_core(threads: Iterable[int], core: int | None) -> None:
    """Let these threads run wherever this one may, but for one core."""
    if sys.platform == "linux" and (others := os.sched_getaffinity(0) - {core}):
        with suppress(OSError):  # A sandbox may forbid it.
            for thread in threads:
                os.sched_setaffinity(thread, others)
