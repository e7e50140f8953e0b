"""Sorting a draw list into tiles, each of which keeps the order of the list.

One pass clips, culls and files each entry, and stores only a byte for a triangle that is dropped. Each part of the list
has its own chain of chunks for each tile. All chunks come from one pool, as do the outlines of cut triangles.
"""

import math
from typing import NamedTuple

import numpy as np

from renderer.base import deadline, parallel, usage
from renderer.base.arrays import Array, Bytes, Flags, Ints, Record, Records
from renderer.base.atomics import is_raised, take_tickets
from renderer.base.jit import inline, kernel, subkernel
from renderer.base.lanes import (
    LANES,
    bits,
    convert,
    first_lanes,
    gather,
    gather_from,
    load_flat,
    lowest_bit,
    places_from,
    scatter,
    store,
    store_flat,
    where,
)
from renderer.base.scratch import aligned_zeros, per_thread
from renderer.geometry.interpolation import extremes
from renderer.geometry.pixels import SUBPIXEL_BITS, snap
from renderer.raster.figures import DrawList, Figures
from renderer.raster.grid import (
    TILE_HEIGHT_BITS,
    TILE_WIDTH_BITS,
    Box,
    Grid,
    overlap,
    sample_rows_of,
    samples_within,
)
from renderer.raster.spans import corner_of, outline_box, patch_of, put_triangle_outline
from renderer.raster.strokes import stroke_box
from renderer.stages.clip import CLIPPER, MOST_CORNERS, cut_triangle
from renderer.stages.cull import DISCARDED, fates_of, is_cut, is_drawn
from renderer.stages.screen import projected_corners

OUTLINE_SIZE = 1 + 2 * MOST_CORNERS
# A chunk is the place of the next one, and then entries.
CHUNK = 32
# Once the pool is full, all is written here, and only counted. Place 0 stands for no chunk.
_WASTE, _FIRST_FREE = CHUNK, 4 * CHUNK
_GRAIN = 10_000
_WORK = np.dtype([("reach", np.int32, (4, LANES)), ("outline", np.int32, OUTLINE_SIZE), ("clipper", CLIPPER)], True)
_work_memory = per_thread(lambda: aligned_zeros((1,), _WORK))


class Bins(NamedTuple):
    pool: Ints
    used: Array
    """(1,): how much of the pool is taken, or would be if it were large enough."""
    heads: Ints
    """(parts, tiles): each chain's first chunk."""
    tails: Ints
    """(parts, tiles): the place after each chain's last entry; 0 if it has none."""
    outline_at: Ints
    """For each cut triangle that is drawn, the place of its outline in the pool."""
    fates: Bytes
    """Of the triangles in the list."""


def sort_into_tiles(grid: Grid, figures: Figures, draw: DrawList) -> Bins:
    parts, stop, triangles = parallel.split(draw.length, _GRAIN, LANES), deadline.flag(), len(figures.mesh.triangles)
    heads, tails = np.empty((2, len(parts), grid.tile_count), np.int32)
    outline_at, fates = np.empty(triangles, np.int32), np.empty(max(triangles, draw.length) + LANES, np.uint8)
    # A guess, of which only what is used takes memory.
    size = 2 * draw.length + CHUNK * (8 * grid.tile_count + 2048)
    while True:
        bins = Bins(np.empty(size + CHUNK, np.int32), np.array([_FIRST_FREE]), heads, tails, outline_at, fates)
        parallel.run(
            lambda part: _sort(grid, figures, draw, bins, part, *parts[part], _work_memory(), stop),  # noqa: B023
            len(parts),
        )
        if bins.used[0] <= size:
            return bins
        # Large figures that overlap need far more than their number suggests.
        size = int(bins.used[0])
        usage.announce("tile_entries", size)
        if size + CHUNK > np.iinfo(np.int32).max:
            raise MemoryError


@inline
def list_entries(bins: Bins, tile: int, out: Ints, count: int) -> int:
    """Add a tile's entries to the first `count` of a list that has a CHUNK to spare. Returns the new count."""
    for part in range(len(bins.tails)):
        chunk, tail = gather_from(bins.heads, part, tile) + 0, gather_from(bins.tails, part, tile) + 0
        while tail:
            for step in range(0, CHUNK, LANES):
                store_flat(out, count + step, load_flat(bins.pool, chunk + 1 + step))
            if chunk < tail <= chunk + CHUNK:
                count += tail - chunk - 1
                break
            count, chunk = count + CHUNK - 1, gather(bins.pool, chunk) + 0
    return count


@kernel
def _sort(
    grid: Grid,
    figures: Figures,
    draw: DrawList,
    bins: Bins,
    part: int,
    first: int,
    end: int,
    work: Records,
    stop: Flags,
) -> None:
    mesh, reach, tails = figures.mesh, work[0].reach, bins.tails[part]
    row_bits, image = TILE_HEIGHT_BITS + grid.sample_bits, sample_rows_of(grid, (0, 0, grid.width, grid.height))
    for tile in range(len(tails)):
        tails[tile] = 0
    for group in range(first, end, LANES):
        if is_raised(stop):
            return
        sources = gather(draw.sources, places_from(group, end)) if len(draw.sources) else places_from(group, end)
        # Most triangles are whole, and lie in one tile or two. The others are filed by their outlines.
        is_triangle, plain, cut, drawn = sources < len(mesh.triangles), 0, 0, 0
        if bits(is_triangle):
            triangles = where(is_triangle, sources, 0)
            x, y, _, _ = projected_corners(mesh, triangles)
            fates = fates_of(mesh, figures.culling, triangles, x, y)
            if len(draw.sources):
                scatter(bins.fates, where(is_triangle, sources, len(mesh.triangles)), convert(fates, np.uint8))
            else:
                store_flat(bins.fates, group, convert(fates, np.uint8))
            cut, drawn = bits(is_cut(fates)), bits(is_drawn(fates))
            if drawn and not len(draw.patches):
                (left, right), (top, bottom) = extremes(x), extremes(y)
                left, top, right, bottom = overlap(samples_within(grid, (left, top, right, bottom)), image)
                drawn &= cut | bits((left < right) & (top < bottom))
                left, top = left >> TILE_WIDTH_BITS, top >> row_bits
                wide, high = (right - 1 >> TILE_WIDTH_BITS) - left, (bottom - 1 >> row_bits) - top
                store(reach, 0, 0, top * grid.tiles_across + left)
                store(reach, 1, 0, where(wide > 0, 1, high * grid.tiles_across))
                plain = bits(wide + high <= 1) & ~cut
        strokes = bits(~is_triangle)
        waiting, plain = (drawn | cut | strokes) & first_lanes(end - group), plain & ~strokes
        while waiting:
            lane, waiting = lowest_bit(waiting), waiting & (waiting - 1)
            if plain >> lane & 1:
                tile, onward = gather_from(reach, 0, lane), gather_from(reach, 1, lane)
                _append(bins, part, tails, tile, group + lane)
                if onward:
                    _append(bins, part, tails, tile + onward, group + lane)
            else:
                _file_by_outline(grid, figures, draw, bins, part, group + lane, drawn >> lane & 1, work[0])


@inline
def _append(bins: Bins, part: int, tails: Ints, tile: int, entry: int) -> None:
    at = gather(tails, tile) + 0
    if not at & (CHUNK - 1):
        chunk = _take(bins, CHUNK)
        if at:
            scatter(bins.pool, at - CHUNK, chunk)
        else:
            bins.heads[part, tile] = chunk
        at = chunk + 1
    scatter(bins.pool, at, entry)
    scatter(tails, tile, at + 1)


@inline
def _take(bins: Bins, size: int) -> int:
    first = take_tickets(bins.used, size)
    return first if first + size < len(bins.pool) else _WASTE


@subkernel
def _file_by_outline(
    grid: Grid, figures: Figures, draw: DrawList, bins: Bins, part: int, entry: int, drawn: int, work: Record
) -> None:
    mesh, outline, margin = figures.mesh, work.outline, 0
    source = draw.sources[entry] if len(draw.sources) else entry
    if source >= len(mesh.triangles):
        stroke = figures.strokes[source - len(mesh.triangles)]
        outline[0], margin = 2, snap(max(figures.pen.line_width, figures.pen.point_size) / 2 + 2)
        for place in range(4):
            outline[1 + place] = snap(stroke.pixel[place >> 1, place & 1])
        box = stroke_box(grid, figures.pen, stroke)
    else:
        if not put_triangle_outline(mesh, source, outline):
            outline[0] = count = cut_triangle(mesh, source, work.clipper)
            if not count:
                bins.fates[source] = DISCARDED
            if not count or not drawn:
                return
            at = bins.outline_at[source] = _take(bins, (2 * count + CHUNK) & -CHUNK)
            bins.pool[at] = count
            for place in range(2 * count):
                bins.pool[at + 1 + place] = outline[1 + place] = work.clipper.outline[place]
        box, _ = patch_of(draw, entry, outline_box(grid, outline))
    box, row_bits = overlap(box, sample_rows_of(grid, (0, 0, grid.width, grid.height))), grid.sample_bits
    if box[0] < box[2] and box[1] < box[3]:
        for down in range(box[1] >> row_bits + TILE_HEIGHT_BITS, (box[3] - 1 >> row_bits + TILE_HEIGHT_BITS) + 1):
            first, end = _tiles_in_row(outline, margin, down, box)
            for tile in range(down * grid.tiles_across + first, down * grid.tiles_across + end):
                _append(bins, part, bins.tails[part], tile, entry)


@inline
def _tiles_in_row(outline: Ints, margin: int, down: int, box: Box) -> tuple[int, int]:
    """The range of those that come within a margin of an outline. A long, thin one misses most of its box."""
    first, last = box[0] >> TILE_WIDTH_BITS, box[2] - 1 >> TILE_WIDTH_BITS
    if first == last:
        return first, last + 1
    height_bits = TILE_HEIGHT_BITS + SUBPIXEL_BITS
    top, bottom, left, right = (down << height_bits) - margin, (down + 1 << height_bits) + margin, math.inf, -math.inf
    x1, y1 = corner_of(outline, outline[0] - 1)
    for corner in range(outline[0]):
        (x0, y0), (x1, y1) = (x1, y1), corner_of(outline, corner)
        if max(y0, y1) >= top and min(y0, y1) <= bottom:
            slope = (x1 - x0) / (y1 - y0) if y1 != y0 else 0.0
            a, b = x0 + slope * (min(max(y0, top), bottom) - y0), x1 + slope * (min(max(y1, top), bottom) - y1)
            left, right = min(left, a, b), max(right, a, b)
    if left > right:
        return first, first
    width_bits = TILE_WIDTH_BITS + SUBPIXEL_BITS
    return max(int(left) - margin - 1 >> width_bits, first), min(int(right) + margin + 1 >> width_bits, last) + 1
