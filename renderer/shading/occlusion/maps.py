"""Drawing the depth maps that occlusion is found in: the nearest surfaces, and the nearest far sides of solids."""

import math

import numpy as np

from renderer.base import deadline, parallel, usage
from renderer.base.arrays import Bytes, Singles
from renderer.base.lanes import LANES
from renderer.base.lazy import per_owner
from renderer.base.limits import Limits
from renderer.geometry.vectors import as_vector, cross, dot, length, normalized, scaled
from renderer.raster.figures import DrawList, Figures
from renderer.raster.grid import grid_for
from renderer.raster.scan import ALL_SOLID, Raster
from renderer.scene.effects import AmbientOcclusion
from renderer.shading.light.lights import Lighting
from renderer.shading.occlusion import horizons
from renderer.shading.occlusion.layers import Layer, axes_of, lay_out, shapes_of
from renderer.shading.occlusion.lookup import Occlusion
from renderer.shading.occlusion.sheet import Gauge, Sheet, new_sheet
from renderer.shading.occlusion.smoothing import smoothed
from renderer.shading.pixels.nearest import nearest_solids
from renderer.shading.shader import Shader, shade_shader
from renderer.shading.varyings.attributes import Attributes
from renderer.stages import cull
from renderer.stages.camera import View
from renderer.stages.screen import Projector, ScreenMesh, project
from renderer.stages.world import World

# The radius that is fitted, as a share of the diagonal of the scene's bounds.
FITTED_RADIUS = 0.15
# The map has a texel for each pixel of a small picture, for every four of a usual one, and never more than the last.
_FEW_TEXELS, _MOST_TEXELS = 120_000, 1_200_000
# The search goes no farther than this share of the map's longer side.
_LONGEST_REACH = 0.5
_LONGEST_SIDE = 4096
_ROWS_AT_A_TIME = 8


def occlusion_for(
    options: AmbientOcclusion,
    world: World,
    view: View,
    camera: Projector,
    culling: cull.Culling,
    attributes: Attributes,
    lighting: Lighting,
    limits: Limits,
) -> Occlusion | None:
    """None where nothing could be dimmed."""
    size = math.dist(*world.bounds)
    if not (len(world.triangles) and size and options.strength):
        return None
    radius = min(max(options.radius or FITTED_RADIUS * size, 1e-9 * size), size)
    x, y, _, w, nearness = camera.rows.tolist()
    is_perspective, axis = lighting.is_perspective, as_vector((w if lighting.is_perspective else nearness)[:3])
    # Across the frame: how many units of the world, or in perspective how many at a w of 1.
    at_center = 1.0 if is_perspective else abs(dot(as_vector(w[:3]), lighting.origin) + w[3])
    wide, high = (2 * at_center / (length(cross(as_vector(row[:3]), normalized(axis))) or 1e-300) for row in (x, y))
    width, height = _map_size(wide / high, view.viewport[2] * view.viewport[3])
    density = math.sqrt(width / wide * height / high)
    if is_perspective:
        gauge, to_height = Gauge(density / length(axis), 0.0), radius * density
        gradient, at_origin = scaled(axis, 1 / (lighting.scale * to_height)), 0.0
    else:
        gauge, to_height = Gauge(0.0, min(radius * density, 1e6)), density / length(axis)
        gradient = scaled(axis, to_height / lighting.scale)
        at_origin = (dot(axis, lighting.origin) + nearness[3]) * to_height

    mesh = project(world, camera._replace(viewport=(0.0, 0.0, float(width), float(height))))
    front = _draw(mesh, culling, shade_shader(world), limits)
    back = _draw(mesh, cull.Culling(_far_sides(world), culling.front_winding), None, limits)
    widest = float(front.nearness.max()) / mesh.nearness_scale * to_height if is_perspective else gauge.radius
    if not widest > 1:
        return None
    # In whole lanes, so that the frames of a turntable mostly share their taps.
    reach = math.ceil(min(1.2 * widest, _LONGEST_REACH * max(width, height)) / LANES) * LANES
    usage.announce("occlusion_texels", (width + reach) * (height + 2 * reach))
    sheet = new_sheet(width, height, reach)
    shapes, axes = shapes_of(world, attributes), axes_of(view, axis)
    parallel.over_ranges(
        lambda *rows: lay_out(sheet, gauge, mesh, shapes, axes, to_height, front, back, *rows), height, 64
    )
    left, top, across, down = view.viewport
    from_pixels = (width / across, 0.0, 0.5 - left * width / across), (0.0, height / down, 0.5 - top * height / down)
    return Occlusion(_searched(sheet, gauge), gauge, float(options.strength), from_pixels, gradient, at_origin)


def _map_size(shape: float, pixels: float) -> tuple[int, int]:
    """Its texels are square, whatever the pixels are."""
    texels = min(max(pixels / 4, min(pixels, _FEW_TEXELS)), _MOST_TEXELS)
    width, height = math.sqrt(texels * shape), math.sqrt(texels / shape)
    shrink = min(_LONGEST_SIDE / max(width, height), 1)
    return max(round(width * shrink), 1), max(round(height * shrink), 1)


@per_owner
def _far_sides(world: World) -> Bytes:
    """For `Culling`: the backs of solid faces."""
    if not world.see_through.any():
        return np.array([cull.BACK], np.uint8)
    return np.where(world.see_through, 0, cull.BACK).astype(np.uint8)[world.triangle_faces]


def _draw(mesh: ScreenMesh, culling: cull.Culling, shader: Shader | None, limits: Limits) -> Layer:
    viewport, count = mesh.projector.viewport, len(mesh.triangles)
    grid, see_through = grid_for(int(viewport[2]), int(viewport[3]), 1, viewport), shader and shader.see_through
    raster = Raster(
        grid, Figures(mesh, culling), DrawList(count, count), limits, ALL_SOLID if see_through is None else see_through
    )
    triangles, nearness = nearest_solids(raster, shader and shader.bound(raster, layered=True))
    return Layer(triangles.reshape(-1), nearness.reshape(-1))


def _searched(sheet: Sheet, gauge: Gauge) -> Singles:
    (taps, directions), stop = horizons.taps_for(sheet.margin, sheet.half_row), deadline.flag()
    parallel.over_ranges(
        lambda first, end: horizons.search(sheet, gauge, taps, directions, first, end, stop),
        sheet.height,
        _ROWS_AT_A_TIME,
    )
    return smoothed(sheet, gauge)
