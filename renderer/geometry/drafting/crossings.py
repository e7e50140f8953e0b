"""Where triangles pass through each other.

Each of two triangles meets the other's plane in a segment. Both segments lie on the line that the planes share, and
the triangles cross where the segments overlap.
"""

from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Flags, Floats, Ints, Vec3
from renderer.base.atomics import is_raised
from renderer.base.jit import inline, kernel, subkernel
from renderer.geometry.drafting.box_tree import (
    NO_NODE,
    BoxTree,
    box_tree,
    boxes_meet,
    is_leaf,
    leaf_of,
    node_after,
    places_in,
)
from renderer.geometry.vectors import add, cross, dot, length, normalized, put_vector, scaled, subtract, vector_at

# The sine of the angle under which two triangles lie on each other, and only rounding makes them cross.
_PARALLEL = 2e-3
_GAVE_UP = -1


class Crossings(NamedTuple):
    ends: Floats
    """(N, 2, 3)."""
    triangles: Ints
    """(N, 2)."""


def crossings_of(points: Floats, triangles: Ints, noise: float, most_tests: int, most: int) -> Crossings | None:
    """Triangles that share a vertex are neighbours, and do not cross. A point within `noise` of a plane lies on it.

    None if that takes more than so many tests, or if there are more than `most`.
    """
    a, b, c = (points[triangles[:, corner]] for corner in range(3))
    tree = box_tree(np.minimum(np.minimum(a, b), c) - noise, np.maximum(np.maximum(a, b), c) + noise)
    ordered, room = triangles[tree.items], min(len(triangles) // 8 + 1024, most)
    while True:
        ends, pairs = np.empty((2 * room, 3)), np.empty((room, 2), np.int32)
        count = _find(tree, points, ordered, noise, most_tests, ends, pairs, deadline.flag())
        deadline.check()
        if count == _GAVE_UP or count > most:
            return None
        if count <= room:
            return Crossings(ends[: 2 * count].reshape(-1, 2, 3).copy(), tree.items[pairs[:count]])
        room = count


@kernel
def _find(
    tree: BoxTree, points: Floats, triangles: Ints, noise: float, tests: int, ends: Floats, pairs: Ints, stop: Flags
) -> int:
    """Returns how many there are, whether or not they fit. Each triangle is compared with those after it."""
    count = 0
    for this in range(len(triangles)):
        node = leaf_of(tree, this)
        while node != NO_NODE:
            tests -= 1
            if not boxes_meet(tree.nodes, node, tree.boxes, this):
                node = node_after(node)
            elif not is_leaf(tree, node):
                node *= 2
            else:
                first, end = places_in(tree, node)
                for that in range(max(first, this + 1), end):
                    if boxes_meet(tree.boxes, that, tree.boxes, this) and not _are_neighbours(triangles, this, that):
                        tests -= 4
                        crosses, start, finish = _crossing(points, triangles, this, that, noise)
                        if crosses and count < len(pairs):
                            put_vector(ends, 2 * count, start)
                            put_vector(ends, 2 * count + 1, finish)
                            pairs[count, 0], pairs[count, 1] = this, that
                        count += crosses
                node = node_after(node)
        if tests < 0 or is_raised(stop):
            return _GAVE_UP
    return count


@inline
def _are_neighbours(triangles: Ints, this: int, that: int) -> bool:
    shares = False
    for corner in range(3):
        for other in range(3):
            shares |= triangles[this, corner] == triangles[that, other]
    return shares


@subkernel
def _crossing(points: Floats, triangles: Ints, this: int, that: int, noise: float) -> tuple[bool, Vec3, Vec3]:
    anchor, normal = _plane(points, triangles, that)
    meets, is_edge, a, b = _on_plane(points, triangles, this, anchor, normal, noise)
    if not meets:
        return False, a, b
    anchor, other_normal = _plane(points, triangles, this)
    meets, is_other_edge, c, d = _on_plane(points, triangles, that, anchor, other_normal, noise)
    # Edge to edge they only touch, as two copies of one mesh do everywhere.
    if not meets or (is_edge and is_other_edge) or length(cross(normal, other_normal)) < _PARALLEL:
        return False, a, b
    along = normalized(subtract(b, a))
    at_c, at_d = dot(subtract(c, a), along), dot(subtract(d, a), along)
    start, end = max(0.0, min(at_c, at_d)), min(length(subtract(b, a)), max(at_c, at_d))
    return end - start > 1e3 * noise, add(a, scaled(along, start)), add(a, scaled(along, end))


@inline
def _plane(points: Floats, triangles: Ints, triangle: int) -> tuple[Vec3, Vec3]:
    a = vector_at(points, triangles[triangle, 0])
    b, c = vector_at(points, triangles[triangle, 1]), vector_at(points, triangles[triangle, 2])
    return a, normalized(cross(subtract(b, a), subtract(c, a)))


@subkernel
def _on_plane(
    points: Floats, triangles: Ints, triangle: int, anchor: Vec3, normal: Vec3, noise: float
) -> tuple[bool, bool, Vec3, Vec3]:
    """Whether a triangle meets a plane in a segment, whether that is one of its edges, and the segment's ends."""
    found = corners = 0
    start = end = anchor
    here = vector_at(points, triangles[triangle, 2])
    height = dot(subtract(here, anchor), normal)
    for corner in range(3):
        there = vector_at(points, triangles[triangle, corner])
        next_height = dot(subtract(there, anchor), normal)
        if abs(height) <= noise:
            start, end, found, corners = end, here, found + 1, corners + 1
        elif abs(next_height) > noise and (height > 0.0) != (next_height > 0.0):
            start, end = end, add(here, scaled(subtract(there, here), height / (height - next_height)))
            found += 1
        here, height = there, next_height
    return found == 2, corners == 2, start, end
