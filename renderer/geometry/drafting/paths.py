"""Segments in a plane joined into paths, and paths put in an order in which a pen travels little.

Segment s has the ends 2s and 2s + 1. A path lists the end by which it enters each of its segments, so `end ^ 1` is
where it leaves.
"""

import math

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Array, Flags, Floats, Ints, Ragged, owners, starts_from
from renderer.base.atomics import is_raised
from renderer.base.jit import inline, kernel, subkernel
from renderer.geometry.drafting.box_tree import ROOT, BoxTree, box_tree, is_leaf, leaf_of, node_after, places_in

_FREE = -1
# How many of the other ends at one place an end tries as its continuation. It bounds the time for a fan.
_MOST_CANDIDATES = 16


def joined(segments: Floats, groups: Array, least_cosines: Floats, tolerance: float) -> Ragged:
    """Join those of the (N, 2, 2) segments that meet and are of one group, each with its straightest continuation.

    A segment's least cosine is that of the sharpest turn that it takes.
    """
    spans = segments[:, 1] - segments[:, 0]
    headings = (np.stack([spans, -spans], axis=1) / np.hypot(*spans.T)[:, None, None]).reshape(-1, 2)
    # The offset keeps round numbers away from the borders of cells, where rounding would part equal places.
    cells = np.floor(segments.reshape(-1, 2) / tolerance + 0.382)
    keys = np.column_stack([cells, groups.repeat(2)])
    order = np.lexsort(keys.T).astype(np.int32)
    meetings = np.flatnonzero(np.concatenate([[True], np.diff(keys[order], axis=0).any(axis=1), [True]]))
    partners = np.full(len(order), _FREE, np.int32)
    _pair(Ragged(meetings.astype(np.int32), order), headings, least_cosines, partners)
    # A path begins at a free end, and a loop at its sharpest corner.
    straightness = np.where(partners == _FREE, -2, -np.einsum("ij,ij->i", headings, headings[partners]))
    beginnings = np.argsort(straightness.round(6), kind="stable").astype(np.int32)
    paths = Ragged(np.zeros(len(segments) + 1, np.int32), np.empty(len(segments), np.int32))
    count = _follow(partners, beginnings, np.zeros(len(segments), np.bool_), paths)
    return Ragged(paths.starts[: count + 1], paths.items)


def in_pen_order(segments: Floats, paths: Ragged) -> Ragged:
    """From the origin, always on to the nearest end of a path that is still to be drawn."""
    tips = np.column_stack([paths.items[paths.starts[:-1]], paths.items[paths.starts[1:] - 1] ^ 1]).reshape(-1)
    places = np.column_stack([segments.reshape(-1, 2)[tips], np.zeros(len(tips))])
    tree, entered = box_tree(places, places), np.empty(paths.rows, np.int32)
    waiting, place_of = np.zeros(len(tree.nodes), np.int32), np.argsort(tree.items).astype(np.int32)
    _tour(tree, place_of, waiting, np.zeros(len(tips), np.bool_), entered, deadline.flag())
    deadline.check()
    starts = starts_from(paths.lengths[entered >> 1])
    turns = owners(starts)
    path, is_backward, step = entered[turns] >> 1, entered[turns] & 1, np.arange(len(turns)) - starts[turns]
    items = paths.items[np.where(is_backward, paths.starts[path + 1] - 1 - step, paths.starts[path] + step)]
    return Ragged(starts, items ^ is_backward)


@kernel
def _pair(meetings: Ragged, headings: Floats, least_cosines: Floats, partners: Ints) -> None:
    for meeting in range(len(meetings.starts) - 1):
        end = meetings.starts[meeting + 1]
        # Ends that run straight on choose first.
        for bar in (0.999, 0.7, -2.0):
            for place in range(meetings.starts[meeting], end):
                this, best = meetings.items[place], _FREE
                straightest = max(bar, least_cosines[this >> 1])
                for other in range(place + 1, min(end, place + 1 + _MOST_CANDIDATES)):
                    that = meetings.items[other] + 0
                    cosine = -(headings[this, 0] * headings[that, 0] + headings[this, 1] * headings[that, 1])
                    if partners[that] == _FREE and that != this ^ 1 and cosine > straightest:
                        best, straightest = that, cosine
                if partners[this] == _FREE and best != _FREE:
                    partners[this], partners[best] = best, this


@kernel
def _follow(partners: Ints, beginnings: Ints, is_taken: Flags, paths: Ragged) -> int:
    count = used = 0
    for beginning in beginnings:
        end = beginning
        while end != _FREE and not is_taken[end >> 1]:
            is_taken[end >> 1], paths.items[used] = True, end
            end, used = partners[end ^ 1], used + 1
        if used > paths.starts[count]:
            count += 1
            paths.starts[count] = used
    return count


@kernel
def _tour(tree: BoxTree, place_of: Ints, waiting: Ints, is_done: Flags, entered: Ints, stop: Flags) -> None:
    """`waiting` counts the tips under each node that are still to be drawn."""
    for place in range(len(place_of)):
        _recount(tree, waiting, place, 1)
    x, y, leaf = 0.0, 0.0, leaf_of(tree, 0)
    for turn in range(len(entered)):
        if is_raised(stop):
            return
        # The search widens from the pen's own leaf, so that a near tip soon rules most nodes out.
        best, least = _nearest(tree, waiting, is_done, leaf, x, y, _FREE, math.inf)
        while leaf != ROOT:
            best, least = _nearest(tree, waiting, is_done, leaf ^ 1, x, y, best, least)
            leaf >>= 1
        entered[turn] = tree.items[best]
        last = place_of[tree.items[best] ^ 1] + 0
        for place in (best, last):
            is_done[place] = True
            _recount(tree, waiting, place, -1)
        x, y, leaf = tree.boxes[last, 0], tree.boxes[last, 1], leaf_of(tree, last)


@subkernel
def _nearest(
    tree: BoxTree, waiting: Ints, is_done: Flags, top: int, x: float, y: float, best: int, least: float
) -> tuple[int, float]:
    """The nearest tip under a node and its squared distance, if that beats the best so far."""
    node, beyond = top, node_after(top)
    while node != beyond:
        if not waiting[node] or _squared_distance(tree.nodes, node, x, y) >= least:
            node = node_after(node)
        elif not is_leaf(tree, node):
            node *= 2
        else:
            first, end = places_in(tree, node)
            for place in range(first, end):
                distance = _squared_distance(tree.boxes, place, x, y)
                if not is_done[place] and distance < least:
                    best, least = place, distance
            node = node_after(node)
    return best, least


@inline
def _squared_distance(boxes: Floats, box: int, x: float, y: float) -> float:
    across, down = max(boxes[box, 0] - x, x - boxes[box, 3], 0.0), max(boxes[box, 1] - y, y - boxes[box, 4], 0.0)
    return float(across * across + down * down)


@inline
def _recount(tree: BoxTree, waiting: Ints, place: int, change: int) -> None:
    node = leaf_of(tree, place)
    while node:
        waiting[node] += change
        node >>= 1
