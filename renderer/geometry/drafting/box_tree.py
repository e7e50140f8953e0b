"""A bounding volume hierarchy that is built by one sort: boxes in Morton order, under a complete binary tree.

Node 1 is the root, and the children of node n are 2n and 2n + 1, so a walk needs no stack.
"""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Floats, Ints
from renderer.base.jit import inline, kernel

ROOT, NO_NODE = 1, 0
LEAF_SIZE = 4
_MORTON_BITS = 16


class BoxTree(NamedTuple):
    nodes: Floats
    """(nodes, 6): the least x, y and z, then the greatest. The second half are leaves."""
    boxes: Floats
    """(N, 6), in the order of the leaves."""
    items: Ints
    """The number that each of those boxes was given under."""


def box_tree(low: Floats, high: Floats) -> BoxTree:
    """From the (N, 3) corners of at least one box."""
    centers, codes = low + high, np.empty(len(low), np.int64)
    centers -= centers.min(axis=0)
    _interleave((centers / (centers.max() or 1) * (2**_MORTON_BITS - 1)).astype(np.int32), codes)
    items = np.argsort(codes).astype(np.int32)
    leaf_count = 1 << ((len(items) - 1) // LEAF_SIZE).bit_length()
    tree = BoxTree(np.empty((2 * leaf_count, 6)), np.concatenate([low, high], axis=1)[items], items)
    _enclose(tree)
    return tree


@inline
def is_leaf(tree: BoxTree, node: int) -> bool:
    return 2 * node >= len(tree.nodes)


@inline
def leaf_of(tree: BoxTree, place: int) -> int:
    return len(tree.nodes) // 2 + place // LEAF_SIZE


@inline
def places_in(tree: BoxTree, leaf: int) -> tuple[int, int]:
    """The range of `boxes` that a leaf holds."""
    first = (leaf - len(tree.nodes) // 2) * LEAF_SIZE
    return first, min(first + LEAF_SIZE, len(tree.items))


@inline
def node_after(node: int) -> int:
    """The next in a walk that does not enter this one, or NO_NODE."""
    while node & 1:
        node >>= 1
    return node + 1 if node else NO_NODE


@inline
def boxes_meet(these: Floats, this: int, those: Floats, that: int) -> bool:
    meet = True
    for axis in range(3):
        meet &= (these[this, axis] <= those[that, axis + 3]) & (those[that, axis] <= these[this, axis + 3])
    return meet


@kernel
def _interleave(cells: Ints, codes: Array) -> None:
    for index in range(len(codes)):
        code = 0
        for axis in range(3):
            # Each step moves half of the bits further apart, until there are two zeros between any two.
            bits = cells[index, axis] + 0
            bits = (bits | bits << 16) & 0x0000FF0000FF
            bits = (bits | bits << 8) & 0x00F00F00F00F
            bits = (bits | bits << 4) & 0x0C30C30C30C3
            code |= ((bits | bits << 2) & 0x249249249249) << axis
        codes[index] = code


@kernel
def _enclose(tree: BoxTree) -> None:
    for node in range(len(tree.nodes) - 1, NO_NODE, -1):
        first, end = places_in(tree, node) if is_leaf(tree, node) else (2 * node, 2 * node + 2)
        members = tree.boxes if is_leaf(tree, node) else tree.nodes
        for axis in range(3):
            low, high = np.inf, -np.inf
            for member in range(first, end):
                low, high = min(low, members[member, axis]), max(high, members[member, axis + 3])
            tree.nodes[node, axis], tree.nodes[node, axis + 3] = low, high
