"""Scan conversion of convex outlines: in each sample row, the columns that are covered.

The top-left rule is two half-open ranges: rows from the top corner up to the bottom one, and columns from
the left edge up to the right one. An edge gives the same column to both polygons that share it, so a
sample on it belongs to exactly one.

An outline is its count of corners, and then the snapped x and y of each.
"""

import math

import numpy as np

from renderer.base.arrays import Ints, Records
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, at_least, at_most, ceil, convert, gather, load, ramp, where
from renderer.geometry.pixels import SUBPIXELS
from renderer.raster.figures import NOTHING, DrawList
from renderer.raster.grid import Box, Grid, overlap, samples_within
from renderer.stages.screen import ScreenMesh


@inline
def put_triangle_outline(mesh: ScreenMesh, triangle: int, outline: Ints) -> bool:
    """Returns whether that is right: whether no corner lies beyond a plane."""
    outline[0], signs = 3, 0
    for corner in range(3):
        vertex = np.uintp(mesh.triangles[triangle, corner])
        outline[1 + 2 * corner], outline[2 + 2 * corner] = mesh.vertices[vertex, 0], mesh.vertices[vertex, 1]
        signs |= mesh.vertices[vertex, 0]
    return signs >= 0


@inline
def corner_of(outline: Ints, corner: int) -> tuple[int, int]:
    return gather(outline, 1 + 2 * corner) + 0, gather(outline, 2 + 2 * corner) + 0


@inline
def outline_box(grid: Grid, outline: Ints) -> Box:
    """The columns and sample rows in which an outline may cover a sample."""
    left, top = right, bottom = corner_of(outline, 0)
    for corner in range(1, outline[0]):
        x, y = corner_of(outline, corner)
        left, top, right, bottom = min(left, x), min(top, y), max(right, x), max(bottom, y)
    return samples_within(grid, (left, top, right, bottom))


@inline
def spans_from(grid: Grid, outline: Ints, row: int) -> tuple[Lanes, Lanes]:
    """The first column and the end column in each of LANES sample rows. A row that is missed has first > end."""
    spacing = SUBPIXELS >> grid.sample_bits
    y = (ramp(np.float64) + (row + 0.5)) * spacing
    # The sums below are whole numbers, and exact. The extra half keeps rounding from deciding a tie.
    offset = load(grid.offsets, 0, row & (grid.samples - 1)) * SUBPIXELS
    first, end = convert(math.inf, np.float64), convert(-math.inf, np.float64)
    x1, y1 = corner_of(outline, outline[0] - 1)
    for corner in range(outline[0]):
        (x0, y0), (x1, y1) = (x1, y1), corner_of(outline, corner)
        if y0 == y1 or max(y0, y1) < row * spacing or min(y0, y1) > (row + LANES) * spacing:
            continue
        rise, run = abs(y1 - y0), x1 - x0 if y1 > y0 else x0 - x1
        column = ceil(((x0 - offset) * rise + (y - y0) * run - 0.5) * (1.0 / (SUBPIXELS * rise)))
        crosses = abs(y - (y0 + y1 - 1) * 0.5) < rise * 0.5
        first = where(crosses, at_most(column, first), first)
        end = where(crosses, at_least(column, end), end)
    return first, end


@inline
def patch_of(draw: DrawList, entry: int, box: Box) -> tuple[Box, int]:
    """The part of a box that an entry may draw in, and its first half-plane."""
    if not len(draw.patches):
        return box, NOTHING
    patch = draw.patches[entry]
    return overlap(box, (patch.box[0], patch.box[1], patch.box[2], patch.box[3])), patch.half_plane + 0


@inline
def within_half_planes(
    grid: Grid, half_planes: Records, number: int, row: int, first: Lanes, end: Lanes
) -> tuple[Lanes, Lanes]:
    """What a chain of half-planes leaves of the spans from a row on."""
    while number != NOTHING:
        y, half = (ramp(np.float64) + (row + 0.5)) * (1.0 / grid.samples), half_planes[number]
        column = ceil(y * half.slope + half.intercept - load(grid.offsets, 0, row & (grid.samples - 1)))
        if half.keeps_right:
            first = at_least(first, column)
        else:
            end = at_most(end, column)
        number = half.next
    return first, end
