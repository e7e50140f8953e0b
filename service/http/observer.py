"""The outermost middleware: it gives each request an id, a line in the log and a count in the metrics."""

import logging
import re
import time
import uuid
from http import HTTPMethod

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from renderer.base.errors import Problem, RequestError
from service.http.problems import problem_response
from service.http.streams import StreamAbortedError
from service.runtime.logs import log, request_id
from service.runtime.metrics import Metrics

_ACCEPTABLE_ID = re.compile(r"[\w.:=-]{1,128}", re.ASCII)
_POLLED = ("/health", "/metrics")
_LONGEST_TEXT = 500


class Observer:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        given = Headers(scope=scope).get("x-request-id", "")
        identity = given if _ACCEPTABLE_ID.fullmatch(given) else uuid.uuid4().hex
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
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        metrics.requests.labels(method, route, status).inc()
        metrics.request_seconds.labels(route).observe(seconds)
        metrics.cached_bytes.set(scope["app"].state.models.cached_bytes)
        stages = dict(state["stopwatch"].seconds) if "stopwatch" in state else {}
        for stage, took in stages.items():
            (metrics.queue_seconds if stage == "queue" else metrics.stage_seconds.labels(stage)).observe(took)
        fields = {
            "method": method,
            "path": scope["path"][:_LONGEST_TEXT],
            "status": status,
            "client": scope["client"][0] if scope.get("client") else None,
            "ms": round(1000 * seconds, 2),
            "stages_ms": {stage: round(1000 * took, 2) for stage, took in stages.items()} or None,
            "estimated_bytes": state["estimate"].total if "estimate" in state else None,
            "problem": state.get("problem", "")[:_LONGEST_TEXT] or None,
        }
        log.log(_level(route, status), "request", extra={"fields": fields})


def _level(route: str, status: int) -> int:
    if status >= 500:
        return logging.WARNING
    return logging.DEBUG if route in _POLLED and status == 200 else logging.INFO
