"""The image as tiles, and its pixels as samples.

No two samples of a pixel share a height, and their heights are evenly spaced. So an image with n samples
is simply n times as many rows, each shifted sideways by its own offset: sample row r belongs to pixel row
r // n.
"""

import math
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.jit import inline
from renderer.base.lanes import LANES, at_least, at_most
from renderer.geometry.pixels import SUBPIXEL_BITS, SUBPIXELS
from renderer.stages.camera import Viewport

TILE_WIDTH_BITS, TILE_HEIGHT_BITS = 6, 5  # One bit for each column fits an integer.
TILE_WIDTH, TILE_HEIGHT = 1 << TILE_WIDTH_BITS, 1 << TILE_HEIGHT_BITS
MOST_SAMPLES = 16

# Each sample's column in an n x n division of the pixel, from the top row down. Four is the rotated
# grid of graphics hardware, and sixteen a lattice with the same slant.
_COLUMNS = {1: [0], 4: [1, 3, 0, 2], 16: [(5 * row + 2) % 16 for row in range(16)]}
_OFFSETS = {
    samples: np.resize((np.array(columns) + 0.5) / samples, (1, MOST_SAMPLES + LANES))
    for samples, columns in _COLUMNS.items()
}

Box = tuple[int, int, int, int]
"""Left, top, right and bottom, the last two just outside."""


class Grid(NamedTuple):
    width: int
    height: int
    samples: int
    sample_bits: int
    offsets: Floats
    """(1, N): how far into its pixel the sample of each row lies, repeated to fill lanes from any start."""
    scissor: Box
    """The pixels that the viewport touches."""
    tiles_across: int
    tile_count: int


def grid_for(width: int, height: int, samples: int, viewport: Viewport) -> Grid:
    x, y, wide, high = viewport
    scissor = (math.floor(x), math.floor(y), min(math.ceil(x + wide), width), min(math.ceil(y + high), height))
    across, down = math.ceil(width / TILE_WIDTH), math.ceil(height / TILE_HEIGHT)
    return Grid(width, height, samples, samples.bit_length() - 1, _OFFSETS[samples], scissor, across, across * down)


@inline
def tile_box(grid: Grid, tile: int) -> Box:
    left, top = tile % grid.tiles_across * TILE_WIDTH, tile // grid.tiles_across * TILE_HEIGHT
    return left, top, min(left + TILE_WIDTH, grid.width), min(top + TILE_HEIGHT, grid.height)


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
