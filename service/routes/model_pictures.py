"""Pictures of model files, by options: of an upload, and of a stored model at an address that a page can show."""

import hashlib
from typing import Annotated

from fastapi import APIRouter, Query, Response

from renderer.formats.reading import ModelFile, read_model
from renderer.options import ViewOptions
from renderer.output.animation import ANIMATION_TYPES
from renderer.output.encode import MEDIA_TYPES
from renderer.output.frames import Frames
from renderer.scene.frames import FramesRequest
from renderer.scene.stored import unknown_model
from renderer.version import __version__
from service.http.image_answers import image_response, preferred_format
from service.http.jobs import Job, Work
from service.http.links import cacheable, is_held
from service.http.openapi import NO_BODY, NO_MODEL_ID, NOT_MODIFIED, answers, takes_upload
from service.routes.frames import joined_response
from service.routes.models import ModelId

router = APIRouter(prefix="/v1", tags=["Model files"])

_Options = Annotated[ViewOptions, Query()]
_MEDIA = tuple(dict.fromkeys([*MEDIA_TYPES.values(), *ANIMATION_TYPES.values()]))
# Asking again costs next to nothing, and a deleted model's pictures should not linger.
_FRESH_SECONDS = 60 * 60


@router.post(
    "/render/file",
    summary="Draw a model file",
    responses=answers(None, *_MEDIA, never=NO_MODEL_ID),
    openapi_extra=takes_upload(),
)
async def render_file(job: Job, options: _Options) -> Response:
    """A well-framed picture of the upload. Nothing is kept."""

    def respond() -> Response:
        with job.stopwatch.timing("parse"):
            options.check()
            model = read_model(job.files(), job.limits)
        return _picture(job, options, model)

    return await job.run(respond)


@router.get(
    "/models/{id}/picture",
    summary="Draw a stored model",
    responses=answers(None, *_MEDIA, never=NO_BODY) | NOT_MODIFIED,
)
async def get_picture(job: Job, model_id: ModelId, options: _Options) -> Response:
    """For `<img src>`, and it may be cached. Where keys are set, `viewpipe sign` makes a link that needs none."""

    def respond() -> Response:
        with job.stopwatch.timing("parse"):
            options.check()
            tag = _tag(model_id, options, job.accept)
            is_known = is_held(tag, job.request) and model_id in job.models
            model = None if is_known else job.find_model(model_id)
        if not (is_known or model):
            raise unknown_model(model_id)
        response = _picture(job, options, model) if model else Response()
        response.headers.update({"ETag": tag, "Vary": "Accept"})
        if options.given("format"):
            del response.headers["Vary"]
        return cacheable(response, job.request, _FRESH_SECONDS)

    return await job.run(respond)


def _picture(job: Work, options: ViewOptions, model: ModelFile) -> Response:
    with job.stopwatch.timing("parse"):
        request = options.request_for(model, job.limits)
    pipeline = job.pipeline_for(request)
    if not isinstance(request, FramesRequest):
        return image_response(pipeline, job.accept)
    response = joined_response(Frames(request, pipeline), options.joining(preferred_format(job.accept)))
    response.headers["Vary"] = "Accept"
    return response


def _tag(model_id: str, options: ViewOptions, accept: str) -> str:
    """From all that the picture depends on, so that it is known without drawing. The id is a hash of the file."""
    given = options.model_dump(exclude_none=True)
    facts = (__version__, model_id, sorted(({"format": preferred_format(accept)} | given).items()))
    return f'"{hashlib.sha256(repr(facts).encode()).hexdigest()[:32]}"'
