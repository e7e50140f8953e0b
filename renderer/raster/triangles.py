"""Drawing a triangle into a tile."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Vec3
from renderer.base.jit import inline
from renderer.base.lanes import (
    LANES,
    Lanes,
    at_least,
    at_most,
    bits,
    convert,
    gather,
    gather_from,
    load,
    lowest_bit,
    ramp,
    store,
    where,
)
from renderer.geometry.interpolation import nearness_function, value_at
from renderer.raster.figures import DrawList, Figures, put_outline, snapped_triangles
from renderer.raster.grid import Box, Grid, overlap, row_height, row_offset, sample_rows_of
from renderer.raster.small import BOTTOM, COLUMN, TOP, covered_in_row, set_up_small
from renderer.raster.spans import fenced, outline_box, patch_of, spans_from
from renderer.raster.tile import Tile, bar_for


class Brush(NamedTuple):
    """What a triangle leaves in the samples that it covers."""

    triangle: int
    entry: int
    is_tested: bool
    keeps_entry: bool
    nearness: Vec3
    depth_noise: float


@inline
def triangle_reach(
    grid: Grid, figures: Figures, draw: DrawList, entry: int, box: Box, tile: Tile
) -> tuple[Box, int, int]:
    """The columns and sample rows that an entry may cover in a tile, its first fence, and its count of corners."""
    count = put_outline(figures, draw.sources[entry], tile.corners)
    reach, fence = patch_of(draw, entry, overlap(outline_box(grid, tile.corners, count), sample_rows_of(grid, box)))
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
def set_up_triangles(grid: Grid, figures: Figures, draw: DrawList, entries: Lanes, box: Box, tile: Tile) -> int:
    """Prepare the triangles among lanes of entries. Returns a bit for each that is small."""
    if not len(figures.triangles):
        return 0
    triangles, is_whole, x, y = snapped_triangles(figures, draw, gather(draw.sources, entries))
    for term, lanes in enumerate(nearness_function(figures.homogeneous, figures.triangles, triangles)):
        store(tile.nearness, term, 0, lanes)
    return bits(is_whole & set_up_small(grid, x, y, box, tile.setups))


@inline
def brush_for(figures: Figures, draw: DrawList, entry: int, lane: int, tile: Tile, keeps_entry: bool) -> Brush:
    terms = tile.nearness
    nearness = gather_from(terms, 0, lane), gather_from(terms, 1, lane), gather_from(terms, 2, lane)
    return Brush(gather(draw.sources, entry), entry, entry < draw.tested, keeps_entry, nearness, figures.depth_noise)


@inline
def draw_small(grid: Grid, brush: Brush, lane: int, box: Box, tile: Tile) -> None:
    setups = tile.setups
    column = gather_from(setups, COLUMN, lane)
    for row in range(gather_from(setups, TOP, lane), gather_from(setups, BOTTOM, lane)):
        _draw_samples(grid, brush, covered_in_row(grid, setups, lane, row), row, column, box, tile)


@inline
def draw_by_spans(grid: Grid, figures: Figures, draw: DrawList, brush: Brush, box: Box, tile: Tile) -> None:
    reach, fence, count = triangle_reach(grid, figures, draw, brush.entry, box, tile)
    left, top, right, bottom = reach
    for block in range(top, bottom if left < right else top, LANES):
        put_spans(grid, draw, reach, fence, count, block, box[0], tile)
        waiting = bits((load(tile.spans, 0, 0) < load(tile.spans, 1, 0)) & (ramp(np.int32) < bottom - block))
        while waiting:
            line, waiting = lowest_bit(waiting), waiting & (waiting - 1)
            start, stop = gather_from(tile.spans, 0, line), gather_from(tile.spans, 1, line)
            for chunk in range(start & -LANES, stop, LANES):
                column = ramp(np.int32) + chunk
                _draw_samples(grid, brush, (column >= start) & (column < stop), block + line, chunk, box, tile)


@inline
def _draw_samples(grid: Grid, brush: Brush, shows: Lanes, row: int, column: int, box: Box, tile: Tile) -> None:
    """Those that are covered, from a column of the tile on."""
    line = row - (box[1] << grid.sample_bits)
    if brush.is_tested:
        at_left = value_at(brush.nearness, box[0] + row_offset(grid, row), row_height(grid, row))
        here, bars = (ramp(np.float64) + column) * brush.nearness[0] + at_left, load(tile.bars, line, column)
        shows = shows & (here >= bars)
        store(tile.bars, line, column, where(shows, bar_for(here, brush.depth_noise), bars))
    store(tile.sources, line, column, where(shows, brush.triangle, load(tile.sources, line, column)))
    if brush.keeps_entry:
        store(tile.entries, line, column, where(shows, brush.entry, load(tile.entries, line, column)))
