"""The regions that closed outlines enclose in a plane, as trapezoids.

A line sweeps upward, and stops wherever an edge begins, ends or crosses another. Between two stops the edges keep
their order, so counting them from the left gives the winding number of each gap. That settles holes, islands and
overlaps alike. A trapezoid grows for as long as the same two edges bound it.

Each outline belongs to a shell, and each shell to a solid. A place is inside a solid where its shells' winding numbers
do not add up to zero. It then belongs to the smallest shell around it, so that a part within another still shows.
"""

from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Array, Flags, Floats, Ints, Records, ranges
from renderer.base.atomics import is_raised
from renderer.base.jit import inline, kernel, subkernel
from renderer.base.limits import Limits

_EDGE = np.dtype(
    [
        ("x", np.float64, 2),  # of its lower and its upper end
        ("y", np.float64, 2),
        ("below", np.float64),  # its x at the sweep's last stop
        ("above", np.float64),  # and at the next
        ("shell", np.int32),
        ("winding", np.int32),  # what passing it from the left adds
        ("trapezoid", np.int32),  # the last one that had it for a left side
    ],
    align=True,
)
_TRAPEZOID = np.dtype([("y", np.float64, 2), ("edges", np.int32, 2), ("shell", np.int32)], align=True)
_NONE, _OUT_OF_ROOM, _OUT_OF_TESTS = -1, -1, -2
_ADVICE = "Send a smaller scene, or cut it without caps."


class Regions(NamedTuple):
    points: Floats
    """(N, 2)."""
    triangles: Ints
    """Counter-clockwise."""
    triangle_shells: Ints
    borders: Floats
    """(B, 2, 2): segments that have their shell's region on the left."""
    border_shells: Ints


class _Windings(NamedTuple):
    solids: Ints
    """Each shell's."""
    areas: Floats
    of_shells: Ints
    of_solids: Ints
    around: Ints
    """The shells whose winding number is not zero."""


def regions_of(segments: Floats, shells: Ints, solids: Ints, tolerance: float, limits: Limits) -> Regions:
    """From (N, 2, 2) directed segments. Level ones are ignored, so a border is whole only if there are none.

    Edges that are within `tolerance` of each other coincide.
    """
    (x0, y0), (x1, y1) = segments.transpose(1, 2, 0)
    areas = np.abs(np.bincount(shells, x0 * y1 - x1 * y0, len(solids)))
    edges, rises = np.zeros(len(segments), _EDGE), y1 > y0
    edges["x"], edges["y"] = np.where(rises[:, None, None], segments, segments[:, ::-1]).transpose(2, 0, 1)
    edges["shell"], edges["winding"] = shells, np.where(rises, -1, 1)
    edges = edges[y0 != y1]
    edges = edges[np.argsort(edges["y"][:, 0], kind="stable")]
    room = 2 * len(edges) + 16
    while True:
        limits.check("max_pieces", room, "pieces for a cap", "/pipeline/caps", _ADVICE)
        counters = (np.zeros(size, np.int32) for size in (len(solids), solids.max() + 1, len(solids)))
        windings, trapezoids = _Windings(solids, areas, *counters), np.empty(room, _TRAPEZOID)
        stops, active, edges["trapezoid"] = np.unique(edges["y"]), np.empty(len(edges), np.int32), _NONE
        count = _sweep(edges, stops, active, windings, tolerance, limits.max_plane_tests, trapezoids, deadline.flag())
        deadline.check()
        if count == _OUT_OF_TESTS:
            raise limits.exceeded("max_plane_tests", "a number of tests for a cap", "/pipeline/caps", _ADVICE)
        if count != _OUT_OF_ROOM:
            return _regions(edges, trapezoids[:count])
        room *= 4


def _regions(edges: Records, trapezoids: Records) -> Regions:
    sides, y = edges[trapezoids["edges"]], trapezoids["y"][:, None]
    share = (y - sides["y"][..., :1]) / np.diff(sides["y"])
    x = sides["x"][..., :1] * (1 - share) + sides["x"][..., 1:] * share
    x[:, 1] = x.max(axis=1)
    # As complex numbers, corners sort by y and then by x. Those along a trapezoid's top or bottom are then a range,
    # and a triangle for each step of that range leaves no T-junction, which would show as a crack.
    places, corners = np.unique((y + 1j * x).reshape(-1), return_inverse=True)
    points = np.column_stack([places.imag, places.real])
    (bottom_left, top_left), (bottom_right, top_right) = corners.reshape(-1, 2, 2).transpose(1, 2, 0)
    below, above = bottom_right - bottom_left, top_right - top_left
    lower, upper, shells = ranges(bottom_left, below), ranges(top_left, above), trapezoids["shell"]
    triangles = np.concatenate(
        [
            np.column_stack([lower, lower + 1, top_left.repeat(below)]),
            np.column_stack([upper + 1, upper, bottom_right.repeat(above)]),
        ]
    )
    left, left_shells = _whole_sides(trapezoids, 0, bottom_left, top_left)
    right, right_shells = _whole_sides(trapezoids, 1, bottom_right, top_right)
    return Regions(
        points,
        triangles.astype(np.int32),
        np.concatenate([shells.repeat(below), shells.repeat(above)]),
        points[np.concatenate([left[:, ::-1], right])],
        np.concatenate([left_shells, right_shells]),
    )


def _whole_sides(trapezoids: Records, side: int, bottoms: Array, tops: Array) -> tuple[Array, Ints]:
    """The trapezoids' left or right sides, joined where they continue along one edge; and their shells."""
    order = np.argsort(trapezoids["edges"][:, side], kind="stable")
    edges, shells, y = trapezoids["edges"][order, side], trapezoids["shell"][order], trapezoids["y"][order]
    begins = np.ones(len(order), np.bool_)
    begins[1:] = (edges[1:] != edges[:-1]) | (shells[1:] != shells[:-1]) | (y[1:, 0] != y[:-1, 1])
    return np.column_stack([bottoms[order[begins]], tops[order[np.roll(begins, -1)]]]), shells[begins]


@kernel
def _sweep(
    edges: Records,
    stops: Floats,
    active: Ints,
    windings: _Windings,
    tolerance: float,
    tests: int,
    trapezoids: Records,
    stop: Flags,
) -> int:
    count = size = begun = 0
    for index in range(len(stops) - 1):
        bottom, kept = stops[index], 0
        for place in range(size):
            if edges[active[place]].y[1] > bottom:
                active[kept] = active[place]
                kept += 1
        size = kept
        while begun < len(edges) and edges[begun].y[0] <= bottom:
            active[size] = begun
            size, begun = size + 1, begun + 1
        while bottom < stops[index + 1]:
            tests -= size + _sort(edges, active, size, bottom, stops[index + 1], tolerance)
            if tests < 0 or is_raised(stop):
                return _OUT_OF_TESTS
            if count + size > len(trapezoids):
                return _OUT_OF_ROOM
            top = _first_crossing(edges, active, size, bottom, stops[index + 1], tolerance)
            count, effort = _fill(edges, active, size, bottom, top, windings, tolerance, trapezoids, count)
            bottom, tests = top, tests - effort
    return count


@inline
def _x_at(edges: Records, number: int, y: float) -> float:
    edge = edges[number]
    return float(edge.x[0] + (edge.x[1] - edge.x[0]) * ((y - edge.y[0]) / (edge.y[1] - edge.y[0])))


@subkernel
def _sort(edges: Records, active: Ints, size: int, bottom: float, top: float, tolerance: float) -> int:
    """By insertion, since few edges move. Those that start together go by where they head. Returns the moves."""
    moves = 0
    for place in range(size):
        number = active[place]
        edge, to = edges[number], place
        edge.below, edge.above = _x_at(edges, number, bottom), _x_at(edges, number, top)
        while to > 0:
            other = edges[active[to - 1]]
            gap = edge.below - other.below
            if gap > tolerance or (gap >= -tolerance and edge.above >= other.above):
                break
            active[to] = active[to - 1]
            to -= 1
        active[to] = number
        moves += place - to
    return moves


@subkernel
def _first_crossing(edges: Records, active: Ints, size: int, bottom: float, top: float, tolerance: float) -> float:
    """The height at which two edges first change places, or else `top`."""
    share = 1.0
    for place in range(size - 1):
        left, right = edges[active[place]], edges[active[place + 1]]
        gap, overlap = right.below - left.below, left.above - right.above
        if gap > tolerance and overlap > tolerance:
            share = min(share, gap / (gap + overlap))
    # However rounding falls, the sweep moves on.
    return top if share == 1.0 else min(bottom + max(share * (top - bottom), 1e-6 * tolerance), top)


@subkernel
def _fill(
    edges: Records,
    active: Ints,
    size: int,
    bottom: float,
    top: float,
    windings: _Windings,
    tolerance: float,
    trapezoids: Records,
    count: int,
) -> tuple[int, int]:
    """Add the trapezoids between two heights. Returns their new count, and how many shells were looked at."""
    owner, left, depth, effort, middle = _NONE, 0, 0, 0, (bottom + top) / 2
    for place in range(size):
        right = active[place] + 0
        depth = _pass_edge(windings, depth, edges[right].shell, edges[right].winding)
        effort += depth
        if place + 1 < size and _x_at(edges, active[place + 1], middle) - _x_at(edges, right, middle) <= tolerance:
            continue
        next_owner = _owner(windings, depth)
        if next_owner == owner:
            continue
        if owner != _NONE:
            last = trapezoids[max(edges[left].trapezoid, 0)]
            if edges[left].trapezoid != _NONE and (last.edges[1], last.shell, last.y[1]) == (right, owner, bottom):
                last.y[1] = top
            else:
                new, edges[left].trapezoid = trapezoids[count], count
                new.y[0], new.y[1], new.edges[0], new.edges[1], new.shell = bottom, top, left, right, owner
                count += 1
        owner, left = next_owner, right
    return count, effort


@inline
def _pass_edge(windings: _Windings, depth: int, shell: int, winding: int) -> int:
    """Returns how many shells are around the place that follows."""
    windings.of_shells[shell] += winding
    windings.of_solids[windings.solids[shell]] += winding
    if windings.of_shells[shell] == winding:
        windings.around[depth] = shell
        return depth + 1
    if windings.of_shells[shell] != 0:
        return depth
    for place in range(depth - 1):
        if windings.around[place] == shell:
            windings.around[place] = windings.around[depth - 1]
    return depth - 1


@inline
def _owner(windings: _Windings, depth: int) -> int:
    owner = _NONE
    for place in range(depth):
        shell = windings.around[place] + 0
        # A cavity is wound against its solid, and owns nothing.
        is_solid = windings.of_shells[shell] * windings.of_solids[windings.solids[shell]] > 0
        if is_solid and (owner == _NONE or (windings.areas[shell], shell) < (windings.areas[owner], owner)):
            owner = shell
    return owner
