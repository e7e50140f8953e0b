"""Each line once: what is left of segments in a plane when those that run along an earlier one give way to it."""

import math

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Flags, Floats
from renderer.base.atomics import is_raised
from renderer.base.jit import inline, kernel
from renderer.base.limits import Limits
from renderer.geometry.drafting.box_tree import (
    NO_NODE,
    ROOT,
    BoxTree,
    box_tree,
    boxes_meet,
    is_leaf,
    node_after,
    places_in,
)

_OUT_OF_TESTS = -1
_ADVICE = "Draw fewer lines, as pipeline.edge_angle does for a style's edges."
# The tangent of the angle above which two segments cross, however short they are.
_STEEPEST = 0.3
# Any direction that drawings do not favour, so that a line and its mirror image get different headings.
_ASKEW = np.array([math.cos(0.4), math.sin(0.4)])


def uncovered(segments: Floats, tolerance: float, limits: Limits, first: int = 0) -> Floats:
    """Rows of a segment's number and two shares of its length, in order, for the segments from `first` on.

    The (N, 2, 2) segments must have lengths.
    """
    spans = segments[:, 1] - segments[:, 0]
    lengths = np.hypot(*spans.T)
    # The heading is a third dimension, so that long lines which merely cross are never compared.
    headings, doubts = np.abs(spans @ _ASKEW) / lengths, np.minimum(2 * tolerance / lengths, _STEEPEST)
    low = np.column_stack([segments.min(axis=1) - tolerance, (headings - doubts) * lengths.mean()])
    high = np.column_stack([segments.max(axis=1) + tolerance, (headings + doubts) * lengths.mean()])
    tree, room, tests = box_tree(low, high), len(segments) + 1024, limits.max_plane_tests
    ordered, stretches = segments.reshape(-1, 4)[tree.items], np.empty((len(segments) + 1, 2))
    while True:
        found = np.empty((room, 3))
        count = _find(tree, ordered, tolerance, first, tests, stretches, found, deadline.flag())
        deadline.check()
        if count == _OUT_OF_TESTS:
            raise limits.exceeded("max_plane_tests", "a number of tests to merge lines", "/pipeline/style", _ADVICE)
        if count <= room:
            return np.asarray(found[np.argsort(found[:count, 0], kind="stable")])
        limits.check("max_pieces", count, "pieces of lines", "/pipeline/style", _ADVICE)
        room = count


@inline
def cut_out(stretches: Floats, count: int, enters: float, leaves: float) -> int:
    """Take an interval out of the first `count`, which are apart and in no order. Returns how many are left."""
    for index in range(count - 1, -1, -1):
        start, end = stretches[index, 0], stretches[index, 1]
        if start < enters and leaves < end:
            stretches[index, 1], stretches[count, 0], stretches[count, 1] = enters, leaves, end
            return count + 1
        if start < enters:
            stretches[index, 1] = min(end, enters)
        elif leaves < end:
            stretches[index, 0] = max(start, leaves)
        else:
            count -= 1
            stretches[index, 0], stretches[index, 1] = stretches[count, 0], stretches[count, 1]
    return count


@kernel
def _find(
    tree: BoxTree,
    segments: Floats,
    tolerance: float,
    least: int,
    tests: int,
    stretches: Floats,
    found: Floats,
    stop: Flags,
) -> int:
    """Returns how many rows there are, whether or not they fit."""
    used = 0
    for this in range(len(segments)):
        node, count = ROOT, int(tree.items[this] >= least)
        stretches[0, 0], stretches[0, 1] = 0.0, 1.0
        while node != NO_NODE and count:
            tests -= 1
            if not boxes_meet(tree.nodes, node, tree.boxes, this):
                node = node_after(node)
            elif not is_leaf(tree, node):
                node *= 2
            else:
                first, end = places_in(tree, node)
                for that in range(first, end):
                    if tree.items[that] < tree.items[this] and boxes_meet(tree.boxes, that, tree.boxes, this):
                        enters, leaves = _covered(segments, this, that, tolerance)
                        if enters < leaves:
                            count = cut_out(stretches, count, enters, leaves)
                node = node_after(node)
        if tests < 0 or is_raised(stop):
            return _OUT_OF_TESTS
        size = math.hypot(segments[this, 2] - segments[this, 0], segments[this, 3] - segments[this, 1])
        for stretch in range(count):
            start, finish = stretches[stretch, 0], stretches[stretch, 1]
            if finish - start > min(0.5, tolerance / size):
                if used < len(found):
                    found[used, 0], found[used, 1], found[used, 2] = tree.items[this], start, finish
                used += 1
    return used


@inline
def _covered(segments: Floats, this: int, that: int, tolerance: float) -> tuple[float, float]:
    """The shares of this segment between which that one runs along it."""
    x, y = segments[this, 0], segments[this, 1]
    across, down = segments[this, 2] - x, segments[this, 3] - y
    squared = across * across + down * down
    x0, y0, x1, y1 = segments[that, 0] - x, segments[that, 1] - y, segments[that, 2] - x, segments[that, 3] - y
    start, end = (x0 * across + y0 * down) / squared, (x1 * across + y1 * down) / squared
    enters, leaves = max(min(start, end), 0.0), min(max(start, end), 1.0)
    if leaves - enters < 1e-9:
        return 1.0, 0.0
    offset = x0 * down - y0 * across
    slope = (x1 * down - y1 * across - offset) / (end - start)
    farthest = max(abs(offset + slope * (enters - start)), abs(offset + slope * (leaves - start)))
    runs_along = farthest * farthest <= tolerance * tolerance * squared and abs(slope) <= _STEEPEST * squared
    return (enters, leaves) if runs_along else (1.0, 0.0)
