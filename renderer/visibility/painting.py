"""Polygons in the order of painting, and the draw list that paints them with no depth test."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats, Ints, Records, owners, ranges, starts_from
from renderer.base.jit import kernel
from renderer.geometry.interpolation import weight_functions
from renderer.geometry.vectors import affine, blend, vector_at
from renderer.raster.figures import HALF_PLANE, NOTHING, PATCH, DrawList, in_order
from renderer.raster.grid import Grid
from renderer.stages.outlines import Outlines, clip_outlines
from renderer.stages.screen import ScreenMesh, exact_corners
from renderer.visibility.budget import over_budget
from renderer.visibility.facets import Facets
from renderer.visibility.pieces import Pieces
from renderer.visibility.sight import Sight

# Snapping lets a piece reach a little past its true outline.
_MARGIN = 2
# A piece is drawn as each triangle of its facet, so one with many corners costs more than one entry.
_ENTRIES_FOR_A_PIECE = 8


class Painting(NamedTuple):
    faces: Ints
    outlines: Outlines
    first_triangles: Ints
    triangle_counts: Ints
    keys: Floats | None = None
    """The depths that were sorted by."""
    cut_from: tuple[Pieces, Ints] | None = None
    """Where the polygons are pieces: all pieces, and which these are."""


def painting_of(sight: Sight, pieces: Pieces, order: Ints) -> Painting:
    """Those of the ordered pieces that are drawn, and of which clipping leaves something."""
    order = order[sight.is_facet_drawn[pieces.records["facet"][order]]]
    outlines = clip_outlines(pieces.points, pieces.outlines(order), sight.projector)
    left = outlines.lengths > 0
    facets, chosen = sight.facets, pieces.records["facet"][order[left]]
    return Painting(
        facets.faces[chosen],
        Outlines(starts_from(outlines.lengths[left]), outlines.corners),
        facets.first_triangles[chosen],
        facets.triangle_counts[chosen],
        cut_from=(pieces, order[left]),
    )


def triangles_in(sight: Sight, firsts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """The drawn triangles in each of some ranges, and the range that each comes from."""
    if counts.sum(dtype=np.int64) > len(sight.world.triangles) + _ENTRIES_FOR_A_PIECE * sight.limits.max_pieces:
        raise over_budget("max_pieces", sight.limits)
    triangles = ranges(firsts, counts)
    drawn = sight.is_drawn[triangles]
    return triangles[drawn], owners(starts_from(counts))[drawn]


def paint_pieces(sight: Sight, painting: Painting, grid: Grid) -> DrawList:
    assert painting.cut_from
    pieces, order = painting.cut_from
    triangles, polygons = triangles_in(sight, painting.first_triangles, painting.triangle_counts)
    if not len(triangles):
        return in_order(triangles)
    pixels, firsts = np.nan_to_num(painting.outlines.pixels(sight.projector)), painting.outlines.starts[:-1]
    boxes = np.hstack(
        [np.minimum.reduceat(pixels, firsts) - _MARGIN, np.maximum.reduceat(pixels, firsts) + _MARGIN + 1]
    )
    patches = np.empty(len(order), PATCH)
    patches["box"] = np.clip(boxes, 0, max(grid.width, grid.height)) * (1, grid.samples, 1, grid.samples)
    patches["half_plane"] = np.where(pieces.records["parent"][order] == NOTHING, NOTHING, order)
    half_planes = np.empty(pieces.used[0], HALF_PLANE)
    _half_planes(pieces.records, sight.facets, sight.screen, half_planes)
    return DrawList(len(triangles), 0, triangles, patches[polygons], half_planes)


@kernel
def _half_planes(pieces: Records, facets: Facets, mesh: ScreenMesh, half_planes: Records) -> None:
    """Each cut piece's own: its edge is where the cutter's plane crosses its facet's, on the screen."""
    positions, triangles = mesh.positions, mesh.triangles
    for index in range(len(half_planes)):
        piece, half = pieces[index], half_planes[index]
        if piece.parent == NOTHING:
            continue
        anchor = facets.anchors[piece.facet]
        total, second, third, winding = weight_functions(exact_corners(mesh, anchor))
        at_first = affine(facets.planes, piece.cutter, vector_at(positions, triangles[anchor, 0]))
        at_second = affine(facets.planes, piece.cutter, vector_at(positions, triangles[anchor, 1]))
        at_third = affine(facets.planes, piece.cutter, vector_at(positions, triangles[anchor, 2]))
        a, b, c = blend(total, second, third, (at_first, at_second - at_first, at_third - at_first))
        # A level edge is given the least tilt, so that it too has a left and a right.
        least = 1e-12 * abs(b) + 1e-30 * abs(c) + 1e-300
        a = a if abs(a) > least else least
        half.slope, half.intercept = -b / a, -c / a
        half.keeps_right = ((a > 0.0) == (winding > 0.0)) != piece.is_behind
        half.next = NOTHING if pieces[piece.parent].parent == NOTHING else piece.parent
