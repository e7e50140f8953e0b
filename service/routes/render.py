"""Pictures."""

from fastapi import APIRouter, Response

from renderer.output.encode import MEDIA_TYPES
from service.examples import EXAMPLES
from service.http.image_answers import image_response
from service.http.jobs import Job
from service.http.openapi import operation

router = APIRouter(prefix="/v1", tags=["Pictures"])


@router.post("/render", summary="Draw a scene", **operation(None, *MEDIA_TYPES.values(), examples=EXAMPLES.values()))
async def render(job: Job) -> Response:
    """The picture, or a depth, normal or id buffer. Headers carry timings, counts of faces and warnings."""
    return await job.run(lambda: image_response(job.pipeline(), job.accept))
