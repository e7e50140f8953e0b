"""What surrounds a scene, as its request gives it: a sky that lights it, and a floor that it stands on.

Their code is imported only for a request that has them.
"""

from typing import TYPE_CHECKING

from renderer.base.limits import Limits
from renderer.scene.camera import Camera
from renderer.scene.request import RenderRequest
from renderer.shading.environment.prefilter import NO_SKY, Sky, sky_for
from renderer.shading.pixels.backdrop import Coat
from renderer.stages.camera import View
from renderer.stages.screen import planes_for
from renderer.stages.world import World

if TYPE_CHECKING:
    from renderer.shading.ground.floor import Floor


def sky_of(request: RenderRequest, limits: Limits) -> Sky:
    given = request.scene.environment
    return sky_for(given, request.camera.up, limits) if given else NO_SKY


def framed_world(request: RenderRequest, camera: Camera, world: World, limits: Limits) -> World:
    """What a camera is fitted to: the world, and its shadow if it has one."""
    floor = _floor(request, camera, world, limits)
    return floor.framed if floor else world


def coats_for(request: RenderRequest, world: World, view: View, limits: Limits) -> list[Coat]:
    """What is painted over the background's colour, in order."""
    coats = []
    if request.scene.environment and request.scene.environment.visible:
        from renderer.shading.environment.lookup import sky_coat

        coats.append(sky_coat(sky_of(request, limits), view))
    if floor := _floor(request, request.camera, world, limits):
        from renderer.shading.ground.backdrop import shadow_coat

        coats += filter(None, [shadow_coat(floor, view)])
    return coats


def _floor(request: RenderRequest, camera: Camera, world: World, limits: Limits) -> "Floor | None":
    if not (request.scene.ground_shadow and request.pipeline.shows_faces):
        return None
    from renderer.shading.ground.floor import floor_under

    planes = world.draft.planes if world.draft else request.pipeline.clip_planes
    return floor_under(world, camera.up, planes_for(planes), limits)
