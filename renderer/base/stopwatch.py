"""Time spent in each stage of one request."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar

from renderer.base import deadline
from renderer.base.lazy import lazy

T = TypeVar("T")


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self._counted = 0.0

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        """Time that an inner stage takes counts toward that stage alone."""
        deadline.check()
        began, counted = time.perf_counter(), self._counted
        try:
            yield
            # A kernel that was stopped leaves half a result, which nothing may use.
            deadline.check()
        finally:
            own = time.perf_counter() - began - (self._counted - counted)
            self.seconds[name] = self.seconds.get(name, 0.0) + own
            self._counted += own


def stage(name: str) -> Callable[[Callable[[Any], T]], lazy[T]]:
    """A property that is computed when first asked for, and timed by its owner's `stopwatch`."""

    def decorate(compute: Callable[[Any], T]) -> lazy[T]:
        @wraps(compute)
        def timed(owner: Any) -> T:
            with owner.stopwatch.timing(name):
                return compute(owner)

        return lazy(timed)

    return decorate
