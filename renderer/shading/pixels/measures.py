"""The data buffers: the depth, the normal and the position, in float64, of the figure that shows at each sample."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Floats, Ints, Record, Singles, Vec3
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
    load,
    places_from,
    scatter,
    scatter_to,
    sqrt,
    store,
    where,
)
from renderer.geometry.interpolation import corner_values, extremes, value_at, weight_functions
from renderer.geometry.vectors import affine, blend, dot, scaled, vector_at
from renderer.raster.figures import NOTHING, Figures
from renderer.raster.strokes import share_along, share_in_space
from renderer.shading.varyings.attributes import Attributes
from renderer.stages.screen import ScreenMesh, exact_corners

PIXEL_CENTERS = np.empty((2, 0))
_GRAIN = 30_000


class Samples(NamedTuple):
    sources: Ints
    """(H, W): the figure at each, or NOTHING."""
    places: Floats = PIXEL_CENTERS
    """(2, W): for a single row of samples that lie anywhere on the screen."""


def depth_buffer(figures: Figures, depth_from_world: Floats, samples: Samples) -> Singles:
    out, row = np.empty(samples.sources.shape, np.float32), np.array([depth_from_world])
    _over_rows(lambda first, end: _put_depths(figures, row, samples, first, end, out), samples)
    return out


def normal_buffer(figures: Figures, attributes: Attributes, samples: Samples) -> Singles:
    out, normals, at = np.empty((*samples.sources.shape, 3), np.float32), attributes.normals, attributes.normal_at
    _over_rows(lambda first, end: _put_normals(figures, normals, at, samples, first, end, out), samples)
    return out


def position_buffer(figures: Figures, vertices: Floats, samples: Samples) -> Singles:
    """In the space in which the world's vertices are given here."""
    out = np.empty((*samples.sources.shape, 3), np.float32)
    _over_rows(lambda first, end: _put_positions(figures, vertices, samples, first, end, out), samples)
    return out


def id_buffer(of_figures: Ints, sources: Ints) -> Ints:
    out = np.empty_like(sources)
    _put_ids(of_figures, sources.reshape(-1), out.reshape(-1))
    return out


def _over_rows(task: Callable[[int, int], None], samples: Samples) -> None:
    height, width = samples.sources.shape
    parallel.over_ranges(task, height, _GRAIN // width + 1)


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
    return _between(affine(depth_row, 0, first), affine(depth_row, 0, second), affine(depth_row, 0, third), weights)


@inline
def normal_at(normals: Singles, at: Ints, triangles: Lanes, weights: Vec3, is_front: Lanes) -> Vec3:
    """The unit shading normal, on the side seen."""
    first, second, third = gather_triple(at, triangles)
    normal = blend(_double(normals, first), _double(normals, second), _double(normals, third), weights)
    size = sqrt(dot(normal, normal))
    return scaled(normal, where(size > 0.0, where(is_front, 1.0 / size, -1.0 / size), 0.0))


@inline
def _between(a: Lanes, b: Lanes, c: Lanes, weights: Vec3) -> Lanes:
    # Snapping can put a sample just outside its triangle, which for a sliver is far outside its values.
    least, most = extremes((a, b, c))
    return at_most(at_least(a + weights[1] * (b - a) + weights[2] * (c - a), least), most)


@inline
def _double(rows: Singles, row: Lanes) -> Vec3:
    x, y, z = gather_triple(rows, row)
    return convert(x, np.float64), convert(y, np.float64), convert(z, np.float64)


@inline
def _triangles_at(mesh: ScreenMesh, samples: Samples, y: int, first: int) -> tuple[Lanes, Lanes]:
    """For the samples of a row from `first` on: which show a triangle, and that triangle, or else 0."""
    width = samples.sources.shape[1]
    is_whole = first + LANES <= width
    shown = load(samples.sources, y, first) if is_whole else gather(samples.sources[y], places_from(first, width))
    is_triangle = (shown != NOTHING) & (shown < len(mesh.triangles))
    return is_triangle, where(is_triangle, shown, 0)


@inline
def _weights_of(mesh: ScreenMesh, samples: Samples, y: int, columns: Lanes, triangles: Lanes) -> tuple[Vec3, Lanes]:
    across, down = convert(columns, np.float64) + 0.5, convert(y + 0.5, np.float64)
    if samples.places.shape[1]:
        across, down = gather(samples.places[0], columns), gather(samples.places[1], columns)
    return weights_at(mesh, triangles, across, down)


@inline
def _on_stroke(stroke: Record, vertices: Floats, samples: Samples, x: int, y: int) -> Vec3:
    across, down = (samples.places[0, x], samples.places[1, x]) if samples.places.shape[1] else (x + 0.5, y + 0.5)
    share = share_in_space(stroke, share_along(stroke, across, down))
    start, finish = vector_at(vertices, stroke.vertices[0]), vector_at(vertices, stroke.vertices[1])
    return blend(start, finish, finish, (1.0 - share, share, 0.0))


@kernel
def _put_depths(figures: Figures, depth_row: Floats, samples: Samples, first: int, end: int, out: Singles) -> None:
    mesh, sources, width = figures.mesh, samples.sources, samples.sources.shape[1]
    for y in range(first, end):
        for group in range(0, width, LANES):
            is_triangle, triangles = _triangles_at(mesh, samples, y, group)
            depth = convert(math.inf, np.float32)
            if bits(is_triangle):
                weights, _ = _weights_of(mesh, samples, y, places_from(group, width), triangles)
                depth = where(is_triangle, convert(depth_at(mesh, depth_row, triangles, weights), np.float32), depth)
            if group + LANES <= width:
                store(out, y, group, depth)
            else:
                scatter(out[y], places_from(group, width), depth)
        for x in range(width if len(figures.strokes) else 0):
            if sources[y, x] >= len(mesh.triangles):
                stroke = figures.strokes[sources[y, x] - len(mesh.triangles)]
                out[y, x] = affine(depth_row, 0, _on_stroke(stroke, mesh.positions, samples, x, y))


@kernel
def _put_normals(
    figures: Figures, normals: Singles, at: Ints, samples: Samples, first: int, end: int, out: Singles
) -> None:
    mesh, width = figures.mesh, samples.sources.shape[1]
    for y in range(first, end):
        for group in range(0, width, LANES):
            columns, zero = places_from(group, width), convert(0.0, np.float64)
            (is_triangle, triangles), normal = _triangles_at(mesh, samples, y, group), (zero, zero, zero)
            if bits(is_triangle):
                weights, winding = _weights_of(mesh, samples, y, columns, triangles)
                normal = normal_at(normals, at, triangles, weights, winding * figures.culling.front_winding > 0.0)
            for axis, lanes in enumerate(normal):
                scatter_to(out[y], columns, axis, convert(where(is_triangle, lanes, 0.0), np.float32))


@kernel
def _put_positions(figures: Figures, vertices: Floats, samples: Samples, first: int, end: int, out: Singles) -> None:
    mesh, sources, width = figures.mesh, samples.sources, samples.sources.shape[1]
    for y in range(first, end):
        for group in range(0, width, LANES):
            columns, zero = places_from(group, width), convert(0.0, np.float64)
            (is_triangle, triangles), point = _triangles_at(mesh, samples, y, group), (zero, zero, zero)
            if bits(is_triangle):
                weights, _ = _weights_of(mesh, samples, y, columns, triangles)
                a, b, c = corner_values(vertices, mesh.triangles, triangles)
                point = (
                    _between(a[0], b[0], c[0], weights),
                    _between(a[1], b[1], c[1], weights),
                    _between(a[2], b[2], c[2], weights),
                )
            for axis, lanes in enumerate(point):
                scatter_to(out[y], columns, axis, convert(where(is_triangle, lanes, math.nan), np.float32))
        for x in range(width if len(figures.strokes) else 0):
            if sources[y, x] >= len(mesh.triangles):
                stroke = figures.strokes[sources[y, x] - len(mesh.triangles)]
                out[y, x, 0], out[y, x, 1], out[y, x, 2] = _on_stroke(stroke, vertices, samples, x, y)


@kernel
def _put_ids(of_figures: Ints, sources: Ints, out: Ints) -> None:
    for at in range(len(sources)):
        out[at] = NOTHING if sources[at] == NOTHING else of_figures[np.uint32(sources[at])]
