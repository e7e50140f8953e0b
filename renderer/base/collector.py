"""Keeping Python's cycle collector from walking the same new objects again and again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def uncollected() -> Iterator[None]:
    """For work that may make many objects, and makes few cycles.

    The collector is the whole process's. Whichever call paused it resumes it, so calls that overlap cannot keep it off.
    """
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
