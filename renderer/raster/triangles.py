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
def draw_triangle(grid: Grid, figures: Figures, draw: DrawList, entry: int, box: Box, tile: Tile) -> None:
    triangle = draw.sources[entry]
    count = put_outline(figures, triangle, tile.corners)
    tile_left, tile_top = box[0], box[1] << grid.sample_bits
    in_tile = overlap(outline_box(grid, tile.corners, count), (tile_left, tile_top, box[2], box[3] << grid.sample_bits))
    (left, top, right, bottom), fence = patch_of(draw, entry, in_tile)
    nearness = nearness_function(figures.homogeneous, figures.triangles, triangle)
    for block in range(top, bottom if left < right else top, LANES):
        first, end = spans_from(grid, tile.corners, count, block)
        first, end = fenced(grid, draw.fences, fence, block, first, end)
        store(tile.spans, 0, 0, convert(at_most(at_least(first, left), right) - tile_left, np.int32))
        store(tile.spans, 1, 0, convert(at_least(at_most(end, right), left) - tile_left, np.int32))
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
