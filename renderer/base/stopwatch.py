"""Time spent in each stage of one request."""

import time
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from renderer.base import deadline
from renderer.base.lazy import lazy

T = TypeVar("T")


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self.counted = 0.0

    def timing(self, name: str) -> "_Lap":
        """Time that an inner stage takes counts toward that stage alone."""
        return _Lap(self, name)


class _Lap:
    """A class, because a small picture passes through a dozen and `contextmanager` is slow."""

    def __init__(self, stopwatch: Stopwatch, name: str) -> None:
        self._stopwatch, self._name = stopwatch, name

    def __enter__(self) -> None:
        deadline.check()
        self._began = time.perf_counter() - self._stopwatch.counted

    def __exit__(self, error: object, *_: object) -> None:
        stopwatch = self._stopwatch
        own = time.perf_counter() - stopwatch.counted - self._began
        stopwatch.seconds[self._name] = stopwatch.seconds.get(self._name, 0.0) + own
        stopwatch.counted += own
        if not error:
            deadline.check()  # A kernel that was stopped leaves half a result, which nothing may use.


def stage(name: str) -> Callable[[Callable[[Any], T]], lazy[T]]:
    """A property that is computed when first asked for, and timed by its owner's `stopwatch`."""

    def decorate(compute: Callable[[Any], T]) -> lazy[T]:
        @wraps(compute)
        def timed(owner: Any) -> T:
            with owner.stopwatch.timing(name):
                return compute(owner)

        return lazy(timed)

    return decorate
