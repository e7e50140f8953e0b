"""A tile's see-through figures, as layers from front to back.

Each layer names one figure at each sample, as the tile's solid samples do, so it is as quick to shade. The tile is
worked in bands, as narrow as it takes for their stacks of layers to stay in the processor's cache.
"""

import math
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Ints, Record, Singles
from renderer.base.atomics import is_raised
from renderer.base.jit import inline, subkernel
from renderer.base.lanes import (
    LANES,
    at_least,
    convert,
    first_lanes,
    float_bits,
    gather,
    gather_pair,
    greatest_lane,
    ints_at,
    load_flat,
    places_from,
    scatter_to,
    store_flat,
    where,
)
from renderer.base.routines import Step, call, routine
from renderer.base.scratch import aligned_zeros, per_thread
from renderer.geometry.interpolation import value_at
from renderer.raster.draw import Drawing, draw_group
from renderer.raster.grid import MOST_SAMPLES, TILE_HEIGHT, TILE_WIDTH, sample_rows_of
from renderer.raster.samples import Stacks
from renderer.raster.tile import EMPTY, TILE, TILE_PIXELS, fill, height_of, samples_above
from renderer.stages.screen import nearness_function, single_nearness

# Samples of all layers together: two megabytes.
_USUAL_ROOM = 1 << 18
_NARROWEST = 2


class StackMemory(NamedTuple):
    places: Ints
    nearness: Singles
    heights: Ints
    band_height: Array
    """(1,): what suited the last tile, and so is tried first. The result does not depend on it."""


def new_stack_memory(room: int) -> StackMemory:
    heights = aligned_zeros((TILE_PIXELS * MOST_SAMPLES // LANES,), np.int32)
    return StackMemory(
        aligned_zeros((room,), np.int32), aligned_zeros((room,), np.float32), heights, np.array([TILE_HEIGHT])
    )


stack_memory = per_thread(lambda: new_stack_memory(_USUAL_ROOM))


@routine(TILE)
def peel_layers(tile: Record, drawing: Drawing, memory: StackMemory, order: Ints, use_layer: Step) -> int:
    """Call `use_layer` for each layer of each band, until it returns 0 to say that nothing behind can be seen.

    `order` is (N, 2), with room for the tile's list. Returns 0; or, if the stacks need more memory, how many samples.
    """
    grid, count, top = drawing.grid, _sort_front_to_back(tile, drawing, order), 0
    while top < height_of(tile) and not is_raised(drawing.stop):
        bottom = min(top + memory.band_height[0], height_of(tile))
        first, size = samples_above(grid, top), samples_above(grid, bottom - top)
        stacks = Stacks(
            memory.places,
            memory.nearness,
            memory.heights,
            first,
            size,
            grid,
            drawing.figures,
            drawing.draw.strokes_are_cut,
        )
        layers = _fill_stacks(tile, drawing, stacks, order[:count], top, bottom)
        if layers * size > len(memory.places):
            if bottom - top == _NARROWEST:
                return layers * size
            memory.band_height[0] = max(memory.band_height[0] >> 1, _NARROWEST)
            continue
        if 4 * layers * samples_above(grid, memory.band_height[0]) <= len(memory.places):
            memory.band_height[0] = min(2 * memory.band_height[0], TILE_HEIGHT)
        tile.layer_rows[0], tile.layer_rows[1], top = top, bottom, bottom
        for layer in range(layers):
            for at in range(0, size, LANES):
                is_there = gather(memory.heights, (first + at) // LANES) > layer
                store_flat(tile.layer, first + at, where(is_there, load_flat(memory.places, layer * size + at), EMPTY))
                store_flat(tile.layer_nearness, first + at, load_flat(memory.nearness, layer * size + at))
            if not call(use_layer, tile):
                break
    return 0


@inline
def _fill_stacks(tile: Record, drawing: Drawing, stacks: Stacks, order: Ints, top: int, bottom: int) -> int:
    """For some rows of the tile's pixels. Returns the height of the tallest stack."""
    first, end, box = stacks.first // LANES, (stacks.first + stacks.size) // LANES, tile.box
    band = sample_rows_of(drawing.grid, (box[0], box[1] + top, box[2], min(box[1] + bottom, box[3])))
    fill(stacks.heights, first, end, 0)
    for group in range(0, len(order), LANES):
        if is_raised(drawing.stop):
            return 0
        places, _ = gather_pair(order, places_from(group, len(order)), 0)
        sources, wanted = gather(ints_at(tile.sources, tile.room), places), first_lanes(len(order) - group)
        draw_group(drawing, tile, stacks, places, sources, wanted, np.float32(-math.inf), band, 0)
    tallest = convert(0, np.int32)
    for at in range(first, end, LANES):
        tallest = at_least(tallest, load_flat(stacks.heights, at))
    return greatest_lane(tallest) + 0  # type: ignore[no-any-return]


@subkernel
def _sort_front_to_back(tile: Record, drawing: Drawing, order: Ints) -> int:
    """Fill rows of a see-through figure's place and a key, and return how many. The order need only be about right."""
    mesh, sources, count = drawing.figures.mesh, ints_at(tile.sources, tile.room), 0
    for place in range(tile.count - 1, 0, -1):
        order[count, 0], order[count, 1] = place, 0
        count += drawing.see_through[sources[place]]
    for group in range(0, count if len(mesh.triangles) else 0, LANES):
        rows = places_from(group, count)
        places, _ = gather_pair(order, rows, 0)
        figures = gather(sources, places)
        function = nearness_function(mesh, where(figures < len(mesh.triangles), figures, 0))
        middle = single_nearness(
            mesh.nearness_scale, value_at(function, tile.box[0] + TILE_WIDTH / 2, tile.box[1] + TILE_HEIGHT / 2)
        )
        # A float's bits are in its order, once those of a negative one are turned round.
        key = where(middle < 0.0, float_bits(middle) ^ 0x7FFFFFFF, float_bits(middle))
        scatter_to(order, rows, 1, where((places < tile.tested) & (figures < len(mesh.triangles)), key, 0x7FFFFFFF))
    _sort_downward(order[:count].reshape(-1).view(np.int64))
    return count


@inline
def _sort_downward(keys: Array) -> None:
    """Shell's sort: numba's own would allocate."""
    gap = len(keys)
    while gap > 1:
        gap = max(gap * 5 // 11, 1)
        for end in range(gap, len(keys)):
            key, at = keys[end], end
            while at >= gap and keys[at - gap] < key:
                keys[at], at = keys[at - gap], at - gap
            keys[at] = key
