"""The bounded queue in front of the threads that do the work."""

import asyncio

from service.runtime.errors import BusyError
from service.runtime.metrics import Metrics
from service.runtime.settings import Settings
from service.work.memory_pool import Memory
from service.work.threads import Task, Threads


class Admission:
    def __init__(self, settings: Settings, metrics: Metrics) -> None:
        self.memory = Memory(settings.max_work_bytes)
        self._settings = settings
        self._threads = Threads(settings.concurrency, metrics.set_load)
        self._body_bytes = 0

    def check_room(self) -> None:
        if len(self._threads) >= self._settings.concurrency + self._settings.max_queue:
            limit = f"{self._settings.max_queue} (VIEWPIPE_MAX_QUEUE)"
            raise BusyError("", f"The queue is at its limit of {limit}. Try again shortly.")

    def hold_body(self, more: int, own: int) -> None:
        """Count `more` bytes for a body that holds `own` already. Only the event loop calls this."""
        if self._body_bytes > own and self._body_bytes + more > self._settings.max_queue_bytes:
            limit = f"{self._settings.max_queue_bytes:,} bytes (VIEWPIPE_MAX_QUEUE_BYTES)"
            raise BusyError("", f"The bodies in the queue are at their limit of {limit}. Try again shortly.")
        self._body_bytes += more

    def release_body(self, size: int) -> None:
        self._body_bytes -= size

    def submit(self, task: Task) -> None:
        """A task keeps its place until it has really ended, or is withdrawn. Only the event loop calls this."""
        self.check_room()
        self._threads.submit(task)

    def withdraw(self, task: Task) -> bool:
        return self._threads.withdraw(task)

    async def close(self) -> None:
        await asyncio.to_thread(self._threads.close)
