"""The clip stage: what is left of each triangle, line and point inside the view volume and the user's planes.

Clipping decides only where a triangle is drawn. Its depth and colours come from the whole triangle, so
nothing but position has to be carried through a cut.
"""

import numpy as np

from renderer.base.arrays import Flags, Floats, Ints, Record, Records
from renderer.base.jit import kernel, subkernel
from renderer.base.scratch import per_thread
from renderer.geometry.clipping import clip_segment, clip_to_plane
from renderer.geometry.pixels import snap
from renderer.geometry.vectors import affine, vector_at
from renderer.stages.screen import CORNER_SIZE, Projector, ScreenMesh, pixel_of, put_corner

# A triangle's, and one more for each plane that may cut it: an outcode has a bit for each.
MOST_CORNERS = 3 + 32
CLIPPER = np.dtype(
    [
        ("corners", np.float64, (2, MOST_CORNERS, CORNER_SIZE)),  # before and after a plane, by turns
        ("sources", np.int32, (2, MOST_CORNERS)),
        ("outline", np.int32, 2 * MOST_CORNERS),  # the result: x and y of each corner, snapped
    ],
    align=True,
)
STROKE = np.dtype(
    [
        ("pixel", np.float64, (2, 2)),  # of each end
        ("nearness", np.float64, 2),  # at each end, already divided by w
        ("w", np.float64, 2),
        ("along", np.float64, 2),  # where each end lies on the unclipped segment, from 0 to 1
        ("vertices", np.int32, 2),  # the ends of the unclipped segment
        ("origin", np.int32),  # its place in the list that was clipped
        ("is_point", np.bool_),
        ("is_hidden", np.bool_),  # an edge that is drawn although it is behind a face
    ],
    align=True,
)
clipper_memory = per_thread(lambda: np.zeros(1, CLIPPER))


def clip_strokes(positions: Floats, segments: Ints, is_point: Flags, projector: Projector) -> Records:
    """A STROKE for each of the (S, 2) segments of which something is left."""
    strokes = np.empty(len(segments), STROKE)
    if not len(segments):
        return strokes
    return strokes[: _clip_strokes(positions, segments, is_point, projector, np.empty((2, CORNER_SIZE)), strokes)]


@subkernel
def cut_triangle(mesh: ScreenMesh, triangle: int, clipper: Record) -> int:
    """Leave the convex outline of what is left of a triangle in a CLIPPER. Returns its count of corners, or 0."""
    corners, sources, planes = clipper.corners, clipper.sources, mesh.projector.planes
    count, now, crossed = 3, 0, 0
    for corner in range(count):
        vertex = mesh.triangles[triangle, corner]
        put_corner(corners[now], corner, mesh.projector, vector_at(mesh.positions, vertex))
        crossed |= mesh.vertices[vertex, 1] if mesh.vertices[vertex, 0] < 0 else 0
    for plane in range(len(planes)):
        if crossed >> plane & 1:
            count = clip_to_plane(planes, plane, corners[now], sources[now], count, corners[1 - now], sources[1 - now])
            now = 1 - now
    for corner in range(count):
        x, y, w = corners[now, corner, 0], corners[now, corner, 1], corners[now, corner, 3]
        across, down = pixel_of(mesh.projector.viewport, x, y, w)
        clipper.outline[2 * corner], clipper.outline[2 * corner + 1] = snap(across), snap(down)
    return count if count >= 3 else 0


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
        stroke.origin, stroke.is_point, stroke.is_hidden = origin, is_point[origin], False
        count += 1
    return count
