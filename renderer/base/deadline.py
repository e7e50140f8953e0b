"""Stopping a request's work from another thread.

The work runs under a flag, which whoever keeps the time raises. Python calls `check()`; the stopwatch does so
around every stage and the thread pool between parts. A kernel cannot be interrupted, so a long one takes
`flag()` as an argument and returns once `is_raised(flag)`; its caller then calls `check()`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from renderer.base.arrays import Flags


class StoppedError(Exception):
    """The work was stopped before it was done. It is no `RequestError`: the request may be sound."""


def new_flag() -> Flags:
    """Setting its one element stops the work that is `watching` it."""
    return np.zeros(1, np.bool_)


_OPTIONS: Any = {"_nrt": False, "forceinline": True}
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


def is_raised(stop: Flags) -> bool:
    """`stop[0]`, for kernels: the compiler would read a plain `stop[0]` once, before the loop."""
    return bool(stop[0])


@intrinsic
def _load_afresh(_: Any, array: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        byte = builder.load_atomic(data, "monotonic", 1)
        return builder.icmp_unsigned("!=", byte, byte.type(0))

    return types.boolean(array), emit


@overload(is_raised, jit_options=_OPTIONS)
def _compiled_is_raised(stop):  # type: ignore[no-untyped-def]  # numba compares the two signatures.
    return lambda stop: _load_afresh(stop)  # type: ignore[call-arg]
