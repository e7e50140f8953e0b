"""What each figure covers at one sample a pixel, as lists in place of a picture."""

from collections.abc import Callable

import numpy as np

from renderer.base.arrays import Array, Ints, Record, Records
from renderer.base.jit import kernel
from renderer.base.lanes import LANES, at_least, at_most, convert, ints_at, store
from renderer.base.limits import Limits
from renderer.base.routines import Closure, Step, call, routine
from renderer.geometry.pixels import SUBPIXELS
from renderer.raster.figures import Figures, Pen, in_order
from renderer.raster.grid import Box, Grid, overlap, sample_place
from renderer.raster.scan import Raster, Scanner
from renderer.raster.spans import outline_box, spans_from
from renderer.raster.strokes import columns_near, covers, stroke_box, stroke_walk
from renderer.raster.tile import EMPTY, TILE, box_of
from renderer.stages.cull import ANY_FACING

# Told how many rows a list needs before they are allocated, so that it may refuse.
Check = Callable[[int], None]


def triangle_spans(grid: Grid, figures: Figures, triangles: Ints, box: Box, limits: Limits, check: Check) -> Ints:
    """Rows of a triangle, y, first x and last x, whichever way it faces. A span ends where its tile does."""
    culling = figures.culling._replace(kept_facings=np.array([ANY_FACING], np.uint8))
    raster = Raster(grid, figures._replace(culling=culling), in_order(triangles), limits)

    def fill(out: Ints) -> int:
        used = np.zeros(1, np.int64)

        def user(_: Scanner) -> Closure:
            return _list_spans(grid, raster.solids, box, out, used)

        Scanner(raster, user).scan(np.zeros(1, np.int64), grid.tile_count)
        return int(used[0])

    return _listed(fill, 4, check)


def outline_spans(grid: Grid, corners: Ints) -> Ints:
    """Rows of y, first x and last x, for one convex outline of snapped corners, which need lie in no image."""
    top, count = corners[:, 1].min() // SUBPIXELS, np.ptp(corners[:, 1]) // SUBPIXELS + 2
    spans = np.empty((2, count + LANES), np.int32)
    _outline_spans(grid, np.array([len(corners), *corners.flat], np.int32), top, spans)
    rows = np.column_stack([np.arange(top, top + count, dtype=np.int32), spans[0, :count], spans[1, :count] - 1])
    return rows[rows[:, 1] <= rows[:, 2]]


def stroke_pixels(grid: Grid, pen: Pen, strokes: Records, box: Box, check: Check) -> Ints:
    """Rows of a stroke, x and y."""
    return _listed(lambda out: _stroke_pixels(grid, pen, strokes, box, out), 3, check)


def _listed(fill: Callable[[Ints], int], width: int, check: Check) -> Ints:
    count = fill(np.empty((0, width), np.int32))
    check(count)
    rows = np.empty((count, width), np.int32)
    fill(rows)
    return rows


@routine(TILE)
def _list_spans(tile: Record, grid: Grid, solids: Step, box: Box, out: Ints, used: Array) -> None:
    """Draw each of the tile's triangles alone, and read back what it covered."""
    left, top, right, bottom = overlap(box, box_of(tile))
    entries, sources, count = ints_at(tile.entries, tile.room), ints_at(tile.sources, tile.room), tile.count
    for place in range(1, count if left < right and top < bottom else 0):
        entries[1], sources[1], tile.count = entries[place], sources[place], 2
        call(solids, tile)
        for y in range(top, bottom):
            first, last = right, left - 1
            for x in range(left, right):
                if tile.shown[sample_place(grid, x - tile.box[0], y - tile.box[1])] != EMPTY:
                    first, last = min(first, x), x
            if first <= last and used[0] < len(out):
                out[used[0], 0], out[used[0], 1], out[used[0], 2], out[used[0], 3] = sources[1], y, first, last
            used[0] += first <= last


@kernel
def _outline_spans(grid: Grid, outline: Ints, top: int, out: Ints) -> None:
    left, _, right, _ = outline_box(grid, outline)
    for at in range(0, out.shape[1] - LANES, LANES):
        first, end = spans_from(grid, outline, top + at)
        store(out, 0, at, convert(at_most(first, right), np.int32))
        store(out, 1, at, convert(at_least(end, left), np.int32))


@kernel
def _stroke_pixels(grid: Grid, pen: Pen, strokes: Records, box: Box, out: Ints) -> int:
    used = 0
    for index in range(len(strokes)):
        stroke = strokes[index]
        left, top, right, bottom = overlap(box, stroke_box(grid, pen, stroke))
        walk = stroke_walk(grid, stroke)
        for y in range(top, bottom):
            first, end = columns_near(grid, pen, stroke, y)
            for x in range(max(first, left), min(end, right)):
                if covers(grid, pen, stroke, walk, x + 0.5, y + 0.5):
                    if used < len(out):
                        out[used, 0], out[used, 1], out[used, 2] = index, x, y
                    used += 1
    return used
