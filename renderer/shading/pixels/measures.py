"""The data buffers: the depth and the normal at each pixel's centre, in float64, of the figure that shows there."""

import math
from collections.abc import Callable

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Floats, Ints, Singles, Vec3
from renderer.base.jit import inline, kernel
from renderer.base.lanes import (
    LANES,
    Lanes,
    at_least,
    at_most,
    bits,
    convert,
    gather,
    gather_triple,
    places_from,
    scatter,
    scatter_to,
    sqrt,
    where,
)
from renderer.geometry.interpolation import corner_values, extremes, value_at, weight_functions
from renderer.geometry.vectors import affine, blend, dot, scaled, vector_at
from renderer.raster.figures import NOTHING, Figures
from renderer.raster.strokes import share_along, share_in_space
from renderer.shading.varyings.attributes import Attributes
from renderer.stages.screen import ScreenMesh, exact_corners

_GRAIN = 30_000


def depth_buffer(figures: Figures, depth_from_world: Floats, sources: Ints) -> Singles:
    out, row = np.empty(sources.shape, np.float32), np.array([depth_from_world])
    _over_rows(lambda first, end: _put_depths(figures, row, sources, first, end, out), sources)
    return out


def normal_buffer(figures: Figures, attributes: Attributes, sources: Ints) -> Singles:
    out = np.empty((*sources.shape, 3), np.float32)
    _over_rows(
        lambda first, end: _put_normals(figures, attributes.normals, attributes.normal_at, sources, first, end, out),
        sources,
    )
    return out


def _over_rows(task: Callable[[int, int], None], image: Ints) -> None:
    parallel.over_ranges(task, len(image), _GRAIN // image.shape[1] + 1)


@inline
def weights_at(mesh: ScreenMesh, triangles: Lanes, x: Lanes, y: Lanes) -> tuple[Vec3, Lanes]:
    """The barycentric coordinates, in space, of what is seen at a place on the screen; and the winding."""
    total, second, third, winding = weight_functions(exact_corners(mesh, triangles))
    whole = value_at(total, x, y)
    unit = where(whole == 0.0, 0.0, 1.0 / whole)
    b, c = value_at(second, x, y) * unit, value_at(third, x, y) * unit
    return (1.0 - b - c, b, c), winding


@inline
def depth_at(mesh: ScreenMesh, depth_row: Floats, triangles: Lanes, weights: Vec3) -> Lanes:
    """`depth_row` is (1, 4)."""
    first, second, third = corner_values(mesh.positions, mesh.triangles, triangles)
    a, b, c = affine(depth_row, 0, first), affine(depth_row, 0, second), affine(depth_row, 0, third)
    # Snapping can put a sample just outside its triangle, which for a sliver is far outside its depths.
    nearest, farthest = extremes((a, b, c))
    return at_most(at_least(a + weights[1] * (b - a) + weights[2] * (c - a), nearest), farthest)


@inline
def normal_at(normals: Singles, at: Ints, triangles: Lanes, weights: Vec3, is_front: Lanes) -> Vec3:
    """The unit shading normal, on the side seen."""
    first, second, third = gather_triple(at, triangles)
    normal = blend(_double(normals, first), _double(normals, second), _double(normals, third), weights)
    size = sqrt(dot(normal, normal))
    return scaled(normal, where(size > 0.0, where(is_front, 1.0 / size, -1.0 / size), 0.0))


@inline
def _double(rows: Singles, row: Lanes) -> Vec3:
    x, y, z = gather_triple(rows, row)
    return convert(x, np.float64), convert(y, np.float64), convert(z, np.float64)


@kernel
def _put_depths(figures: Figures, depth_row: Floats, sources: Ints, first: int, end: int, out: Singles) -> None:
    mesh, width = figures.mesh, sources.shape[1]
    for y in range(first, end):
        for group in range(0, width, LANES):
            columns = places_from(group, width)
            shown, depth = gather(sources[y], columns), convert(math.inf, np.float64)
            is_triangle = (shown != NOTHING) & (shown < len(mesh.triangles))
            if bits(is_triangle):
                triangles = where(is_triangle, shown, 0)
                weights, _ = weights_at(mesh, triangles, convert(columns, np.float64) + 0.5, y + 0.5)
                depth = where(is_triangle, depth_at(mesh, depth_row, triangles, weights), depth)
            scatter(out[y], columns, convert(depth, np.float32))
        for x in range(width if len(figures.strokes) else 0):
            if sources[y, x] >= len(mesh.triangles):
                stroke = figures.strokes[sources[y, x] - len(mesh.triangles)]
                share = share_in_space(stroke, share_along(stroke, x + 0.5, y + 0.5))
                start, finish = (
                    vector_at(mesh.positions, stroke.vertices[0]),
                    vector_at(mesh.positions, stroke.vertices[1]),
                )
                out[y, x] = (1.0 - share) * affine(depth_row, 0, start) + share * affine(depth_row, 0, finish)


@kernel
def _put_normals(
    figures: Figures, normals: Singles, at: Ints, sources: Ints, first: int, end: int, out: Singles
) -> None:
    mesh, width = figures.mesh, sources.shape[1]
    for y in range(first, end):
        for group in range(0, width, LANES):
            columns, zero = places_from(group, width), convert(0.0, np.float64)
            shown, normal = gather(sources[y], columns), (zero, zero, zero)
            is_triangle = (shown != NOTHING) & (shown < len(mesh.triangles))
            if bits(is_triangle):
                triangles = where(is_triangle, shown, 0)
                weights, winding = weights_at(mesh, triangles, convert(columns, np.float64) + 0.5, y + 0.5)
                normal = normal_at(normals, at, triangles, weights, winding * figures.culling.front_winding > 0.0)
            for axis, lanes in enumerate(normal):
                scatter_to(out[y], columns, axis, convert(where(is_triangle, lanes, 0.0), np.float32))
