"""Shading points. Each gets one colour, so the rasteriser and SVG draw them as they draw any others.

A point with a normal is lit as a surface is. The rest are shaded as in eye-dome lighting: their depths are laid out on
the screen, where the slope around a point turns it toward the light or away, and nearer neighbours darken it.
"""

import math

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Floats, Ints, Records, Singles
from renderer.base.jit import inline, kernel
from renderer.shading.light.gouraud import light_corners
from renderer.shading.light.lights import Lighting
from renderer.shading.surfaces.materials import materials_for, without_maps
from renderer.shading.varyings.attributes import Attributes
from renderer.stages.camera import View
from renderer.stages.cull import FRONT
from renderer.stages.points import pixel_sizes, vertex_normals
from renderer.stages.world import Linework, World

# Neighbours are looked for in opposite pairs, so many cells away. A point's square is two cells wide, or more.
_PAIRS = np.array([(2, 0), (0, 2), (2, 2), (2, -2), (5, 2), (-2, 5), (2, 5), (5, -2)], np.int32)
_BORDER = 8
# A neighbour beyond this slope lies on another surface.
_STEEPEST = 3.0
# Toward the light: right, down and toward the viewer.
_LIGHT = (-0.46, -0.60, 0.65)
# The first two sum to 230 of 255, as in the studio, so that a white cloud stands out on white.
_AMBIENT, _DIFFUSE, _DARKENING = 0.15, 0.64, 1.2
_GRAIN, _LIT_AT_A_TIME = 20_000, 65_536


def shaded_points(
    colors: Singles, strokes: Records, linework: Linework, world: World, view: View, lighting: Lighting, size: float
) -> Singles:
    """`colors` are the (strokes, 2, 4) of `stroke_colors`. Lines keep theirs."""
    points = np.flatnonzero(strokes["is_point"])
    if not len(points):
        return colors
    # A cloud is all points, and a slice spares it several copies.
    chosen = slice(None) if len(points) == len(strokes) else points
    vertices, own = strokes["vertices"][chosen, 0], colors[chosen, 0].copy()
    places, normals = world.positions.take(vertices, axis=0), vertex_normals(world).take(vertices, axis=0)
    has_normal = normals.any(axis=1)
    if not has_normal.all():
        shades = _shades_by_depth(strokes["pixel"][chosen, 0], places, view, size)
        own[:, :3] *= np.where(has_normal, np.float32(1), shades)[:, None]
    lit = np.flatnonzero(has_normal)
    for first in range(0, len(lit), _LIT_AT_A_TIME):
        some = lit[first : first + _LIT_AT_A_TIME]
        surfaces = np.maximum(linework.surfaces[strokes["origin"][points[some]]], 0)
        own[some, :3] = _lit(own[some], places[some], normals[some], surfaces, world, view, lighting)
    shaded = colors.copy()
    shaded[chosen] = own[:, None]
    return shaded


def _lit(
    colors: Singles, places: Floats, normals: Singles, surfaces: Ints, world: World, view: View, lighting: Lighting
) -> Singles:
    """Each point is lit as a tiny face, with two sides, since scans do not agree on a normal's sign."""
    toward_eye = view.eye[:3] - view.eye[3] * places
    normals[np.einsum("ij,ij->i", normals, toward_eye) < 0] *= -1
    numbers = np.arange(len(places), dtype=np.int32)
    corners = numbers.repeat(3).reshape(-1, 3)
    geometry = places, corners, places, corners, normals, corners
    no_uvs = np.empty((0, 2), np.float32), np.empty((0, 0, 3), np.int32)
    attributes = Attributes(*geometry, colors[:0], corners, numbers, colors, surfaces, *no_uvs)
    materials = without_maps(materials_for(world, lit=True))
    white = materials._replace(colors=np.ones_like(materials.colors))
    return light_corners(attributes, white, lighting, np.full(len(places), FRONT, np.uint8), numbers)[:, 0, :3]


def _shades_by_depth(pixels: Floats, places: Floats, view: View, size: float) -> Singles:
    left, top, width, height = view.viewport
    cell = max(size / 2, 1.5)
    cells = ((pixels - (left, top)).clip(0, (width, height)) / cell).astype(np.int32) + _BORDER
    depths = places @ view.depth_from_world[:3]
    depths -= depths.min()
    nearest = np.full((int(height / cell) + 2 * _BORDER + 1, int(width / cell) + 2 * _BORDER + 1), np.inf)
    _lay_out(cells, depths, nearest)
    spans, shades = np.maximum(pixel_sizes(view, places) * cell, 1e-300), np.empty(len(places), np.float32)

    def shade_some(first: int, end: int) -> None:
        _shade(cells[first:end], spans[first:end], nearest, _PAIRS, shades[first:end])

    parallel.over_ranges(shade_some, len(places), _GRAIN)
    return shades


@kernel
def _lay_out(cells: Ints, depths: Floats, nearest: Floats) -> None:
    for point in range(len(depths)):
        for row in range(cells[point, 1] - 1, cells[point, 1] + 2):
            for column in range(cells[point, 0] - 1, cells[point, 0] + 2):
                nearest[row, column] = min(nearest[row, column], depths[point])


@kernel
def _shade(cells: Ints, spans: Floats, nearest: Floats, pairs: Ints, shades: Singles) -> None:
    """`spans` is the length in the world of a cell at each point."""
    for point in range(len(cells)):
        column, row, span = cells[point, 0], cells[point, 1], spans[point]
        # The cell's depth and not the point's own: one that shows through a gap then looks like the surface before it.
        depth = nearest[row, column]
        across = down = hollow = 0.0
        for pair in range(len(pairs)):
            x, y = pairs[pair, 0], pairs[pair, 1]
            reach = math.sqrt(x * x + y * y)
            ahead = (nearest[row + y, column + x] - depth) / (reach * span)
            behind = (nearest[row - y, column - x] - depth) / (reach * span)
            ahead, behind = _on_surface(ahead, behind), _on_surface(behind, ahead)
            slope = (ahead - behind) / reach / len(pairs)
            across, down = across + slope * x, down + slope * y
            hollow += max(-ahead - behind, 0.0) / len(pairs)
        facing = (across * _LIGHT[0] + down * _LIGHT[1] + _LIGHT[2]) / math.sqrt(across * across + down * down + 1.0)
        # Light wraps round a little, so that the side turned away still shows its form.
        lit = _AMBIENT + _DIFFUSE * max(facing + 0.25, 0.0) / 1.25
        shades[point] = lit / (1.0 + _DARKENING * hollow * hollow)


@inline
def _on_surface(slope: float, opposite: float) -> float:
    """Past a silhouette, the surface is taken to go on as it came."""
    if slope > _STEEPEST:
        return -opposite if abs(opposite) <= _STEEPEST else 0.0
    return max(slope, -_STEEPEST)
