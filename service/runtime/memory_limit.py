"""How much memory the service may count on."""

import sys
from functools import cache

import psutil

from renderer.base.machine import memory_limits


@cache
def available_memory() -> int:
    """The least of the machine's memory, a container's or systemd's limit, and the process's `ulimit`."""
    caps = [psutil.virtual_memory().total, *memory_limits()]
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        # These two also count the addresses that libraries reserve and never fill.
        for kind, reserved in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            caps.append(process.rlimit(kind)[0] - max(0, reserved - used.rss))
    return min(cap for cap in caps if cap > 0)
