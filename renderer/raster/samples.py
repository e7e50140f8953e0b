"""What becomes of a block of samples that a figure covers.

A solid figure takes the depth test. A see-through one is put in its place, lane by lane, in the block's stack of
layers. So order is exact at every sample, whatever the order of input. Figures are sorted front to back beforehand, so
most go straight to the back of the stack, and the cost grows only as the number of layers does.
"""

import math
from typing import NamedTuple

from renderer.base.arrays import Ints, Record, Singles
from renderer.base.jit import inline, subkernel
from renderer.base.lanes import (
    LANES,
    Lanes,
    bits,
    flags,
    gather,
    ints_at,
    load_flat,
    lowest_bit,
    scatter,
    store_flat,
    store_where,
    where,
)
from renderer.raster.depth import least_tie
from renderer.raster.figures import Figures
from renderer.raster.grid import Grid, row_height, row_offset, sample_at
from renderer.raster.strokes import hides_triangle
from renderer.raster.tile import EMPTY


class Stacks(NamedTuple):
    """For a band of a tile. Layer k of the sample at `first + i` is at `k * size + i`, the nearest layer first."""

    places: Ints
    nearness: Singles
    heights: Ints
    """For each of the tile's blocks, how many layers it has. One that outgrew the arrays has too many to fit."""
    first: int
    size: int
    grid: Grid
    figures: Figures
    strokes_are_cut: bool


@inline
def put_block(
    tile: Record, stacks: Stacks | None, at: int, place: int, covered: Lanes, near: Lanes, noise: Lanes
) -> None:
    if stacks is None:
        shows = covered & (near >= load_flat(tile.nearness, at))
        store_where(tile.nearness, at, shows, least_tie(near, noise))
        store_where(tile.shown, at, shows, place)
    elif bits(covered):
        tie = least_tie(near, noise)
        solids, solid_ties = load_flat(tile.shown, at), load_flat(tile.nearness, at)
        in_front = _is_over(place, near, tie, solids, solid_ties) & ((solids < place) | (solids < tile.tested))
        if len(stacks.figures.strokes):
            in_front = flags(_over_strokes(tile, stacks, at, place, bits(covered), bits(in_front), near >= solid_ties))
        add_layer(stacks, at, place, covered & in_front, near, tie)


@inline
def add_layer(stacks: Stacks, at: int, place: int, moving: Lanes, near: Lanes, tie: Lanes) -> None:
    """An insertion sort in each lane, from the back."""
    if not bits(moving):
        return
    places, ties, height = stacks.places, stacks.nearness, gather(stacks.heights, at // LANES)
    top = height * stacks.size + at - stacks.first
    if top < len(places):
        store_flat(places, top, EMPTY)
        store_flat(ties, top, -math.inf)
        here = top
        while here >= stacks.size:
            others, other_ties = load_flat(places, here - stacks.size), load_flat(ties, here - stacks.size)
            passes = moving & _is_over(place, near, tie, others, other_ties)
            if not bits(passes):
                break
            store_where(places, here, moving, where(passes, others, place))
            store_where(ties, here, moving, where(passes, other_ties, tie))
            moving, here = passes, here - stacks.size
        store_where(places, here, moving, place)
        store_where(ties, here, moving, tie)
        if not bits(load_flat(places, top) != EMPTY):
            return
    scatter(stacks.heights, at // LANES, height + 1)


@inline
def _is_over(place: int, near: Lanes, tie: Lanes, others: Lanes, other_ties: Lanes) -> Lanes:
    """In a tie the later figure is. Another's nearness is as far above its least tie as this one's is."""
    return ((others < place) & (near >= other_ties)) | (tie - (near - tie) > other_ties)


@subkernel
def _over_strokes(
    tile: Record, stacks: Stacks, at: int, place: int, covered: int, in_front: int, reaches: Lanes
) -> int:
    """Settle the lanes in which a see-through triangle meets a solid stroke that comes later in the list."""
    figures, sources, solids = stacks.figures, ints_at(tile.sources, tile.room), load_flat(tile.shown, at)
    triangles = len(figures.mesh.triangles)
    waiting = covered & bits((solids > place) & (gather(sources, solids) >= triangles))
    if stacks.strokes_are_cut:
        in_front |= waiting & bits((solids >= tile.tested) & reaches)
    waiting &= in_front
    while waiting:
        lane, waiting = lowest_bit(waiting), waiting & (waiting - 1)
        solid, (column, row) = tile.shown[at + lane], sample_at(stacks.grid, at + lane)
        x, y = tile.box[0] + column + row_offset(stacks.grid, row), tile.box[1] + row_height(stacks.grid, row)
        if hides_triangle(
            figures, figures.strokes[sources[solid] - triangles], sources[place], x, y, solid >= tile.tested
        ):
            in_front &= ~(1 << lane)
    return in_front
