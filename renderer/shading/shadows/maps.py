"""Drawing shadow maps, with the stages and the rasteriser that draw the picture."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from renderer.base.arrays import Flags, Floats, Singles
from renderer.base.limits import Limits
from renderer.raster.figures import DrawList, Figures
from renderer.raster.grid import grid_for
from renderer.raster.scan import ALL_SOLID, Raster
from renderer.scene.lights import AmbientLight, Light
from renderer.shading.light.lights import Lighting
from renderer.shading.pixels.nearest import draw_nearness
from renderer.shading.shader import shade_shader
from renderer.shading.shadows.lamp_views import LampView, casting_triangles, lamp_views
from renderer.shading.shadows.lookup import SHADOW_MAP, Shadows
from renderer.stages.camera import View
from renderer.stages.cull import ANY_FACING, Culling
from renderer.stages.screen import Projector, project
from renderer.stages.world import World

# Pictures up to so many pixels wide or high get maps of the first side, and larger ones of the second.
_SMALL_PICTURE, _SIDES = 1280, (1024, 2048)
_NEAR = 1e-6
_LARGEST = 1e30

ShadowMemo = dict[bytes, Singles]
"""The maps last drawn of a scene, under the projectors that drew them. Its frames share them."""


def shadows_for(
    lights: Sequence[Light] | None,
    world: World,
    view: View,
    camera: Projector,
    lighting: Lighting,
    limits: Limits,
    memo: ShadowMemo,
) -> Shadows | None:
    casters = [light for light in lights or () if not isinstance(light, AmbientLight) and light.shadows]
    if not casters:
        return None
    side, size = _SIDES[max(view.viewport[2:]) > _SMALL_PICTURE], math.dist(*world.bounds) or 1.0
    plans: list[tuple[int, LampView, Flags]] = []
    for number, light in enumerate(casters):
        casts, is_used = casting_triangles(light, world), np.zeros(len(world.positions), np.bool_)
        is_used[world.triangles[casts]] = True
        if casts.any():
            plans += [(number, each, casts) for each in lamp_views(light, world.positions[is_used], view, side)]
    starts = np.cumsum([0, *(math.prod(lamp.size) for _, lamp, _ in plans)]).tolist()
    projectors = [_projector(lamp, camera.planes, size) for _, lamp, _ in plans]
    key = b"".join(each.rows.tobytes() for each in projectors)
    if key not in memo:
        limits.check("max_unpacked_bytes", 4 * starts[-1], "bytes for shadow maps", "/scene/lights")
        memo.clear()
        nearness = np.empty(starts[-1], np.float32)
        for (_, lamp, casts), projector, part in zip(plans, projectors, np.split(nearness, starts[1:]), strict=False):
            _draw(world, projector, casts, part.reshape(lamp.size[::-1]), limits)
        memo[key] = nearness
    maps = [_record(*plan[:2], start, lighting, size) for plan, start in zip(plans, starts, strict=False)]
    return Shadows(np.array(maps, SHADOW_MAP), memo[key], len(casters))


def depths_from(lamp: LampView, world: World, planes: Floats, limits: Limits) -> Floats:
    """How far the nearest face is from each texel of a parallel view; infinite where there is none."""
    size, nearness = math.dist(*world.bounds), np.empty(lamp.size[::-1], np.float32)
    _draw(world, _projector(lamp, planes, size), np.ones(len(world.triangles), np.bool_), nearness, limits)
    return nearness.astype(np.float64) * -size


def _projector(lamp: LampView, planes: Floats, size: float) -> Projector:
    """Depths are in units of the scene's size. What the user's planes cut away casts no shadow."""
    x, y, depth = np.column_stack([lamp.axes, -lamp.axes @ lamp.origin]) / size
    one, (width, height) = np.array([0.0, 0.0, 0.0, 1.0]), lamp.size
    w, texel = (depth, lamp.texel) if lamp.is_perspective else (one, lamp.texel / size)
    across = (x / texel + lamp.corner[0] * w) * (2 / width) - w
    upward = w - (y / texel + lamp.corner[1] * w) * (2 / height)
    z, nearness = (w - 2 * _NEAR * one, one) if lamp.is_perspective else (0 * one, -depth)
    return Projector(np.array([across, upward, z, w, nearness]), planes, (0.0, 0.0, float(width), float(height)))


def _record(number: int, lamp: LampView, start: int, lighting: Lighting, size: float) -> tuple[Any, ...]:
    origin, unit = (lamp.origin - lighting.origin) * lighting.scale, size * lighting.scale
    texel, unit = (lamp.texel, 1 / unit) if lamp.is_perspective else (lamp.texel * lighting.scale, unit)
    numbers = (np.clip(each, -_LARGEST, _LARGEST) for each in (origin, lamp.axes, lamp.corner, texel, unit))
    return number, lamp.is_perspective, *numbers, start, lamp.size


def _draw(world: World, projector: Projector, casts: Flags, out: Singles, limits: Limits) -> None:
    culling, shader = Culling(casts.view(np.uint8) * np.uint8(ANY_FACING), 1.0), shade_shader(world)
    figures, grid = (
        Figures(project(world, projector), culling),
        grid_for(out.shape[1], out.shape[0], 1, projector.viewport),
    )
    raster = Raster(
        grid, figures, DrawList(len(casts), len(casts)), limits, shader.see_through if shader else ALL_SOLID
    )
    draw_nearness(raster, shader.bound(raster, layered=True) if shader else None, out)
