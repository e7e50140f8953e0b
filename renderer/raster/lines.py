"""Which pixels a line lights: Bresenham's algorithm and the DDA.

Both step along the major axis, the one in which the line is longer, from the pixel of its start to that of
its end. Each step has a closed form, so that a tile can begin in the middle of a line.
"""

import math
from typing import NamedTuple

from renderer.base.jit import inline


class Walk(NamedTuple):
    steep: bool
    """The major axis is y."""
    major: int
    minor: int
    """The first pixel."""
    steps: int
    climbs: int
    """How many pixels lie between the ends, along the major and the minor axis."""
    major_sign: int
    minor_sign: int
    slope: float
    intercept: float
    """The true line's minor coordinate in the middle of the first step."""


@inline
def walk_between(x0: float, y0: float, x1: float, y1: float) -> Walk:
    steep = abs(math.floor(y1) - math.floor(y0)) > abs(math.floor(x1) - math.floor(x0))
    if steep:
        x0, y0, x1, y1 = y0, x0, y1, x1
    major, minor = math.floor(x0), math.floor(y0)
    steps, climbs = abs(math.floor(x1) - major), abs(math.floor(y1) - minor)
    slope = min(max((y1 - y0) / abs(x1 - x0), -1.0), 1.0) if steps else 0.0
    major_sign, minor_sign = 1 if x1 >= x0 else -1, 1 if y1 >= y0 else -1
    intercept = y0 + slope * (major + 0.5 - x0) * major_sign
    return Walk(steep, major, minor, steps, climbs, major_sign, minor_sign, slope, intercept)


@inline
def bresenham(walk: Walk, step: int) -> int:
    """The minor coordinate nearest the line between the centres of the end pixels. A tie keeps the row."""
    if not walk.steps:
        return walk.minor
    return walk.minor + walk.minor_sign * ((2 * step * walk.climbs + walk.steps - 1) // (2 * walk.steps))


@inline
def dda(walk: Walk, step: int) -> int:
    """The minor coordinate of the true line, which need not pass through the centres of its end pixels."""
    if step == 0 or step == walk.steps:
        return walk.minor + (walk.minor_sign * walk.climbs if step else 0)
    climbed = (walk.intercept + step * walk.slope - (walk.minor + 0.5)) * walk.minor_sign
    # A tie keeps the row, whatever rounding did to it.
    return walk.minor + walk.minor_sign * min(max(math.ceil(climbed - 0.5 - 1e-9), 0), walk.climbs)


@inline
def minor_at(walk: Walk, step: int, use_dda: bool) -> int:
    return dda(walk, step) if use_dda else bresenham(walk, step)
