"""One tile's samples, while it is drawn: which figure each shows, and how near that is."""

import math
from typing import Any, NamedTuple

import numpy as np

from renderer.base.arrays import Floats, Ints
from renderer.base.jit import inline
from renderer.base.lanes import LANES, store
from renderer.base.scratch import aligned_zeros, per_thread
from renderer.raster.figures import NOTHING
from renderer.raster.grid import MOST_SAMPLES, TILE_HEIGHT, TILE_WIDTH

# Depths this close, relative to their size, tie; and the figure drawn later wins.
DEPTH_TIE = 1e-6
# A triangle, and one more corner for each plane that may cut it.
_MOST_CORNERS = 64
_SETUP_ROWS = 12


class Tile(NamedTuple):
    sources: Ints
    """(sample rows, TILE_WIDTH)."""
    bars: Floats
    """(sample rows, TILE_WIDTH): the nearness that a later figure must reach to show."""
    entries: Ints
    """(sample rows, TILE_WIDTH): each figure's place in the draw list. Kept only where layers will ask."""
    corners: Ints
    spans: Ints
    """(2, LANES): first and end columns."""
    setups: Ints
    """(rows, LANES): what has been worked out for the next figures, a column each."""
    nearness: Floats
    """(3, LANES): their nearness functions."""


def new_tile() -> Tile:
    shape = (TILE_HEIGHT * MOST_SAMPLES, TILE_WIDTH)
    return Tile(
        aligned_zeros(shape, np.int32),
        aligned_zeros(shape, np.float64),
        aligned_zeros(shape, np.int32),
        np.zeros((_MOST_CORNERS, 2), np.int32),
        aligned_zeros((2, LANES), np.int32),
        aligned_zeros((_SETUP_ROWS, LANES), np.int32),
        aligned_zeros((3, LANES), np.float64),
    )


tile_memory = per_thread(new_tile)


@inline
def clear(tile: Tile, rows: int) -> None:
    for row in range(rows):
        for column in range(0, TILE_WIDTH, LANES):
            store(tile.sources, row, column, NOTHING)
            store(tile.bars, row, column, -math.inf)


@inline
def bar_for(nearness: Any, noise: float) -> Any:
    """The least nearness that ties with this one. `noise` keeps ties where a parallel view's depth is zero."""
    return nearness - abs(nearness) * DEPTH_TIE - noise
