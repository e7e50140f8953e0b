"""Single steps, with no scene."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from renderer.lessons.clip import ClipAnswer, ClipQuestion, clip
from renderer.lessons.raster import RasterAnswer, RasterQuestion, raster
from renderer.lessons.relate import RelateAnswer, RelateQuestion, relate
from renderer.lessons.transform import TransformAnswer, TransformQuestion, transform
from renderer.lessons.vectors import VectorsAnswer, VectorsQuestion, vectors
from service.examples.questions import CLIPPINGS, RASTERS, RELATIONS, TRANSFORMS, VECTORS
from service.http.figures import FIGURE, Wanted, wanted
from service.http.jobs import Job
from service.http.openapi import operation

router = APIRouter(prefix="/v1/geometry", tags=["Geometry"])

Steps = Annotated[bool, Query(description="Add the algorithm's intermediate results.")]


@router.post(
    "/vectors",
    summary="Lengths, products and the angle of two vectors",
    **operation(VectorsAnswer, *FIGURE, body=VectorsQuestion, examples=VECTORS),
)
async def geometry_vectors(job: Job, form: Annotated[Wanted, wanted("geometry/vectors")]) -> Response:
    return await form.answer(job, lambda: vectors(job.document(VectorsQuestion)))


@router.post(
    "/transform",
    summary="A transform's matrix, inverse and axis of rotation",
    **operation(TransformAnswer, *FIGURE, body=TransformQuestion, examples=TRANSFORMS),
)
async def geometry_transform(
    job: Job, form: Annotated[Wanted, wanted("geometry/transform")], steps: Steps = False
) -> Response:
    return await form.answer(
        job, lambda: transform(job.document(TransformQuestion), job.limits, steps=steps), steps=steps
    )


@router.post(
    "/relate",
    summary="Distance, angle and intersection of points, lines and planes",
    **operation(RelateAnswer, *FIGURE, body=RelateQuestion, examples=RELATIONS),
)
async def geometry_relate(job: Job, form: Annotated[Wanted, wanted("geometry/relate")]) -> Response:
    return await form.answer(job, lambda: relate(job.document(RelateQuestion)))


@router.post(
    "/clip",
    summary="Clip polygons and segments",
    **operation(ClipAnswer, *FIGURE, body=ClipQuestion, examples=CLIPPINGS),
)
async def geometry_clip(job: Job, form: Annotated[Wanted, wanted("geometry/clip")], steps: Steps = False) -> Response:
    """Sutherland-Hodgman for polygons, and Liang-Barsky for segments."""
    return await form.answer(job, lambda: clip(job.document(ClipQuestion), job.limits, steps=steps), steps=steps)


@router.post(
    "/raster",
    summary="Scan-convert lines and triangles",
    **operation(RasterAnswer, *FIGURE, body=RasterQuestion, examples=RASTERS),
)
async def geometry_raster(
    job: Job, form: Annotated[Wanted, wanted("geometry/raster")], steps: Steps = False
) -> Response:
    return await form.answer(job, lambda: raster(job.document(RasterQuestion), job.limits, steps=steps), steps=steps)
