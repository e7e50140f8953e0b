"""The one thread pool that runs kernels on every core.

numba's `parallel=True` aborts when two requests enter it at once, so kernels are plain loops over a
part of the work and threads are handed out here.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from itertools import pairwise
from queue import SimpleQueue
from threading import Lock, Thread, get_ident
from typing import TypeVar

from renderer.base import deadline
from renderer.base.machine import available_cores, current_core, keep_off_core

T = TypeVar("T")

# More parts than threads, so that a thread which finishes early finds more to do.
_PARTS_PER_THREAD = 4


class _Offer:
    """Work that a helper may join. A future would do, but costs a tenth of a small picture."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._work: Callable[[], None] | None = work
        self._context, self._taken = copy_context(), Lock()
        self.error: BaseException | None = None

    def take(self) -> None:
        if self._taken.acquire(blocking=False):
            try:
                self._context.run(self._work)  # type: ignore[arg-type]
            except BaseException as error:
                self.error = error
            finally:
                self._taken.release()

    def close(self) -> None:
        """Wait for the helper, if one has begun."""
        self._taken.acquire()
        self._work = None


class _Pool:
    def __init__(self) -> None:
        self.callers: set[int] = set()
        self.threads = available_cores()
        self._offers: SimpleQueue[_Offer] = SimpleQueue()
        self._helpers: list[int] = []
        self._avoided_core: int | None = None

    @property
    def share(self) -> int:
        """The threads for one caller: helping would only get in the way of those that keep a core busy already."""
        return max(1, self.threads - max(len(self.callers) - 1, 0))

    def offer(self, work: Callable[[], None]) -> _Offer:
        # The caller works too, so one thread fewer is enough.
        if len(self._helpers) < self.threads - 1:
            (helper := Thread(target=self._help, name="viewpipe-kernel", daemon=True)).start()
            self._helpers.append(helper.native_id or 0)
            self._avoided_core = None
        # In a virtual machine an idle core looks busy, so Linux wakes a helper on its caller's core, where it waits.
        if len(self.callers) <= 1 and (core := current_core()) != self._avoided_core:
            self._avoided_core = core
            keep_off_core(self._helpers, core)
        self._offers.put(offer := _Offer(work))
        return offer

    def forget_helpers(self) -> None:
        self._offers, self._helpers = SimpleQueue(), []

    def _help(self) -> None:
        while True:
            self._offers.get().take()


_pool = _Pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.forget_helpers)


def set_threads(threads: int) -> None:
    """Use this many threads for each picture from now on."""
    _pool.threads = threads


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

    offers = [_pool.offer(work) for _ in range(min(count, _pool.share) - 1)]
    try:
        work()
    finally:
        # Every helper is done before any error is raised, so that no work outlives the call.
        for offer in offers:
            offer.close()
    for offer in offers:
        if offer.error:
            raise offer.error
    deadline.check()
    return [results[index] for index in range(count)]


def threads_for(count: int, grain: int) -> int:
    """How many are worth waking for so many items."""
    return max(1, min(count // grain, _pool.share))


def over_ranges(task: Callable[[int, int], T], count: int, grain: int, multiple: int = 1) -> list[T]:
    """Run `task(first, end)` over the parts of `range(count)`."""
    parts = split(count, grain, multiple)
    return run(lambda index: task(*parts[index]), len(parts))
