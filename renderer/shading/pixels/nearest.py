"""The nearest figure at each pixel's centre, passing over figures where they are masked out or wholly transparent."""

import math

import numpy as np

from renderer.base.arrays import Ints, Record, Records, Singles
from renderer.base.lanes import (
    LANES,
    bits,
    count_bits,
    flags,
    float_bits,
    gather,
    ints_at,
    load,
    load_flat,
    load_places,
    permute,
    store_flat,
    store_where,
    unpacking,
    where,
)
from renderer.base.routines import Closure, Step, call, routine
from renderer.raster.figures import NOTHING
from renderer.raster.grid import TILE_WIDTH, Grid
from renderer.raster.images import fill_box, write_pixels
from renderer.raster.scan import Raster, Scanner
from renderer.raster.tile import EMPTY, TILE, TILE_PIXELS, fill, height_of
from renderer.shading.batch import COLOR, COVER, batch_memory
from renderer.shading.pixels.blending import canvas_memory
from renderer.shading.pixels.fragments import GROUPS_ACROSS, load_band

# A pixel takes the first figure that leaves less light passing than this. There are lanes for even and odd groups down.
_ANY_COVER = np.ones((2, LANES), np.float32)
# Bayer's pattern. The shadow filter is as wide as it, and so turns it back into an even shade.
_DITHER = (np.array([[0, 8, 2, 10, 12, 4, 14, 6], [3, 11, 1, 9, 15, 7, 13, 5]], np.float32) + 0.5) / 16
_MOST_COVER = np.full((2, LANES), 0.001, np.float32)
_FARTHEST = int(np.array(-math.inf, np.float32).view(np.int32))


def nearest_sources(raster: Raster, cover: Closure | None, out: Ints | None = None) -> tuple[Ints, bool]:
    """(H, W) figures, or NOTHING; and whether any shows. `cover` is the shader that tells how much each hides."""
    out = np.empty((raster.grid.height, raster.grid.width), np.int32) if out is None else out
    return out, _scan(raster, cover, _ANY_COVER, _put_sources(out))


def draw_nearness(raster: Raster, cover: Closure | None, out: Singles) -> None:
    """Fill an (H, W) image. A translucent figure is passed over at as many pixels as it lets light through."""
    _scan(raster, cover, _DITHER, _put_nearness(1 / raster.figures.mesh.nearness_scale, out.view(np.int32)))


def nearest_solids(raster: Raster, cover: Closure | None) -> tuple[Ints, Singles]:
    """(H, W) figures and their scaled nearness, passing over those that let light through."""
    sources, nearness = np.empty((2, raster.grid.height, raster.grid.width), np.int32)
    _scan(raster, cover, _MOST_COVER, _put_both(_put_sources(sources), _put_nearness(1.0, nearness)))
    return sources, nearness.view(np.float32)


def _scan(raster: Raster, cover: Closure | None, thresholds: Singles, put: Closure) -> bool:
    def user(scanner: Scanner) -> Closure:
        if cover is None:
            return put
        passing = canvas_memory().passing[0]
        return _through_layers(
            passing, scanner.peeler(_pick(raster.grid, passing, thresholds, batch_memory(), cover)), put
        )

    return raster.scan(user)


@routine(TILE)
def _put_sources(tile: Record, out: Ints) -> None:
    if tile.count == 1:
        fill_box(tile, NOTHING, out)
        return
    sources, shows = ints_at(tile.sources, tile.room), 0
    for at in range(0, height_of(tile) * TILE_WIDTH, LANES):
        is_figure = load_flat(tile.shown, at) != EMPTY
        store_flat(tile.pixels, at, where(is_figure, gather(sources, load_places(tile.shown, at)), NOTHING))
        shows |= bits(is_figure)
    tile.shows |= shows
    write_pixels(tile, out)


@routine(TILE)
def _put_nearness(tile: Record, unit: float, out: Ints) -> None:
    if tile.count == 1:
        fill_box(tile, _FARTHEST, out)
        return
    for at in range(0, height_of(tile) * TILE_WIDTH, LANES):
        store_flat(tile.pixels, at, float_bits(load_flat(tile.nearness, at) * unit))
    write_pixels(tile, out)


@routine(TILE)
def _put_both(tile: Record, first: Step, second: Step) -> None:
    call(first, tile)
    call(second, tile)


@routine(TILE)
def _through_layers(tile: Record, passing: Singles, peel: Step, put: Step) -> int:
    if tile.count > 1 and tile.has_layers:
        fill(passing, 0, TILE_PIXELS, 1.0)
        lacking = call(peel, tile)
        if lacking:
            return lacking
    return call(put, tile)


@routine(TILE)
def _pick(tile: Record, grid: Grid, passing: Singles, thresholds: Singles, memory: Records, cover: Step) -> int:
    """Let a layer take the place of what is solid, where it shuts out the light. Returns whether any was in sight."""
    batch, first = memory[0], tile.layer_rows[0] * TILE_WIDTH
    load_band(grid, tile, tile.layer, tile.layer_rows[0], tile.layer_rows[1], batch)
    for at in range(0, batch.groups * LANES, LANES):
        store_where(batch.samples, at, load_flat(passing, first + at) == 0.0, EMPTY)
    shows, packet, fragment = call(cover, batch), 0, 0
    for group in range(batch.groups):
        if packet < batch.packet_ends[group]:
            lanes, at = batch.packets[packet] + 0, first + group * LANES
            hidden = where(flags(lanes), permute(load(batch.shaded, COVER - COLOR, fragment), unpacking(lanes)), 0.0)
            after = load_flat(passing, at) * (1.0 - hidden)
            is_shut = flags(lanes) & (after < load(thresholds, at // (GROUPS_ACROSS * LANES) & 1, 0))
            store_flat(passing, at, where(is_shut, 0.0, after))
            store_where(tile.shown, at, is_shut, load_flat(tile.layer, at))
            store_where(tile.nearness, at, is_shut, load_flat(tile.layer_nearness, at))
            packet, fragment = packet + 1, fragment + count_bits(lanes)
    return shows
