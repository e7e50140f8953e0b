"""Coverage of small triangles, where finding spans would cost more than testing every sample.

Sixteen triangles are set up at once. Each is then drawn a row at a time, from three edge functions that are
whole numbers, positive inside. They decide every sample exactly as `spans` would.
"""

from typing import Any

import numpy as np

from renderer.base.arrays import Ints
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, at_most, gather_from, ramp, store, where
from renderer.geometry.interpolation import extremes
from renderer.geometry.pixels import SUBPIXEL_BITS, SUBPIXELS
from renderer.raster.grid import TILE_WIDTH, Box, Grid, overlap, row_offset, sample_rows_of
from renderer.raster.spans import samples_within

# The rows of a set-up. Each edge has three: its change for a sub-pixel across, for a row down, and its first value.
COLUMN, TOP, BOTTOM, _EDGES = range(4)
# Within this many sub-pixels each way, an edge function fits 32 bits.
_LARGEST = 64 * SUBPIXELS


@inline
def set_up_small(grid: Grid, x: Any, y: Any, box: Box, setups: Ints) -> Lanes:
    """From lanes of snapped corners. Tells which triangles are small: their part of the tile is at most LANES wide."""
    (least_x, most_x), (least_y, most_y) = extremes(x), extremes(y)
    bounds = samples_within(grid, (least_x, least_y, most_x, most_y))
    left, top, right, bottom = overlap(bounds, sample_rows_of(grid, box))
    column, spacing = at_most(left - box[0], TILE_WIDTH - LANES), SUBPIXELS >> grid.sample_bits
    store(setups, COLUMN, 0, column)
    store(setups, TOP, 0, top)
    store(setups, BOTTOM, 0, bottom)
    first_x, first_y = (column + box[0]) << SUBPIXEL_BITS, top * spacing + (spacing >> 1)
    sign = where((x[1] - x[0]) * (y[2] - y[0]) > (y[1] - y[0]) * (x[2] - x[0]), 1, -1)
    for edge in range(3):
        across, down = (y[0] - y[1]) * sign, (x[1] - x[0]) * sign
        # A sample on a left or a top edge is inside.
        bias = where((across > 0) | ((across == 0) & (down > 0)), 0, 1)
        store(setups, _EDGES + 3 * edge, 0, across)
        store(setups, _EDGES + 3 * edge + 1, 0, down * spacing)
        store(setups, _EDGES + 3 * edge + 2, 0, across * (first_x - x[0]) + down * (first_y - y[0]) - bias)
        x, y = (x[1], x[2], x[0]), (y[1], y[2], y[0])
    return (right - left <= LANES) & (most_x - least_x <= _LARGEST) & (most_y - least_y <= _LARGEST)


@inline
def covered_in_row(grid: Grid, setups: Ints, lane: int, row: int) -> Lanes:
    """Which of the samples from its COLUMN on a triangle covers."""
    x = (ramp(np.int32) << SUBPIXEL_BITS) + int(row_offset(grid, row) * SUBPIXELS)
    rows = row - gather_from(setups, TOP, lane)
    signs = _edge(setups, _EDGES, lane, x, rows) | _edge(setups, _EDGES + 3, lane, x, rows)
    return signs | _edge(setups, _EDGES + 6, lane, x, rows) >= 0


@inline
def _edge(setups: Ints, at: int, lane: int, x: Lanes, rows: int) -> Lanes:
    down, first = gather_from(setups, at + 1, lane), gather_from(setups, at + 2, lane)
    return x * gather_from(setups, at, lane) + (down * rows + first)
