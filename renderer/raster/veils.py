"""Veils: the samples of see-through figures that the solid ones leave in sight, row by row.

Coverage is decided by the code that draws solid figures, so a shared edge, or a fence, blends exactly once.
"""

import math

import numpy as np

from renderer.base.arrays import Flags, Ints, Records, Vec3
from renderer.base.jit import inline, kernel
from renderer.base.lanes import LANES, bits, convert, load, lowest_bit, ramp
from renderer.geometry.interpolation import nearness_function, value_at
from renderer.raster.figures import NOTHING, DrawList, Figures
from renderer.raster.grid import Box, Grid, row_height, row_offset
from renderer.raster.strokes import bar_under, covered_columns, is_hidden, stroke_nearness, stroke_rows
from renderer.raster.tile import Tile, bar_for
from renderer.raster.triangles import put_spans, triangle_reach

VEIL = np.dtype(
    [
        ("source", np.int32),
        ("line", np.int32),  # the sample row, from the tile's top
        ("columns", np.int64),  # a bit each
        ("at_left", np.float64),  # nearness in the tile's first column
        ("slope", np.float64),
    ],
    align=True,
)
# Entries that take no depth test all tie at this nearness, so the later is on top.
_PAINTED = 1e300


@kernel
def find_veils(
    grid: Grid, figures: Figures, draw: DrawList, see_through: Flags, entries: Ints, box: Box, tile: Tile, out: Records
) -> int:
    """In the order of the list, for a tile whose solid figures are drawn. Returns the count, even if fewer fit."""
    count, tile_top = 0, box[1] << grid.sample_bits
    for entry in entries:
        source = draw.sources[entry]
        if not see_through[source]:
            continue
        if source >= len(figures.triangles):
            count = _put_stroke(grid, figures, draw, entry, box, tile, out, count)
            continue
        reach, fence, corners = triangle_reach(grid, figures, draw, entry, box, tile)
        left, top, right, bottom = reach
        nearness = (0.0, 0.0, _PAINTED)
        if entry < draw.tested:
            nearness = nearness_function(figures.homogeneous, figures.triangles, source)
        for block in range(top, bottom if left < right else top, LANES):
            put_spans(grid, draw, reach, fence, corners, block, box[0], tile)
            for row in range(block, min(block + LANES, bottom)):
                span = tile.spans[0, row - block], tile.spans[1, row - block]
                at_left = value_at(nearness, box[0] + row_offset(grid, row), row_height(grid, row))
                columns = _in_sight(grid, figures, draw, entry, nearness, at_left, span, box, row, tile)
                count = _put(out, count, source, row - tile_top, columns, at_left, nearness[0])
    return count


@inline
def _put(out: Records, count: int, source: int, line: int, columns: int, at_left: float, slope: float) -> int:
    if count < len(out):
        veil = out[count]
        veil.source, veil.line, veil.columns, veil.at_left, veil.slope = source, line, columns, at_left, slope
    return count + (columns != 0)


@inline
def _in_sight(
    grid: Grid,
    figures: Figures,
    draw: DrawList,
    entry: int,
    nearness: Vec3,
    at_left: float,
    span: tuple[int, int],
    box: Box,
    row: int,
    tile: Tile,
) -> int:
    """The columns of a triangle's span in which it is in front of what is solid."""
    line, noise = row - (box[1] << grid.sample_bits), figures.depth_noise
    columns = over_strokes = 0
    for chunk in range(span[0] & -LANES, span[1], LANES):
        column, here = ramp(np.int32) + chunk, convert(ramp(np.int32) + chunk, np.float64) * nearness[0] + at_left
        solids, places, bars = (
            load(tile.sources, line, chunk),
            load(tile.entries, line, chunk),
            load(tile.bars, line, chunk),
        )
        # A later solid wins a tie. Its bar is one tie below its nearness.
        is_clear = ((places < entry) & (here >= bars)) | (
            (places < draw.tested) & (bar_for(bar_for(here, noise), noise) > bars)
        )
        is_stroke = (solids >= len(figures.triangles)) & (places > entry)
        if draw.strokes_are_cut:
            is_clear = is_clear | (is_stroke & (places >= draw.tested) & (here >= bars))
        shows = (column >= span[0]) & (column < span[1]) & (is_clear | (solids == NOTHING))
        columns |= bits(shows) << chunk
        over_strokes |= bits(shows & is_stroke) << chunk
    while over_strokes:
        at, over_strokes = lowest_bit(over_strokes), over_strokes & (over_strokes - 1)
        stroke = figures.strokes[tile.sources[line, at] - len(figures.triangles)]
        x, y = box[0] + at + row_offset(grid, row), row_height(grid, row)
        bar = bar_under(figures, stroke, draw.sources[entry], x, y)
        if tile.entries[line, at] >= draw.tested:
            bar -= _bulge(figures, draw.sources[entry])
        if stroke_nearness(stroke, x, y) >= bar:
            columns &= ~(1 << at)
    return columns


@inline
def _bulge(figures: Figures, triangle: int) -> float:
    """How far a triangle's plane may pass in front of an outline that lies beside it on a curved surface."""
    across, down, _ = nearness_function(figures.homogeneous, figures.triangles, triangle)
    return math.sqrt(across * across + down * down) * (figures.pen.line_width + 1.0)


@inline
def _put_stroke(
    grid: Grid, figures: Figures, draw: DrawList, entry: int, box: Box, tile: Tile, out: Records, count: int
) -> int:
    """Each sample is a veil of its own."""
    source = draw.sources[entry]
    stroke = figures.strokes[source - len(figures.triangles)]
    first_row, end_row = stroke_rows(grid, figures.pen, stroke, box)
    for row in range(first_row, end_row):
        line, waiting = row - (box[1] << grid.sample_bits), covered_columns(grid, figures.pen, stroke, box, row)
        while waiting:
            at, waiting = lowest_bit(waiting), waiting & (waiting - 1)
            x, y = box[0] + at + row_offset(grid, row), row_height(grid, row)
            nearness = stroke_nearness(stroke, x, y) if entry < draw.tested else _PAINTED
            solid, is_painted_over = tile.sources[line, at], tile.entries[line, at] >= max(entry, draw.tested)
            if solid == NOTHING or not (
                is_painted_over or is_hidden(figures, stroke, nearness, x, y, solid, tile.bars[line, at])
            ):
                count = _put(out, count, source, line, 1 << at, nearness, 0.0)
    return count
