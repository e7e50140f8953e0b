"""Runs: what is seen, as stretches of pixels that show one figure. Shading and the data buffers read these.

Runs cover every pixel. One whose samples show different figures has a run of length 1 for each of them, one
after the other, and the last `closes` it.
"""

import numpy as np

from renderer.base.arrays import Ints, Records
from renderer.base.jit import inline
from renderer.base.lanes import LANES, bits, load, lowest_bit
from renderer.base.scratch import per_thread
from renderer.raster.figures import NOTHING
from renderer.raster.grid import MOST_SAMPLES, TILE_HEIGHT, TILE_WIDTH, Box, Grid

RUN = np.dtype(
    [
        ("source", np.int32),
        ("x", np.int16),
        ("y", np.int16),
        ("mask", np.uint16),  # bit s is set where sample s shows the figure
        ("length", np.uint8),  # at most TILE_WIDTH
        ("closes", np.bool_),
    ],
    align=True,
)
MOST_RUNS_IN_A_TILE = TILE_WIDTH * TILE_HEIGHT * MOST_SAMPLES


@per_thread
def run_memory() -> Records:
    return np.empty(2 * MOST_RUNS_IN_A_TILE, RUN)


@inline
def every_sample(grid: Grid) -> int:
    return (1 << grid.samples) - 1


@inline
def put_run(runs: Records, count: int, source: int, x: int, y: int, length: int, mask: int, closes: bool) -> int:
    run = runs[count]
    run.source, run.x, run.y, run.length, run.mask, run.closes = source, x, y, length, mask, closes
    return count + 1


@inline
def put_empty_runs(grid: Grid, box: Box, runs: Records, count: int) -> int:
    for y in range(box[1], box[3]):
        count = put_run(runs, count, NOTHING, box[0], y, box[2] - box[0], every_sample(grid), True)
    return count


@inline
def put_tile_runs(grid: Grid, box: Box, sources: Ints, runs: Records, count: int) -> int:
    """Add the runs of a drawn tile. Returns the new count."""
    left, top, right, bottom = box
    for y in range(top, bottom):
        row = (y - top) << grid.sample_bits
        mixed, changes = _mixed_columns(grid, sources, row), _changing_columns(sources, row)
        starts, column = (changes | mixed | mixed << 1) & ~1, 0
        while column < right - left:
            end = min(lowest_bit(starts), right - left)
            if mixed >> column & 1:
                count = _put_mixed_pixel(grid, sources, row, column, left + column, y, runs, count)
            else:
                count = put_run(
                    runs, count, sources[row, column], left + column, y, end - column, every_sample(grid), True
                )
            starts, column = starts & (starts - 1), end
    return count


@inline
def _mixed_columns(grid: Grid, sources: Ints, row: int) -> int:
    """A bit for each pixel whose samples differ."""
    mixed = 0
    for chunk in range(0, TILE_WIDTH, LANES):
        for sample in range(1, grid.samples):
            mixed |= bits(load(sources, row, chunk) != load(sources, row + sample, chunk)) << chunk
    return mixed


@inline
def _changing_columns(sources: Ints, row: int) -> int:
    """A bit for each sample that differs from the one on its left."""
    changes = 0
    for chunk in range(0, TILE_WIDTH, LANES):
        column = max(chunk, 1)
        changes |= bits(load(sources, row, column) != load(sources, row, column - 1)) << column
    return changes


@inline
def _put_mixed_pixel(
    grid: Grid, sources: Ints, row: int, column: int, x: int, y: int, runs: Records, count: int
) -> int:
    waiting = every_sample(grid)
    while waiting:
        source, mask = sources[row + lowest_bit(waiting), column], 0
        for sample in range(grid.samples):
            mask |= int(sources[row + sample, column] == source) << sample
        waiting &= ~mask
        count = put_run(runs, count, source, x, y, 1, mask, waiting == 0)
    return count
