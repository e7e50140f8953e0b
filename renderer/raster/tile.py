"""One tile, while it is drawn: its list of figures, and which of them each sample shows."""

import numpy as np

from renderer.base.arrays import Array, Record
from renderer.base.jit import inline
from renderer.base.lanes import LANES, load_flat, store_flat
from renderer.raster.bins import CHUNK, OUTLINE_SIZE
from renderer.raster.grid import MOST_SAMPLES, TILE_HEIGHT, TILE_WIDTH, Box, Grid

# A sample names its figure by its place in the tile's list. The list starts at 1, so that this is no figure.
EMPTY = 0
TILE_PIXELS = TILE_WIDTH * TILE_HEIGHT
# Not a multiple of 4096 bytes, so that the same sample of two arrays does not compete for one place in the cache.
_SAMPLES = TILE_PIXELS * MOST_SAMPLES + 20 * LANES

TILE = np.dtype(
    [
        ("shown", np.int32, _SAMPLES),
        ("nearness", np.float32, _SAMPLES),  # what a later figure must reach to show
        ("layer", np.int32, _SAMPLES),  # as `shown`, for one layer of see-through figures
        ("layer_nearness", np.float32, _SAMPLES),
        ("pixels", np.int32, TILE_PIXELS),  # a result on its way to the image, laid out as one sample a pixel is
        ("planes", np.float32, (13, LANES)),  # see `setup`
        ("numbers", np.int32, (5, LANES)),
        ("spans", np.int32, (2, LANES)),
        ("outline", np.int32, OUTLINE_SIZE + 1),
        ("index", np.int64),
        ("box", np.int64, 4),  # in pixels
        ("count", np.int64),  # of places, EMPTY included
        ("tested", np.int64),  # the places before this take the depth test
        ("place", np.int64),  # of the stroke to draw
        ("entries", np.int64),  # the address of each place's entry in the draw list,
        ("sources", np.int64),  # of its figure,
        ("marks", np.int64),  # and of a number that the tile's user may keep for it
        ("room", np.int64),  # how long each of those lists may be
        ("has_layers", np.int64),  # whether any figure in its list is see-through
        ("layer_rows", np.int64, 2),  # the first and end rows of pixels for which `layer` holds
        ("shows", np.int64),  # set by its user once any figure has shown, in this tile or an earlier one
    ],
    align=True,
)
# Lists have so much room to spare, for whole lanes and chunks.
SPARE = CHUNK + LANES


@inline
def box_of(tile: Record) -> Box:
    return tile.box[0], tile.box[1], tile.box[2], tile.box[3]


@inline
def height_of(tile: Record) -> int:
    """In pixels, made even: two rows of pixels are always whole blocks."""
    return tile.box[3] - tile.box[1] + 1 & -2  # type: ignore[no-any-return]


@inline
def samples_above(grid: Grid, row: int) -> int:
    """Where an even row of a tile's pixels begins among its samples."""
    return row * TILE_WIDTH << grid.sample_bits


@inline
def fill(samples: Array, first: int, end: int, value: float) -> None:
    for at in range(first, end, LANES):
        store_flat(samples, at, value)


@inline
def copy(samples: Array, first: int, end: int, out: Array) -> None:
    for at in range(first, end, LANES):
        store_flat(out, at, load_flat(samples, at))
