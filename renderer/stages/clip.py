"""The clip stage: what is left of each triangle, line and point inside the view volume and the user's planes.

Clipping decides only where a triangle is drawn. Its depth and colours come from the whole triangle, so
nothing but position has to be carried through a cut.
"""

from typing import NamedTuple

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Array, Bytes, Flags, Floats, Ints, Records
from renderer.base.jit import kernel
from renderer.geometry.clipping import clip_segment, clip_to_plane
from renderer.geometry.pixels import snap
from renderer.geometry.vectors import affine, vector_at
from renderer.stages.screen import CORNER_SIZE, Projector, ScreenVertices, pixel_of, put_corner

INSIDE, CUT, DISCARDED = 0, 1, 2

STROKE = np.dtype(
    [
        ("pixel", np.float64, (2, 2)),  # of each end
        ("nearness", np.float64, 2),  # at each end, already divided by w
        ("w", np.float64, 2),
        ("along", np.float64, 2),  # where each end lies on the unclipped segment, from 0 to 1
        ("vertices", np.int32, 2),  # the ends of the unclipped segment
        ("origin", np.int32),  # its place in the list that was clipped
        ("is_point", np.bool_),
    ],
    align=True,
)
_GRAIN = 30_000


class ClippedTriangles(NamedTuple):
    status: Bytes
    """INSIDE, CUT or DISCARDED, for each triangle."""
    outline_of: Ints
    """For a CUT triangle, its row in the two arrays below."""
    outlines: Ints
    """(K, most corners, 2): convex, snapped."""
    corner_counts: Ints


def clip_triangles(
    positions: Floats, triangles: Ints, screen: ScreenVertices, projector: Projector
) -> ClippedTriangles:
    status = np.zeros(len(triangles), np.uint8)
    straddling = np.empty(0, np.intp)
    if screen.outcodes.any():
        parallel.over_ranges(
            lambda first, end: _sort_by_outcodes(triangles[first:end], screen.outcodes, status[first:end]),
            len(triangles),
            _GRAIN,
        )
        straddling = np.flatnonzero(status == CUT)
    most = 3 + len(projector.planes)  # Each plane adds at most one corner to a convex polygon.
    clipped = ClippedTriangles(
        status,
        np.empty(len(triangles), np.int32),
        np.empty((len(straddling), most, 2), np.int32),
        np.empty(len(straddling), np.int32),
    )

    def cut(first: int, end: int) -> None:
        corners, sources = np.empty((2, most, CORNER_SIZE)), np.zeros((2, most), np.int32)
        _cut(positions, triangles, projector, straddling, first, end, corners, sources, clipped)

    if len(straddling):
        parallel.over_ranges(cut, len(straddling), _GRAIN // 30)
    return clipped


def clip_strokes(positions: Floats, segments: Ints, is_point: Flags, projector: Projector) -> Records:
    """A STROKE for each of the (S, 2) segments of which something is left."""
    strokes = np.empty(len(segments), STROKE)
    if not len(segments):
        return strokes
    return strokes[: _clip_strokes(positions, segments, is_point, projector, np.empty((2, CORNER_SIZE)), strokes)]


@kernel
def _sort_by_outcodes(triangles: Ints, outcodes: Ints, status: Bytes) -> None:
    for triangle in range(len(triangles)):
        a, b, c = outcodes[triangles[triangle, 0]], outcodes[triangles[triangle, 1]], outcodes[triangles[triangle, 2]]
        status[triangle] = DISCARDED if a & b & c else CUT if a | b | c else INSIDE


@kernel
def _cut(
    positions: Floats,
    triangles: Ints,
    projector: Projector,
    straddling: Array,
    first: int,
    end: int,
    corners: Floats,
    sources: Ints,
    out: ClippedTriangles,
) -> None:
    for row in range(first, end):
        triangle = straddling[row]
        count, now = 3, 0
        for corner in range(count):
            put_corner(corners[now], corner, projector, vector_at(positions, triangles[triangle, corner]))
        for plane in range(len(projector.planes)):
            count = clip_to_plane(
                projector.planes, plane, corners[now], sources[now], count, corners[1 - now], sources[1 - now]
            )
            now = 1 - now
        for corner in range(count):
            x, y, w = corners[now, corner, 0], corners[now, corner, 1], corners[now, corner, 3]
            across, down = pixel_of(projector.viewport, x, y, w)
            out.outlines[row, corner, 0], out.outlines[row, corner, 1] = snap(across), snap(down)
        out.outline_of[triangle] = row
        out.corner_counts[row] = count
        if count < 3:
            out.status[triangle] = DISCARDED


@kernel
def _clip_strokes(
    positions: Floats,
    segments: Ints,
    is_point: Flags,
    projector: Projector,
    ends: Floats,
    strokes: Records,
) -> int:
    count = 0
    for origin in range(len(segments)):
        start, finish = vector_at(positions, segments[origin, 0]), vector_at(positions, segments[origin, 1])
        put_corner(ends, 0, projector, start)
        put_corner(ends, 1, projector, finish)
        enters, leaves = clip_segment(projector.planes, ends)
        if enters > leaves:
            continue
        stroke = strokes[count]
        for side in range(2):
            along = leaves if side else enters
            x = (1.0 - along) * ends[0, 0] + along * ends[1, 0]
            y = (1.0 - along) * ends[0, 1] + along * ends[1, 1]
            w = (1.0 - along) * ends[0, 3] + along * ends[1, 3]
            nearness = (1.0 - along) * affine(projector.rows, 4, start) + along * affine(projector.rows, 4, finish)
            stroke.pixel[side, 0], stroke.pixel[side, 1] = pixel_of(projector.viewport, x, y, w)
            stroke.nearness[side], stroke.w[side], stroke.along[side] = nearness / w, w, along
            stroke.vertices[side] = segments[origin, side]
        stroke.origin, stroke.is_point = origin, is_point[origin]
        count += 1
    return count
