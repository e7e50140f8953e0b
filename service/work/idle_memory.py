"""Giving memory back to the system after large requests.

The C library keeps what a program frees. That is right while requests keep coming, because fresh pages cost more than
drawing a small picture. But a worker would then stay for ever at the size of its largest request.
"""

import ctypes
import gc
import os
import sys
import threading
from contextlib import suppress

_SECONDS_OF_QUIET = 1.0


def prepare_allocator() -> None:
    """Set up glibc's allocator for the processes that this one starts. Other allocators ignore it."""
    # With a heap for each thread, which is the default, the end of each would never be given back.
    os.environ.setdefault("MALLOC_ARENA_MAX", "1")
    # glibc comes to these two by itself, but only after a block of 32 MiB has been freed.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 * 2**20))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(64 * 2**20))


def give_back() -> None:
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))


class Trimmer:
    """Calls `give_back` once large requests have stopped coming."""

    def __init__(self) -> None:
        self._timer: threading.Timer | None = None
        self._lock = threading.Lock()

    def note_large_request(self) -> None:
        with self._lock:
            if self._timer:
                self._timer.cancel()
            self._timer = threading.Timer(_SECONDS_OF_QUIET, give_back)
            self._timer.daemon = True
            with suppress(RuntimeError):  # No thread can start when memory has run out.
                self._timer.start()
