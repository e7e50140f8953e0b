"""Drawing figures from a tile's list: the solid ones into the tile, and the see-through ones into its stacks."""

import math
from typing import Any, NamedTuple

import numpy as np

from renderer.base.arrays import Flags, Record
from renderer.base.atomics import is_raised
from renderer.base.jit import inline, subkernel
from renderer.base.lanes import (
    LANES,
    Lanes,
    at_most,
    bits,
    convert,
    first_lanes,
    flags,
    gather,
    ints_at,
    least_lane,
    load_flat,
    load_places,
    lowest_bit,
    ramp,
    store,
    where,
)
from renderer.base.routines import Step, call, routine
from renderer.raster.bins import Bins
from renderer.raster.depth import least_tie
from renderer.raster.figures import DrawList, Figures
from renderer.raster.grid import Box, Grid, row_height, row_offset, sample_place, sample_rows_of
from renderer.raster.samples import Stacks, add_layer
from renderer.raster.setup import set_up
from renderer.raster.spans import put_triangle_outline
from renderer.raster.strokes import covered_columns, nearness_under, stroke_nearness, stroke_rows
from renderer.raster.tile import EMPTY, TILE, box_of, fill, height_of, samples_above
from renderer.raster.triangles import draw_by_spans, draw_small
from renderer.stages.screen import NEAREST

# The row of `tile.numbers` that holds the places in hand.
_PLACES = 4
# Strokes that take no depth test all tie at this nearness, so the later is on top.
_PAINTED = 1e35


class Drawing(NamedTuple):
    grid: Grid
    figures: Figures
    draw: DrawList
    bins: Bins
    see_through: Flags
    """For each source; empty if none is."""
    stop: Flags


@routine(TILE)
def draw_solids(tile: Record, drawing: Drawing, draw_stroke: Step) -> None:
    """`draw_stroke` is `solid_stroke`, if there are any."""
    grid, sources, size = drawing.grid, ints_at(tile.sources, tile.room), samples_above(drawing.grid, height_of(tile))
    fill(tile.shown, 0, size, EMPTY)
    fill(tile.nearness, 0, size, -math.inf)
    band, farthest, visited, tile.has_layers = sample_rows_of(grid, box_of(tile)), np.float32(-math.inf), 0, False
    for group in range(1, tile.count, LANES):
        if is_raised(drawing.stop):
            return
        figures, wanted = load_places(sources, group), first_lanes(tile.count - group)
        if len(drawing.see_through):
            layers = wanted & bits(convert(gather(drawing.see_through.view(np.uint8), figures), np.int32) != 0)
            tile.has_layers, wanted = tile.has_layers | layers, wanted & ~layers
        if wanted:
            visited += draw_group(
                drawing, tile, None, ramp(np.int32) + group, figures, wanted, farthest, band, draw_stroke
            )
        # Once the tile may have been covered, what lies behind all of it can be passed over.
        if visited * LANES > size and group + LANES < tile.tested:
            farthest, visited = _farthest(tile, size), 0


@inline
def draw_group(
    drawing: Drawing,
    tile: Record,
    stacks: Stacks | None,
    places: Lanes,
    sources: Lanes,
    wanted: int,
    farthest: Any,
    band: Box,
    draw_stroke: Step,
) -> int:
    """Draw the figures in the wanted lanes, in order. Returns how many blocks that visited."""
    grid, figures, draw, bins = drawing.grid, drawing.figures, drawing.draw, drawing.bins
    strokes, small, visited = wanted & bits(sources >= len(figures.mesh.triangles)), 0, 0
    store(tile.numbers, _PLACES, 0, places)
    if wanted != strokes:
        triangles = where(sources < len(figures.mesh.triangles), sources, 0) if len(figures.strokes) else sources
        small, in_sight = set_up(grid, figures, triangles, places < tile.tested, farthest, tile, not len(draw.patches))
        wanted, small = wanted & (in_sight | strokes), small & ~strokes
    tile_top = tile.box[1] << grid.sample_bits
    rows = band[1] - tile_top >> grid.row_bits, (band[3] - tile_top - 1 >> grid.row_bits) + 1
    while wanted:
        lane, wanted = lowest_bit(wanted), wanted & (wanted - 1)
        place = tile.numbers[_PLACES, np.uintp(lane)]
        if small >> lane & 1:
            visited += draw_small(grid, tile, stacks, lane, place, rows)
        elif not strokes >> lane & 1:
            entry, source = ints_at(tile.entries, tile.room)[place], ints_at(tile.sources, tile.room)[place]
            outline = tile.outline[:]
            if not put_triangle_outline(figures.mesh, source, outline):
                outline = bins.pool[bins.outline_at[source] :]
            visited += draw_by_spans(grid, draw, tile, stacks, lane, place, entry, outline, band)
        elif stacks is None:
            tile.place = place
            call(draw_stroke, tile)
        else:
            _draw_stroke(grid, figures, tile, stacks, place, band)
    return visited


@routine(TILE)
def solid_stroke(tile: Record, grid: Grid, figures: Figures) -> None:
    """The one at `tile.place`."""
    _draw_stroke(grid, figures, tile, None, tile.place, sample_rows_of(grid, box_of(tile)))


@inline
def _farthest(tile: Record, size: int) -> Any:
    least = load_flat(tile.nearness, size - LANES)
    for at in range(0, size, 4 * LANES):
        one = at_most(load_flat(tile.nearness, at), load_flat(tile.nearness, at + LANES))
        two = at_most(load_flat(tile.nearness, at + 2 * LANES), load_flat(tile.nearness, at + 3 * LANES))
        least = at_most(least, at_most(one, two))
        if bits(least == -math.inf):
            break
    return least_lane(least)


@subkernel
def _draw_stroke(grid: Grid, figures: Figures, tile: Record, stacks: Stacks | None, place: int, band: Box) -> None:
    sources, triangles, scale = (
        ints_at(tile.sources, tile.room),
        len(figures.mesh.triangles),
        figures.mesh.nearness_scale,
    )
    stroke, box = figures.strokes[sources[place] - triangles], box_of(tile)
    first_row, end_row = stroke_rows(grid, figures.pen, stroke, band)
    for row in range(first_row, end_row):
        waiting = covered_columns(grid, figures.pen, stroke, box, row)
        while waiting:
            column, waiting = lowest_bit(waiting), waiting & (waiting - 1)
            at, near = sample_place(grid, column, row - (box[1] << grid.sample_bits)), _PAINTED
            solid = tile.shown[at]
            if place < tile.tested:
                x, y = box[0] + column + row_offset(grid, row), row_height(grid, row)
                near = stroke_nearness(stroke, x, y)
                if near * scale < tile.nearness[at] and (
                    sources[solid] >= triangles or near < nearness_under(figures, stroke, sources[solid], x, y)[0]
                ):
                    continue
                near = min(max(near * scale, -NEAREST), NEAREST)
            tie = least_tie(near, figures.depth_noise * scale)
            if stacks is None:
                tile.shown[at] = place
                if place < tile.tested:
                    tile.nearness[at] = tie
            elif solid < max(place, tile.tested):
                lanes = convert(near, np.float32), convert(tie, np.float32)
                add_layer(stacks, at & -LANES, place, flags(1 << (at & LANES - 1)), lanes[0], lanes[1])
