"""How much memory the service may count on."""

import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def available_memory() -> int:
    """The least of the machine's memory, a container's limit and the process's `ulimit`."""
    caps = [psutil.virtual_memory().total]
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            caps.append(int(Path(path).read_text()))
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        # These two also count the addresses that libraries reserve and never fill.
        for kind, reserved in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            caps.append(process.rlimit(kind)[0] - max(0, reserved - used.rss))
    return min(cap for cap in caps if cap > 0)
