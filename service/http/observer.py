"""The outermost middleware: it gives each request an id, a line in the log and a count in the metrics."""

import logging
import random
import re
import time
from http import HTTPMethod

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from renderer.base.errors import Problem, RequestError
from service.http.headers import header
from service.http.problems import problem_response
from service.http.streams import StreamAbortedError
from service.runtime.logs import log, request_id
from service.runtime.metrics import Metrics

_ACCEPTABLE_ID = re.compile(r"[\w.:=-]{1,128}", re.ASCII)
_METHODS = frozenset(HTTPMethod.__members__)
_POLLED = ("/health", "/metrics")
_LONGEST_TEXT = 500


class Observer:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        given = header(scope, b"x-request-id")
        identity = given if given and _ACCEPTABLE_ID.fullmatch(given) else f"{random.getrandbits(128):032x}"
        state, began, status = scope.setdefault("state", {}), time.perf_counter(), 0

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                marks = [(b"x-request-id", identity.encode()), (b"x-content-type-options", b"nosniff")]
                message["headers"] = [*message.get("headers", ()), *marks]
            await send(message)

        token = request_id.set(identity)
        try:
            await self._app(scope, receive, send_marked)
        except Exception as error:
            # Returning from an answer that has begun makes the server cut the connection.
            state["problem"] = f"Aborted: {error}" if status else repr(error)
            if not (isinstance(error, StreamAbortedError) and isinstance(error.__cause__, RequestError)):
                log.exception("A request failed.")
            if not status:
                problem = Problem("", f"Viewpipe failed. Its log has the cause, under the request id {identity}.")
                await problem_response(500, [problem])(scope, receive, send_marked)
        finally:
            self._record(scope, status, time.perf_counter() - began)
            request_id.reset(token)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        state, metrics = scope["state"], self._metrics
        # Labels come from fixed sets, or a client could make series without end.
        route = getattr(scope.get("route"), "path", "other")
        method = scope["method"] if scope["method"] in _METHODS else "other"
        stages = dict(state["stopwatch"].seconds) if "stopwatch" in state else {}
        metrics.count_request(method, route, status, seconds, stages)
        metrics.cached_bytes.set(scope["app"].state.models.cached_bytes)
        if not log.isEnabledFor(level := _level(route, status)):
            return
        fields = {
            "method": method,
            "path": scope["path"][:_LONGEST_TEXT],
            "status": status,
            "client": scope["client"][0] if scope.get("client") else None,
            "ms": _milliseconds(seconds),
            "stages_ms": {stage: _milliseconds(took) for stage, took in stages.items()} or None,
            "estimated_bytes": state.get("estimated_bytes"),
            "problem": state.get("problem", "")[:_LONGEST_TEXT] or None,
        }
        # `log.log` would first search the stack for a line number, which is not written.
        log.handle(log.makeRecord(log.name, level, "", 0, "request", (), None, extra={"fields": fields}))


def _milliseconds(seconds: float) -> float:
    return round(100_000 * seconds) / 100  # `round` to a number of places goes through text.


def _level(route: str, status: int) -> int:
    if status >= 500:
        return logging.WARNING
    return logging.DEBUG if route in _POLLED and status == 200 else logging.INFO
