"""What varies across a triangle, as linear functions of pixel position.

A linear function is (a, b, c), meaning a x + b y + c. A triangle's vertices come as rows of pixel x and
y times w, w, and nearness. Working with these, and not with projected points, is right for a triangle
that reaches behind the eye, and leaves snapping out of depth and colour.
"""

from renderer.base.arrays import Floats, Ints, Vec3
from renderer.base.jit import inline
from renderer.geometry.pixels import SUBPIXELS
from renderer.geometry.vectors import blend, cross, dot, scaled, subtract, vector_at


@inline
def value_at(function: Vec3, x: float, y: float) -> float:
    return function[0] * x + function[1] * y + function[2]


@inline
def weight_functions(vertices: Floats, triangles: Ints, triangle: int) -> tuple[Vec3, Vec3, Vec3, float]:
    """1/w, then the second and third vertices' weights over w, each times the last value returned.

    That value's sign is the triangle's winding on the screen, and it is zero for one seen edge on.
    """
    first = vector_at(vertices, triangles[triangle, 0])
    to_second = subtract(vector_at(vertices, triangles[triangle, 1]), first)
    to_third = subtract(vector_at(vertices, triangles[triangle, 2]), first)
    total = cross(to_second, to_third)
    return total, cross(to_third, first), cross(first, to_second), dot(total, first)


@inline
def nearness_function(vertices: Floats, triangles: Ints, triangle: int) -> Vec3:
    total, second, third, winding = weight_functions(vertices, triangles, triangle)
    a, b, c = triangles[triangle, 0], triangles[triangle, 1], triangles[triangle, 2]
    at_first = vertices[a, 3]
    steps = (at_first, vertices[b, 3] - at_first, vertices[c, 3] - at_first)
    function = scaled(blend(total, second, third, steps), 1.0 / winding)
    if min(vertices[a, 2], vertices[b, 2], vertices[c, 2]) > 0.0:
        # A sample may lie a sub-pixel outside the true triangle. On a sliver thinner than that, the
        # plane would put it far in front of the triangle itself.
        corners = (at_first / vertices[a, 2], vertices[b, 3] / vertices[b, 2], vertices[c, 3] / vertices[c, 2])
        if not abs(function[0]) + abs(function[1]) <= SUBPIXELS * (max(corners) - min(corners)):
            return 0.0, 0.0, (max(corners) + min(corners)) / 2
    return function
