"""From a tile of solid figures to its pixels: each pixel's fragments are mixed in linear light, by their samples."""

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
    store_flat,
    unpacking,
    where,
)
from renderer.base.routines import Step, call, routine
from renderer.geometry.vectors import add, scaled
from renderer.raster.grid import Grid
from renderer.raster.images import fill_box, write_pixels
from renderer.raster.tile import TILE, height_of
from renderer.shading.batch import ALPHA, COLOR, load_triple
from renderer.shading.pixels.fragments import GROUPS_ACROSS, band_height, load_band, sample_count
from renderer.shading.pixels.srgb import OPAQUE, Background, packed, packed_with_alpha
from renderer.shading.triples import Triple, single


@routine(TILE)
def paint_solids(
    tile: Record,
    grid: Grid,
    memory: Records,
    shade: Step,
    background: Background,
    backdrop: Step,
    behind: Singles,
    has_alpha: bool,
    image: Ints,
) -> None:
    """With `has_alpha`, the shaded fragments have an ALPHA that may be below 1. `backdrop`, if any, fills `behind`."""
    is_varied = backdrop != 0 and call(backdrop, tile) != 0
    if tile.count == 1:
        if is_varied:
            write_pixels(tile, image)
        else:
            fill_box(tile, background.pixel, image)
        return
    batch = memory[0]
    for top in range(0, height_of(tile), band_height(grid)):
        load_band(grid, tile, tile.shown, top, min(top + band_height(grid), height_of(tile)), batch)
        tile.shows |= call(shade, batch)
        first = top // 2 * GROUPS_ACROSS * LANES
        pixels = tile.pixels[first:]
        if grid.samples == 1 and not (has_alpha or is_varied):
            _put_single_fragments(batch, background, pixels)
        else:
            _mix_fragments(grid, batch, background, behind, first if is_varied else -1, has_alpha, pixels)
    write_pixels(tile, image)


@inline
def unpacked(shaded: Singles, at: int, order: Lanes) -> Triple:
    """A packet's light, with each fragment in the lane of its pixel."""
    red, green, blue = load_triple(shaded, 0, at)
    return permute(red, order), permute(green, order), permute(blue, order)


@inline
def _put_single_fragments(batch: Record, background: Background, pixels: Ints) -> None:
    for at in range(0, batch.fragment_count, LANES):
        store_flat(batch.codes, at, packed(load_triple(batch.shaded, 0, at)) | OPAQUE)
    packet = at = 0
    for group in range(batch.groups):
        end = gather(batch.packet_ends, group) + 0
        lanes = gather(batch.packets, packet) * (end - packet)
        found = permute(load_flat(batch.codes, at), unpacking(lanes))
        store_flat(pixels, group * LANES, where(flags(lanes), found, background.pixel))
        packet, at = end, at + count_bits(lanes)


@inline
def _mix_fragments(
    grid: Grid, batch: Record, background: Background, behind: Singles, first: int, has_alpha: bool, pixels: Ints
) -> None:
    """`first` is the band's place in `behind`, or -1 where the background is plain."""
    back, each = single(background.premultiplied), convert(1.0 / grid.samples, np.float32)
    packet = at = 0
    for group in range(batch.groups):
        found, end = convert(background.pixel, np.int32), gather(batch.packet_ends, group)
        back_alpha = convert(background.premultiplied[3], np.float32)
        if first >= 0:
            found, back = load_flat(pixels, group * LANES), load_triple(behind, 0, first + group * LANES)
            back_alpha = load(behind, 3, first + group * LANES)
        if packet < end:
            light, alpha, rest = single((0.0, 0.0, 0.0)), convert(0.0, np.float32), convert(1.0, np.float32)
            while packet < end:
                lanes = gather(batch.packets, packet) + 0
                order = unpacking(lanes)
                share = where(flags(lanes), sample_count(permute(load_flat(batch.codes, at), order)) * each, 0.0)
                rest = rest - share
                if has_alpha:
                    share = share * permute(load(batch.shaded, ALPHA - COLOR, at), order)
                light, alpha = add(light, scaled(unpacked(batch.shaded, at, order), share)), alpha + share
                packet, at = packet + 1, at + count_bits(lanes)
            light = add(light, scaled(back, rest))
            if background.premultiplied[3] == 1.0:
                found = where(rest < 1.0, packed(light) | OPAQUE, found)
            else:
                found = where(rest < 1.0, packed_with_alpha(light, alpha + rest * back_alpha), found)
        store_flat(pixels, group * LANES, found)
