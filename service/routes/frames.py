"""Several pictures of one scene."""

from collections.abc import Iterator
from typing import Annotated

from fastapi import APIRouter, Query, Response

from renderer.output.animation import ANIMATION_TYPES, Joining, join_frames
from renderer.output.archive import zipped
from renderer.output.frames import Frames
from renderer.packing import files_of
from renderer.pipeline import Pipeline
from renderer.reports.idle import idle_in_frames
from renderer.reports.summary import warnings_for
from renderer.scene.choices import Packing
from renderer.scene.fields import ANY_CASE
from renderer.scene.frames import FramesRequest
from service.examples.questions import FRAMES
from service.http.image_answers import image_headers, work_headers
from service.http.jobs import Job, Work
from service.http.openapi import operation

router = APIRouter(prefix="/v1", tags=["Pictures"])

_ZIP = "application/zip"
_Packing = Annotated[
    Packing,
    ANY_CASE,
    Query(alias="as", description="A zip of files in `image.format`, an animation, or a contact sheet."),
]


@router.post(
    "/render/frames",
    summary="Draw a scene from several cameras",
    **operation(
        None,
        _ZIP,
        *ANIMATION_TYPES.values(),
        "image/png",
        "image/jpeg",
        "image/svg+xml",
        body=FramesRequest,
        examples=FRAMES,
    ),
)
async def render_frames(job: Job, packing: _Packing = "zip") -> Response:
    """The scene is prepared once. A zip is sent while it is drawn, so its headers tell of its first frame alone."""
    if packing != "zip":
        joining = packing
        return await job.run(lambda: joined_response(_frames(job), joining))
    headers = {"Content-Disposition": 'attachment; filename="frames.zip"'}
    return await job.stream(lambda: zipped(_files(job, headers)), _ZIP, headers)


def _frames(job: Work) -> Frames:
    request = job.document(FramesRequest)
    return Frames(request, job.pipeline_for(request))


def _files(job: Work, headers: dict[str, str]) -> Iterator[tuple[str, bytes]]:
    frames = _frames(job)

    def note(pipeline: Pipeline) -> None:
        if "Viewpipe-Warnings" not in headers:
            warnings = warnings_for(pipeline, frames.request.image.format or "png")
            headers.update(work_headers(pipeline, [*idle_in_frames(frames.request, "zip"), *warnings]))

    yield from files_of(frames, note)


def joined_response(frames: Frames, joining: Joining) -> Response:
    warnings = dict.fromkeys(idle_in_frames(frames.request, joining))
    last: list[Pipeline] = []

    def note(pipeline: Pipeline) -> None:
        warnings.update(dict.fromkeys(warnings_for(pipeline, "svg" if frames.request.image.format == "svg" else "png")))
        last[:] = [pipeline]

    content, media_type = join_frames(frames, joining, note)
    return Response(content, headers=image_headers(content, last[0], list(warnings)), media_type=media_type)
