"""The screen stage: every vertex through the projection, with the planes that it lies beyond.

A projected vertex is four 32-bit words, since reading vertices is most of the cost of a fine mesh. What needs more
precision than that projects the vertex again, in float64.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Floats, Ints, Vec3
from renderer.base.jit import inline, kernel, subkernel
from renderer.base.lanes import (
    EVERY_LANE,
    LANES,
    Lanes,
    at_least,
    at_most,
    bits,
    convert,
    float_bits,
    floor,
    gather_quad,
    gather_triple,
    places_from,
    store_quads,
    where,
)
from renderer.geometry.clipping import ON_PLANE
from renderer.geometry.interpolation import Corners, corner_values, function_through
from renderer.geometry.pixels import SUBPIXELS
from renderer.geometry.vectors import ROUNDING, affine, unit, vector_at
from renderer.scene.request import ClipPlane
from renderer.stages.camera import View, Viewport
from renderer.stages.world import World

# What the clipper calls a corner: clip x, y, z, w, then world x, y, z, 1. Planes of the view volume
# use the first half and the user's planes the second, so one routine cuts by both.
CORNER_SIZE = 8
FRUSTUM_NAMES = ("near", "far", "left", "right", "bottom", "top")
_FRUSTUM = np.zeros((len(FRUSTUM_NAMES), CORNER_SIZE))
_FRUSTUM[:, :4] = [0, 0, 1, 1], [0, 0, -1, 1], [1, 0, 0, 1], [-1, 0, 0, 1], [0, 1, 0, 1], [0, -1, 0, 1]
_FRUSTUM_PLANES = len(FRUSTUM_NAMES)
# What snapping took from a coordinate is kept in this many parts of a sub-pixel.
_REMAINDER_STEPS = 1 << 16
# The limit of a scaled nearness, well within float32.
NEAREST = 1e30
_GRAIN = 12_000


class Projector(NamedTuple):
    """What kernels need of a view."""

    rows: Floats
    """(5, 4): from world space to clip x, y, z and w, then to nearness."""
    planes: Floats
    """(P, CORNER_SIZE), in the order in which they cut."""
    viewport: Viewport


class ScreenMesh(NamedTuple):
    positions: Floats
    triangles: Ints
    projector: Projector
    vertices: Ints
    """(V, 4): x and y in whole sub-pixels; the bits of the float32 nearness; and the remainders of x and of y, in 16
    bits each. For a vertex beyond any plane, x is -1 and y has bit p set where it lies beyond plane p."""
    nearness_scale: float
    """Brings nearness into the range of float32, whatever the scene's size."""

    @property
    def outcodes(self) -> Ints:
        x, y = self.vertices[: len(self.positions), :2].T
        return np.where(x < 0, y, 0)


def projector_for(view: View, clip_planes: Sequence[ClipPlane]) -> Projector:
    rows = np.empty((5, 4))
    rows[:4], rows[4] = view.clip_from_world, view.nearness_from_world
    return Projector(rows, planes_for(clip_planes), view.viewport)


def planes_for(clip_planes: Sequence[ClipPlane]) -> Floats:
    if not clip_planes:
        return _FRUSTUM
    normals = [(unit(plane.normal), plane.point) for plane in clip_planes]
    return np.vstack([_FRUSTUM, [(0, 0, 0, 0, *normal, -normal @ point) for normal, point in normals]])


def plane_names(projector: Projector) -> list[str]:
    return [*FRUSTUM_NAMES, *(f"clip_planes/{index}" for index in range(len(projector.planes) - _FRUSTUM_PLANES))]


def project(world: World, projector: Projector) -> ScreenMesh:
    count = len(world.positions)
    w, nearness = (math.hypot(*row[:3]) * world.reach + abs(row[3]) for row in projector.rows[3:].tolist())
    vertices, scale = np.empty((count + LANES, 4), np.int32), w / nearness if w and nearness else 1.0
    mesh = ScreenMesh(world.positions, world.triangles, projector, vertices, scale)
    parallel.over_ranges(lambda first, end: _project(mesh, first, end), count, _GRAIN, LANES)
    return mesh


def depth_noise(world: World, view: View) -> float:
    """How far rounding may move a nearness, however small that is."""
    return 0.0 if view.eye[3] else ROUNDING * world.reach


def corners_of(positions: Floats, projector: Projector) -> Floats:
    """(N, CORNER_SIZE): points as the clipper takes them."""
    corners = np.empty((len(positions), CORNER_SIZE))
    _corners_of(positions, projector, corners)
    return corners


@inline
def put_corner(corners: Floats, corner: int, projector: Projector, point: Vec3) -> None:
    for axis in range(4):
        corners[corner, axis] = affine(projector.rows, axis, point)
    corners[corner, 4], corners[corner, 5], corners[corner, 6] = point
    corners[corner, 7] = 1.0


@inline
def pixel_times_w(viewport: Viewport, x: Any, y: Any, w: Any) -> tuple[Any, Any]:
    left, top, width, height = viewport
    return left * w + (w + x) * (0.5 * width), top * w + (w - y) * (0.5 * height)


@inline
def pixel_of(viewport: Viewport, x: Lanes, y: Lanes, w: Lanes) -> tuple[Lanes, Lanes]:
    """Where a point of the view volume lands. The clamp holds rounding, and NaN, inside the viewport."""
    left, top, width, height = viewport
    across, down = pixel_times_w(viewport, x, y, w)
    return at_most(at_least(across / w, left), left + width), at_most(at_least(down / w, top), top + height)


@inline
def projected_corners(mesh: ScreenMesh, triangles: Lanes) -> tuple[Any, Any, Any, Any]:
    """The four words of `ScreenMesh.vertices`, each for the three corners."""
    vertices, (first, second, third) = mesh.vertices, gather_triple(mesh.triangles, triangles)
    a, b, c = (
        gather_quad(vertices, 4, first, 0),
        gather_quad(vertices, 4, second, 0),
        gather_quad(vertices, 4, third, 0),
    )
    return (a[0], b[0], c[0]), (a[1], b[1], c[1]), (a[2], b[2], c[2]), (a[3], b[3], c[3])


@inline
def remainders_in(word: Lanes) -> tuple[Lanes, Lanes]:
    """How far a vertex lies right of and below its snapped place, in sub-pixels."""
    x, y = convert(word << 16 >> 16, np.float32), convert(word >> 16, np.float32)
    return x * (1.0 / _REMAINDER_STEPS), y * (1.0 / _REMAINDER_STEPS)


@inline
def homogeneous(projector: Projector, points: Corners) -> Corners:
    """Pixel x and y, each times w; then w. Valid behind the eye too."""
    return _homogeneous(projector, points[0]), _homogeneous(projector, points[1]), _homogeneous(projector, points[2])


@inline
def exact_corners(mesh: ScreenMesh, triangle: Lanes) -> Corners:
    return homogeneous(mesh.projector, corner_values(mesh.positions, mesh.triangles, triangle))


@subkernel
def nearness_function(mesh: ScreenMesh, triangle: Lanes) -> Vec3:
    rows, points = mesh.projector.rows, corner_values(mesh.positions, mesh.triangles, triangle)
    values = affine(rows, 4, points[0]), affine(rows, 4, points[1]), affine(rows, 4, points[2])
    return function_through(homogeneous(mesh.projector, points), values)


@inline
def single_nearness(mesh_scale: float, nearness: Lanes) -> Lanes:
    """From float64 lanes, by `ScreenMesh.nearness_scale`."""
    return at_most(at_least(convert(nearness * mesh_scale, np.float32), -NEAREST), NEAREST)


@inline
def _homogeneous(projector: Projector, point: Vec3) -> Vec3:
    rows, w = projector.rows, affine(projector.rows, 3, point)
    across, down = pixel_times_w(projector.viewport, affine(rows, 0, point), affine(rows, 1, point), w)
    return across, down, w


@inline
def _beyond_either(coordinate: Lanes, w: Lanes) -> Lanes:
    """A bit for each of two opposite planes of the view volume, where `plane_distance` is below zero."""
    least = -ON_PLANE * (abs(coordinate) + abs(w))
    return where(w + coordinate < least, 1, 0) | where(w - coordinate < least, 2, 0)


@inline
def _beyond_users_planes(planes: Floats, point: Vec3) -> Lanes:
    outcodes = convert(0, np.int32)
    for plane in range(_FRUSTUM_PLANES, len(planes)):
        x, y, z = point[0] * planes[plane, 4], point[1] * planes[plane, 5], point[2] * planes[plane, 6]
        size = abs(x) + abs(y) + abs(z) + abs(planes[plane, 7])
        outcodes = outcodes | where(x + y + z + planes[plane, 7] < -ON_PLANE * size, 1 << plane, 0)
    return outcodes


@inline
def _snapped(pixels: Lanes) -> tuple[Lanes, Lanes]:
    """What `snap` gives, and the remainder."""
    raised = pixels * SUBPIXELS + 0.5
    whole = floor(raised)
    return convert(whole, np.int32), convert((raised - whole) * _REMAINDER_STEPS, np.int32) - (_REMAINDER_STEPS >> 1)


@kernel
def _project(mesh: ScreenMesh, first: int, end: int) -> None:
    rows, planes, viewport = mesh.projector
    for group in range(first, end, LANES):
        point = gather_triple(mesh.positions, places_from(group, end))
        x, y, z, w = affine(rows, 0, point), affine(rows, 1, point), affine(rows, 2, point), affine(rows, 3, point)
        across, down = pixel_of(viewport, x, y, w)
        (column, right), (row, below) = _snapped(across), _snapped(down)
        if bits(at_least(at_least(abs(x), abs(y)), abs(z)) <= w) != EVERY_LANE or len(planes) > _FRUSTUM_PLANES:
            outcodes = _beyond_either(z, w) | _beyond_either(x, w) << 2 | _beyond_either(y, w) << 4
            outcodes = outcodes | _beyond_users_planes(planes, point)
            column, row = where(outcodes != 0, -1, column), where(outcodes != 0, outcodes, row)
        nearness = float_bits(single_nearness(mesh.nearness_scale, affine(rows, 4, point) / w))
        store_quads(mesh.vertices, 4, group, 0, (column, row, nearness, right & 0xFFFF | below << 16))


@kernel
def _corners_of(positions: Floats, projector: Projector, corners: Floats) -> None:
    for index in range(len(positions)):
        put_corner(corners, index, projector, vector_at(positions, index))
