"""A request's work, done off the event loop. Every route that computes goes through here.

`run`, `answer`, `report` and `stream` queue a function for a worker thread, under the deadline. The other methods
are for that function to call.
"""

from collections.abc import AsyncIterator, Callable, Iterable, Mapping
from typing import Annotated, Self, TypeVar

from fastapi import Depends, Request, Response
from pydantic import BaseModel

from renderer.base import usage
from renderer.base.stopwatch import Stopwatch
from renderer.formats.reading import ModelFile
from renderer.pipeline import Pipeline
from renderer.reports.answer import Answer, to_json
from renderer.scene.documents import parse_json
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse
from renderer.stages.models import attach_models
from service.http.body import GZIP_MAGIC, gunzip, read_body, says_gzip
from service.http.headers import header
from service.http.image_answers import preferred_format
from service.http.links import cacheable, unpacked
from service.http.streams import Stream
from service.http.uploads import files_in
from service.runtime.settings import Settings
from service.store.parsed_cache import Models
from service.store.recent_scenes import with_validated_scene
from service.work import memory_costs
from service.work.queue import Admission
from service.work.turn import Turn

M = TypeVar("M", bound=BaseModel)


class Work:
    """Entering it reads the body and starts the deadline's clock. It is left once the answer has been sent."""

    def __init__(self, request: Request) -> None:
        state = request.app.state
        self.request, self.body = request, b""
        self.settings: Settings = state.settings
        self.models: Models = state.models
        self.limits = self.settings.limits
        self.accept = header(request.scope, b"accept")
        self._admission: Admission = state.admission
        self._held_bytes = 0
        self._link: str | None = request.scope["state"].get("link")
        """What stands for the body in a GET."""

    async def __aenter__(self) -> Self:
        self._admission.check_room()
        try:
            self.body = await read_body(self.request, self.settings, self._hold)
        except BaseException:
            self._admission.release_body(self._held_bytes)
            raise
        self.stopwatch = self.request.scope["state"]["stopwatch"] = Stopwatch()
        """Its times reach the log and the metrics."""
        self._turn = Turn(self.request.receive, self._admission, self.settings.deadline_seconds, self.stopwatch)
        self.estimate = memory_costs.Estimate(self._turn.claim_memory)
        """Memory that no limit accounts for is claimed with `estimate.need`."""
        return self

    async def __aexit__(self, *_: object) -> None:
        self._turn.close()
        self.request.scope["state"]["estimated_bytes"] = self.estimate.total
        self.body = b""
        self._admission.release_body(self._held_bytes)

    def document(self, model: type[M]) -> M:
        """The body as JSON, whatever its Content-Type; with the models that its scene names."""
        with self.stopwatch.timing("parse"):
            text = self._json_text()
            self.estimate.need("body", memory_costs.of_json(text))
            document = parse(model, with_validated_scene(parse_json(text, self.settings.max_nesting), len(text)))
            if isinstance(document, RenderRequest):
                self._price(document)
                attach_models(document.scene, self.find_model, self.limits)
        return document

    def pipeline(self, model: type[RenderRequest] = RenderRequest) -> Pipeline:
        return Pipeline(self.document(model), self.limits, stopwatch=self.stopwatch)

    def pipeline_for(self, document: RenderRequest) -> Pipeline:
        self._price(document)
        return Pipeline(document, self.limits, stopwatch=self.stopwatch)

    def files(self) -> dict[str, bytes]:
        """The body as an upload."""
        body = self._gunzipped() if says_gzip(self.request) else self.body
        self.estimate.need("body", memory_costs.PER_FILE_BYTE * len(body))
        return files_in(body, self.request.headers.get("content-type", ""))

    def find_model(self, model_id: str) -> ModelFile | None:
        return self.models.find(
            model_id, self.limits, lambda size: self.estimate.need(model_id, memory_costs.PER_FILE_BYTE * size)
        )

    async def run(self, respond: Callable[[], Response]) -> Response:
        with usage.heard_by(self.estimate.weigh):
            return await self._turn.run(respond if self._link is None else lambda: cacheable(respond(), self.request))

    async def answer(self, compute: Callable[[], Answer]) -> Response:
        return await self.run(lambda: Response(to_json(compute()), media_type="application/json"))

    async def report(self, stage: Callable[[Pipeline], Answer]) -> Response:
        return await self.answer(lambda: stage(self.pipeline()))

    async def stream(
        self, produce: Callable[[], Iterable[bytes]], media_type: str, headers: Mapping[str, str] | None = None
    ) -> Response:
        """Send chunks as they are made. Until its first chunk, `produce` may raise, and may add to `headers`."""
        with usage.heard_by(self.estimate.weigh):
            stream = Stream(self._turn, produce, media_type)
        await stream.begin({} if headers is None else headers)
        return stream

    def _hold(self, size: int) -> None:
        self._admission.hold_body(size, self._held_bytes)
        self._held_bytes += size

    def _price(self, document: RenderRequest) -> None:
        file_format = document.image.format or preferred_format(self.accept)
        self.estimate.prices = memory_costs.of_units(document, file_format)

    def _json_text(self) -> bytes:
        if self._link is not None:
            return unpacked(self._link, self.settings.max_link_bytes)
        return self._gunzipped() if says_gzip(self.request) or self.body.startswith(GZIP_MAGIC) else self.body

    def _gunzipped(self) -> bytes:
        return gunzip(self.body, self.settings.max_body_bytes, lambda size: self.estimate.need("body", size))


async def _work(request: Request) -> AsyncIterator[Work]:
    async with Work(request) as work:
        yield work


Job = Annotated[Work, Depends(_work)]
