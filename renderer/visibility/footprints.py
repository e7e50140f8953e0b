"""Pieces as they lie on the screen. They must be clipped already."""

import math
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats, Vec3
from renderer.base.jit import inline, kernel, subkernel
from renderer.geometry.interpolation import value_at
from renderer.geometry.vectors import affine, put_vector, vector_at
from renderer.stages.screen import Projector, pixel_of
from renderer.visibility.pieces import Pieces

LEFT, TOP, RIGHT, BOTTOM, FARTHEST, NEAREST = range(6)
# An edge shorter than this, in pixels, has no direction that can be trusted.
_SHORTEST_EDGE = 1e-7


class Footprints(NamedTuple):
    pixels: Floats
    """(points, 2)."""
    edges: Floats
    """(points, 3): the distance in pixels from the edge that leaves each point, positive inside."""
    extents: Floats
    """(pieces, 6): LEFT to BOTTOM, then the least and the greatest nearness."""


def footprints_of(pieces: Pieces, projector: Projector) -> Footprints:
    """With room for every piece that may yet be cut."""
    points = len(pieces.points)
    footprints = Footprints(np.empty((points, 2)), np.empty((points, 3)), np.empty((len(pieces.records), 6)))
    _trace_all(pieces, projector, footprints)
    return footprints


@subkernel
def trace(pieces: Pieces, piece: int, projector: Projector, out: Footprints) -> None:
    first, count = pieces.records[piece].first, pieces.records[piece].count
    rows, pixels, extent = projector.rows, out.pixels, out.extents[piece]
    extent[LEFT] = extent[TOP] = extent[FARTHEST] = math.inf
    extent[RIGHT] = extent[BOTTOM] = extent[NEAREST] = -math.inf
    for point in range(first, first + count):
        place = vector_at(pieces.points, point)
        w = affine(rows, 3, place)
        x, y = pixel_of(projector.viewport, affine(rows, 0, place), affine(rows, 1, place), w)
        nearness = affine(rows, 4, place) / w
        pixels[point, 0], pixels[point, 1] = x, y
        extent[LEFT], extent[RIGHT] = min(extent[LEFT], x), max(extent[RIGHT], x)
        extent[TOP], extent[BOTTOM] = min(extent[TOP], y), max(extent[BOTTOM], y)
        extent[FARTHEST], extent[NEAREST] = min(extent[FARTHEST], nearness), max(extent[NEAREST], nearness)
    area = 0.0
    for point in range(first + 1, first + count - 1):
        area += value_at(_edge(pixels, first, point), pixels[point + 1, 0], pixels[point + 1, 1])
    for corner in range(count):
        a, b, c = _edge(pixels, first + corner, first + (corner + 1) % count)
        length = math.hypot(a, b)
        scale = math.copysign(1.0 / length, area)
        edge = (a * scale, b * scale, c * scale) if length > _SHORTEST_EDGE else (0.0, 0.0, 1.0)
        # A piece with no area has nothing inside it.
        put_vector(out.edges, first + corner, edge if abs(area) > _SHORTEST_EDGE**2 else (0.0, 0.0, -1.0))


@inline
def _edge(pixels: Floats, start: int, end: int) -> Vec3:
    a, b = pixels[start, 1] - pixels[end, 1], pixels[end, 0] - pixels[start, 0]
    return a, b, -(a * pixels[start, 0] + b * pixels[start, 1])


@kernel
def _trace_all(pieces: Pieces, projector: Projector, out: Footprints) -> None:
    for piece in range(pieces.used[0]):
        trace(pieces, piece, projector, out)
