"""The rasteriser: a draw list to runs, tile by tile, on every core.

One thread draws each tile, in the order of the list, so the result does not depend on how many there are.
"""

from collections.abc import Callable

import numpy as np

from renderer.base import deadline, parallel
from renderer.base.arrays import Flags, Ints, Records
from renderer.base.deadline import is_raised
from renderer.base.jit import inline, kernel
from renderer.base.lanes import LANES, gather, places_from
from renderer.raster.bins import Bins, sort_into_tiles
from renderer.raster.figures import NOTHING, DrawList, Figures
from renderer.raster.grid import Box, Grid, tile_box
from renderer.raster.layers import Blender, blend_tile
from renderer.raster.runs import MOST_RUNS_IN_A_TILE, put_empty_runs, put_tile_runs, run_memory
from renderer.raster.strokes import draw_stroke
from renderer.raster.tile import Tile, clear, tile_memory
from renderer.raster.triangles import brush_for, draw_by_spans, draw_small, set_up_triangles

_GRAIN = 16
_ALL_SOLID = np.empty(0, np.bool_)


def rasterise(
    grid: Grid, figures: Figures, draw: DrawList, use: Callable[[Records], None], blender: Blender | None = None
) -> bool:
    """Pass the image's runs to `use` some tiles at a time, while they are still in the processor's cache.

    A tile in which a see-through figure shows goes to the blender instead. Returns whether any figure shows.
    """
    bins = sort_into_tiles(grid, figures, draw)
    see_through, any_shows = blender.see_through if blender else _ALL_SOLID, False

    def scan(first: int, end: int) -> None:
        nonlocal any_shows
        tile, runs, stop = tile_memory(), run_memory(), deadline.flag()
        while first < end:
            first, done, count = _draw_tiles(grid, figures, draw, see_through, bins, first, end, tile, runs, stop)
            deadline.check()
            if blender and done < count:
                entries = bins.entries[bins.starts[first - 1] : bins.starts[first]]
                if blend_tile(grid, figures, draw, entries, first - 1, tile, runs[done:count], blender):
                    count, any_shows = done, True
            if count:
                any_shows = any_shows or bool(runs["source"][:count].max() != NOTHING)
                use(runs[:count])

    parallel.over_ranges(scan, grid.tile_count, _GRAIN)
    return any_shows


@kernel
def _draw_tiles(
    grid: Grid,
    figures: Figures,
    draw: DrawList,
    see_through: Flags,
    bins: Bins,
    first: int,
    end: int,
    tile: Tile,
    runs: Records,
    stop: Flags,
) -> tuple[int, int, int]:
    """Draw the solid figures of tiles while their runs are sure to fit, and stop after one that has others too.

    Returns the next tile, how many runs come before those of such a tile, and how many there are.
    """
    count = 0
    for index in range(first, end):
        if count + MOST_RUNS_IN_A_TILE > len(runs):
            return index, count, count
        box = tile_box(grid, index)
        if bins.starts[index] == bins.starts[index + 1]:
            count = put_empty_runs(grid, box, runs, count)
            continue
        clear(tile, (box[3] - box[1]) << grid.sample_bits)
        entries = bins.entries[bins.starts[index] : bins.starts[index + 1]]
        is_whole = _draw_solids(grid, figures, draw, see_through, entries, box, tile, stop)
        done, count = count, put_tile_runs(grid, box, tile.sources, runs, count)
        if not is_whole:
            return index + 1, done, count
    return end, count, count


@inline
def _draw_solids(
    grid: Grid, figures: Figures, draw: DrawList, see_through: Flags, entries: Ints, box: Box, tile: Tile, stop: Flags
) -> bool:
    """Returns whether those were all."""
    is_whole, has_layers = True, len(see_through) > 0
    for group in range(0, len(entries), LANES):
        if is_raised(stop):
            break
        small = set_up_triangles(grid, figures, draw, gather(entries, places_from(group, len(entries))), box, tile)
        for lane in range(min(len(entries) - group, LANES)):
            brush = brush_for(figures, draw, gather(entries, group + lane), lane, tile, has_layers)
            if has_layers and see_through[brush.triangle]:
                is_whole = False
            elif small >> lane & 1:
                draw_small(grid, brush, lane, box, tile)
            elif brush.triangle < len(figures.triangles):
                draw_by_spans(grid, figures, draw, brush, box, tile)
            else:
                draw_stroke(grid, figures, draw, brush.entry, box, tile)
    return is_whole
