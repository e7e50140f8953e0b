"""Blending for a scene that has glass, which lets red, green and blue through unequally.

It is `blending` with three shares of passing light for each sample, in place of one.
"""

from renderer.base.arrays import Record, Records, Singles
from renderer.base.jit import inline
from renderer.base.lanes import (
    LANES,
    Lanes,
    at_least,
    at_most,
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
from renderer.base.routines import Step, call, routine
from renderer.geometry.vectors import add, scaled
from renderer.raster.grid import TILE_WIDTH, Grid
from renderer.raster.tile import EMPTY, TILE, height_of, samples_above
from renderer.shading.batch import ALPHA, COLOR, COVER, FILTER, load_triple, store_triple
from renderer.shading.pixels.blending import FAINTEST, Canvas
from renderer.shading.pixels.fragments import band_height, load_band
from renderer.shading.pixels.resolve import unpacked
from renderer.shading.pixels.srgb import packed_with_alpha
from renderer.shading.triples import Triple, plus, single, times


@routine(TILE)
def lay_tinted(tile: Record, grid: Grid, canvas: Canvas, memory: Records, shade: Step, has_alpha: bool) -> int:
    """As `lay_under`. The last of the canvas's sums is only the alpha that fog has taken away."""
    batch, shows, passing = memory[0], 0, canvas.passing
    for top in range(tile.layer_rows[0], tile.layer_rows[1], band_height(grid)):
        load_band(grid, tile, tile.layer, top, min(top + band_height(grid), tile.layer_rows[1]), batch)
        first = samples_above(grid, top)
        for at in range(0, batch.groups * grid.samples * LANES, LANES):
            store_where(batch.samples, at, _greatest(load_triple(passing, 0, first + at)) < FAINTEST, EMPTY)
        shows |= call(shade, batch)
        packet = at = 0
        for group in range(batch.groups):
            pixel = top * TILE_WIDTH + group * LANES
            while packet < gather(batch.packet_ends, group):
                lanes = gather(batch.packets, packet) + 0
                order, seen = unpacking(lanes), single((0.0, 0.0, 0.0))
                places = where(flags(lanes), permute(load_flat(batch.places, at), order), -1)
                cover = where(flags(lanes), permute(load(batch.shaded, COVER - COLOR, at), order), 0.0)
                stopped = plus(unpacked(batch.shaded[FILTER - COLOR :], at, order), -1.0)
                for sample in range(group * grid.samples * LANES, (group + 1) * grid.samples * LANES, LANES):
                    before, is_own = load_triple(passing, 0, first + sample), load_flat(batch.samples, sample) == places
                    met = scaled(before, where(is_own, cover, 0.0))
                    store_triple(passing, 0, first + sample, add(before, times(met, stopped)))
                    seen = add(seen, met)
                seen = scaled(seen, 1.0 / grid.samples)
                if has_alpha:
                    alpha = where(flags(lanes), permute(load(batch.shaded, ALPHA - COLOR, at), order), 1.0)
                    store(canvas.sums, 3, pixel, load(canvas.sums, 3, pixel) + seen[1] * (1.0 - alpha))
                    seen = scaled(seen, alpha)
                light = add(load_triple(canvas.sums, 0, pixel), times(unpacked(batch.shaded, at, order), seen))
                store_triple(canvas.sums, 0, pixel, light)
                packet, at = packet + 1, at + count_bits(lanes)
    tile.shows |= shows
    return shows


@routine(TILE)
def finish_tinted(tile: Record, grid: Grid, canvas: Canvas, behind: Singles) -> None:
    """As `finish_layers`. One alpha cannot tint, so a transparent picture is made to look right over white."""
    for at in range(0, height_of(tile) * TILE_WIDTH, LANES):
        rest, sums = single((0.0, 0.0, 0.0)), load_triple(canvas.sums, 0, at)
        for sample in range(grid.samples):
            rest = add(rest, load_triple(canvas.passing, 0, at * grid.samples + sample * LANES))
        rest, clear = scaled(rest, 1.0 / grid.samples), 1.0 - load(behind, 3, at)
        least = at_most(at_most(rest[0], rest[1]), rest[2])
        light = add(add(sums, times(load_triple(behind, 0, at), rest)), scaled(plus(rest, 0.0 - least), clear))
        alpha = at_least(1.0 - least * clear - load(canvas.sums, 3, at), at_most(_greatest(light), 1.0))
        is_touched = (least < 1.0) | (_greatest(sums) > 0.0)
        store_flat(tile.pixels, at, where(is_touched, packed_with_alpha(light, alpha), load_flat(tile.pixels, at)))


@inline
def _greatest(light: Triple) -> Lanes:
    return at_least(at_least(light[0], light[1]), light[2])
