"""Giving up on a request that is wrong in countless places.

Pydantic goes on to the end, and keeps a record of each fault that is far larger than the `0,` that may have caused it.
The memory estimate covers a few faults for each object. Those that need no object of their own are counted here,
and a list of plain values that has no greatest length stops at its first fault, with `FailFast`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

MOST_FAULTS = 200_000
_NO_OBJECTS = frozenset((int, float, bool, str, list, type(None)))
_count: ContextVar[int | None] = ContextVar("strays", default=None)


class CountlessFaultsError(Exception):
    """No ValueError, which pydantic would take for one more fault."""


@contextmanager
def counting() -> Iterator[None]:
    token = _count.set(0)
    try:
        yield
    finally:
        _count.reset(token)


def add(more: int) -> None:
    if more > 0 and (count := _count.get()) is not None:
        _count.set(count + more)
        if count + more > MOST_FAULTS:
            raise CountlessFaultsError


def add_unless_object(value: object) -> None:
    add(type(value) in _NO_OBJECTS)
