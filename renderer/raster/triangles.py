"""Drawing a triangle into a tile."""

import numpy as np

from renderer.base.jit import inline
from renderer.base.lanes import LANES, at_least, at_most, convert, load, ramp, store, where
from renderer.geometry.interpolation import nearness_function, value_at
from renderer.raster.figures import DrawList, Figures, put_outline
from renderer.raster.grid import Box, Grid, overlap, row_height, row_offset
from renderer.raster.spans import fenced, outline_box, patch_of, spans_from
from renderer.raster.tile import Tile, bar_for


@inline
def triangle_reach(
    grid: Grid, figures: Figures, draw: DrawList, entry: int, box: Box, tile: Tile
) -> tuple[Box, int, int]:
    """The columns and sample rows that an entry may cover in a tile, its first fence, and its count of corners."""
    count = put_outline(figures, draw.sources[entry], tile.corners)
    in_tile = (box[0], box[1] << grid.sample_bits, box[2], box[3] << grid.sample_bits)
    reach, fence = patch_of(draw, entry, overlap(outline_box(grid, tile.corners, count), in_tile))
    return reach, fence, count


@inline
def put_spans(
    grid: Grid, draw: DrawList, reach: Box, fence: int, count: int, row: int, tile_left: int, tile: Tile
) -> None:
    """Fill `tile.spans` for the outline in `tile.corners`, from a sample row on."""
    left, right = reach[0], reach[2]
    first, end = spans_from(grid, tile.corners, count, row)
    first, end = fenced(grid, draw.fences, fence, row, first, end)
    store(tile.spans, 0, 0, convert(at_most(at_least(first, left), right) - tile_left, np.int32))
    store(tile.spans, 1, 0, convert(at_least(at_most(end, right), left) - tile_left, np.int32))


@inline
def draw_triangle(
    grid: Grid, figures: Figures, draw: DrawList, entry: int, box: Box, tile: Tile, keeps_entries: bool
) -> None:
    triangle, tile_left, tile_top = draw.sources[entry], box[0], box[1] << grid.sample_bits
    reach, fence, count = triangle_reach(grid, figures, draw, entry, box, tile)
    left, top, right, bottom = reach
    nearness = nearness_function(figures.homogeneous, figures.triangles, triangle)
    for block in range(top, bottom if left < right else top, LANES):
        put_spans(grid, draw, reach, fence, count, block, tile_left, tile)
        for row in range(block, min(block + LANES, bottom)):
            start, stop, line = tile.spans[0, row - block], tile.spans[1, row - block], row - tile_top
            at_left = value_at(nearness, tile_left + row_offset(grid, row), row_height(grid, row))
            for chunk in range(start & -LANES, stop, LANES):
                column = ramp(np.int32) + chunk
                shows = (column >= start) & (column < stop)
                if entry < draw.tested:
                    here, bars = convert(column, np.float64) * nearness[0] + at_left, load(tile.bars, line, chunk)
                    shows = shows & (here >= bars)
                    store(tile.bars, line, chunk, where(shows, bar_for(here, figures.depth_noise), bars))
                store(tile.sources, line, chunk, where(shows, triangle, load(tile.sources, line, chunk)))
                if keeps_entries:
                    store(tile.entries, line, chunk, where(shows, entry, load(tile.entries, line, chunk)))
