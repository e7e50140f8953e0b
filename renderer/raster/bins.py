"""Sorting a draw list into tiles, each of which keeps the order of the list."""

from typing import NamedTuple

import numpy as np

from renderer.base import deadline, parallel, usage
from renderer.base.arrays import Array, Flags, Ints, Record, Records
from renderer.base.atomics import is_raised
from renderer.base.jit import inline, kernel
from renderer.base.lanes import LANES, bits, gather, lowest_bit, places_from, store
from renderer.geometry.interpolation import extremes
from renderer.raster.figures import DrawList, Figures, put_outline, snapped_triangles
from renderer.raster.grid import TILE_HEIGHT_BITS, TILE_WIDTH_BITS, Box, Grid, overlap, sample_rows_of
from renderer.raster.spans import outline_box, patch_of, samples_within
from renderer.raster.strokes import stroke_box
from renderer.raster.tile import Tile, tile_memory

# The first and last tiles, each way, that an entry of the list may draw in.
_REACH = np.dtype([("entry", np.int32), *((side, np.int16) for side in ("left", "top", "right", "bottom"))], align=True)
_GRAIN = 10_000


class Bins(NamedTuple):
    starts: Array
    entries: Ints
    """Places in the draw list: tile t draws `entries[starts[t]:starts[t + 1]]`."""


def sort_into_tiles(grid: Grid, figures: Figures, draw: DrawList) -> Bins:
    """A counting sort, with each part of the list counted and then filed by one thread."""
    parts, stop = parallel.split(len(draw.sources), _GRAIN), deadline.flag()
    reaches = np.empty(len(draw.sources), _REACH)
    counts = np.zeros((len(parts), grid.tile_count), np.int64)

    def count(part: int) -> Records:
        first, end = parts[part]
        found = _count(grid, figures, draw, first, end, tile_memory(), reaches[first:], counts[part], stop)
        return reaches[first : first + found]

    found = parallel.run(count, len(parts))
    ends = counts.T.cumsum().reshape(-1, len(parts))
    slots = np.ascontiguousarray(ends.T - counts)
    # Large figures that overlap need far more than their number suggests.
    usage.announce("tile_entries", ends[-1, -1])
    bins = Bins(np.concatenate([slots[0], ends[-1, -1:]]), np.empty(ends[-1, -1], np.int32))
    parallel.run(lambda part: _file(grid.tiles_across, found[part], slots[part], bins.entries, stop), len(parts))
    return bins


@kernel
def _count(
    grid: Grid,
    figures: Figures,
    draw: DrawList,
    first: int,
    end: int,
    tile: Tile,
    reaches: Records,
    counts: Array,
    stop: Flags,
) -> int:
    """Note the reach of each entry that has one: a figure may slip between the samples. Returns how many do."""
    found, boxes, image = 0, tile.setups, sample_rows_of(grid, (0, 0, grid.width, grid.height))
    for group in range(first, end, LANES):
        if is_raised(stop):
            break
        whole = missed = 0
        if len(figures.triangles):
            _, is_whole, x, y = snapped_triangles(figures, draw, gather(draw.sources, places_from(group, end)))
            (left, right), (top, bottom) = extremes(x), extremes(y)
            left, top, right, bottom = overlap(samples_within(grid, (left, top, right, bottom)), image)
            for side, lanes in enumerate((left, top, right, bottom)):
                store(boxes, side, 0, lanes)
            whole, missed = bits(is_whole), bits(is_whole & ((left >= right) | (top >= bottom)))
        waiting = ((1 << min(end - group, LANES)) - 1) & ~missed
        while waiting:
            lane, waiting = lowest_bit(waiting), waiting & (waiting - 1)
            box = boxes[0, lane] + 0, boxes[1, lane] + 0, boxes[2, lane] + 0, boxes[3, lane] + 0
            if not whole >> lane & 1:
                box = overlap(_box_of(grid, figures, draw, group + lane, tile.corners), image)
                if box[0] >= box[2] or box[1] >= box[3]:
                    continue
            reach, row_bits = reaches[found], TILE_HEIGHT_BITS + grid.sample_bits
            reach.entry, reach.left, reach.right = (
                group + lane,
                box[0] >> TILE_WIDTH_BITS,
                (box[2] - 1) >> TILE_WIDTH_BITS,
            )
            reach.top, reach.bottom = box[1] >> row_bits, (box[3] - 1) >> row_bits
            _visit(grid.tiles_across, reach, counts, None)
            found += 1
    return found


@inline
def _box_of(grid: Grid, figures: Figures, draw: DrawList, entry: int, corners: Ints) -> Box:
    source = draw.sources[entry]
    if source < len(figures.triangles):
        return patch_of(draw, entry, outline_box(grid, corners, put_outline(figures, source, corners)))[0]
    return stroke_box(grid, figures.pen, figures.strokes[source - len(figures.triangles)])


@kernel
def _file(tiles_across: int, reaches: Records, slots: Array, entries: Ints, stop: Flags) -> None:
    for reach in reaches:
        if is_raised(stop):
            return
        _visit(tiles_across, reach, slots, entries)


@inline
def _visit(tiles_across: int, reach: Record, slots: Array, entries: Ints | None) -> None:
    """Take a slot in each tile that an entry reaches. One loop, and not two, is quickest for the usual one tile."""
    across, down = reach.left + 0, reach.top + 0
    while down <= reach.bottom:
        tile = np.uintp(down * tiles_across + across)
        if entries is not None:
            entries[np.uintp(slots[tile])] = reach.entry
        slots[tile] += 1
        across, down = (across + 1, down) if across < reach.right else (reach.left + 0, down + 1)
