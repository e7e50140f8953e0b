"""What the rasteriser is given: figures on the screen, and the order in which to draw them."""

from typing import Any, NamedTuple

import numpy as np

from renderer.base.arrays import Floats, Ints, Records
from renderer.base.jit import inline
from renderer.base.lanes import Lanes, gather, gather_pair, where
from renderer.geometry.vectors import vector_at
from renderer.stages.clip import CUT, ClippedTriangles

NOTHING = -1

# A piece of a triangle is drawn as the whole triangle, kept inside a box and behind a chain of fences. Its
# outer edges are then exactly the triangle's, and the pieces on either side of a fence share every sample
# out between them, so cutting opens no crack.
PATCH = np.dtype([("box", np.int32, 4), ("fence", np.int32)])  # the box is in columns and sample rows
FENCE = np.dtype(
    [
        ("slope", np.float64),  # it runs along x = slope * y + intercept, in pixels
        ("intercept", np.float64),
        ("keeps_right", np.bool_),
        ("next", np.int32),  # or NOTHING
    ],
    align=True,
)


class Pen(NamedTuple):
    line_width: float
    point_size: float
    dda: bool


class Figures(NamedTuple):
    """Each figure has a number, its `source`: triangles come first, then strokes."""

    triangles: Ints
    homogeneous: Floats
    snapped: Ints
    clipped: ClippedTriangles
    strokes: Records
    pen: Pen
    depth_noise: float
    """How far rounding may move a nearness, however small that is."""


class DrawList(NamedTuple):
    sources: Ints
    """In the order of drawing."""
    tested: int
    """The first so many take the depth test. Each of the rest simply paints over what is there."""
    patches: Records = np.empty(0, PATCH)
    """Empty, or for each entry the part of its triangle to draw."""
    fences: Records = np.empty(0, FENCE)
    strokes_are_cut: bool = False
    """Untested strokes come last because no solid face hides them. A see-through one may still lie in front."""


@inline
def put_outline(figures: Figures, triangle: int, corners: Ints) -> int:
    """Write the snapped, convex outline of what clipping left of a triangle. Returns how many corners it has."""
    clipped = figures.clipped
    if clipped.status[triangle] == CUT:
        row = clipped.outline_of[triangle]
        for corner in range(clipped.corner_counts[row]):
            corners[corner, 0], corners[corner, 1] = clipped.outlines[row, corner, 0], clipped.outlines[row, corner, 1]
        return int(clipped.corner_counts[row])
    for corner in range(3):
        vertex = figures.triangles[triangle, corner]
        corners[corner, 0], corners[corner, 1] = figures.snapped[vertex, 0], figures.snapped[vertex, 1]
    return 3


@inline
def snapped_triangles(figures: Figures, draw: DrawList, sources: Lanes) -> tuple[Lanes, Lanes, Any, Any]:
    """For lanes of figures: a triangle to look up, whether the figure is just that one, and its corners' x and y."""
    triangles = where(sources < len(figures.triangles), sources, 0)
    is_whole = (sources == triangles) & (len(draw.patches) == 0)
    if len(figures.clipped.outlines):
        is_whole = is_whole & (gather(figures.clipped.status, triangles) != CUT)
    first, second, third = vector_at(figures.triangles, triangles)
    snapped = figures.snapped
    a, b, c = gather_pair(snapped, first, 0), gather_pair(snapped, second, 0), gather_pair(snapped, third, 0)
    return triangles, is_whole, (a[0], b[0], c[0]), (a[1], b[1], c[1])
