"""An answer that is sent while it is made. If the work fails midway, the connection is cut."""

import asyncio
import threading
from collections.abc import Callable, Iterable, Mapping

from fastapi import Response
from starlette.types import Receive, Scope, Send

from renderer.base import deadline
from service.work.turn import Turn

# How far the work may run ahead of the client.
_CHUNKS_AHEAD = 2


class StreamAbortedError(Exception):
    """The status has been sent, so this cannot become a problem document."""


class Stream(Response):
    """All chunks are made on one worker thread, in one turn."""

    def __init__(self, turn: Turn, produce: Callable[[], Iterable[bytes]], media_type: str) -> None:
        self.status_code, self.media_type, self.background = 200, media_type, None
        self._turn, self._loop = turn, asyncio.get_running_loop()
        self._chunks: asyncio.Queue[bytes | None] = asyncio.Queue()
        self._room = threading.Semaphore(_CHUNKS_AHEAD)
        self._next: bytes | None = None
        self._work = asyncio.ensure_future(turn.run(lambda: self._pump(produce())))
        self._work.add_done_callback(self._end)

    async def begin(self, headers: Mapping[str, str]) -> None:
        """Wait for the first chunk, so that an error before it gets its proper status."""
        await self._advance()
        self.init_headers(headers)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": self.status_code, "headers": self.raw_headers})
        try:
            while self._next is not None:
                await self._turn.unless_stopped(
                    send({"type": "http.response.body", "body": self._next, "more_body": True})
                )
                await self._advance()
        except Exception as error:
            raise StreamAbortedError(str(error)) from error
        await send({"type": "http.response.body", "body": b""})

    async def _advance(self) -> None:
        self._next = await self._chunks.get()
        self._room.release()
        if self._next is None:
            self._work.result()

    def _pump(self, chunks: Iterable[bytes]) -> None:
        for chunk in chunks:
            while not self._room.acquire(timeout=0.05):
                deadline.check()
            deadline.check()
            self._loop.call_soon_threadsafe(self._chunks.put_nowait, chunk)

    def _end(self, work: asyncio.Future[None]) -> None:
        if not work.cancelled():
            work.exception()  # Marked as seen: the client may have gone before `_advance` asks for it.
        self._chunks.put_nowait(None)
