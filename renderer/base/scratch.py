"""Working memory that each thread keeps, because fresh pages cost more than drawing a small picture."""

import math
import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from renderer.base.arrays import Array

T = TypeVar("T")

_CACHE_LINE = 64


def per_thread(make: Callable[[], T]) -> Callable[[], T]:
    """Call `make` once in each thread, and give that thread the same result from then on."""
    local = threading.local()

    def get() -> T:
        if not hasattr(local, "value"):
            local.value = make()
        return local.value  # type: ignore[no-any-return]

    return get


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """An array that starts on a cache line, so that whole lanes do not straddle two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return np.ndarray(shape, dtype, memory, start)
