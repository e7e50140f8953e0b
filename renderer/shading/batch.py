"""A batch: fragments of one finish side by side, so that even those of tiny triangles fill whole lanes."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Ints, Record, Singles
from renderer.base.jit import inline
from renderer.base.lanes import LANES, load, store
from renderer.base.scratch import aligned_zeros, per_thread
from renderer.raster.figures import NOTHING
from renderer.raster.grid import TILE_WIDTH, Grid
from renderer.raster.runs import every_sample
from renderer.scene.lights import MOST_SHADOWS
from renderer.shading.triples import Triple

# The rows of a batch. Every batch has these, of which the first three are three rows each.
COLOR, NORMAL, POSITION, ALPHA = 0, 3, 6, 9
# The rest are filled only where they are needed. How much a fragment hides what is behind it, and its share of fog:
COVER, FOG = 10, 11
# For shadows, three rows each: its true position, its triangle's normal, and its colour in full shadow if it is prelit.
PLACE, FACE_NORMAL, SHADOWED = 12, 15, 18
# What maps say of it. GLOW is three rows and TEXEL, the result of the last lookup, four.
METALLIC, ROUGHNESS, OCCLUSION, GLOW, TEXEL = 21, 22, 23, 24, 27
# The directions of the normal map's right and up, three rows each.
TANGENT, BITANGENT = 31, 34
# For each of two sets: u and v, their changes from one column to the next, and from one row to the next.
UV, UV_ROWS = 37, 6
# For each lamp that casts shadows, the share of its light that arrives.
UNSHADOWED = UV + 2 * UV_ROWS
# Small enough to stay in the first-level cache.
BATCH_SIZE = 384

# The rows of the table of runs. First the second and third corners' weights over w, and 1/w: for each its change
# from one column to the next, from one row to the next, and its value at the run's start.
SECOND, THIRD, TOTAL = 0, 3, 6
# 1 on a front face and -1 on a back.
SIDE = 9
# Nine rows each: the value at the first corner, and the changes from there to the second and to the third.
COLORS, NORMALS, POSITIONS = 10, 19, 28
# The same, in three rows, for u and for v in each of two sets.
UVS = 37
TABLE_SIZE = 7 * LANES


class Batch(NamedTuple):
    values: Singles
    """(rows, fragments)."""
    pixels: Ints
    """(1, fragments): RGBA, a byte each."""
    mixture: Singles
    """(4,): the premultiplied sum, so far, for a pixel that shows several figures."""
    table: Singles
    """(rows, TABLE_SIZE): a column for each run in hand."""
    finishes: Ints
    """(1, TABLE_SIZE)."""


@per_thread
def batch_memory() -> Batch:
    room = BATCH_SIZE + TILE_WIDTH + LANES
    values = aligned_zeros((UNSHADOWED + MOST_SHADOWS, room), np.float32)
    table, finishes = aligned_zeros((UVS + 12, TABLE_SIZE), np.float32), aligned_zeros((1, TABLE_SIZE), np.int32)
    return Batch(values, aligned_zeros((1, room), np.int32), np.zeros(4, np.float32), table, finishes)


@inline
def fragments_in(grid: Grid, run: Record) -> int:
    """The room that a run takes in a batch. Plain background takes none."""
    return 0 if run.source == NOTHING and run.mask == every_sample(grid) else run.length + 0


@inline
def load_triple(values: Singles, row: int, at: int) -> Triple:
    return load(values, row, at), load(values, row + 1, at), load(values, row + 2, at)


@inline
def store_triple(values: Singles, row: int, at: int, triple: Triple) -> None:
    store(values, row, at, triple[0])
    store(values, row + 1, at, triple[1])
    store(values, row + 2, at, triple[2])
