"""Scan conversion of convex outlines: in each sample row, the columns that are covered.

The top-left rule is two half-open ranges: rows from the top corner up to the bottom one, and columns from
the left edge up to the right one. An edge gives the same column to both polygons that share it, so a
sample on it belongs to exactly one.
"""

import math

import numpy as np

from renderer.base.arrays import Ints, Records
from renderer.base.jit import inline
from renderer.base.lanes import Lanes, at_least, at_most, ceil, convert, load, ramp, where
from renderer.geometry.pixels import SUBPIXEL_BITS, SUBPIXELS, first_sample_from
from renderer.raster.figures import NOTHING, DrawList
from renderer.raster.grid import Box, Grid, first_row_from, overlap


@inline
def outline_box(grid: Grid, corners: Ints, count: int) -> Box:
    """The columns and sample rows in which an outline may cover a sample."""
    left = right = corners[0, 0]
    top = bottom = corners[0, 1]
    for corner in range(1, count):
        left, right = min(left, corners[corner, 0]), max(right, corners[corner, 0])
        top, bottom = min(top, corners[corner, 1]), max(bottom, corners[corner, 1])
    return samples_within(grid, (left, top, right, bottom))


@inline
def samples_within(grid: Grid, bounds: Box) -> Box:
    """From bounds in sub-pixels to columns and sample rows."""
    left, top, right, bottom = bounds
    margin = 1 << (SUBPIXEL_BITS - 1 - grid.sample_bits)  # from a pixel's side to its outermost sample
    return (
        first_sample_from(left, SUBPIXELS - margin),
        first_row_from(grid, top),
        first_sample_from(right, margin),
        first_row_from(grid, bottom),
    )


@inline
def spans_from(grid: Grid, corners: Ints, count: int, row: int) -> tuple[Lanes, Lanes]:
    """The first column and the end column in each of LANES sample rows. A row that is missed has first > end."""
    y = (ramp(np.float64) + (row + 0.5)) * (SUBPIXELS >> grid.sample_bits)
    # The sums below are whole numbers, and exact. The extra half keeps rounding from deciding a tie.
    offset = load(grid.offsets, 0, row & (grid.samples - 1)) * SUBPIXELS
    first, end = convert(math.inf, np.float64), convert(-math.inf, np.float64)
    x1, y1 = float(corners[count - 1, 0]), float(corners[count - 1, 1])
    for corner in range(count):
        x0, y0, x1, y1 = x1, y1, float(corners[corner, 0]), float(corners[corner, 1])
        rise = abs(y1 - y0)
        run = x1 - x0 if y1 > y0 else x0 - x1
        column = ceil(((x0 - offset) * rise + (y - y0) * run - 0.5) * (1.0 / (SUBPIXELS * max(rise, 1.0))))
        crosses = (y >= min(y0, y1)) & (y < max(y0, y1))
        first = where(crosses, at_most(column, first), first)
        end = where(crosses, at_least(column, end), end)
    return first, end


@inline
def patch_of(draw: DrawList, entry: int, box: Box) -> tuple[Box, int]:
    """The part of a box that an entry may draw in, and its first fence."""
    if not len(draw.patches):
        return box, NOTHING
    patch = draw.patches[entry]
    return overlap(box, (patch.box[0], patch.box[1], patch.box[2], patch.box[3])), patch.fence + 0


@inline
def fenced(grid: Grid, fences: Records, fence: int, row: int, first: Lanes, end: Lanes) -> tuple[Lanes, Lanes]:
    """What a chain of fences leaves of the spans from a row on."""
    while fence != NOTHING:
        y = (ramp(np.float64) + (row + 0.5)) * (1.0 / grid.samples)
        offset = load(grid.offsets, 0, row & (grid.samples - 1))
        column = ceil(y * fences[fence].slope + fences[fence].intercept - offset)
        if fences[fence].keeps_right:
            first = at_least(first, column)
        else:
            end = at_most(end, column)
        fence = fences[fence].next
    return first, end
