"""Drawing a triangle into a tile."""

import numpy as np

from renderer.base.jit import inline
from renderer.base.lanes import LANES, at_least, at_most, convert, load, ramp, store, where
from renderer.geometry.interpolation import nearness_function, value_at
from renderer.raster.figures import Figures, put_outline
from renderer.raster.grid import Box, Grid, row_height, row_offset
from renderer.raster.spans import outline_box, spans_from
from renderer.raster.tile import Tile, bar_for


@inline
def draw_triangle(grid: Grid, figures: Figures, triangle: int, depth_test: bool, box: Box, tile: Tile) -> None:
    left, top, right, bottom = box
    count = put_outline(figures, triangle, tile.corners)
    _, first_row, _, end_row = outline_box(grid, tile.corners, count)
    top_row, end_row = top << grid.sample_bits, min(end_row, bottom << grid.sample_bits)
    nearness = nearness_function(figures.homogeneous, figures.triangles, triangle)
    for block in range(max(first_row, top_row), end_row, LANES):
        first, end = spans_from(grid, tile.corners, count, block)
        store(tile.spans, 0, 0, convert(at_most(at_least(first, left), right) - left, np.int32))
        store(tile.spans, 1, 0, convert(at_least(at_most(end, right), left) - left, np.int32))
        for row in range(block, min(block + LANES, end_row)):
            start, stop = tile.spans[0, row - block], tile.spans[1, row - block]
            at_left = value_at(nearness, left + row_offset(grid, row), row_height(grid, row))
            for chunk in range(start & -LANES, stop, LANES):
                column = ramp(np.int32) + chunk
                shows = (column >= start) & (column < stop)
                if depth_test:
                    here = convert(column, np.float64) * nearness[0] + at_left
                    bars = load(tile.bars, row - top_row, chunk)
                    shows = shows & (here >= bars)
                    store(tile.bars, row - top_row, chunk, where(shows, bar_for(here, figures.depth_noise), bars))
                store(
                    tile.sources, row - top_row, chunk, where(shows, triangle, load(tile.sources, row - top_row, chunk))
                )
