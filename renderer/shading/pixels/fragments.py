"""From a band's samples to its fragments. A figure is shaded once in a pixel, however many samples show it.

Pixels are taken in groups of 4 x 2, one to a lane. Each round over a group finds one more figure in each pixel that has
one, and adds those fragments to the band's list as a packet. A packet remembers its lanes, so that the shaded fragments
go back to their pixels in one step.
"""

import numpy as np

from renderer.base.arrays import Ints, Record
from renderer.base.jit import inline
from renderer.base.lanes import (
    LANES,
    Lanes,
    at_least,
    bits,
    convert,
    count_bits,
    gather_quad,
    load_flat,
    packing,
    permute,
    ramp,
    scatter,
    store_flat,
    where,
)
from renderer.raster.grid import SAMPLE_COLUMNS, TILE_WIDTH, Grid
from renderer.raster.tile import EMPTY, copy, samples_above
from renderer.shading.batch import BAND_SAMPLES

GROUPS_ACROSS = TILE_WIDTH // 4
# The fields of a fragment's code, by their lowest bits: how many samples it has, the sums of their places in the
# pixel, and the pixel's place in the tile. Codes of samples simply add up.
_SUM_X, _SUM_Y, _COLUMN, _ROW = 5, 12, 19, 25
_OF_FOUR, _OF_SIXTEEN = (
    np.array([1 | column << _SUM_X | row << _SUM_Y for row, column in enumerate(SAMPLE_COLUMNS[samples])], np.int32)
    for samples in (4, 16)
)


@inline
def band_height(grid: Grid) -> int:
    return BAND_SAMPLES // TILE_WIDTH >> grid.sample_bits


@inline
def load_band(grid: Grid, tile: Record, shown: Ints, first_row: int, end_row: int, batch: Record) -> None:
    """Fill `batch.samples` from even rows of a tile. For each group it has lanes for each sample of a pixel."""
    batch.left, batch.top, batch.first_row = tile.box[0], tile.box[1], first_row
    batch.place_count, batch.sources, batch.marks, batch.room = tile.count, tile.sources, tile.marks, tile.room
    batch.groups = groups = (end_row - first_row >> 1) * GROUPS_ACROSS
    band, out = shown[samples_above(grid, first_row) :], batch.samples
    if grid.samples == 1:
        copy(band, 0, groups * LANES, out)
        return
    for group in range(groups):
        left, top = group % GROUPS_ACROSS * 4, group // GROUPS_ACROSS * 2
        # Four samples of a pixel lie side by side. At sixteen, those are half a block, and a pixel is two blocks high.
        if grid.samples == 4:
            _load_quad(
                band, top * TILE_WIDTH + left, (ramp(np.int32) >> 2) * TILE_WIDTH + (ramp(np.int32) & 3), out, group
            )
            continue
        lanes = (ramp(np.int32) >> 2) * (4 * TILE_WIDTH) + (ramp(np.int32) & 3) * 2
        for quad in range(4):
            first = ((2 * top + (quad >> 1)) * TILE_WIDTH + left) * 2 + (quad & 1)
            _load_quad(band, first, lanes, out, 4 * group + quad)


@inline
def _load_quad(band: Ints, first: int, quads: Lanes, out: Ints, at: int) -> None:
    for sample, lanes in enumerate(gather_quad(band, 4, quads, 4 * first)):
        store_flat(out, (4 * at + sample) * LANES, lanes)


@inline
def find_fragments(batch: Record, samples: int) -> None:
    # With the count as a constant, each loop over a pixel's samples is unrolled.
    if samples == 1:
        _find(batch, 1, _OF_FOUR)
    elif samples == 4:
        _find(batch, 4, _OF_FOUR)
    else:
        _find(batch, 16, _OF_SIXTEEN)
    # Whole lanes are read, so the list is filled up with its first fragment.
    store_flat(batch.places, batch.fragment_count, batch.places[0])
    store_flat(batch.codes, batch.fragment_count, batch.codes[0])


@inline
def _find(batch: Record, samples: int, sample_codes: Ints) -> None:
    shown, count, packets, first_row = batch.samples, 0, 0, batch.first_row
    in_group = (ramp(np.int32) & 3) << _COLUMN | (ramp(np.int32) >> 2) << _ROW
    for group in range(batch.groups):
        first, places = group * samples * LANES, convert(EMPTY, np.int32)
        for sample in range(samples):
            places = at_least(places, load_flat(shown, first + sample * LANES))
        pixels = in_group + ((group & GROUPS_ACROSS - 1) << 2 + _COLUMN | first_row + (group >> 4 << 1) << _ROW)
        while bits(places != EMPTY):
            lanes, codes, following = bits(places != EMPTY), pixels, convert(EMPTY, np.int32)
            for sample in range(samples if samples > 1 else 0):
                others = load_flat(shown, first + sample * LANES)
                codes = codes + where(others == places, sample_codes[sample], 0)
                following = at_least(following, where(others < places, others, EMPTY))
            store_flat(batch.places, count, permute(places, packing(lanes)))
            store_flat(batch.codes, count, permute(codes + (samples == 1), packing(lanes)))
            scatter(batch.packets, packets, lanes)
            count, packets, places = count + count_bits(lanes), packets + 1, following
        scatter(batch.packet_ends, group, packets)
    batch.fragment_count = count


@inline
def sample_count(codes: Lanes) -> Lanes:
    return convert(codes & (1 << _SUM_X) - 1, np.float32)


@inline
def shading_point(codes: Lanes, samples: int) -> tuple[Lanes, Lanes]:
    """In the tile: the middle of a fragment's samples. Unlike its pixel's middle, that is inside the figure."""
    x, y = convert(codes >> _COLUMN & TILE_WIDTH - 1, np.float32), convert(codes >> _ROW, np.float32)
    if samples == 1:
        return x + 0.5, y + 0.5
    step = np.float32(1.0) / np.float32(samples)
    each, half = step / sample_count(codes), np.float32(0.5) * step
    across, down = convert(codes >> _SUM_X & 127, np.float32), convert(codes >> _SUM_Y & 127, np.float32)
    return across * each + (x + half), down * each + (y + half)
