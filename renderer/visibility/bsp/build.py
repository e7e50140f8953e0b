"""Building the tree: choose a polygon's plane, part the rest by it, and go on with each side.

Nodes wait on an explicit stack, since a convex mesh makes the tree a chain as long as it has faces. Each
waiting node's pieces are a stretch of one list, and the stretch at the list's end is always the next.
"""

import math
from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Flags, Floats, Ints, Records
from renderer.base.atomics import is_raised
from renderer.base.jit import inline, kernel, subkernel
from renderer.base.limits import Limits
from renderer.geometry.vectors import dot, vector_at
from renderer.raster.figures import NOTHING
from renderer.scene.request import BspOptions
from renderer.visibility.budget import DONE, OUT_OF_ROOM, OUT_OF_TESTS, within_budget
from renderer.visibility.facets import Facets
from renderer.visibility.pieces import ACROSS, BEHIND, IN_FRONT, ON, Pieces, side_of, split, uncut_pieces

NODE = np.dtype(
    [
        ("splitter", np.int32),  # the facet whose plane this is; NOTHING in a leaf
        ("first", np.int32),  # its pieces are `held[first:end]`, in input order
        ("end", np.int32),
        ("front", np.int32),
        ("back", np.int32),
        ("depth", np.int32),  # 1 for the root
    ]
)
UNLISTED = np.iinfo(np.int32).max
# `balanced` tries so many planes, each against so many pieces, evenly spread through the node's list.
_CANDIDATES, _SAMPLE = 16, 128
# A split costs as much as this many pieces of imbalance.
_SPLIT_COST = 12


class Tree(NamedTuple):
    nodes: Records
    """Depth first, front before back, so the root is node 0."""
    held: Ints
    pieces: Pieces
    planes: Floats
    """Of the facets."""
    thickness: float

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (self.nodes, self.held, self.planes, *self.pieces))


class _Rules(NamedTuple):
    ranks: Ints
    """Each facet's place in the user's list of splitters, or UNLISTED."""
    balanced: bool
    convex_leaves: bool


class _Workspace(NamedTuple):
    items: Ints
    """The pieces of every waiting node."""
    in_front: Ints
    waiting: Ints
    """(N, 3): where a node's pieces start, its parent, and whether it is the back child."""
    tests_left: np.typing.NDArray[np.int64]


def build_tree(positions: Floats, facets: Facets, ranks: Ints, options: BspOptions, limits: Limits) -> Tree:
    count, points = len(facets.faces), positions[facets.vertices.items]
    rules = _Rules(ranks, options.splitter == "balanced", options.leaves == "convex")

    def attempt(room: int) -> tuple[int, Tree]:
        pieces = uncut_pieces(points, facets.vertices.starts, np.arange(count, dtype=np.int32), room)
        most = count + room // 2 + 2  # Each split adds two pieces, and retires one.
        tree = Tree(np.empty(most, NODE), np.empty(most, np.int32), pieces, facets.planes, facets.thickness)
        items, tests = np.arange(most, dtype=np.int32), np.array([limits.max_plane_tests])
        space = _Workspace(items, np.empty(most, np.int32), np.empty((most, 3), np.int32), tests)
        outcome, nodes, held = _build(tree, rules, space, deadline.flag())
        return outcome, tree._replace(nodes=tree.nodes[:nodes].copy(), held=tree.held[:held].copy())

    tree = within_budget(attempt, 4096 + 16 * count, "max_pieces", limits)
    return tree._replace(pieces=tree.pieces.trimmed())


@kernel
def _build(tree: Tree, rules: _Rules, space: _Workspace, stop: Flags) -> tuple[int, int, int]:
    end, node_count, held = tree.pieces.used[0] + 0, 0, 0
    waiting = _wait(space, 0, 0, NOTHING, False) if end else 0
    while waiting:
        waiting -= 1
        start, parent, is_back = space.waiting[waiting, 0], space.waiting[waiting, 1], space.waiting[waiting, 2]
        node, own = tree.nodes[node_count], space.items[start:end]
        node.first, node.front, node.back = held, NOTHING, NOTHING
        node.depth = 1 if parent == NOTHING else tree.nodes[parent].depth + 1
        if parent != NOTHING and is_back:
            tree.nodes[parent].back = node_count
        elif parent != NOTHING:
            tree.nodes[parent].front = node_count
        node.splitter = _choose(tree, rules, space, own, stop)
        if space.tests_left[0] < 0 or is_raised(stop):
            return OUT_OF_TESTS, 0, 0

        on, behind, in_front = _partition(tree, own, node.splitter, tree.held[held:], space.in_front)
        if on == NOTHING:
            return OUT_OF_ROOM, 0, 0
        held, end = held + on, start + behind + in_front
        node.end = held
        for place in range(in_front):
            space.items[start + behind + place] = space.in_front[place]
        if behind:
            waiting = _wait(space, waiting, start, node_count, True)
        if in_front:
            waiting = _wait(space, waiting, start + behind, node_count, False)
        node_count += 1
    return DONE, node_count, held


@inline
def _wait(space: _Workspace, waiting: int, start: int, parent: int, is_back: bool) -> int:
    space.waiting[waiting, 0], space.waiting[waiting, 1], space.waiting[waiting, 2] = start, parent, is_back
    return waiting + 1


@inline
def _partition(tree: Tree, own: Ints, splitter: int, on_plane: Ints, in_front: Ints) -> tuple[int, int, int]:
    """Part the pieces, leaving those behind at the start of `own`. Returns the three counts; NOTHING without room."""
    on = behind = ahead = 0
    for piece in own:
        side = ON if splitter == NOTHING else side_of(tree.pieces, piece, tree.planes, splitter, tree.thickness)
        front = back = piece + 0
        if side == ACROSS:
            front = split(tree.pieces, piece, tree.planes, splitter)
            back = front + 1
            if front == NOTHING:
                return NOTHING, 0, 0
        if side == ON:
            on_plane[on], on = piece, on + 1
        if side & IN_FRONT:
            in_front[ahead], ahead = front, ahead + 1
        if side & BEHIND:
            own[behind], behind = back, behind + 1
    return on, behind, ahead


@subkernel
def _choose(tree: Tree, rules: _Rules, space: _Workspace, own: Ints, stop: Flags) -> int:
    """The facet to split by, or NOTHING for a leaf."""
    records = tree.pieces.records
    space.tests_left[0] -= len(own)
    best = records[own[0]].facet
    for piece in own:
        if rules.ranks[records[piece].facet] < rules.ranks[best]:
            best = records[piece].facet
    if rules.ranks[best] != UNLISTED:
        return int(best)
    if len(own) == 1 or (rules.convex_leaves and _all_face_one_another(tree, space, own, stop)):
        return NOTHING
    return _most_balanced(tree, space, own) if rules.balanced else int(best)


@inline
def _all_face_one_another(tree: Tree, space: _Workspace, own: Ints, stop: Flags) -> bool:
    records, tested = tree.pieces.records, NOTHING
    for wall in own:
        facet = records[wall].facet
        if tested != NOTHING and _shares_plane(tree, wall, tested):
            continue
        for piece in own:
            space.tests_left[0] -= 1
            side = side_of(tree.pieces, piece, tree.planes, facet, tree.thickness)
            if side & BEHIND or (side == ON and not _shares_plane(tree, piece, facet)):
                return False
        if space.tests_left[0] < 0 or is_raised(stop):
            return False
        tested = facet
    return True


@subkernel
def _shares_plane(tree: Tree, piece: int, facet: int) -> bool:
    """And faces the same way."""
    normal = vector_at(tree.planes, tree.pieces.records[piece].facet)
    return (
        side_of(tree.pieces, piece, tree.planes, facet, tree.thickness) == ON
        and dot(normal, vector_at(tree.planes, facet)) > 0.0
    )


@inline
def _most_balanced(tree: Tree, space: _Workspace, own: Ints) -> int:
    candidates, sample = min(len(own), _CANDIDATES), min(len(own), _SAMPLE)
    space.tests_left[0] -= candidates * sample
    best, least, stride = NOTHING, math.inf, len(own) / sample
    for candidate in range(candidates):
        facet, splits, lean = tree.pieces.records[own[candidate * len(own) // candidates]].facet, 0, 0
        for place in range(sample):
            side = side_of(tree.pieces, own[int(place * stride)], tree.planes, facet, tree.thickness)
            splits, lean = splits + (side == ACROSS), lean + (side == IN_FRONT) - (side == BEHIND)
        if _SPLIT_COST * splits + abs(lean) < least:
            best, least = facet, _SPLIT_COST * splits + abs(lean)
    return best
