"""The one thread pool that runs kernels on every core.

numba's `parallel=True` aborts when two requests enter it at once, so kernels are plain loops over a
part of the work and threads are handed out here.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from itertools import pairwise
from threading import get_ident
from typing import TypeVar

import renderer.base.machine  # In this form it is no part of the kernel cache's key.
from renderer.base import deadline

T = TypeVar("T")

# More parts than threads, so that a thread which finishes early finds more to do.
_PARTS_PER_THREAD = 4


class _Pool:
    def __init__(self) -> None:
        self.callers: set[int] = set()
        self.resize(renderer.base.machine.available_cores())

    @property
    def share(self) -> int:
        """The threads for one caller: helping would only get in the way of those that keep a core busy already."""
        return max(1, self.threads - max(len(self.callers) - 1, 0))

    def resize(self, threads: int) -> None:
        self.threads = threads
        # The caller works too, so one thread fewer is enough.
        self.helpers = ThreadPoolExecutor(max(threads - 1, 1), "viewpipe-kernel")


_pool = _Pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _pool.resize(_pool.threads))


def set_threads(threads: int) -> None:
    """Use this many threads for each picture from now on."""
    _pool.resize(threads)


@contextmanager
def taking_a_core() -> Iterator[None]:
    """For a thread that draws while others may do so too."""
    _pool.callers.add(get_ident())
    try:
        yield
    finally:
        _pool.callers.discard(get_ident())


def split(count: int, grain: int, multiple: int = 1) -> list[tuple[int, int]]:
    """Cut `range(count)` into (first, end) parts for the threads, none much smaller than `grain`.

    Each part starts at a multiple of the last argument.
    """
    parts = min(count // grain, _pool.share * _PARTS_PER_THREAD)
    if parts <= 1:
        return [(0, count)]
    return list(pairwise([*(count * part // parts // multiple * multiple for part in range(parts)), count]))


def run(task: Callable[[int], T], count: int) -> list[T]:
    """`[task(i) for i in range(count)]`, on this thread and on whichever others are free."""
    if count == 1:
        deadline.check()
        result = task(0)
        deadline.check()
        return [result]
    results: dict[int, T] = {}
    waiting = iter(range(count))

    def work() -> None:
        for index in waiting:
            deadline.check()
            results[index] = task(index)

    helpers = [_pool.helpers.submit(copy_context().run, work) for _ in range(min(count, _pool.share) - 1)]
    try:
        work()
    finally:
        # Every helper is done before any error is raised, so that no work outlives the call.
        started = [helper for helper in helpers if not helper.cancel()]
        wait(started)
    for helper in started:
        helper.result()
    deadline.check()
    return [results[index] for index in range(count)]


def threads_for(count: int, grain: int) -> int:
    """How many are worth waking for so many items."""
    return max(1, min(count // grain, _pool.share))


def over_ranges(task: Callable[[int, int], T], count: int, grain: int, multiple: int = 1) -> list[T]:
    """Run `task(first, end)` over the parts of `range(count)`."""
    parts = split(count, grain, multiple)
    return run(lambda index: task(*parts[index]), len(parts))
