"""The samples that a line or a point covers, and how near it is at each.

At one sample a pixel, a line is the pixels of its algorithm, repeated along the minor axis for width. With
more it is a strip with round ends. A point is a square.
"""

import math

from renderer.base.arrays import Record
from renderer.base.jit import inline, subkernel
from renderer.geometry.interpolation import value_at
from renderer.geometry.pixels import SUBPIXELS, first_sample_from, snap
from renderer.raster.depth import least_tie
from renderer.raster.figures import Figures, Pen
from renderer.raster.grid import Box, Grid, first_row_from, overlap, row_height, row_offset
from renderer.raster.lines import Walk, minor_at, walk_between
from renderer.stages.screen import nearness_function


@inline
def stroke_box(grid: Grid, pen: Pen, stroke: Record) -> Box:
    """The columns and sample rows in which a stroke may cover a sample."""
    reach = (pen.point_size if stroke.is_point else pen.line_width) / 2 + 1
    x0, y0, x1, y1 = _ends(stroke)
    left, right = math.floor(min(x0, x1) - reach), math.ceil(max(x0, x1) + reach)
    top, bottom = math.floor(min(y0, y1) - reach), math.ceil(max(y0, y1) + reach)
    left, top, right, bottom = overlap((left, top, right, bottom), grid.scissor)
    return left, top << grid.sample_bits, right, bottom << grid.sample_bits


@inline
def stroke_walk(grid: Grid, stroke: Record) -> Walk:
    # An end on the viewport's right or lower side belongs to the last pixel.
    x0, y0, x1, y1 = _ends(stroke)
    right, bottom = grid.scissor[2] - 1 / SUBPIXELS, grid.scissor[3] - 1 / SUBPIXELS
    return walk_between(min(x0, right), min(y0, bottom), min(x1, right), min(y1, bottom))


@inline
def share_along(stroke: Record, x: float, y: float) -> float:
    """Where the stroke comes closest to a place on the screen, from 0 at its start to 1 at its end."""
    x0, y0, x1, y1 = _ends(stroke)
    squared = (x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0)
    if not squared > 1e-12:  # Seen end on, it shows its nearer end.
        return 1.0 if stroke.nearness[1] > stroke.nearness[0] else 0.0
    return min(max(((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / squared, 0.0), 1.0)


@inline
def share_in_space(stroke: Record, share: float) -> float:
    """From a share of the stroke on the screen to a share of the unclipped segment in space."""
    start, end = (1.0 - share) / stroke.w[0], share / stroke.w[1]
    return (start * stroke.along[0] + end * stroke.along[1]) / (start + end)  # type: ignore[no-any-return]


@inline
def stroke_rows(grid: Grid, pen: Pen, stroke: Record, band: Box) -> tuple[int, int]:
    """Those of a band's sample rows in which a stroke may cover a sample."""
    _, first, _, end = stroke_box(grid, pen, stroke)
    return max(first, band[1]), min(end, band[3])


@subkernel
def covered_columns(grid: Grid, pen: Pen, stroke: Record, box: Box, row: int) -> int:
    """A bit for each column of a tile in which a stroke covers the sample of a row."""
    left, _, right, _ = overlap(box, grid.scissor)
    first, end = columns_near(grid, pen, stroke, row)
    walk, covered = stroke_walk(grid, stroke), 0
    for column in range(max(first, left), min(end, right)):
        if covers(grid, pen, stroke, walk, column + row_offset(grid, row), row_height(grid, row)):
            covered |= 1 << (column - box[0])
    return covered


@inline
def stroke_nearness(stroke: Record, x: float, y: float) -> float:
    return stroke.nearness[0] + share_along(stroke, x, y) * (stroke.nearness[1] - stroke.nearness[0])  # type: ignore[no-any-return]


@subkernel
def nearness_under(figures: Figures, stroke: Record, triangle: int, x: float, y: float) -> tuple[float, float]:
    """A sample lies beside the line, where a slanted triangle under it may be nearer than at the line itself.

    Returns the least nearness that ties with the triangle at the line, and how much it changes in a pixel.
    """
    across, down = _point_at(stroke, share_along(stroke, x, y))
    function = nearness_function(figures.mesh, triangle)
    steepness = math.sqrt(function[0] * function[0] + function[1] * function[1])
    return least_tie(value_at(function, across, down), figures.depth_noise), steepness


@inline
def hides_triangle(figures: Figures, stroke: Record, triangle: int, x: float, y: float, is_outline: bool) -> bool:
    """On a curved surface, a triangle's plane may pass a little in front of an outline that lies beside it."""
    least, steepness = nearness_under(figures, stroke, triangle, x, y)
    return stroke_nearness(stroke, x, y) >= least - is_outline * steepness * (figures.pen.line_width + 1.0)


@inline
def _ends(stroke: Record) -> tuple[float, float, float, float]:
    return stroke.pixel[0, 0], stroke.pixel[0, 1], stroke.pixel[1, 0], stroke.pixel[1, 1]


@inline
def columns_near(grid: Grid, pen: Pen, stroke: Record, row: int) -> tuple[int, int]:
    """A point's columns in a sample row; for a line, a range that holds them."""
    x0, y0, x1, y1 = _ends(stroke)
    if stroke.is_point:
        # Open at the top left, so that the smallest point is the pixel that it lies in.
        half = max(pen.point_size, 1.0 if grid.samples == 1 else 0.0) / 2
        if not first_row_from(grid, snap(y0 - half) + 1) <= row < first_row_from(grid, snap(y0 + half) + 1):
            return 0, 0
        offset = snap(row_offset(grid, row)) - 1
        return first_sample_from(snap(x0 - half), offset), first_sample_from(snap(x0 + half), offset)
    reach = pen.line_width / 2 + (1.5 if grid.samples == 1 else 0.0)
    enters, leaves = 0.0, 1.0
    if abs(y1 - y0) > 1e-9:
        enters = min(max((row_height(grid, row) - reach - y0) / (y1 - y0), 0.0), 1.0)
        leaves = min(max((row_height(grid, row) + reach - y0) / (y1 - y0), 0.0), 1.0)
    a, b = x0 + enters * (x1 - x0), x0 + leaves * (x1 - x0)
    return math.floor(min(a, b) - reach), math.ceil(max(a, b) + reach)


@inline
def covers(grid: Grid, pen: Pen, stroke: Record, walk: Walk, x: float, y: float) -> bool:
    if stroke.is_point:
        return True
    if grid.samples > 1:
        across, down = _point_at(stroke, share_along(stroke, x, y))
        return (x - across) ** 2 + (y - down) ** 2 <= (pen.line_width / 2) ** 2
    major, minor = (int(y), int(x)) if walk.steep else (int(x), int(y))
    step = (major - walk.major) * walk.major_sign
    width = max(int(pen.line_width + 0.5), 1)
    return 0 <= step <= walk.steps and 0 <= minor - minor_at(walk, step, pen.dda) + (width - 1) // 2 < width


@inline
def _point_at(stroke: Record, share: float) -> tuple[float, float]:
    x0, y0, x1, y1 = _ends(stroke)
    return x0 + share * (x1 - x0), y0 + share * (y1 - y0)
