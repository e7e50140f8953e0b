"""The planes of texels that occlusion is worked out on, and their layout.

A texel's height is its nearness, scaled so that planes in space stay planes. In a parallel view it is in texels. In
perspective it is the occlusion's radius as it appears at that depth, in texels.

Even and odd columns search along different lines, and lanes must all search alike. So each row keeps its even columns
first and then its odd ones, and eight texels of a kind have their neighbours side by side too: nothing is gathered.
"""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Singles
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, convert

# The height of a texel that shows nothing.
VOID = -1e15
# The planes: the heights of the nearest surface and of the solid's far side; how the first changes from texel to texel;
# the true slopes of the plane that the smoothed normal stands on; and the result, with room to smooth it.
FRONT, BACK, ACROSS, DOWN, SMOOTH_ACROSS, SMOOTH_DOWN, BLOCKED, SPARE = range(8)


class Gauge(NamedTuple):
    """What heights mean."""

    focal_length: float
    """In texels; 0 for a parallel view."""
    radius: float
    """In texels, for a parallel view."""


class Sheet(NamedTuple):
    planes: Singles
    width: int
    height: int
    margin: int
    """So many empty texels lie on every side."""
    half_row: int


def new_sheet(width: int, height: int, margin: int) -> Sheet:
    """Only the first two planes are filled. The others mean something only where FRONT is not VOID."""
    half_row = (width + margin) // 2 + 2 * LANES & -LANES
    planes = np.empty((SPARE + 1, (height + 2 * margin + 2) * 2 * half_row), np.float32)
    planes[:ACROSS] = VOID
    return Sheet(planes, width, height, margin, half_row)


@inline
def place_of(sheet: Sheet, column: int, row: int) -> int:
    return (2 * (row + sheet.margin + 1) + (column & 1)) * sheet.half_row + (column >> 1)


@inline
def texels_per_height(gauge: Gauge, height: Lanes) -> Lanes:
    return gauge.focal_length / height if gauge.focal_length else convert(1.0, np.float32)


@inline
def radius_at(gauge: Gauge, height: Lanes) -> Lanes:
    return height if gauge.focal_length else convert(gauge.radius, np.float32)
