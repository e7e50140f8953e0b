"""Visiting the blocks that a triangle covers, once it is set up.

A small triangle tests every block of its box against its edges. A large or a cut one finds its spans, and visits only
the blocks that those reach. The two decide every sample alike.
"""

import numpy as np

from renderer.base.arrays import Ints, Record, Singles, Vec3
from renderer.base.jit import inline
from renderer.base.lanes import (
    LANES,
    Lanes,
    at_least,
    at_most,
    bits,
    convert,
    float_bits,
    gather_from,
    load,
    lowest_bit,
    permute,
    ramp,
    store,
    where,
)
from renderer.raster.figures import DrawList
from renderer.raster.grid import LANE_COLUMN, LANE_ROW, LANE_X, TILE_WIDTH, Box, Grid, block_start, overlap
from renderer.raster.samples import Stacks, put_block
from renderer.raster.setup import BLOCK_COLUMN, BLOCK_ROW, BLOCKS_ACROSS, BLOCKS_DOWN, EDGES, NEARNESS, NOISE
from renderer.raster.spans import outline_box, patch_of, spans_from, within_half_planes


@inline
def draw_small(grid: Grid, tile: Record, stacks: Stacks | None, lane: int, place: int, rows: tuple[int, int]) -> int:
    """Within some of the tile's rows of blocks. Returns how many blocks it visited."""
    planes, numbers = tile.planes, tile.numbers
    one, two, three = _plane(planes, EDGES, lane), _plane(planes, EDGES + 3, lane), _plane(planes, EDGES + 6, lane)
    nearness, noise = _plane(planes, NEARNESS, lane), convert(gather_from(planes, NOISE, lane), np.float32)
    column, across = gather_from(numbers, BLOCK_COLUMN, lane), gather_from(numbers, BLOCKS_ACROSS, lane)
    first_row, down = gather_from(numbers, BLOCK_ROW, lane), gather_from(numbers, BLOCKS_DOWN, lane)
    row, end_row = first_row + 0, first_row + down
    if stacks is not None:
        row, end_row = max(row, rows[0]), min(end_row, rows[1])
    step_x, step_y = np.float32(grid.samples << grid.column_bits), np.float32(1 << grid.row_bits)
    y = convert(load(grid.block, LANE_ROW, 0), np.float32)
    if stacks is not None:
        y = y + (row - first_row << grid.row_bits)
    while row < end_row:
        x, at = convert(load(grid.block, LANE_X + (row & 1), 0), np.float32), block_start(grid, column, row)
        end = at + across * LANES
        while at < end:
            signs = float_bits(_at(one, x, y)) | float_bits(_at(two, x, y)) | float_bits(_at(three, x, y))
            put_block(tile, stacks, at, place, signs >= 0, _at(nearness, x, y), noise)
            x, at = x + step_x, at + LANES
        y, row = y + step_y, row + 1
    return across * down  # type: ignore[no-any-return]


@inline
def draw_by_spans(
    grid: Grid,
    draw: DrawList,
    tile: Record,
    stacks: Stacks | None,
    lane: int,
    place: int,
    entry: int,
    outline: Ints,
    band: Box,
) -> int:
    """Within a band of the tile, in the image's columns and sample rows. Returns how many blocks it visited."""
    nearness, noise = _plane(tile.planes, NEARNESS, lane), convert(gather_from(tile.planes, NOISE, lane), np.float32)
    (left, top, right, bottom), half_plane = patch_of(draw, entry, overlap(outline_box(grid, outline), band))
    tile_left, tile_top, visited = tile.box[0], tile.box[1] << grid.sample_bits, 0
    step_x, step_columns = np.float32(grid.samples << grid.column_bits), 1 << grid.column_bits
    for group in range(top & -LANES, bottom if left < right else 0, LANES):
        first, end = spans_from(grid, outline, group)
        first, end = within_half_planes(grid, draw.half_planes, half_plane, group, first, end)
        first = convert(at_most(at_least(first, left), right), np.int32) - tile_left
        end = convert(at_least(at_most(end, right), left), np.int32) - tile_left
        has_span = (first < end) & (ramp(np.int32) >= top - group) & (ramp(np.int32) < bottom - group)
        waiting = bits(has_span)
        if not waiting:
            continue
        first, end = where(has_span, first, TILE_WIDTH), where(has_span, end, 0)
        _put_block_ranges(grid, first, end, tile.spans)
        while waiting:
            line = lowest_bit(waiting) >> grid.row_bits << grid.row_bits
            waiting &= -1 << line + (1 << grid.row_bits)
            row, lines = group + line - tile_top >> grid.row_bits, load(grid.block, LANE_ROW, 0) + line
            starts, stops, y = (
                permute(first, lines),
                permute(end, lines),
                convert(lines + (group - tile_top), np.float32),
            )
            column, blocks = gather_from(tile.spans, 0, line), gather_from(tile.spans, 1, line)
            columns = load(grid.block, LANE_COLUMN, 0) + (column << grid.column_bits)
            x = convert(
                load(grid.block, LANE_X + (row & 1), 0) + (column << grid.column_bits + grid.sample_bits), np.float32
            )
            at, visited = block_start(grid, column, row), visited + blocks
            for _ in range(blocks):
                put_block(tile, stacks, at, place, (columns >= starts) & (columns < stops), _at(nearness, x, y), noise)
                x, columns, at = x + step_x, columns + step_columns, at + LANES
    return visited


@inline
def _put_block_ranges(grid: Grid, first: Lanes, end: Lanes, out: Ints) -> None:
    """For each sample row: the first block that any span in its row of blocks reaches, and how many they do."""
    for bit in range(grid.row_bits):
        others = ramp(np.int32) ^ 1 << bit
        first, end = at_most(first, permute(first, others)), at_least(end, permute(end, others))
    store(out, 0, 0, first >> grid.column_bits)
    store(out, 1, 0, (end - 1 >> grid.column_bits) + 1 - (first >> grid.column_bits))


@inline
def _plane(planes: Singles, row: int, lane: int) -> Vec3:
    a, b, c = gather_from(planes, row, lane), gather_from(planes, row + 1, lane), gather_from(planes, row + 2, lane)
    return convert(a, np.float32), convert(b, np.float32), convert(c, np.float32)


@inline
def _at(plane: Vec3, x: Lanes, y: Lanes) -> Lanes:
    """As `value_at`, in an order that leaves one multiply-add in the loop along a row."""
    return plane[0] * x + (plane[1] * y + plane[2])
