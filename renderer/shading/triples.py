"""Colours and vectors as three lanes, one fragment to a lane."""

import math
from typing import Any

import numpy as np

from renderer.base.jit import inline
from renderer.base.lanes import Lanes, at_least, at_most, convert, sqrt, where
from renderer.geometry.vectors import dot, scaled

Triple = tuple[Lanes, Lanes, Lanes]

TINY = 1e-30


@inline
def unit(a: Triple) -> Triple:
    return scaled(a, 1.0 / sqrt(at_least(dot(a, a), TINY)))


@inline
def triple(row: Any) -> Triple:
    return row[0], row[1], row[2]


@inline
def single(a: Any) -> Triple:
    """As lanes of float32, from three plain numbers or lanes."""
    return convert(a[0], np.float32), convert(a[1], np.float32), convert(a[2], np.float32)


@inline
def plus(a: Triple, amount: Lanes) -> Triple:
    return a[0] + amount, a[1] + amount, a[2] + amount


@inline
def times(a: Triple, b: Triple) -> Triple:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@inline
def saturated(value: Lanes) -> Lanes:
    """Held within 0..1. NaN becomes 0."""
    return at_most(at_least(value, 0.0), 1.0)


@inline
def smoothstep(value: Lanes) -> Lanes:
    share = saturated(value)
    return share * share * (3.0 - 2.0 * share)


@inline
def angle_of(x: Lanes, y: Lanes) -> Lanes:
    """`atan2(y, x)` where y is not negative, within 0.00002. Beyond 45 degrees the tangent is this ratio."""
    ratio = (y - abs(x)) / at_least(y + abs(x), TINY)
    squared = ratio * ratio
    series = (((squared * 0.0208351 - 0.085133) * squared + 0.180141) * squared - 0.3302995) * squared + 0.999866
    return where(x < 0.0, 0.75 * math.pi - ratio * series, 0.25 * math.pi + ratio * series)
