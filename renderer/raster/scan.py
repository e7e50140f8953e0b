"""The rasteriser: a draw list to runs, tile by tile, on every core.

One thread draws each tile, in the order of the list, so the result does not depend on how many there are.
"""

from collections.abc import Callable

import numpy as np

from renderer.base import deadline, parallel
from renderer.base.arrays import Array, Flags, Ints, Records
from renderer.base.atomics import is_raised, take_ticket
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

_GRAIN, _TILES_AHEAD = 8, 1024
_ALL_SOLID = np.empty(0, np.bool_)


def rasterise(
    grid: Grid, figures: Figures, draw: DrawList, use: Callable[[Records], None], blender: Blender | None = None
) -> bool:
    """Pass the image's runs to `use` some tiles at a time, while they are still in the processor's cache.

    A tile in which a see-through figure shows goes to the blender instead. Returns whether any figure shows.
    """
    bins = sort_into_tiles(grid, figures, draw)
    see_through, tickets = blender.see_through if blender else _ALL_SOLID, np.zeros(1, np.int64)

    threads = parallel.threads_for(grid.tile_count, _GRAIN)

    def scan(_: int) -> bool:
        tile, runs, stop, any_shows = tile_memory(), run_memory(), deadline.flag(), False
        while tickets[0] < grid.tile_count:
            layered, done, count, shows = _draw_tiles(
                grid, figures, draw, see_through, bins, tickets, threads, tile, runs, stop
            )
            deadline.check()
            if blender and layered != NOTHING:
                entries = bins.entries[bins.starts[layered] : bins.starts[layered + 1]]
                if blend_tile(grid, figures, draw, entries, layered, tile, runs[done:count], blender):
                    count, shows = done, True
            if count:
                use(runs[:count])
            any_shows |= shows
        return any_shows

    return any(parallel.run(scan, threads))


@kernel
def _draw_tiles(
    grid: Grid,
    figures: Figures,
    draw: DrawList,
    see_through: Flags,
    bins: Bins,
    tickets: Array,
    threads: int,
    tile: Tile,
    runs: Records,
    stop: Flags,
) -> tuple[int, int, int, bool]:
    """Take tiles and draw their solid figures, until it is time to use the runs or a tile has other figures too.

    Returns that tile or NOTHING, how many runs come before its own, how many there are, and whether any figure shows.
    """
    count = done = 0
    layered, shows = NOTHING, False
    most = _share_of_the_rest(bins.starts[tickets[0] :][:_TILES_AHEAD], threads)
    while most and count + MOST_RUNS_IN_A_TILE <= len(runs) and layered == NOTHING:
        index = take_ticket(tickets)
        if index >= grid.tile_count:
            break
        box, entries = tile_box(grid, index), bins.entries[bins.starts[index] : bins.starts[index + 1]]
        if not len(entries):
            count = put_empty_runs(grid, box, runs, count)
            continue
        clear(tile, (box[3] - box[1]) << grid.sample_bits)
        if not _draw_solids(grid, figures, draw, see_through, entries, box, tile, stop):
            layered = index
        most, done, count = most - 1, count, put_tile_runs(grid, box, tile.sources, runs, count)
        for run in runs[done:count]:
            if run.source != NOTHING:
                shows = True
                break
    return layered, done, count, shows


@inline
def _share_of_the_rest(starts: Array, threads: int) -> int:
    """Large shares at first spare calls from Python, and small ones at the end let the threads finish together."""
    left = 0
    for tile in range(len(starts) - 1):
        left += starts[tile] < starts[tile + 1]
    return max(left // (threads + 1), _GRAIN)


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
