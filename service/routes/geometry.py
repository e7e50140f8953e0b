"""Single steps, with no scene."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from renderer.lessons.clip import ClipAnswer, ClipQuestion, clip
from renderer.lessons.raster import RasterAnswer, RasterQuestion, raster
from renderer.lessons.relate import RelateAnswer, RelateQuestion, relate
from renderer.lessons.transform import TransformAnswer, TransformQuestion, transform
from service.jobs import Job
from service.schema import operation

router = APIRouter(prefix="/v1/geometry", tags=["Geometry"])

Steps = Annotated[bool, Query(description="Add the algorithm's intermediate results.")]

_TRANSFORM = {
    "transform": [{"type": "rotate", "axis": [-1, 0, 2], "angle": 30, "about": [0, -2, 1]}],
    "points": [[1, 1, 0]],
}
_RELATE = {"a": {"type": "point", "at": [6, 4, 5]}, "b": {"type": "line", "point": [1, 0, 2], "direction": [2, -1, 1]}}
_CLIP = {
    "window": [[0, 0], [4, 0], [4, 3], [0, 3]],
    "polygons": [[[-1, 1], [2, -1], [5, 4]]],
    "segments": [[[-2, 0], [6, 4]]],
}
_RASTER = {"lines": [[[0, 0], [7, 3]]], "triangles": [[[1, 0], [8, 3], [3, 7]]]}


@router.post(
    "/transform",
    summary="A transform's matrix, inverse and axis of rotation",
    **operation(TransformAnswer, body=TransformQuestion, example=_TRANSFORM),
)
async def geometry_transform(job: Job) -> Response:
    return await job.answer(lambda: transform(job.document(TransformQuestion)))


@router.post(
    "/relate",
    summary="Distance, angle and intersection of points, lines and planes",
    **operation(RelateAnswer, body=RelateQuestion, example=_RELATE),
)
async def geometry_relate(job: Job) -> Response:
    return await job.answer(lambda: relate(job.document(RelateQuestion)))


@router.post("/clip", summary="Clip polygons and segments", **operation(ClipAnswer, body=ClipQuestion, example=_CLIP))
async def geometry_clip(job: Job, steps: Steps = False) -> Response:
    """Sutherland-Hodgman for polygons, and Liang-Barsky for segments."""
    return await job.answer(lambda: clip(job.document(ClipQuestion), job.settings.limits, steps=steps))


@router.post(
    "/raster",
    summary="Scan-convert lines and triangles",
    **operation(RasterAnswer, body=RasterQuestion, example=_RASTER),
)
async def geometry_raster(job: Job, steps: Steps = False) -> Response:
    return await job.answer(lambda: raster(job.document(RasterQuestion), job.settings.limits, steps=steps))
