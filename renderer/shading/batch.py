"""A batch: fragments of one finish side by side, so that even those of tiny triangles fill whole lanes."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Ints, Record, Singles
from renderer.base.jit import inline, subkernel
from renderer.base.lanes import LANES, load, store
from renderer.base.scratch import aligned_zeros, per_thread
from renderer.raster.grid import TILE_WIDTH
from renderer.shading.lights import Lighting
from renderer.shading.reflectance import Triple, radiance

# The rows of a batch. Each of the first three is three rows.
COLOR, NORMAL, POSITION, ALPHA, ROWS = 0, 3, 6, 9, 10
# Small enough to stay in the first-level cache.
BATCH_SIZE = 384


class Batch(NamedTuple):
    values: Singles
    """(ROWS, fragments)."""
    pixels: Ints
    """(1, fragments): RGBA, a byte each."""
    mixture: Singles
    """(4,): the premultiplied sum, so far, for a pixel that shows several figures."""


@per_thread
def batch_memory() -> Batch:
    room = BATCH_SIZE + TILE_WIDTH + LANES
    return Batch(aligned_zeros((ROWS, room), np.float32), aligned_zeros((1, room), np.int32), np.zeros(4, np.float32))


@inline
def load_triple(values: Singles, row: int, at: int) -> Triple:
    return load(values, row, at), load(values, row + 1, at), load(values, row + 2, at)


@inline
def store_triple(values: Singles, row: int, at: int, triple: Triple) -> None:
    store(values, row, at, triple[0])
    store(values, row + 1, at, triple[1])
    store(values, row + 2, at, triple[2])


@subkernel
def light_batch(lighting: Lighting, finish: Record, values: Singles, count: int) -> None:
    """Replace each fragment's colour with the light that it returns."""
    for at in range(0, count if finish.is_lit else 0, LANES):
        color, normal = load_triple(values, COLOR, at), load_triple(values, NORMAL, at)
        store_triple(values, COLOR, at, radiance(lighting, finish, color, normal, load_triple(values, POSITION, at)))
