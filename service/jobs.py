"""A request's work, done off the event loop. Every route that computes goes through here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import Depends, Request, Response
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool

from renderer.base.stopwatch import Stopwatch
from renderer.pipeline import Pipeline
from renderer.reports.answer import Answer, to_json
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse
from service.body import parse_json, read_body
from service.settings import Settings

M = TypeVar("M", bound=BaseModel)


@dataclass
class Work:
    request: Request
    settings: Settings
    body: bytes

    def document(self, model: type[M]) -> M:
        return parse(model, parse_json(self.body))

    def pipeline(self, model: type[RenderRequest] = RenderRequest) -> Pipeline:
        stopwatch = Stopwatch()
        with stopwatch.timing("parse"):
            document = self.document(model)
        return Pipeline(document, self.settings.limits, stopwatch=stopwatch)

    async def run(self, respond: Callable[[], Response]) -> Response:
        return await run_in_threadpool(respond)

    async def answer(self, compute: Callable[[], Answer]) -> Response:
        return await self.run(lambda: Response(to_json(compute()), media_type="application/json"))

    async def report(self, stage: Callable[[Pipeline], Answer]) -> Response:
        return await self.answer(lambda: stage(self.pipeline()))


async def _work(request: Request) -> Work:
    settings: Settings = request.app.state.settings
    return Work(request, settings, await read_body(request, settings.max_body_bytes))


Job = Annotated[Work, Depends(_work)]
