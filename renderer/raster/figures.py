"""What the rasteriser is given: figures on the screen, and the order in which to draw them."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Ints, Records
from renderer.stages.clip import STROKE
from renderer.stages.cull import Culling
from renderer.stages.screen import ScreenMesh

NOTHING = -1

# A piece of a triangle is drawn as the whole triangle, kept inside a box and a chain of half-planes. Its outer edges
# are then exactly the triangle's, and the pieces on either side of a cut share every sample out between them, so
# cutting opens no crack.
PATCH = np.dtype([("box", np.int32, 4), ("half_plane", np.int32)])  # the box is in columns and sample rows
HALF_PLANE = np.dtype(
    [
        ("slope", np.float64),  # its edge runs along x = slope * y + intercept, in pixels
        ("intercept", np.float64),
        ("keeps_right", np.bool_),
        ("next", np.int32),  # or NOTHING
    ],
    align=True,
)
_AS_NUMBERED = np.empty(0, np.int32)


class Pen(NamedTuple):
    line_width: float
    point_size: float
    dda: bool


class Figures(NamedTuple):
    """Each figure has a number, its `source`: triangles come first, then strokes."""

    mesh: ScreenMesh
    culling: Culling
    strokes: Records = np.empty(0, STROKE)
    pen: Pen = Pen(1.0, 1.0, False)
    depth_noise: float = 0.0
    """How far rounding may move a nearness, however small that is."""


class DrawList(NamedTuple):
    """Its entries are drawn in order, but for triangles that clipping or culling drops."""

    length: int
    tested: int
    """The first so many take the depth test. Each of the rest simply paints over what is there."""
    sources: Ints = _AS_NUMBERED
    """Each entry's figure. Empty where the figures are drawn as they are numbered, as the z-buffer's are."""
    patches: Records = np.empty(0, PATCH)
    """Empty, or for each entry the part of its triangle to draw."""
    half_planes: Records = np.empty(0, HALF_PLANE)
    strokes_are_cut: bool = False
    """Untested strokes come last because no solid face hides them. A see-through one may still lie in front."""


def in_order(sources: Ints) -> DrawList:
    """A list that is painted with no depth test."""
    return DrawList(len(sources), 0, sources)


def sources_of(draw: DrawList) -> Ints:
    return draw.sources if len(draw.sources) else np.arange(draw.length, dtype=np.int32)
