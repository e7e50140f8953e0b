"""Stopping a request's work from another thread.

The work runs under a flag, which whoever keeps the time raises. Python calls `check()`; the stopwatch does so
around every stage and the thread pool between parts. A kernel cannot be interrupted, so a long one takes
`flag()` as an argument and returns once `atomics.is_raised(flag)`; its caller then calls `check()`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from renderer.base.arrays import Flags


class StoppedError(Exception):
    """The work was stopped before it was done. It is no `RequestError`: the request may be sound."""


def new_flag() -> Flags:
    """Setting its one element stops the work that is `watching` it."""
    return np.zeros(1, np.bool_)


_NEVER = new_flag()
_current: ContextVar[Flags] = ContextVar("deadline")


@contextmanager
def watching(stop: Flags) -> Iterator[None]:
    token = _current.set(stop)
    try:
        yield
    finally:
        _current.reset(token)


def flag() -> Flags:
    """The flag of the work in hand; without a deadline, one that is never raised."""
    return _current.get(_NEVER)


def check() -> None:
    if flag()[0]:
        raise StoppedError
