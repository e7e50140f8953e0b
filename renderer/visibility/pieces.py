"""Pieces: what is left of facets as planes cut them. A piece keeps its facet's plane, and knows its parent."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats, Ints, Ragged, Records, ranges, starts_from
from renderer.base.jit import inline, subkernel
from renderer.geometry.clipping import clip_to_plane
from renderer.geometry.vectors import affine, dot, vector_at
from renderer.raster.figures import NOTHING

PIECE = np.dtype(
    [
        ("first", np.int32),  # of its points
        ("count", np.int32),
        ("facet", np.int32),
        ("parent", np.int32),  # NOTHING if it was not cut from another piece
        ("cutter", np.int32),  # the facet whose plane cut it from its parent
        ("is_behind", np.bool_),  # that plane
    ],
    align=True,
)
# Bits: where a piece lies, beside a plane.
ON, IN_FRONT, BEHIND, ACROSS = 0, 1, 2, 3
_POINTS_FOR_A_PIECE = 5


class Pieces(NamedTuple):
    records: Records
    points: Floats
    """(N, 4), in world space."""
    used: Ints
    """How many of the records, and of the points."""
    sources: Ints
    cutting: Floats
    """Working memory for a cut."""

    def outlines(self, pieces: Ints) -> Ragged:
        """Rows of `points`."""
        chosen = self.records[pieces]
        return Ragged(starts_from(chosen["count"]), ranges(chosen["first"], chosen["count"]))

    def trimmed(self) -> "Pieces":
        """Without the room to spare."""
        pieces, points = self.used
        return self._replace(
            records=self.records[:pieces].copy(), points=self.points[:points].copy(), sources=self.sources[:0].copy()
        )


def uncut_pieces(points: Floats, starts: Ints, facets: Ints, room: int) -> Pieces:
    """One for each facet, with room for as many more."""
    count = len(facets)
    records = np.empty(count + room, PIECE)
    records[:count] = (0, 0, 0, NOTHING, NOTHING, False)
    records["first"][:count], records["count"][:count], records["facet"][:count] = starts[:-1], np.diff(starts), facets
    rows = np.empty((len(points) + _POINTS_FOR_A_PIECE * room, 4))
    rows[: len(points), :3], rows[: len(points), 3] = points[:, :3], 1
    used = np.array([count, len(points)], np.int32)
    return Pieces(records, rows, used, np.zeros(len(rows), np.int32), np.empty((2, 4)))


@inline
def side_of(pieces: Pieces, piece: int, planes: Floats, facet: int, thickness: float) -> int:
    """Where a piece lies, beside a facet's plane."""
    record, side = pieces.records[piece], ON
    if record.facet == facet:
        return ON
    for point in range(record.first, record.first + record.count):
        distance = affine(planes, facet, vector_at(pieces.points, point))
        side |= IN_FRONT * (distance > thickness) | BEHIND * (distance < -thickness)
    return side


@inline
def viewer_side(planes: Floats, facet: int, viewer: Floats) -> float:
    """Above zero for a viewer, at a point or at infinity, in front of a facet's plane."""
    return dot(vector_at(planes, facet), (viewer[0], viewer[1], viewer[2])) + float(planes[facet, 3] * viewer[3])


@subkernel
def split(pieces: Pieces, piece: int, planes: Floats, cutter: int) -> int:
    """Cut a piece by a facet's plane. Returns the front piece, which the back one follows; NOTHING without room."""
    whole, front = pieces.records[piece], pieces.used[0]
    if front + 2 > len(pieces.records) or pieces.used[1] + 4 * whole.count > len(pieces.points):
        return NOTHING
    for axis in range(4):
        pieces.cutting[0, axis], pieces.cutting[1, axis] = planes[cutter, axis], -planes[cutter, axis]
    for side in range(2):
        part, free = pieces.records[front + side], pieces.used[1]
        corners, sources = pieces.points[whole.first :], pieces.sources[whole.first :]
        count = clip_to_plane(
            pieces.cutting, side, corners, sources, whole.count, pieces.points[free:], pieces.sources[free:]
        )
        part.first, part.count, part.facet = free, count, whole.facet
        part.parent, part.cutter, part.is_behind = piece, cutter, side == 1
        pieces.used[1] += count
    pieces.used[0] += 2
    return int(front)
