"""Walking the tree from a viewpoint: the far side of each plane, then what lies in it, then the near side."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Bytes, Floats, Ints
from renderer.base.jit import inline, kernel
from renderer.geometry.vectors import ROUNDING, unit
from renderer.raster.figures import NOTHING
from renderer.visibility.bsp.build import Tree
from renderer.visibility.pieces import BEHIND, IN_FRONT, ON, viewer_side


class Traversal(NamedTuple):
    pieces: Ints
    nodes: Ints
    steps: Ints
    """The nodes that have a plane, as the walk reaches them."""
    sides: Bytes
    """For each of those, where the viewpoint lies: IN_FRONT, BEHIND or ON."""


def traverse(tree: Tree, viewpoint: Floats, *, far_first: bool = True) -> Traversal:
    """From [x, y, z, 1], or from infinitely far along [x, y, z, 0]."""
    viewer, thickness = (viewpoint, tree.thickness) if viewpoint[3] else (unit(viewpoint), ROUNDING)
    count = len(tree.nodes)
    walk = Traversal(
        np.empty_like(tree.held), np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.uint8)
    )
    steps = _walk(tree, viewer, thickness, far_first, np.empty(2 * count + 1, np.int32), walk)
    return walk._replace(steps=walk.steps[:steps], sides=walk.sides[:steps])


@kernel
def _walk(tree: Tree, viewer: Floats, thickness: float, far_first: bool, stack: Ints, out: Traversal) -> int:
    """The stack holds 2 n for a node to enter, and 2 n + 1 for one whose turn has come."""
    stack[0] = 0
    depth = min(len(tree.nodes), 1)
    steps = nodes = pieces = 0
    while depth:
        depth -= 1
        index, is_due = stack[depth] >> 1, stack[depth] & 1
        node = tree.nodes[index]
        if is_due or node.splitter == NOTHING:
            count = node.end - node.first
            _put_pieces(tree, index, viewer, far_first, out.pieces[pieces : pieces + count])
            out.nodes[nodes] = index
            nodes, pieces = nodes + 1, pieces + count
            continue
        distance = viewer_side(tree.planes, node.splitter, viewer)
        side = IN_FRONT if distance > thickness else BEHIND if distance < -thickness else ON
        out.steps[steps], out.sides[steps] = index, side
        steps += 1
        sooner, later = (node.back, node.front) if (side != BEHIND) == far_first else (node.front, node.back)
        for item in (2 * later, 2 * index + 1, 2 * sooner):
            if item >= 0:
                stack[depth] = item
                depth += 1
    return steps


@inline
def _put_pieces(tree: Tree, index: int, viewer: Floats, far_first: bool, out: Ints) -> None:
    """The walls of a convex leaf hide one another only from outside it, where the nearer ones show their backs."""
    node, count = tree.nodes[index], 0
    for backs in range(2):
        for piece in tree.held[node.first : node.end]:
            is_back = (
                node.splitter == NOTHING and viewer_side(tree.planes, tree.pieces.records[piece].facet, viewer) < 0.0
            )
            if is_back == backs:
                out[count if far_first else len(out) - 1 - count] = piece
                count += 1
