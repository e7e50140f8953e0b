"""The image as tiles, and its pixels as samples.

No two samples of a pixel share a height, and their heights are evenly spaced. So an image with n samples
is simply n times as many rows, each shifted sideways by its own offset: sample row r belongs to pixel row
r // n.

A tile keeps its samples in aligned blocks of eight, one to a lane: 4 columns of 2 rows at one sample a pixel, 2 of 4 at
four samples, and 1 of 8 at sixteen. So a tiny triangle touches two or three blocks, and no load straddles a store.
"""

import math
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats, Ints
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, at_least, at_most
from renderer.geometry.pixels import SUBPIXEL_BITS, SUBPIXELS, first_sample_from
from renderer.stages.camera import Viewport

TILE_WIDTH_BITS, TILE_HEIGHT_BITS = 6, 5  # One bit for each column fits an integer.
TILE_WIDTH, TILE_HEIGHT = 1 << TILE_WIDTH_BITS, 1 << TILE_HEIGHT_BITS
MOST_SAMPLES = 16
# The rows of `Grid.block`: each lane's column, its sample row, and its x in steps of 1/n of a pixel. The last is
# two rows, for even and odd rows of blocks, since a pixel of sixteen samples is two blocks high.
LANE_COLUMN, LANE_ROW, LANE_X = range(3)

# Each sample's column in an n x n division of the pixel, from the top row down. Four is the rotated
# grid of graphics hardware, and sixteen a lattice with the same slant.
SAMPLE_COLUMNS = {1: [0], 4: [1, 3, 0, 2], 16: [(5 * row + 2) % 16 for row in range(16)]}
_ROW_BITS = {1: 1, 4: 2, 16: 3}

Box = tuple[int, int, int, int]
"""Left, top, right and bottom, the last two just outside."""


class Grid(NamedTuple):
    width: int
    height: int
    samples: int
    sample_bits: int
    column_bits: int
    row_bits: int
    """A block is 1 << column_bits columns of 1 << row_bits sample rows."""
    offsets: Floats
    """(1, N): how far into its pixel the sample of each row lies, repeated to fill lanes from any start."""
    block: Ints
    scissor: Box
    """The pixels that the viewport touches."""
    tiles_across: int
    tile_count: int


def _pattern(samples: int) -> tuple[int, int, int, Floats, Ints]:
    columns, row_bits, lanes = np.array(SAMPLE_COLUMNS[samples]), _ROW_BITS[samples], np.arange(LANES)
    across, down = (lanes & 3, lanes >> 2) if samples == 1 else (lanes >> row_bits, lanes & ((1 << row_bits) - 1))
    x = [across * samples + columns[(down + first) % samples] for first in (0, 1 << row_bits)]
    offsets = np.resize((columns + 0.5) / samples, (1, MOST_SAMPLES + LANES))
    return samples.bit_length() - 1, 3 - row_bits, row_bits, offsets, np.array([across, down, *x], np.int32)


_PATTERNS = {samples: _pattern(samples) for samples in SAMPLE_COLUMNS}


def grid_for(width: int, height: int, samples: int, viewport: Viewport) -> Grid:
    x, y, wide, high = viewport
    scissor = (math.floor(x), math.floor(y), min(math.ceil(x + wide), width), min(math.ceil(y + high), height))
    across, down = math.ceil(width / TILE_WIDTH), math.ceil(height / TILE_HEIGHT)
    return Grid(width, height, samples, *_PATTERNS[samples], scissor, across, across * down)


@inline
def block_start(grid: Grid, block_column: Lanes, block_row: Lanes) -> Lanes:
    """Where a block's samples begin in a tile."""
    return ((block_row << TILE_WIDTH_BITS - grid.column_bits) + block_column) * LANES


@inline
def sample_place(grid: Grid, column: int, row: int) -> int:
    """Where a tile keeps the sample of one of its columns and sample rows."""
    across, down = column & ((1 << grid.column_bits) - 1), row & ((1 << grid.row_bits) - 1)
    lane = down * 4 + across if grid.samples == 1 else (across << grid.row_bits) + down
    return block_start(grid, column >> grid.column_bits, row >> grid.row_bits) + lane  # type: ignore[no-any-return]


@inline
def sample_at(grid: Grid, place: int) -> tuple[int, int]:
    """The reverse of `sample_place`."""
    block, lane, across_bits = place // LANES, place % LANES, TILE_WIDTH_BITS - grid.column_bits
    column, row = (block & (1 << across_bits) - 1) << grid.column_bits, block >> across_bits << grid.row_bits
    return column + grid.block[LANE_COLUMN, lane], row + grid.block[LANE_ROW, lane]


@inline
def samples_within(grid: Grid, bounds: Box) -> Box:
    """From bounds in sub-pixels to columns and sample rows."""
    left, top, right, bottom = bounds
    margin = 1 << (SUBPIXEL_BITS - 1 - grid.sample_bits)  # from a pixel's side to its outermost sample
    return (
        first_sample_from(left, SUBPIXELS - margin),
        first_row_from(grid, top),
        first_sample_from(right, margin),
        first_row_from(grid, bottom),
    )


@inline
def sample_rows_of(grid: Grid, box: Box) -> Box:
    """From a box of pixels to its columns and sample rows."""
    return box[0], box[1] << grid.sample_bits, box[2], box[3] << grid.sample_bits


@inline
def overlap(a: Box, b: Box) -> Box:
    return at_least(a[0], b[0]), at_least(a[1], b[1]), at_most(a[2], b[2]), at_most(a[3], b[3])


@inline
def first_row_from(grid: Grid, subpixels: int) -> int:
    """The first sample row at or below a snapped height."""
    spacing = SUBPIXELS >> grid.sample_bits
    return (subpixels + (spacing >> 1) - 1) >> (SUBPIXEL_BITS - grid.sample_bits)


@inline
def row_height(grid: Grid, row: int) -> float:
    """In pixels."""
    return (row + 0.5) * (SUBPIXELS >> grid.sample_bits) * (1.0 / SUBPIXELS)


@inline
def row_offset(grid: Grid, row: int) -> float:
    """In pixels."""
    return grid.offsets[0, row & (grid.samples - 1)]  # type: ignore[no-any-return]
