"""One request's turn on a worker thread, and what ends it early: the deadline, or the client's leaving."""

import asyncio
import time
import traceback
from collections.abc import Awaitable, Callable
from contextvars import copy_context
from typing import TypeVar

from fastapi import Request

from renderer.base import deadline, parallel
from renderer.base.errors import RequestError
from renderer.base.stopwatch import Stopwatch
from service.runtime.errors import BusyError, ClientGoneError, DeadlineError
from service.work.queue import Admission

T = TypeVar("T")

# The answer waits this long for stopped work to end. A library's call may run on, and keeps its place until it ends.
_SECONDS_TO_STOP = 0.5


class Turn:
    """Made on the event loop once the body is in, which is when the deadline's clock starts."""

    def __init__(self, request: Request, admission: Admission, seconds: float, stopwatch: Stopwatch) -> None:
        self._admission, self._stopwatch = admission, stopwatch
        self._flag = deadline.new_flag()
        loop = asyncio.get_running_loop()
        self._seconds, self._is_late = seconds, False
        self._busy: BusyError | None = None
        self._stopped: asyncio.Future[None] = loop.create_future()
        self._timer = loop.call_later(seconds, self._expire)
        self._listener = loop.create_task(self._listen(request))

    def close(self) -> None:
        self._timer.cancel()
        self._listener.cancel()
        self._stop()

    def claim_memory(self, amount: int) -> None:
        deadline.check()
        try:
            self._admission.memory.claim(self, amount)
        except BusyError as error:
            # The renderer would blame a RequestError on the file in hand, so it is told only to stop.
            self._busy, self._flag[0] = error, True
            raise deadline.StoppedError from None

    async def run(self, task: Callable[[], T]) -> T:
        queued, context = time.perf_counter(), copy_context()
        future = self._admission.submit(lambda: context.run(self._work, task, queued))
        outcome = asyncio.wrap_future(future)
        try:
            await asyncio.wait((outcome, self._stopped), return_when=asyncio.FIRST_COMPLETED)
            if not outcome.done() and not future.cancel():
                await asyncio.wait((outcome,), timeout=_SECONDS_TO_STOP)
            if outcome.done() and not outcome.cancelled():
                return outcome.result()
        except deadline.StoppedError:
            pass
        finally:
            outcome.cancel()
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

    def _work(self, task: Callable[[], T], queued: float) -> T:
        self._stopwatch.seconds.setdefault("queue", time.perf_counter() - queued)
        try:
            with deadline.watching(self._flag), parallel.taking_a_core():
                deadline.check()
                return task()
        except Exception as error:
            _drop_locals(error)
            if isinstance(error, MemoryError):
                detail = "The service ran out of memory for this. Ask for less, or lower VIEWPIPE_MAX_WORK_BYTES."
                raise RequestError("", detail) from None
            raise
        finally:
            self._admission.memory.release(self)

    async def _listen(self, request: Request) -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        self._stop()

    def _expire(self) -> None:
        self._is_late = not self._stopped.done()
        self._stop()

    def _stop(self) -> None:
        self._flag[0] = True
        if not self._stopped.done():
            self._stopped.set_result(None)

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
