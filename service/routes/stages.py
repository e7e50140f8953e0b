"""The stages on the way to a picture."""

from fastapi import APIRouter, Response

from renderer.reports.clipped import Clipped, clipped
from renderer.reports.culled import Culled, culled
from renderer.reports.matrices import Matrices, matrices
from renderer.reports.spaces import CameraSpace, ScreenSpace, WorldSpace, camera_space, screen_space, world_space
from service.jobs import Job
from service.schema import operation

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
async def clipped_stage(job: Job) -> Response:
    return await job.report(clipped)


@router.post("/culled", summary="Which faces culling keeps", **operation(Culled))
async def culled_stage(job: Job) -> Response:
    return await job.report(culled)
