"""Laying a tile's layers one under another, front to back, in linear light.

Each sample remembers the share of light that still passes, and each pixel the sum of what it has been given.
"""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Ints, Record, Records, Singles
from renderer.base.jit import inline
from renderer.base.lanes import (
    LANES,
    Lanes,
    convert,
    count_bits,
    flags,
    gather,
    load,
    load_flat,
    permute,
    store,
    store_flat,
    store_where,
    unpacking,
    where,
)
from renderer.base.routines import Step, Steps, call, routine
from renderer.base.scratch import aligned_zeros, per_thread
from renderer.geometry.vectors import add, scaled
from renderer.raster.grid import MOST_SAMPLES, TILE_WIDTH, Grid
from renderer.raster.images import write_pixels
from renderer.raster.tile import EMPTY, TILE, TILE_PIXELS, copy, fill, height_of, samples_above
from renderer.shading.batch import ALPHA, COLOR, COVER, load_triple, store_triple
from renderer.shading.pixels.fragments import band_height, load_band
from renderer.shading.pixels.resolve import unpacked
from renderer.shading.pixels.srgb import packed_with_alpha

# Less light than this cannot change a byte, so what lies behind need not be shaded.
FAINTEST = 1e-4


class Canvas(NamedTuple):
    """One tile, laid out as a batch's samples and pixels are."""

    passing: Singles
    """(3, samples). Only a scene with glass uses more than the first row."""
    sums: Singles
    """(4, pixels): premultiplied RGBA."""


canvas_memory = per_thread(
    lambda: Canvas(
        aligned_zeros((3, TILE_PIXELS * MOST_SAMPLES + 2 * LANES), np.float32),
        aligned_zeros((4, TILE_PIXELS + 2 * LANES), np.float32),
    )
)


@routine(TILE)
def paint_layers(
    tile: Record,
    grid: Grid,
    canvas: Canvas,
    colors: int,
    solids_alone: Step,
    peel: Step,
    lay: Step,
    last_steps: Steps,
    image: Ints,
) -> int:
    """`peel` calls `lay` for each see-through layer. A tile that has none goes to `solids_alone`.

    The last steps paint the backdrop, and put the canvas over it.
    """
    if tile.count == 1 or not tile.has_layers:
        return call(solids_alone, tile)
    size = samples_above(grid, height_of(tile))
    for channel in range(colors):
        fill(canvas.passing[channel], 0, size, 1.0)
    for channel in range(4):
        fill(canvas.sums[channel], 0, TILE_PIXELS, 0.0)
    lacking = call(peel, tile)
    if lacking:
        return lacking
    copy(tile.shown, 0, size, tile.layer)
    tile.layer_rows[0], tile.layer_rows[1] = 0, height_of(tile)
    call(lay, tile)
    for step in last_steps:
        call(step, tile)
    write_pixels(tile, image)
    return 0


@routine(TILE)
def finish_layers(tile: Record, grid: Grid, canvas: Canvas, behind: Singles) -> None:
    """Put the canvas over the backdrop, which `behind` and `tile.pixels` hold."""
    for at in range(0, height_of(tile) * TILE_WIDTH, LANES):
        rest = convert(0.0, np.float32)
        for sample in range(grid.samples):
            rest = rest + load(canvas.passing, 0, at * grid.samples + sample * LANES) * (1.0 / grid.samples)
        light = add(load_triple(canvas.sums, 0, at), scaled(load_triple(behind, 0, at), rest))
        pixels = packed_with_alpha(light, load(canvas.sums, 3, at) + rest * load(behind, 3, at))
        store_flat(tile.pixels, at, where(rest < 1.0, pixels, load_flat(tile.pixels, at)))


@routine(TILE)
def lay_under(tile: Record, grid: Grid, canvas: Canvas, memory: Records, shade: Step, has_alpha: bool) -> int:
    """Put `tile.layer` behind what the canvas holds. Returns whether any of it could be seen."""
    batch, shows = memory[0], 0
    for top in range(tile.layer_rows[0], tile.layer_rows[1], band_height(grid)):
        load_band(grid, tile, tile.layer, top, min(top + band_height(grid), tile.layer_rows[1]), batch)
        passing = canvas.passing[0][samples_above(grid, top) :]
        for at in range(0, batch.groups * grid.samples * LANES, LANES):
            store_where(batch.samples, at, load_flat(passing, at) == 0.0, EMPTY)
        shows |= call(shade, batch)
        packet = at = 0
        for group in range(batch.groups):
            pixel = top * TILE_WIDTH + group * LANES
            while packet < gather(batch.packet_ends, group):
                lanes = gather(batch.packets, packet) + 0
                order = unpacking(lanes)
                places = where(flags(lanes), permute(load_flat(batch.places, at), order), -1)
                seen = _dim(
                    batch.samples,
                    passing,
                    group,
                    grid.samples,
                    places,
                    permute(load(batch.shaded, COVER - COLOR, at), order),
                )
                if has_alpha:
                    seen = seen * permute(load(batch.shaded, ALPHA - COLOR, at), order)
                light = add(load_triple(canvas.sums, 0, pixel), scaled(unpacked(batch.shaded, at, order), seen))
                store_triple(canvas.sums, 0, pixel, light)
                store(canvas.sums, 3, pixel, load(canvas.sums, 3, pixel) + seen)
                packet, at = packet + 1, at + count_bits(lanes)
    tile.shows |= shows
    return shows


@inline
def _dim(shown: Ints, passing: Singles, group: int, samples: int, places: Lanes, cover: Lanes) -> Lanes:
    """Lower what passes at the samples of a packet's fragments. Returns the share of each pixel that they took."""
    seen = convert(0.0, np.float32)
    for at in range(group * samples * LANES, (group + 1) * samples * LANES, LANES):
        before = load_flat(passing, at)
        after = before * where(load_flat(shown, at) == places, 1.0 - cover, 1.0)
        after = where(after < FAINTEST, 0.0, after)
        store_flat(passing, at, after)
        seen = seen + (before - after)
    return seen * (np.float32(1.0) / np.float32(samples))
