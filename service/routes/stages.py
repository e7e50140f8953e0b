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
from service.http.figures import FIGURE, Wanted, wanted
from service.http.jobs import Job
from service.http.openapi import operation

router = APIRouter(prefix="/v1/stages", tags=["Stages"])


@router.post("/matrices", summary="The model, view, projection and viewport matrices", **operation(Matrices, *FIGURE))
async def matrices_stage(job: Job, form: Annotated[Wanted, wanted("matrices")]) -> Response:
    return await form.report(job, matrices)


@router.post("/world-space", summary="Vertices and faces in world space", **operation(WorldSpace, *FIGURE))
async def world_space_stage(job: Job, form: Annotated[Wanted, wanted("world-space")]) -> Response:
    return await form.report(job, world_space)


@router.post("/camera-space", summary="Vertices and faces in camera space", **operation(CameraSpace, *FIGURE))
async def camera_space_stage(job: Job, form: Annotated[Wanted, wanted("camera-space")]) -> Response:
    return await form.report(job, camera_space)


@router.post("/screen-space", summary="Each vertex in clip space, NDC and pixels", **operation(ScreenSpace, *FIGURE))
async def screen_space_stage(job: Job, form: Annotated[Wanted, wanted("screen-space")]) -> Response:
    return await form.report(job, screen_space)


@router.post("/clipped", summary="What clipping leaves of each face, line and point", **operation(Clipped, *FIGURE))
async def clipped_stage(
    job: Job,
    form: Annotated[Wanted, wanted("clipped")],
    steps: Annotated[bool, Query(description="Add each polygon's outline after each plane.")] = False,
) -> Response:
    return await form.report(job, lambda pipeline: clipped(pipeline, steps=steps), steps=steps)


@router.post("/culled", summary="Which faces culling keeps", **operation(Culled, *FIGURE))
async def culled_stage(job: Job, form: Annotated[Wanted, wanted("culled")]) -> Response:
    return await form.report(job, culled)


@router.post("/draw-order", summary="The polygons in the order of painting", **operation(DrawOrder, *FIGURE))
async def draw_order_stage(job: Job, form: Annotated[Wanted, wanted("draw-order")]) -> Response:
    """As `painter`, `newell`, `bsp` or `none` paints them; under `zbuffer` and `warnock`, as `bsp` does."""
    return await form.report(job, draw_order)


@router.post("/warnock", summary="Warnock's quadtree", **operation(WarnockRegions, *FIGURE, examples=FEW_PIXELS))
async def warnock_stage(job: Job, form: Annotated[Wanted, wanted("warnock")]) -> Response:
    """Whatever `pipeline.visibility` is."""
    return await form.report(job, warnock_regions)


@router.post(
    "/raster", summary="Each polygon's spans and each line's pixels", **operation(Raster, *FIGURE, examples=FEW_PIXELS)
)
async def raster_stage(job: Job, form: Annotated[Wanted, wanted("raster")]) -> Response:
    return await form.report(job, raster)


@router.post("/pixel", summary="Why a pixel has its colour", **operation(PixelStory, *FIGURE))
async def pixel_stage(
    job: Job,
    form: Annotated[Wanted, wanted("pixel", shared=("x", "y"))],
    x: Annotated[
        int,
        Query(description="The pixel's column.", openapi_examples={"middle": {"summary": "The middle", "value": 400}}),
    ],
    y: Annotated[
        int, Query(description="The pixel's row.", openapi_examples={"middle": {"summary": "The middle", "value": 300}})
    ],
) -> Response:
    return await form.report(job, lambda pipeline: pixel_story(pipeline, x, y), x=x, y=y)
