"""Sharing memory among the requests that run at once.

What a request needs is learnt in steps: its text, then its triangles, then its pixels. It claims each before
spending it, and waits if others hold too much.
"""

import gc
import threading

from renderer.base import deadline
from renderer.base.errors import RequestError
from service.runtime.errors import BusyError
from service.work.idle_memory import Trimmer

# The collector runs rarely here, and a cycle of a few objects can hold large arrays. So it also runs by bytes.
_BYTES_BETWEEN_COLLECTIONS = 256 * 2**20
_LARGE_REQUEST = 32 * 2**20
_SECONDS_BETWEEN_DEADLINE_CHECKS = 0.05


class Memory:
    def __init__(self, total: int) -> None:
        self.total = total
        self._held: dict[object, int] = {}
        self._wanted: dict[object, int] = {}
        self._changed = threading.Condition()
        self._released = 0
        self._trimmer = Trimmer()

    @property
    def claimed(self) -> int:
        with self._changed:
            return sum(self._held.values())

    def claim(self, owner: object, amount: int) -> None:
        """Raise what `owner` holds to `amount`."""
        if amount > self.total:
            raise RequestError(
                "",
                f"This needs about {amount:,} bytes of memory, which is over the limit of {self.total:,} "
                "(VIEWPIPE_MAX_WORK_BYTES). Ask for fewer triangles or pixels, or upload a large mesh as a file.",
            )
        with self._changed:
            try:
                while not self._fits(owner, amount):
                    self._wanted[owner] = amount
                    if self._all_are_stuck():
                        raise BusyError("", "Other requests hold the memory that this one needs. Try again shortly.")
                    self._changed.wait(_SECONDS_BETWEEN_DEADLINE_CHECKS)
                    deadline.check()
            finally:
                self._wanted.pop(owner, None)
            self._held[owner] = max(amount, self._held.get(owner, 0))

    def release(self, owner: object) -> None:
        with self._changed:
            held = self._held.get(owner, 0)
            self._released += held
            is_due = self._released > min(_BYTES_BETWEEN_COLLECTIONS, self.total // 4)
            if is_due:
                self._released = 0
        if is_due:
            gc.collect()
        with self._changed:
            self._held.pop(owner, None)
            self._changed.notify_all()
        if held >= _LARGE_REQUEST:
            self._trimmer.note_large_request()

    def _fits(self, owner: object, amount: int) -> bool:
        return sum(self._held.values()) - self._held.get(owner, 0) + amount <= self.total

    def _all_are_stuck(self) -> bool:
        """Every holder waits for another, so one must give way."""
        return all(owner in self._wanted and not self._fits(owner, self._wanted[owner]) for owner in self._held)
