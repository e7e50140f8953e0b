"""What each figure covers at one sample a pixel, as lists in place of a picture."""

from collections.abc import Callable

import numpy as np

from renderer.base.arrays import Floats, Ints, Records
from renderer.base.jit import inline, kernel
from renderer.base.lanes import LANES, store
from renderer.geometry.pixels import SUBPIXELS
from renderer.raster.figures import Figures, Pen, put_outline
from renderer.raster.grid import Box, Grid, overlap
from renderer.raster.spans import outline_box, spans_from
from renderer.raster.strokes import columns_near, covers, stroke_box, stroke_walk
from renderer.raster.tile import tile_memory

# Told how many rows a list needs before they are allocated, so that it may refuse.
Check = Callable[[int], None]


def triangle_spans(grid: Grid, figures: Figures, triangles: Ints, box: Box, check: Check) -> Ints:
    """Rows of a triangle, y, first x and last x."""
    corners, spans = tile_memory().corners, np.empty((2, LANES))
    return _listed(lambda out: _triangle_spans(grid, figures, triangles, box, corners, spans, out), 4, check)


def outline_spans(grid: Grid, corners: Ints, box: Box) -> Ints:
    """Rows of y, first x and last x, for one convex outline of snapped corners."""
    rows = np.empty((np.ptp(corners[:, 1]) // SUBPIXELS + 1, 4), np.int32)
    return rows[: _outline_spans(grid, corners, box, np.empty((2, LANES)), rows), 1:]


def stroke_pixels(grid: Grid, pen: Pen, strokes: Records, box: Box, check: Check) -> Ints:
    """Rows of a stroke, x and y."""
    return _listed(lambda out: _stroke_pixels(grid, pen, strokes, box, out), 3, check)


def _listed(fill: Callable[[Ints], int], width: int, check: Check) -> Ints:
    count = fill(np.empty((0, width), np.int32))
    check(count)
    rows = np.empty((count, width), np.int32)
    fill(rows)
    return rows


@inline
def _put_spans(grid: Grid, name: int, corners: Ints, box: Box, spans: Floats, out: Ints, used: int) -> int:
    left, top, right, bottom = overlap(box, outline_box(grid, corners, len(corners)))
    for block in range(top, bottom, LANES):
        first, end = spans_from(grid, corners, len(corners), block)
        store(spans, 0, 0, first)
        store(spans, 1, 0, end)
        for y in range(block, min(block + LANES, bottom)):
            start, stop = max(spans[0, y - block], left), min(spans[1, y - block], right)
            if start < stop and used < len(out):
                out[used, 0], out[used, 1], out[used, 2], out[used, 3] = name, y, start, stop - 1
            used += start < stop
    return used


@kernel
def _triangle_spans(
    grid: Grid, figures: Figures, triangles: Ints, box: Box, corners: Ints, spans: Floats, out: Ints
) -> int:
    used = 0
    for triangle in triangles:
        used = _put_spans(grid, triangle + 0, corners[: put_outline(figures, triangle, corners)], box, spans, out, used)
    return used


@kernel
def _outline_spans(grid: Grid, corners: Ints, box: Box, spans: Floats, out: Ints) -> int:
    return _put_spans(grid, 0, corners, box, spans, out, 0)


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
