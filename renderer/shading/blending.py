"""Laying a tile's layers one under another, front to back, in linear light.

Each sample remembers the share of light that still passes, and each pixel the sum of what it has been given.
"""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Ints, Records, Singles
from renderer.base.jit import inline, kernel
from renderer.base.lanes import LANES, at_least, bits, convert, load, lowest_bit, ramp, store, store_first, where
from renderer.base.scratch import aligned_zeros, per_thread
from renderer.raster.figures import NOTHING
from renderer.raster.grid import TILE_HEIGHT, TILE_WIDTH, Box, Grid
from renderer.shading.batch import ALPHA, COLOR, COVER, fragments_in
from renderer.shading.resolve import Background, packed
from renderer.shading.triples import TINY, saturated

# Less light than this cannot change a byte, so what lies behind need not be drawn.
_FAINTEST = 1e-4
_ROOM = TILE_WIDTH + LANES


class Canvas(NamedTuple):
    """One tile. With `thresholds` it is not painted: each pixel picks the first figure that leaves less passing."""

    passing: Singles
    """(sample rows, columns); empty where there is no canvas and the shader writes pixels at once."""
    sums: Singles
    """(4 rows for each of pixels, columns): premultiplied RGBA."""
    picks: Ints
    thresholds: Singles
    """Its rows repeat down the tile."""


@per_thread
def canvas_memory() -> Canvas:
    nothing = np.empty((0, _ROOM), np.float32)
    sums, picks = aligned_zeros((4 * TILE_HEIGHT, _ROOM), np.float32), np.empty((TILE_HEIGHT, _ROOM), np.int32)
    return Canvas(nothing, sums, picks, nothing)


def repeated(pattern: Singles) -> Singles:
    """Thresholds from a square pattern whose side divides a tile's."""
    return np.tile(pattern.astype(np.float32), (1, _ROOM // len(pattern)))


@inline
def lay_under(grid: Grid, runs: Records, values: Singles, canvas: Canvas) -> None:
    """Put the batch's fragments behind what the canvas holds."""
    first = 0
    for run in runs:
        y = run.y % TILE_HEIGHT
        for step in range(0, 0 if run.source == NOTHING else run.length, LANES):
            at, x, in_run = first + step, run.x % TILE_WIDTH + step, ramp(np.int32) < run.length - step
            cover = where(in_run, saturated(load(values, COVER, at)), 0.0)
            least = convert(_FAINTEST, np.float32)
            if len(canvas.thresholds):
                least = load(canvas.thresholds, y % len(canvas.thresholds), x)
            seen, waiting = convert(0.0, np.float32), int(run.mask) + 0
            while waiting:
                line, waiting = (y << grid.sample_bits) + lowest_bit(waiting), waiting & (waiting - 1)
                before = load(canvas.passing, line, x)
                after = before * (1.0 - cover)
                is_shut = (after < least) & (before > 0.0)
                after = where(is_shut, 0.0, after)
                store(canvas.passing, line, x, after)
                seen = seen + (before - after)
                if len(canvas.thresholds):
                    store(canvas.picks, y, x, where(is_shut, run.source, load(canvas.picks, y, x)))
            seen = seen * saturated(load(values, ALPHA, at)) * (1.0 / grid.samples)
            for channel in range(3):
                light = seen * saturated(load(values, COLOR + channel, at))
                store(canvas.sums, 4 * y + channel, x, load(canvas.sums, 4 * y + channel, x) + light)
            store(canvas.sums, 4 * y + 3, x, load(canvas.sums, 4 * y + 3, x) + seen)
        first += fragments_in(grid, run)


@kernel
def finish_canvas(grid: Grid, background: Background, box: Box, passing: Singles, sums: Singles, image: Ints) -> None:
    """Put the background behind everything, and write the tile's pixels."""
    left, top, right, bottom = box
    back = background.premultiplied
    for y in range(bottom - top):
        for x in range(0, right - left, LANES):
            rest = convert(0.0, np.float32)
            for sample in range(grid.samples):
                rest = rest + load(passing, (y << grid.sample_bits) + sample, x) * (1.0 / grid.samples)
            pixels = convert(background.pixel, np.int32)
            if bits(rest < 1.0):
                alpha = load(sums, 4 * y + 3, x) + rest * back[3]
                straight = 1.0 / at_least(alpha, TINY)
                red = (load(sums, 4 * y, x) + rest * back[0]) * straight
                green = (load(sums, 4 * y + 1, x) + rest * back[1]) * straight
                blue = (load(sums, 4 * y + 2, x) + rest * back[2]) * straight
                pixels = where(rest < 1.0, packed(red, green, blue, saturated(alpha)), pixels)
            store_first(image, top + y, left + x, pixels, right - left - x)
