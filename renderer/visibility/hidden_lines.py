"""Hidden-line removal: the stretches of each stroke that no opaque polygon hides, found exactly.

Along a stroke, both the distance from a polygon's edge on the screen and that from its plane (over w) are
linear. So what one convex polygon hides is one interval, cut out as Liang-Barsky would.

A stretch is a row of three numbers: a stroke, and two shares of its length on the screen.
"""

import math
from typing import NamedTuple

import numpy as np

from renderer.base import deadline, parallel
from renderer.base.arrays import Array, Flags, Floats, Ints, Ragged, Record, Records, owners, starts_from
from renderer.base.atomics import is_raised
from renderer.base.jit import inline, kernel
from renderer.geometry.drafting.overlaps import cut_out
from renderer.geometry.interpolation import value_at
from renderer.geometry.vectors import affine, vector_at
from renderer.visibility.budget import DONE, OUT_OF_ROOM, OUT_OF_TESTS, within_budget
from renderer.visibility.footprints import BOTTOM, LEFT, RIGHT, TOP, Footprints, footprints_of
from renderer.visibility.sight import Sight

# In pixels. Polygons reach this far past their edges, so that no stroke shows through the seam of two.
_SEAM = 1e-6
# A hidden edge shows for about this long where it leaves a visible corner.
_SHORTEST = 0.05
_GRAIN = 2_000


class _Occluders(NamedTuple):
    pieces: Records
    footprints: Footprints
    planes: Floats
    """(pieces, 4), each with its front toward the viewer."""
    thickness: float
    cells: Ragged
    """The pieces near each cell of a square grid over the picture."""
    cell_size: float
    cells_across: int


def visible_stretches(sight: Sight, strokes: Records) -> Floats:
    if not len(strokes) or not len(sight.culled.drawn):
        return np.column_stack([np.arange(len(strokes)), np.zeros(len(strokes)), np.ones(len(strokes))])
    return _search(sight, _occluders(sight, sight.is_facet_opaque), strokes, lists_covers=False)[:, :3]


def veiled_stretches(sight: Sight, strokes: Records) -> tuple[Floats, Ints]:
    """Each stretch that lies behind a see-through facet, and that facet."""
    occluders = _occluders(sight, ~sight.is_facet_opaque)
    found = _search(sight, occluders, strokes, lists_covers=True)
    return found[:, :3], occluders.pieces["facet"][found[:, 3].astype(np.intp)]


def other_stretches(stretches: Floats, stroke_count: int) -> Floats:
    """What lies between stretches that do not overlap."""
    strokes = np.concatenate([stretches[:, 0], np.arange(stroke_count)])
    starts, ends = np.append(stretches[:, 2], np.zeros(stroke_count)), np.append(stretches[:, 1], np.ones(stroke_count))
    by_start = np.lexsort((starts, strokes))
    gaps = np.column_stack([strokes[by_start], starts[by_start], ends[np.lexsort((ends, strokes))]])
    return np.asarray(gaps[gaps[:, 1] < gaps[:, 2]])


def _search(sight: Sight, occluders: _Occluders, strokes: Records, *, lists_covers: bool) -> Floats:
    positions, limits = sight.world.positions, sight.limits

    def find(first: int, end: int) -> Floats:
        def attempt(room: int) -> tuple[int, Floats]:
            found, count = np.empty((end - first + room, 4)), len(occluders.pieces)
            seen, stretches = np.full(count, -1, np.int32), np.empty((count + 1, 2))
            tests = limits.max_plane_tests * (end - first) // len(strokes)
            outcome, used = _find(
                occluders, positions, strokes, first, end, lists_covers, seen, stretches, found, tests, deadline.flag()
            )
            return outcome, found[:used]

        return within_budget(attempt, 1024 + end - first, "max_pieces", limits)

    return np.concatenate(parallel.over_ranges(find, len(strokes), _GRAIN))


def parts_of(strokes: Records, stretches: Floats) -> Records:
    """A stroke for each stretch."""
    strokes, shares = strokes[stretches[:, 0].astype(np.intp)], stretches[:, 1:]

    def between(ends: Array, share: Array) -> Array:
        return np.asarray(ends[:, :1] * (1 - share) + ends[:, 1:] * share)

    inverse_w = between(1 / strokes["w"], shares)
    strokes["along"] = between(strokes["along"] / strokes["w"], shares) / inverse_w
    strokes["pixel"] = between(strokes["pixel"], shares[..., None])
    strokes["nearness"], strokes["w"] = between(strokes["nearness"], shares), 1 / inverse_w
    return strokes


def _occluders(sight: Sight, is_facet_chosen: Flags) -> _Occluders:
    pieces = sight.pieces_in_view()
    footprints, facets = footprints_of(pieces, sight.projector), pieces.records["facet"]
    planes = sight.facets.planes[facets]
    planes *= np.sign(planes @ sight.view.eye)[:, None]
    chosen = np.flatnonzero(is_facet_chosen[facets])
    boxes = footprints.extents[chosen, :4] + _SEAM * np.array([-1, -1, 1, 1])
    left, top, width, height = sight.view.viewport
    side = max(left + width, top + height) + 1
    # Cells about as large as the polygons, so that each polygon lies in few.
    spread = ((boxes[:, 2:] - boxes[:, :2]) ** 2).sum(axis=1).mean() if len(boxes) else 0
    size = max(math.sqrt(spread) / 2, side / math.sqrt(4 * len(boxes) + 1))
    across = int(side / size) + 1
    x0, y0, x1, y1 = (boxes / size).astype(np.int32).T
    starts = starts_from((x1 - x0 + 1) * (y1 - y0 + 1))
    polygon = owners(starts)
    down, along = np.divmod(np.arange(starts[-1]) - starts[polygon], (x1 - x0 + 1)[polygon])
    cell = (y0[polygon] + down) * across + x0[polygon] + along
    cells = Ragged(
        starts_from(np.bincount(cell, minlength=across**2)),
        chosen[polygon[np.argsort(cell, kind="stable")]].astype(np.int32),
    )
    return _Occluders(pieces.records, footprints, planes, sight.facets.thickness, cells, size, across)


@kernel
def _find(
    occluders: _Occluders,
    positions: Floats,
    strokes: Records,
    first: int,
    end: int,
    lists_covers: bool,
    seen: Ints,
    stretches: Floats,
    found: Floats,
    tests_left: int,
    stop: Flags,
) -> tuple[int, int]:
    """Fill rows of `found` with the stretches that show; or else with each that a piece covers, and that piece."""
    used = 0
    for index in range(first, end):
        stroke = strokes[index]
        x0, y0, x1, y1 = stroke.pixel[0, 0], stroke.pixel[0, 1], stroke.pixel[1, 0], stroke.pixel[1, 1]
        count, size, cells = 1, occluders.cell_size, occluders.cells
        stretches[0, 0], stretches[0, 1] = 0.0, 1.0
        for down in range(int(min(y0, y1) / size), int(max(y0, y1) / size) + 1):
            row = down * occluders.cells_across
            near = cells.items[
                cells.starts[row + int(min(x0, x1) / size)] : cells.starts[row + int(max(x0, x1) / size) + 1]
            ]
            tests_left -= len(near)
            for piece in near:
                if count and seen[piece] != index:
                    seen[piece] = index
                    enters, leaves = _hidden_by(occluders, piece, positions, stroke)
                    if enters < leaves and lists_covers:
                        if used == len(found):
                            return OUT_OF_ROOM, 0
                        found[used, 0], found[used, 1], found[used, 2], found[used, 3] = index, enters, leaves, piece
                        used += 1
                    elif enters < leaves:
                        count = cut_out(stretches, count, enters, leaves)
        if tests_left < 0 or is_raised(stop):
            return OUT_OF_TESTS, 0
        if used + count > len(found):
            return OUT_OF_ROOM, 0
        for stretch in range(0 if lists_covers else count):
            share = stretches[stretch, 1] - stretches[stretch, 0]
            if share == 1.0 or share * math.hypot(x1 - x0, y1 - y0) > _SHORTEST:
                found[used, 0], found[used, 1], found[used, 2] = index, stretches[stretch, 0], stretches[stretch, 1]
                used += 1
    return DONE, used


@inline
def _hidden_by(occluders: _Occluders, piece: int, positions: Floats, stroke: Record) -> tuple[float, float]:
    x0, y0, x1, y1 = stroke.pixel[0, 0], stroke.pixel[0, 1], stroke.pixel[1, 0], stroke.pixel[1, 1]
    extent, record = occluders.footprints.extents[piece], occluders.pieces[piece]
    across = max(extent[LEFT] - max(x0, x1), min(x0, x1) - extent[RIGHT])
    if max(across, extent[TOP] - max(y0, y1), min(y0, y1) - extent[BOTTOM]) > _SEAM:
        return 1.0, 0.0
    start = affine(occluders.planes, piece, vector_at(positions, stroke.vertices[0])) + occluders.thickness
    end = affine(occluders.planes, piece, vector_at(positions, stroke.vertices[1])) + occluders.thickness
    behind_start = -(start + stroke.along[0] * (end - start)) / stroke.w[0]
    behind_end = -(start + stroke.along[1] * (end - start)) / stroke.w[1]
    enters, leaves = _narrowed(0.0, 1.0, behind_start, behind_end)
    for edge in range(record.first, record.first + record.count):
        inside = vector_at(occluders.footprints.edges, edge)
        enters, leaves = _narrowed(enters, leaves, value_at(inside, x0, y0) + _SEAM, value_at(inside, x1, y1) + _SEAM)
    if enters >= leaves:
        return enters, leaves
    # The edges of a sliver are parallel, so they alone would let it hide a stroke far beyond its tips.
    enters, leaves = _narrowed(enters, leaves, x0 - extent[LEFT] + _SEAM, x1 - extent[LEFT] + _SEAM)
    enters, leaves = _narrowed(enters, leaves, extent[RIGHT] - x0 + _SEAM, extent[RIGHT] - x1 + _SEAM)
    enters, leaves = _narrowed(enters, leaves, y0 - extent[TOP] + _SEAM, y1 - extent[TOP] + _SEAM)
    return _narrowed(enters, leaves, extent[BOTTOM] - y0 + _SEAM, extent[BOTTOM] - y1 + _SEAM)


@inline
def _narrowed(enters: float, leaves: float, start: float, end: float) -> tuple[float, float]:
    """To where a linear function with these end values is positive."""
    if start <= 0.0:
        return (1.0, 0.0) if end <= 0.0 else (max(enters, start / (start - end)), leaves)
    return enters, min(leaves, start / (start - end)) if end <= 0.0 else leaves
