"""What varies across a triangle, as linear functions of pixel position.

A linear function is (a, b, c), meaning a x + b y + c. A triangle's corners come as pixel x and y times w, and w.
Working with these, and not with projected points, is right for a triangle that reaches behind the eye, and leaves
snapping out of depth.

Each function here takes one triangle, or lanes of them.
"""

from typing import Any

from renderer.base.arrays import Array, Ints, Vec3
from renderer.base.jit import inline
from renderer.base.lanes import Lanes, at_least, at_most, gather_from, gather_triple, where
from renderer.geometry.pixels import SUBPIXELS
from renderer.geometry.vectors import blend, cross, dot, scaled, subtract

Corners = tuple[Vec3, Vec3, Vec3]


@inline
def value_at(function: Vec3, x: Lanes, y: Lanes) -> Lanes:
    return function[0] * x + function[1] * y + function[2]


@inline
def corner_values(values: Array, at: Ints, triangle: Lanes) -> Corners:
    """From (N, 3) values, of which corner c of triangle t has row `at[t, c]`."""
    a, b, c = gather_triple(at, triangle)
    return gather_triple(values, a), gather_triple(values, b), gather_triple(values, c)


@inline
def corner_channel(values: Array, at: Ints, triangle: Lanes, channel: int) -> Any:
    a, b, c = gather_triple(at, triangle)
    return gather_from(values, a, channel), gather_from(values, b, channel), gather_from(values, c, channel)


@inline
def weight_functions(corners: Corners) -> tuple[Vec3, Vec3, Vec3, Lanes]:
    """1/w, then the second and third corners' weights over w, each times the last value returned.

    That value's sign is the triangle's winding on the screen, and it is zero for one seen edge on.
    """
    first, second, third = corners
    to_second, to_third = subtract(second, first), subtract(third, first)
    total = cross(to_second, to_third)
    return total, cross(to_third, first), cross(first, to_second), dot(total, first)


@inline
def function_through(corners: Corners, values: Vec3) -> Vec3:
    """The function that is each corner's value over its w."""
    total, second, third, winding = weight_functions(corners)
    a, b, c = values
    across, down, constant = scaled(blend(total, second, third, (a, b - a, c - a)), 1.0 / winding)
    w = corners[0][2], corners[1][2], corners[2][2]
    least, most = extremes((a / w[0], b / w[1], c / w[2]))
    holds = (extremes(w)[0] <= 0.0) | is_gentle(across, down, most - least)
    return where(holds, across, 0.0), where(holds, down, 0.0), where(holds, constant, (least + most) * 0.5)


@inline
def is_gentle(across: Lanes, down: Lanes, spread: Lanes) -> Lanes:
    """Whether a triangle's slopes can be trusted, given how much its corners' values differ.

    A sample may lie a sub-pixel outside the true triangle. On a sliver thinner than that, the plane would put it far
    in front of the triangle itself.
    """
    return abs(across) + abs(down) <= SUBPIXELS * spread


@inline
def extremes(three: Any) -> tuple[Lanes, Lanes]:
    return at_most(at_most(three[0], three[1]), three[2]), at_least(at_least(three[0], three[1]), three[2])
