"""The screen stage: every vertex through the projection, with the planes that it lies beyond."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Floats, Ints, Vec3
from renderer.base.jit import inline, kernel
from renderer.base.lanes import LANES, Lanes, at_least, at_most, places_from, scatter_to, store_first, where
from renderer.geometry.clipping import ON_PLANE, plane_distance
from renderer.geometry.pixels import snap
from renderer.geometry.vectors import affine, unit, vector_at
from renderer.scene.request import ClipPlane
from renderer.stages.camera import View, Viewport

# What the clipper calls a corner: clip x, y, z, w, then world x, y, z, 1. Planes of the view volume
# use the first half and the user's planes the second, so one routine cuts by both.
CORNER_SIZE = 8
FRUSTUM_NAMES = ("near", "far", "left", "right", "bottom", "top")
_FRUSTUM = np.array([[0, 0, 1, 1], [0, 0, -1, 1], [1, 0, 0, 1], [-1, 0, 0, 1], [0, 1, 0, 1], [0, -1, 0, 1]])
_FRUSTUM_PLANES = len(FRUSTUM_NAMES)
_GRAIN = 15_000


class Projector(NamedTuple):
    """What kernels need of a view."""

    rows: Floats
    """(5, 4): from world space to clip x, y, z and w, then to nearness."""
    planes: Floats
    """(P, CORNER_SIZE), in the order in which they cut."""
    viewport: Viewport


class ScreenVertices(NamedTuple):
    homogeneous: Floats
    """(V, 4): pixel x and y, each times w; then w; then nearness. Valid behind the eye too."""
    snapped: Ints
    """(V, 2) in sub-pixels; meaningful where the outcode is 0."""
    outcodes: Ints
    """Bit p is set where the vertex lies beyond plane p."""


def projector_for(view: View, clip_planes: Sequence[ClipPlane]) -> Projector:
    planes = np.zeros((_FRUSTUM_PLANES + len(clip_planes), CORNER_SIZE))
    planes[:_FRUSTUM_PLANES, :4] = _FRUSTUM
    for row, plane in zip(planes[_FRUSTUM_PLANES:], clip_planes, strict=True):
        normal = unit(plane.normal)
        row[4:] = *normal, -normal @ plane.point
    return Projector(np.vstack([view.clip_from_world, view.nearness_from_world]), planes, view.viewport)


def plane_names(projector: Projector) -> list[str]:
    return [*FRUSTUM_NAMES, *(f"clip_planes/{index}" for index in range(len(projector.planes) - _FRUSTUM_PLANES))]


def project(positions: Floats, projector: Projector) -> ScreenVertices:
    count = len(positions)
    screen = ScreenVertices(np.empty((count, 4)), np.empty((count, 2), np.int32), np.empty(count, np.int32))
    parallel.over_ranges(
        lambda first, end: _project(positions, projector, first, end, np.empty((1, CORNER_SIZE)), screen),
        count,
        _GRAIN,
    )
    return screen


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
def _outside(coordinate: Lanes, w: Lanes) -> Lanes:
    """A bit for each of two opposite planes of the view volume, where `plane_distance` is below zero."""
    least = -ON_PLANE * (abs(coordinate) + abs(w))
    return where(w + coordinate < least, 1, 0) | where(w - coordinate < least, 2, 0)


@kernel
def _project(
    positions: Floats, projector: Projector, first: int, end: int, corner: Floats, out: ScreenVertices
) -> None:
    rows, outcodes = projector.rows, out.outcodes[None]
    for group in range(first, end, LANES):
        vertices = places_from(group, end)
        point = vector_at(positions, vertices)
        x, y, z, w = affine(rows, 0, point), affine(rows, 1, point), affine(rows, 2, point), affine(rows, 3, point)
        store_first(outcodes, 0, group, _outside(z, w) | _outside(x, w) << 2 | _outside(y, w) << 4, end - group)
        across, down = pixel_times_w(projector.viewport, x, y, w)
        for column, values in enumerate((across, down, w, affine(rows, 4, point))):
            scatter_to(out.homogeneous, vertices, column, values)
        across, down = pixel_of(projector.viewport, x, y, w)
        scatter_to(out.snapped, vertices, 0, snap(across))
        scatter_to(out.snapped, vertices, 1, snap(down))
    for vertex in range(first, end if len(projector.planes) > _FRUSTUM_PLANES else first):
        put_corner(corner, 0, projector, vector_at(positions, vertex))
        for plane in range(_FRUSTUM_PLANES, len(projector.planes)):
            out.outcodes[vertex] |= int(plane_distance(projector.planes, plane, corner, 0) < 0.0) << plane


@kernel
def _corners_of(positions: Floats, projector: Projector, corners: Floats) -> None:
    for index in range(len(positions)):
        put_corner(corners, index, projector, vector_at(positions, index))
