"""The stages on the way to a picture."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from renderer.reports.clipped import Clipped, clipped
from renderer.reports.culled import Culled, culled
from renderer.reports.draw_order import DrawOrder, draw_order
from renderer.reports.matrices import Matrices, matrices
from renderer.reports.pixel import PixelStory, pixel_story
from renderer.reports.raster import Raster, raster
from renderer.reports.spaces import CameraSpace, ScreenSpace, WorldSpace, camera_space, screen_space, world_space
from renderer.reports.warnock import WarnockRegions, warnock_regions
from service.examples.questions import FEW_PIXELS
from service.http.jobs import Job
from service.http.openapi import operation

router = APIRouter(prefix="/v1/stages", tags=["Stages"])


@router.post("/matrices", summary="The model, view, projection and viewport matrices", **operation(Matrices))
async def matrices_stage(job: Job) -> Response:
    return await job.report(matrices)


@router.post("/world-space", summary="Vertices and faces in world space", **operation(WorldSpace))
async def world_space_stage(job: Job) -> Response:
    return await job.report(world_space)


@router.post("/camera-space", summary="Vertices and faces in camera space", **operation(CameraSpace))
async def camera_space_stage(job: Job) -> Response:
    return await job.report(camera_space)


@router.post("/screen-space", summary="Each vertex in clip space, NDC and pixels", **operation(ScreenSpace))
async def screen_space_stage(job: Job) -> Response:
    return await job.report(screen_space)


@router.post("/clipped", summary="What clipping leaves of each face, line and point", **operation(Clipped))
async def clipped_stage(
    job: Job, steps: Annotated[bool, Query(description="Add each polygon's outline after each plane.")] = False
) -> Response:
    return await job.report(lambda pipeline: clipped(pipeline, steps=steps))


@router.post("/culled", summary="Which faces culling keeps", **operation(Culled))
async def culled_stage(job: Job) -> Response:
    return await job.report(culled)


@router.post("/draw-order", summary="The polygons in the order of painting", **operation(DrawOrder))
async def draw_order_stage(job: Job) -> Response:
    """As `painter`, `newell`, `bsp` or `none` paints them; under `zbuffer` and `warnock`, as `bsp` does."""
    return await job.report(draw_order)


@router.post("/warnock", summary="Warnock's quadtree", **operation(WarnockRegions, examples=FEW_PIXELS))
async def warnock_stage(job: Job) -> Response:
    """Whatever `pipeline.visibility` is."""
    return await job.report(warnock_regions)


@router.post("/raster", summary="Each polygon's spans and each line's pixels", **operation(Raster, examples=FEW_PIXELS))
async def raster_stage(job: Job) -> Response:
    return await job.report(raster)


@router.post("/pixel", summary="Why a pixel has its colour", **operation(PixelStory))
async def pixel_stage(
    job: Job,
    x: Annotated[
        int,
        Query(description="The pixel's column.", openapi_examples={"middle": {"summary": "The middle", "value": 400}}),
    ],
    y: Annotated[
        int, Query(description="The pixel's row.", openapi_examples={"middle": {"summary": "The middle", "value": 300}})
    ],
) -> Response:
    return await job.report(lambda pipeline: pixel_story(pipeline, x, y))
