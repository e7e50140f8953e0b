"""Pieces indexed by their extents on the screen: a balanced tree of boxes.

Node 1 is the root, and the children of node n are 2n and 2n + 1, so a walk needs no stack and can be resumed from
any leaf. A node is split at the median of whichever side of its pieces' extents varies most. That parts large pieces
from small ones too. Pieces that lie on top of one another are parted by depth.
"""

from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Floats, Ints
from renderer.base.jit import inline
from renderer.visibility.footprints import BOTTOM, FARTHEST, LEFT, RIGHT, TOP

ROOT, NO_NODE = 1, 0
_LEAF_SIZE = 16
# So few pieces need no tree, and in one leaf they are compared in just the order that Newell gave.
_MOST_IN_ONE_LEAF = 512


class ScreenIndex(NamedTuple):
    boxes: Floats
    """(nodes, 5): LEFT to BOTTOM, and FARTHEST, over each node's pieces. The second half of the nodes are leaves."""
    counts: Ints
    """How many pieces each node still holds."""
    leaves: Ints
    """Each piece's."""


def index_of(extents: Floats, farthest_first: Ints, room: int) -> ScreenIndex:
    """With room for so many more pieces, each of which joins the leaf of the one that it was cut from."""
    count = len(extents)
    depth = 0 if count <= _MOST_IN_ONE_LEAF else ((count - 1) // _LEAF_SIZE).bit_length()
    leaf_count = 1 << depth
    boxes, counts = np.zeros((2 * leaf_count, 5)), np.zeros(2 * leaf_count, np.int32)
    leaves = np.full(count + room, leaf_count, np.int32)
    if count:
        # Repeats of the last piece fill the leaves to one size.
        pieces = np.pad(farthest_first, (0, -count % leaf_count), mode="edge")
        members = pieces[_arranged(extents[pieces, :FARTHEST], depth)].reshape(leaf_count, -1)
        leaves[members] = np.arange(leaf_count, 2 * leaf_count)[:, None]
        counts[leaf_count:] = np.bincount(leaves[:count] - leaf_count, minlength=leaf_count)
        boxes[leaf_count:] = _around(extents[members, : FARTHEST + 1])
    for first in (1 << level for level in reversed(range(depth))):
        children = slice(2 * first, 4 * first)
        boxes[first : 2 * first] = _around(boxes[children].reshape(first, 2, 5))
        counts[first : 2 * first] = counts[children].reshape(first, 2).sum(axis=1)
    return ScreenIndex(boxes, counts, leaves)


def _arranged(sides: Floats, depth: int) -> Ints:
    """The order of the rows, given farthest first, in which each node's lie together."""
    columns, order = np.ascontiguousarray(sides.T, np.float32), np.arange(len(sides), dtype=np.int32)
    for level in range(depth):
        deadline.check()
        nodes = order.reshape(1 << level, -1)
        values = columns.take(nodes, axis=1)
        least, most = values.min(axis=2), values.max(axis=2)
        keys = values[(most - least).argmax(axis=0), np.arange(len(nodes))]
        are_stacked = (most[LEFT] < least[RIGHT]) & (most[TOP] < least[BOTTOM])
        keys[are_stacked] = nodes[are_stacked]
        order = np.take_along_axis(nodes, keys.argpartition(nodes.shape[1] // 2, axis=1), axis=1).reshape(-1)
    return order


def _around(groups: Floats) -> Floats:
    boxes: Floats = groups.min(axis=1)
    boxes[:, RIGHT : BOTTOM + 1] = groups[..., RIGHT : BOTTOM + 1].max(axis=1)
    return boxes


@inline
def node_after(node: int) -> int:
    """The next in a walk that does not enter this one, or NO_NODE."""
    while node & 1:
        node >>= 1
    return node + 1 if node else NO_NODE


@inline
def recount(index: ScreenIndex, piece: int, change: int) -> None:
    node = index.leaves[piece] + 0
    while node != NO_NODE:
        index.counts[node] += change
        node >>= 1
