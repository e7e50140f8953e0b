"""One request's turn on a worker thread, and what ends it early: the deadline, or the client's leaving."""

import asyncio
import time
import traceback
from collections.abc import Awaitable, Callable
from contextlib import suppress
from contextvars import copy_context
from typing import TypeVar

from starlette.types import Receive

from renderer.base import deadline, parallel
from renderer.base.errors import RequestError
from renderer.base.stopwatch import Stopwatch
from service.runtime.errors import BusyError, ClientGoneError, DeadlineError
from service.work.queue import Admission
from service.work.threads import Task

T = TypeVar("T")

# Listening for the client to leave takes a task of its own. Most requests are answered before that is worth it.
_SECONDS_BEFORE_LISTENING = 0.05
# The answer waits this long for stopped work to end. A library's call may run on, and keeps its place until it ends.
_SECONDS_TO_STOP = 0.5


class Turn:
    """Made on the event loop once the body is in, which is when the deadline's clock starts."""

    def __init__(self, receive: Receive, admission: Admission, seconds: float, stopwatch: Stopwatch) -> None:
        self._admission, self._stopwatch = admission, stopwatch
        self._flag, self._loop = deadline.new_flag(), asyncio.get_running_loop()
        self._seconds, self._is_late = seconds, False
        self._busy: BusyError | None = None
        self._task: Task | None = None
        self._ended, self._stopped = self._loop.create_future(), self._loop.create_future()
        self._watch: asyncio.TimerHandle | asyncio.Task[None] = self._loop.call_later(
            min(seconds, _SECONDS_BEFORE_LISTENING), self._begin_to_listen, receive, self._loop.time() + seconds
        )

    def close(self) -> None:
        self._watch.cancel()
        self._stop()

    def claim_memory(self, amount: int) -> None:
        try:
            self._admission.memory.claim(self, amount)
        except BusyError as error:
            # The renderer would blame a RequestError on the file in hand, so it is told only to stop.
            self._busy, self._flag[0] = error, True
            raise deadline.StoppedError from None

    async def run(self, compute: Callable[[], T]) -> T:
        """A turn runs one function."""
        queued, context = time.perf_counter(), copy_context()
        results: list[T] = []
        errors: list[BaseException] = []

        def work() -> None:
            try:
                results.append(context.run(self._work, compute, queued))
            except BaseException as error:
                errors.append(error)

        task = Task(work, self._report)
        self._admission.submit(task)
        self._task = task
        await self._ended
        if results:
            return results[0]
        if errors and not isinstance(errors[0], deadline.StoppedError):
            raise errors.pop()
        raise self._why_stopped()

    async def unless_stopped(self, waiting: Awaitable[None]) -> None:
        """For what the loop itself waits on, such as a client that reads slowly."""
        task = asyncio.ensure_future(waiting)
        try:
            await asyncio.wait((task, self._stopped), return_when=asyncio.FIRST_COMPLETED)
            if not task.done():
                raise self._why_stopped()
            task.result()
        finally:
            task.cancel()

    def _work(self, compute: Callable[[], T], queued: float) -> T:
        self._stopwatch.seconds.setdefault("queue", time.perf_counter() - queued)
        try:
            with deadline.watching(self._flag), parallel.taking_a_core():
                deadline.check()
                return compute()
        except Exception as error:
            _drop_locals(error)
            if isinstance(error, MemoryError):
                detail = "The service ran out of memory for this. Ask for less, or lower VIEWPIPE_MAX_WORK_BYTES."
                raise RequestError("", detail) from None
            raise
        finally:
            self._admission.memory.release(self)

    def _report(self) -> None:
        with suppress(RuntimeError):  # The loop has closed, so nobody waits.
            self._loop.call_soon_threadsafe(self._end)

    def _end(self) -> None:
        self._task = None
        if not self._ended.done():
            self._ended.set_result(None)

    def _begin_to_listen(self, receive: Receive, end: float) -> None:
        self._watch = self._loop.create_task(self._listen(receive, end))

    async def _listen(self, receive: Receive, end: float) -> None:
        try:
            async with asyncio.timeout_at(end):
                while (await receive())["type"] != "http.disconnect":
                    pass
        except TimeoutError:
            self._is_late = True
        self._stop()

    def _stop(self) -> None:
        if self._stopped.done():
            return
        self._flag[0] = True
        self._stopped.set_result(None)
        if self._task and self._admission.withdraw(self._task):
            self._end()
        elif self._task:
            self._loop.call_later(_SECONDS_TO_STOP, self._end)

    def _why_stopped(self) -> RequestError:
        if self._busy:
            return self._busy
        if not self._is_late:
            return ClientGoneError("", "The client closed the connection, and the work was stopped.")
        limit = f"The deadline of {self._seconds:g} s (VIEWPIPE_DEADLINE_SECONDS) passed"
        if "queue" not in self._stopwatch.seconds:
            return DeadlineError("", f"{limit} while this waited in the queue. Try again later.")
        return DeadlineError("", f"{limit}, and the work was stopped. Ask for fewer triangles, pixels or samples.")


def _drop_locals(error: BaseException | None) -> None:
    """A traceback would keep every array of the failed work alive after its memory has been given to others."""
    while error is not None:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__
