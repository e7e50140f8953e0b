"""Compiling on every core. numba keeps to one, so several processes fill the cache together.

Kernels are found by running tasks that call them. Each worker runs every task, and puts one off when it comes to a
kernel that another worker is compiling.
"""

import gc
import os
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from importlib import import_module

from renderer.base import parallel
from renderer.base.kernels import cache, loader, progress
from renderer.base.machine import available_cores, memory_limits

Task = Callable[[], object]

# Most kernels are reached only through others, so more workers would wait.
_MOST_WORKERS = 8
_BYTES_FOR_A_WORKER = 700 * 2**20
_SECONDS_BETWEEN_TRIES = 0.1


def runs_without_compiling(task: Task) -> bool:
    with suppress(loader.NotCompiledError), loader.compiling("never"):
        task()
        return True
    return False


def compile_for(module: str) -> None:
    """Fill the cache for a module's `TASKS`, as far as workers can. The caller will meet any error for itself."""
    count = min(available_cores(), _MOST_WORKERS, *(limit // _BYTES_FOR_A_WORKER for limit in memory_limits()))
    if not (count and sys.executable and cache.writable_folder()):
        return
    tasks = import_module(module).TASKS
    program = f"import sys; sys.path[:] = {[*map(str, sys.path)]!r}; import {__name__} as w; w._work({module!r})"
    # One process at a time starts workers; a service may have many that want to.
    with progress.bar(len(tasks)) as show, cache.claimed(module), ExitStack() as running, suppress(OSError):
        if all(map(runs_without_compiling, tasks)):
            return
        reading, writing = os.pipe()
        reports = running.enter_context(os.fdopen(reading))
        with os.fdopen(writing, "w") as shared:
            for _ in range(count):
                command = [sys.executable, "-c", program]
                worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=shared, stderr=subprocess.DEVNULL)
                running.enter_context(worker)
        done: set[str] = set()
        while len(done) < len(tasks) and (line := reports.readline()):
            done.add(line)
            show(len(done))


def _work(module: str) -> None:
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    parallel.set_threads(1)
    gc.disable()
    tasks: Sequence[Task] = import_module(module).TASKS
    waiting, put_off = deque(range(len(tasks))), 0
    while waiting:
        number = waiting.popleft()
        try:
            with loader.compiling("unless busy"):
                tasks[number]()
        except loader.NotCompiledError:
            waiting.append(number)
            put_off += 1
            if put_off >= len(waiting):
                time.sleep(_SECONDS_BETWEEN_TRIES)
                put_off = 0
        else:
            os.write(sys.stdout.fileno(), b"%d\n" % number)
            put_off = 0
    os._exit(0)


def _exit_with_parent() -> None:
    """Standard input ends when the parent has all that it wants, or is gone."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)
