"""Newell, Newell and Sancha's depth sort, which checks the painter's order and mends it.

Polygons wait in a list, farthest first. Before the first, P, is painted, each Q that overlaps it in depth
gets five tests, cheapest first; any one shows that P hides none of Q. If all fail, Q is tried first instead.
Coming back to a polygon that is already being tried means a cycle, and one of its members is cut in two.

The first two tests, of depth and of extent on the screen, are made for many Q at once by an index.
"""

from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Bytes, Flags, Floats, Ints
from renderer.base.atomics import is_raised
from renderer.base.jit import inline, kernel, subkernel
from renderer.geometry.interpolation import value_at
from renderer.geometry.vectors import vector_at
from renderer.raster.depth import least_tie
from renderer.raster.figures import NOTHING
from renderer.stages.screen import Projector
from renderer.visibility.budget import DONE, OUT_OF_ROOM, OUT_OF_TESTS, within_budget
from renderer.visibility.footprints import BOTTOM, FARTHEST, LEFT, NEAREST, RIGHT, TOP, Footprints, footprints_of, trace
from renderer.visibility.painting import Painting, painting_of
from renderer.visibility.pieces import ACROSS, BEHIND, IN_FRONT, ON, Pieces, side_of, split, viewer_side
from renderer.visibility.screen_index import NO_NODE, ROOT, ScreenIndex, index_of, node_after, recount
from renderer.visibility.sight import Sight

_WAITING, _TRYING, _GONE = 0, 1, 2
# Polygons that overlap by less than this many pixels only touch.
_TOUCH = 1e-4


class _Scene(NamedTuple):
    pieces: Pieces
    footprints: Footprints
    planes: Floats
    thickness: float
    eye: Floats
    depth_noise: float


class _Queue(NamedTuple):
    following: Ints
    """A linked list of all the pieces. Its head is the array's last item."""
    tree: ScreenIndex
    beside: Ints
    """A linked list for each leaf of the index, in the same order. After the pieces comes a head for each node."""
    keys: Floats
    """What the lists are sorted by. A piece follows its parent, and keeps its key."""
    states: Bytes
    trying: Ints
    """A stack: each of these waits for the next to be painted."""
    nodes: Ints
    """Where in the index the search for what each of those hides has come to."""
    checked: Ints
    """And how far down that node's list; NOTHING if the node has yet to be entered."""
    painted: Ints


def sort_pieces(sight: Sight) -> Painting:
    def attempt(room: int) -> tuple[int, tuple[Pieces, Ints]]:
        pieces = sight.pieces_in_view(room)
        footprints = footprints_of(pieces, sight.projector)
        queue = _queue_of(footprints.extents[: pieces.used[0]], room)
        scene = _Scene(
            pieces, footprints, sight.facets.planes, sight.facets.thickness, sight.view.eye, sight.depth_noise
        )
        outcome, count = _sort(scene, sight.projector, queue, sight.limits.max_plane_tests, deadline.flag())
        return outcome, (pieces, queue.painted[:count])

    return painting_of(sight, *within_budget(attempt, 4096 + len(sight.facets.faces), "max_pieces", sight.limits))


def _queue_of(extents: Floats, room: int) -> _Queue:
    size, order = len(extents) + room, np.argsort(extents[:, FARTHEST], kind="stable").astype(np.int32)
    following = np.empty(size + 1, np.int32)
    following[np.append(size, order)] = np.append(order, NOTHING)

    index = index_of(extents, order, room)
    by_leaf = order[np.argsort(index.leaves[order], kind="stable")]
    leaves = index.leaves[by_leaf]
    beside = np.full(size + len(index.counts), NOTHING, np.int32)
    beside[np.where(np.diff(leaves, prepend=NO_NODE), size + leaves, np.roll(by_leaf, 1))] = by_leaf
    keys = np.append(extents[:, FARTHEST], np.empty(room))
    return _Queue(following, index, beside, keys, np.zeros(size, np.uint8), *np.empty((4, size), np.int32))


@kernel
def _sort(scene: _Scene, projector: Projector, queue: _Queue, tests_left: int, stop: Flags) -> tuple[int, int]:
    head, painted, depth = len(queue.states), 0, 0
    while tests_left >= 0 and not is_raised(stop):
        if depth == 0:
            first = _after(queue, queue.following, head)
            if first == NOTHING:
                return DONE, painted
            depth = _try(queue, depth, first)
        piece = queue.trying[depth - 1]
        hidden, tests = _next_hidden(scene, queue, depth - 1)
        tests_left -= tests
        if hidden == NOTHING:
            queue.painted[painted], queue.states[piece] = piece, _GONE
            recount(queue.tree, piece, -1)
            painted, depth = painted + 1, depth - 1
        elif queue.states[hidden] == _WAITING:
            # A cycle of two is cut at once. Left to be found, it would join long ones, and those take many cuts.
            if not _cross(scene, piece, hidden):
                depth = _try(queue, depth, hidden)
            elif not _cut(scene, projector, queue, hidden, scene.pieces.records[piece].facet + 0):
                return OUT_OF_ROOM, 0
        else:
            place, cutter, tests = _find_cut(scene, queue, depth, hidden)
            tests_left -= tests
            if place == NOTHING:  # A cycle with no plane across it is an error of rounding.
                queue.checked[depth - 1] = hidden
            elif _cut(scene, projector, queue, queue.trying[place], cutter):
                for above in range(place + 1, depth):
                    queue.states[queue.trying[above]] = _WAITING
                depth = place
            else:
                return OUT_OF_ROOM, 0
    return OUT_OF_TESTS, 0


@inline
def _try(queue: _Queue, depth: int, piece: int) -> int:
    queue.trying[depth], queue.nodes[depth], queue.checked[depth], queue.states[piece] = piece, ROOT, NOTHING, _TRYING
    return depth + 1


@inline
def _after(queue: _Queue, links: Ints, piece: int) -> int:
    """The next in a list that is still to be painted. Those that are gone are unlinked on the way."""
    following = links[piece]
    while following != NOTHING and queue.states[following] == _GONE:
        following = links[following]
    links[piece] = following
    return int(following)


@inline
def _next_hidden(scene: _Scene, queue: _Queue, place: int) -> tuple[int, int]:
    """The next waiting piece that the one being tried may hide, or NOTHING; and how many tests that took."""
    piece, node, checked, tests = queue.trying[place], queue.nodes[place] + 0, queue.checked[place] + 0, 0
    extents, index = scene.footprints.extents, queue.tree
    while node != NO_NODE:
        tests += 1
        if checked != NOTHING:
            other = _after(queue, queue.beside, checked)
            if other == NOTHING or _is_wholly_nearer(scene, queue.keys[other], piece):
                node, checked = node_after(node), NOTHING
            elif other != piece and _overlaps(extents, other, extents, piece) and _may_hide(scene, piece, other):
                queue.nodes[place], queue.checked[place] = node, checked
                return other, tests
            else:
                checked = other
        elif (
            index.counts[node] == 0
            or _is_wholly_nearer(scene, index.boxes[node, FARTHEST], piece)
            or not _overlaps(index.boxes, node, extents, piece)
        ):
            node = node_after(node)
        elif 2 * node < len(index.counts):
            node *= 2
        else:
            checked = len(queue.states) + node
    return NOTHING, tests


@inline
def _is_wholly_nearer(scene: _Scene, farthest: float, piece: int) -> bool:
    """The first test."""
    return bool(least_tie(farthest, scene.depth_noise) > scene.footprints.extents[piece, NEAREST])


@inline
def _overlaps(boxes: Floats, box: int, extents: Floats, piece: int) -> bool:
    """The second test."""
    across = min(boxes[box, RIGHT], extents[piece, RIGHT]) - max(boxes[box, LEFT], extents[piece, LEFT])
    down = min(boxes[box, BOTTOM], extents[piece, BOTTOM]) - max(boxes[box, TOP], extents[piece, TOP])
    return bool(min(across, down) > _TOUCH)


@subkernel
def _may_hide(scene: _Scene, p: int, q: int) -> bool:
    """The last three: P is beyond Q's plane; Q is on the viewer's side of P's; their outlines are apart."""
    p_facet, q_facet = scene.pieces.records[p].facet, scene.pieces.records[q].facet
    p_side = side_of(scene.pieces, p, scene.planes, q_facet, scene.thickness)
    q_side = side_of(scene.pieces, q, scene.planes, p_facet, scene.thickness)
    if p_side == ON or q_side == ON:
        if p_facet <= q_facet:  # In one plane, the later face lies on top.
            return False
    elif p_side == _far_side(scene, q_facet) or q_side == ACROSS - _far_side(scene, p_facet):
        return False
    return not (_is_outside_an_edge(scene, p, q) or _is_outside_an_edge(scene, q, p))


@subkernel
def _cross(scene: _Scene, p: int, q: int) -> bool:
    """Whether each lies across the other's plane."""
    pieces, planes, thickness = scene.pieces, scene.planes, scene.thickness
    return (
        side_of(pieces, p, planes, pieces.records[q].facet, thickness) == ACROSS
        and side_of(pieces, q, planes, pieces.records[p].facet, thickness) == ACROSS
    )


@inline
def _far_side(scene: _Scene, facet: int) -> int:
    return BEHIND if viewer_side(scene.planes, facet, scene.eye) > 0.0 else IN_FRONT


@inline
def _is_outside_an_edge(scene: _Scene, piece: int, other: int) -> bool:
    own, fence, pixels = scene.pieces.records[piece], scene.pieces.records[other], scene.footprints.pixels
    for edge in range(fence.first, fence.first + fence.count):
        distance, deepest = vector_at(scene.footprints.edges, edge), -1.0
        for point in range(own.first, own.first + own.count):
            deepest = max(deepest, value_at(distance, pixels[point, 0], pixels[point, 1]))
        if deepest <= _TOUCH:
            return True
    return False


@inline
def _find_cut(scene: _Scene, queue: _Queue, depth: int, start: int) -> tuple[int, int, int]:
    """A member of the cycle, by its place in the stack, that another's plane crosses; that facet; the tests made.

    There is one, or those planes would be a BSP tree with no splits, and so an order.
    """
    bottom, tests = depth - 1, 0
    while queue.trying[bottom] != start:
        bottom -= 1
    # The plane of a near neighbour in the cycle is the likeliest to break it.
    size = depth - bottom
    for distance in range(1, size):
        for place in range(depth - 1, bottom - 1, -1):
            other = queue.trying[bottom + (place - bottom + distance) % size]
            cutter, tests = scene.pieces.records[other].facet + 0, tests + 1
            if side_of(scene.pieces, queue.trying[place], scene.planes, cutter, scene.thickness) == ACROSS:
                return place, cutter, tests
    return NOTHING, NOTHING, tests


@inline
def _cut(scene: _Scene, projector: Projector, queue: _Queue, piece: int, cutter: int) -> bool:
    front = split(scene.pieces, piece, scene.planes, cutter)
    if front == NOTHING:
        return False
    for part in range(front, front + 2):
        trace(scene.pieces, part, projector, scene.footprints)
        queue.keys[part], queue.tree.leaves[part] = queue.keys[piece], queue.tree.leaves[piece]
        queue.beside[part], queue.beside[piece] = queue.beside[piece], part
        queue.following[part], queue.following[piece] = queue.following[piece], part
    queue.states[piece] = _GONE
    recount(queue.tree, piece, 1)
    return True
