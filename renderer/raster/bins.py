"""Sorting a draw list into tiles, each of which keeps the order of the list."""

from typing import NamedTuple

import numpy as np

from renderer.base import deadline, parallel, usage
from renderer.base.arrays import Array, Flags, Ints
from renderer.base.deadline import is_raised
from renderer.base.jit import inline, kernel
from renderer.raster.figures import DrawList, Figures, put_outline
from renderer.raster.grid import TILE_HEIGHT, TILE_WIDTH, Box, Grid, overlap
from renderer.raster.spans import outline_box, patch_of
from renderer.raster.strokes import stroke_box
from renderer.raster.tile import tile_memory

_GRAIN = 10_000


class Bins(NamedTuple):
    starts: Array
    entries: Ints
    """Places in the draw list: tile t draws `entries[starts[t]:starts[t + 1]]`."""


def sort_into_tiles(grid: Grid, figures: Figures, draw: DrawList) -> Bins:
    """A counting sort, with each part of the list counted and then filed by one thread."""
    parts, stop = parallel.split(len(draw.sources), _GRAIN), deadline.flag()
    reaches = np.empty((len(draw.sources), 4), np.int16)
    counts = np.zeros((len(parts), grid.tile_count), np.int64)
    parallel.run(
        lambda part: _count(grid, figures, draw, *parts[part], tile_memory().corners, reaches, counts[part], stop),
        len(parts),
    )
    ends = np.cumsum(counts.T).reshape(-1, len(parts))
    slots = np.ascontiguousarray(ends.T - counts)
    # Large figures that overlap need far more than their number suggests.
    usage.announce("tile_entries", ends[-1, -1])
    bins = Bins(np.append(slots[0], ends[-1, -1]), np.empty(ends[-1, -1], np.int32))
    parallel.run(
        lambda part: _file(grid.tiles_across, reaches, *parts[part], slots[part], bins.entries, stop), len(parts)
    )
    return bins


@inline
def _reach(grid: Grid, box: Box) -> Box:
    """From columns and sample rows to tiles. A figure that slips between the samples reaches none."""
    left, top, right, bottom = overlap(box, (0, 0, grid.width, grid.height << grid.sample_bits))
    if left >= right or top >= bottom:
        return 0, 0, 0, 0
    top, last = top >> grid.sample_bits, (bottom - 1) >> grid.sample_bits
    return left // TILE_WIDTH, top // TILE_HEIGHT, (right - 1) // TILE_WIDTH + 1, last // TILE_HEIGHT + 1


@kernel
def _count(
    grid: Grid,
    figures: Figures,
    draw: DrawList,
    first: int,
    end: int,
    corners: Ints,
    reaches: Array,
    counts: Array,
    stop: Flags,
) -> None:
    triangle_count = len(figures.triangles)
    for entry in range(first, end):
        if is_raised(stop):
            return
        source = draw.sources[entry]
        if source < triangle_count:
            box, _ = patch_of(draw, entry, outline_box(grid, corners, put_outline(figures, source, corners)))
        else:
            box = stroke_box(grid, figures.pen, figures.strokes[source - triangle_count])
        left, top, right, bottom = _reach(grid, box)
        reaches[entry, 0], reaches[entry, 1], reaches[entry, 2], reaches[entry, 3] = left, top, right, bottom
        for down in range(top, bottom):
            for across in range(left, right):
                counts[down * grid.tiles_across + across] += 1


@kernel
def _file(tiles_across: int, reaches: Array, first: int, end: int, slots: Array, entries: Ints, stop: Flags) -> None:
    for entry in range(first, end):
        if is_raised(stop):
            return
        for down in range(reaches[entry, 1], reaches[entry, 3]):
            for across in range(reaches[entry, 0], reaches[entry, 2]):
                tile = down * tiles_across + across
                entries[slots[tile]] = entry
                slots[tile] += 1
