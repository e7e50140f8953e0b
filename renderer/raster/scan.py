"""The rasteriser: a draw list to runs, tile by tile, on every core.

One thread draws each tile, in the order of the list, so the result does not depend on how many there are.
"""

from collections.abc import Callable

from renderer.base import parallel
from renderer.base.arrays import Records
from renderer.base.jit import kernel
from renderer.raster.bins import Bins, sort_into_tiles
from renderer.raster.figures import NOTHING, DrawList, Figures
from renderer.raster.grid import Grid, tile_box
from renderer.raster.runs import MOST_RUNS_IN_A_TILE, put_empty_runs, put_tile_runs, run_memory
from renderer.raster.strokes import draw_stroke
from renderer.raster.tile import Tile, clear, tile_memory
from renderer.raster.triangles import draw_triangle

_GRAIN = 16


def rasterise(grid: Grid, figures: Figures, draw: DrawList, use: Callable[[Records], None]) -> bool:
    """Pass the image's runs to `use` some tiles at a time, while they are still in the processor's cache.

    Returns whether any figure shows.
    """
    bins = sort_into_tiles(grid, figures, draw)
    any_shows = False

    def scan(first: int, end: int) -> None:
        nonlocal any_shows
        runs = run_memory()
        while first < end:
            first, count = _draw_tiles(grid, figures, draw, bins, first, end, tile_memory(), runs)
            use(runs[:count])
            if not any_shows and runs["source"][:count].max() != NOTHING:
                any_shows = True

    parallel.over_ranges(scan, grid.tile_count, _GRAIN)
    return any_shows


@kernel
def _draw_tiles(
    grid: Grid, figures: Figures, draw: DrawList, bins: Bins, first: int, end: int, tile: Tile, runs: Records
) -> tuple[int, int]:
    """Draw tiles while their runs are sure to fit. Returns the next tile, and how many runs there are."""
    count = 0
    for index in range(first, end):
        if count + MOST_RUNS_IN_A_TILE > len(runs):
            return index, count
        box = tile_box(grid, index)
        if bins.starts[index] == bins.starts[index + 1]:
            count = put_empty_runs(grid, box, runs, count)
            continue
        clear(tile, (box[3] - box[1]) << grid.sample_bits)
        for place in range(bins.starts[index], bins.starts[index + 1]):
            entry = bins.entries[place]
            if draw.sources[entry] < len(figures.triangles):
                draw_triangle(grid, figures, draw, entry, box, tile)
            else:
                draw_stroke(grid, figures, draw.sources[entry], entry < draw.tested, box, tile)
        count = put_tile_runs(grid, box, tile.sources, runs, count)
    return end, count
