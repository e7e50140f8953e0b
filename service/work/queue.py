"""The bounded queue in front of the threads that do the work."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from service.runtime.errors import BusyError
from service.runtime.metrics import Metrics
from service.runtime.settings import Settings
from service.work.memory_pool import Memory

T = TypeVar("T")


class Admission:
    def __init__(self, settings: Settings, metrics: Metrics) -> None:
        self.memory = Memory(settings.max_work_bytes)
        self._settings, self._metrics = settings, metrics
        self._threads = ThreadPoolExecutor(settings.concurrency, "viewpipe-request")
        self._lock = threading.Lock()
        self._admitted = 0
        self._body_bytes = 0

    def check_room(self) -> None:
        if self._admitted >= self._settings.concurrency + self._settings.max_queue:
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

    def submit(self, task: Callable[[], T]) -> Future[T]:
        """A task keeps its place until it has really ended, or is cancelled before it begins."""
        with self._lock:
            self.check_room()
            self._change(+1)
        future = self._threads.submit(task)
        future.add_done_callback(self._leave)
        return future

    async def close(self) -> None:
        await asyncio.to_thread(self._threads.shutdown, cancel_futures=True)

    def _leave(self, _: Future[T]) -> None:
        with self._lock:
            self._change(-1)

    def _change(self, by: int) -> None:
        self._admitted += by
        running = min(self._admitted, self._settings.concurrency)
        self._metrics.running.set(running)
        self._metrics.queued.set(self._admitted - running)
