"""What varies across a triangle, as linear functions of pixel position.

A linear function is (a, b, c), meaning a x + b y + c. A triangle's vertices come as rows of pixel x and
y times w, w, and nearness. Working with these, and not with projected points, is right for a triangle
that reaches behind the eye, and leaves snapping out of depth and colour.

Each function here takes one triangle, or lanes of them.
"""

from typing import Any

from renderer.base.arrays import Array, Floats, Ints, Vec3
from renderer.base.jit import inline
from renderer.base.lanes import Lanes, at_least, at_most, gather_from, where
from renderer.geometry.pixels import SUBPIXELS
from renderer.geometry.vectors import blend, cross, dot, scaled, subtract, vector_at

Corners = tuple[Vec3, Vec3, Vec3]


@inline
def value_at(function: Vec3, x: Lanes, y: Lanes) -> Lanes:
    return function[0] * x + function[1] * y + function[2]


@inline
def corner_values(values: Array, at: Ints, triangle: Lanes) -> Corners:
    a, b, c = vector_at(at, triangle)
    return vector_at(values, a), vector_at(values, b), vector_at(values, c)


@inline
def corner_channel(values: Array, at: Ints, triangle: Lanes, channel: int) -> Any:
    a, b, c = vector_at(at, triangle)
    return gather_from(values, a, channel), gather_from(values, b, channel), gather_from(values, c, channel)


@inline
def weight_functions(vertices: Floats, triangles: Ints, triangle: Lanes) -> tuple[Vec3, Vec3, Vec3, Lanes]:
    """1/w, then the second and third vertices' weights over w, each times the last value returned.

    That value's sign is the triangle's winding on the screen, and it is zero for one seen edge on.
    """
    first, second, third = corner_values(vertices, triangles, triangle)
    to_second, to_third = subtract(second, first), subtract(third, first)
    total = cross(to_second, to_third)
    return total, cross(to_third, first), cross(first, to_second), dot(total, first)


@inline
def nearness_function(vertices: Floats, triangles: Ints, triangle: Lanes) -> Vec3:
    total, second, third, winding = weight_functions(vertices, triangles, triangle)
    w, (a, b, c) = corner_channel(vertices, triangles, triangle, 2), corner_channel(vertices, triangles, triangle, 3)
    across, down, constant = scaled(blend(total, second, third, (a, b - a, c - a)), 1.0 / winding)
    # A sample may lie a sub-pixel outside the true triangle. On a sliver thinner than that, the
    # plane would put it far in front of the triangle itself.
    least, most = extremes((a / w[0], b / w[1], c / w[2]))
    holds = (extremes(w)[0] <= 0.0) | (abs(across) + abs(down) <= SUBPIXELS * (most - least))
    return where(holds, across, 0.0), where(holds, down, 0.0), where(holds, constant, (least + most) * 0.5)


@inline
def extremes(three: Any) -> tuple[Lanes, Lanes]:
    return at_most(at_most(three[0], three[1]), three[2]), at_least(at_least(three[0], three[1]), three[2])
