"""Telling the caller of a large allocation before it is made, so that a service can wait for room or refuse."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], None]

_listener: ContextVar[Listener | None] = ContextVar("usage", default=None)


@contextmanager
def heard_by(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def announce(kind: str, amount: float) -> None:
    """Every check of a limit announces its amount, under the limit's name. The listener may block, or raise."""
    if listener := _listener.get():
        listener(kind, amount)
