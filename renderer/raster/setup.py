"""Setting up eight triangles at a time, for drawing in one tile.

Samples lie on a lattice: x counts steps of 1/n of a pixel, and y counts sample rows. Each triangle gets planes
a x + b y + c on that lattice, measured from the first block that it may touch: one for its nearness, and for a small
triangle one for each edge, which is not negative inside. Their values are whole numbers, exact in float32.
"""

from typing import Any

import numpy as np

from renderer.base.arrays import Record, Singles, Vec3
from renderer.base.jit import inline
from renderer.base.lanes import Lanes, at_least, at_most, bits, convert, float_from_bits, store, where
from renderer.geometry.interpolation import extremes, is_gentle, value_at
from renderer.geometry.pixels import SUBPIXEL_BITS, SUBPIXELS
from renderer.geometry.vectors import scaled
from renderer.raster.depth import DEPTH_TIE
from renderer.raster.figures import Figures
from renderer.raster.grid import TILE_HEIGHT, TILE_WIDTH, Box, Grid, overlap, sample_rows_of, samples_within
from renderer.raster.tile import box_of
from renderer.stages.screen import nearness_function, projected_corners, remainders_in, single_nearness

# The rows of `tile.planes`: three for each edge, three for nearness, and the noise to allow in that.
EDGES, NEARNESS, NOISE = 0, 9, 12
# The rows of `tile.numbers`: the first block that a small triangle may touch, and how many.
BLOCK_COLUMN, BLOCK_ROW, BLOCKS_ACROSS, BLOCKS_DOWN = range(4)
# At one sample, a triangle is small up to this many sub-pixels each way, and at n samples up to 1/sqrt(n) of that.
# An edge's values then fit 31 bits, and 23 on the lattice.
LARGEST_SMALL = 96 * SUBPIXELS
# Four steps of a float32.
_ROUNDING = 2.0**-21


@inline
def set_up(
    grid: Grid, figures: Figures, triangles: Lanes, is_tested: Lanes, farthest: float, tile: Record, whole: bool
) -> tuple[int, int]:
    """Returns a bit for each triangle that is small, and one for each that is not wholly behind `farthest`.

    Without `whole`, only patches of the triangles are drawn, and so none counts as small.
    """
    x, y, nearness, remainders = projected_corners(figures.mesh, triangles)
    (least_x, most_x), (least_y, most_y) = extremes(x), extremes(y)
    size = at_least(most_x - least_x, most_y - least_y)
    is_small = (size <= (LARGEST_SMALL >> (grid.sample_bits >> 1) if whole else -1)) & (least_x >= 0)
    box = sample_rows_of(grid, box_of(tile))
    left, top, right, bottom = overlap(samples_within(grid, (least_x, least_y, most_x, most_y)), box)
    column = where(is_small, left - box[0] >> grid.column_bits, 0)
    row = where(is_small, top - box[1] >> grid.row_bits, 0)
    across = (where(is_small, right, box[2]) - (box[0] + 1) >> grid.column_bits) + 1 - column
    down = (where(is_small, bottom, box[3]) - (box[1] + 1) >> grid.row_bits) + 1 - row
    store(tile.numbers, BLOCK_COLUMN, 0, column)
    store(tile.numbers, BLOCK_ROW, 0, row)
    store(tile.numbers, BLOCKS_ACROSS, 0, across)
    store(tile.numbers, BLOCKS_DOWN, 0, down)

    origin = _lattice_origin(grid, box, column, row)
    x, y = (
        (x[0] - origin[0], x[1] - origin[0], x[2] - origin[0]),
        (y[0] - origin[1], y[1] - origin[1], y[2] - origin[1]),
    )
    _put_edges(grid, x, y, tile.planes)
    plane, is_precise = _nearness_from_vertices(x, y, nearness, remainders, size)
    is_rough = is_tested & ~(is_small & is_precise)
    if bits(is_rough):
        exact = _exact_nearness(figures, triangles, origin)
        plane = (
            where(is_rough, exact[0], plane[0]),
            where(is_rough, exact[1], plane[1]),
            where(is_rough, exact[2], plane[2]),
        )

    # Where nearness passes near zero, rounding outweighs the tie. Every figure on one plane allows the same for it.
    noise = (abs(plane[0]) * TILE_WIDTH + abs(plane[1]) * TILE_HEIGHT) * _ROUNDING
    noise = where(is_tested, noise + figures.depth_noise * figures.mesh.nearness_scale, 0.0)
    # All that take no test are at nearness 0, so that each ties with the one before.
    step = 1.0 / grid.samples
    a, b, c = (
        where(is_tested, plane[0] * step, 0.0),
        where(is_tested, plane[1] * step, 0.0),
        where(is_tested, plane[2], 0.0),
    )
    _put_plane(tile.planes, NEARNESS, (a, b, c + 0.5 * noise))
    store(tile.planes, NOISE, 0, noise)

    wide, high = (
        convert(across << grid.column_bits + grid.sample_bits, np.float32),
        convert(down << grid.row_bits, np.float32),
    )
    nearest = at_least(a, 0.0) * wide + at_least(b, 0.0) * high + c
    return bits(is_small), bits(~(nearest + abs(nearest) * DEPTH_TIE + noise < farthest))


@inline
def _lattice_origin(grid: Grid, box: Box, block_column: Lanes, block_row: Lanes) -> tuple[Lanes, Lanes]:
    """In sub-pixels."""
    step_bits = SUBPIXEL_BITS - grid.sample_bits
    left, top = (block_column << grid.column_bits) + box[0], (block_row << grid.row_bits) + box[1]
    return (left << SUBPIXEL_BITS) + (1 << step_bits - 1), (top << step_bits) + (1 << step_bits - 1)


@inline
def _put_plane(planes: Singles, row: int, plane: Vec3) -> None:
    store(planes, row, 0, plane[0])
    store(planes, row + 1, 0, plane[1])
    store(planes, row + 2, 0, plane[2])


@inline
def _put_edges(grid: Grid, x: Any, y: Any, planes: Singles) -> None:
    is_clockwise = (x[1] - x[0]) * (y[2] - y[0]) > (y[1] - y[0]) * (x[2] - x[0])
    for edge in range(3):
        across, down = where(is_clockwise, y[0] - y[1], y[1] - y[0]), where(is_clockwise, x[1] - x[0], x[0] - x[1])
        # A sample on a left or a top edge is inside. The bits below a step of the lattice can decide nothing else.
        bias = where((across > 0) | ((across == 0) & (down > 0)), 0, -1)
        constant = bias - across * x[0] - down * y[0] >> SUBPIXEL_BITS - grid.sample_bits
        plane = convert(across, np.float32), convert(down, np.float32), convert(constant, np.float32)
        _put_plane(planes, EDGES + 3 * edge, plane)
        x, y = (x[1], x[2], x[0]), (y[1], y[2], y[0])


@inline
def _nearness_from_vertices(x: Any, y: Any, words: Any, remainders: Any, size: Lanes) -> tuple[Vec3, Lanes]:
    """The plane through the true corners, with its slopes per pixel; and whether float32 was enough to find it."""
    (x0, y0), (x1, y1), (x2, y2) = (
        remainders_in(remainders[0]),
        remainders_in(remainders[1]),
        remainders_in(remainders[2]),
    )
    x1, y1 = convert(x[1] - x[0], np.float32) + (x1 - x0), convert(y[1] - y[0], np.float32) + (y1 - y0)
    x2, y2 = convert(x[2] - x[0], np.float32) + (x2 - x0), convert(y[2] - y[0], np.float32) + (y2 - y0)
    first, second, third = float_from_bits(words[0]), float_from_bits(words[1]), float_from_bits(words[2])
    area, (least, most) = x1 * y2 - y1 * x2, extremes((first, second, third))
    unit = SUBPIXELS / area
    across = ((second - first) * y2 - (third - first) * y1) * unit
    down = ((third - first) * x1 - (second - first) * x2) * unit
    holds = is_gentle(across, down, most - least)
    across, down = where(holds, across, 0.0), where(holds, down, 0.0)
    shift = across * (convert(x[0], np.float32) + x0) + down * (convert(y[0], np.float32) + y0)
    constant = where(holds, first - shift * (1.0 / SUBPIXELS), (least + most) * 0.5)
    # Rounding grows with the corners' spread, and with thinness: the square of the size over the area.
    side = convert(size, np.float32)
    return (across, down, constant), (most - least) * side * side <= abs(area) * at_most(abs(least), abs(most))


@inline
def _exact_nearness(figures: Figures, triangles: Lanes, origin: tuple[Lanes, Lanes]) -> Vec3:
    function, scale = nearness_function(figures.mesh, triangles), figures.mesh.nearness_scale
    x, y, _ = scaled((convert(origin[0], np.float64), convert(origin[1], np.float64), 0.0), 1.0 / SUBPIXELS)
    constant = value_at(function, x, y)
    return single_nearness(scale, function[0]), single_nearness(scale, function[1]), single_nearness(scale, constant)
