"""Warnock's area subdivision: quarter the picture until what each region shows is simple.

A region is simple when it is empty, has one polygon, or is surrounded by one that hides the rest. At one
pixel it cannot be quartered, and each sample takes the polygon that is nearest there.
"""

from typing import Literal, NamedTuple, get_args

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Flags, Floats, Ints, Records, Vec3
from renderer.base.atomics import is_raised
from renderer.base.jit import inline, kernel, subkernel
from renderer.geometry.interpolation import value_at
from renderer.geometry.pixels import SUBPIXELS
from renderer.geometry.vectors import put_vector, vector_at
from renderer.raster.depth import least_tie
from renderer.raster.figures import NOTHING, PATCH, DrawList
from renderer.raster.grid import Grid, row_height, row_offset
from renderer.stages.screen import ScreenMesh, nearness_function
from renderer.visibility.budget import DONE, OUT_OF_ROOM, OUT_OF_TESTS, within_budget
from renderer.visibility.footprints import BOTTOM, LEFT, NEAREST, RIGHT, TOP, Footprints, footprints_of
from renderer.visibility.painting import triangles_in
from renderer.visibility.sight import Sight

Outcome = Literal["empty", "single", "surrounded", "pixel", "subdivided"]
OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)
_EMPTY, _SINGLE, _SURROUNDED, _PIXEL, _SUBDIVIDED = range(5)
_APART, _OVERLAPS, _SURROUNDS = range(3)
REGION = np.dtype(
    [
        ("box", np.int32, 4),
        ("first_child", np.int32),
        ("child_count", np.int32),
        ("first", np.int32),  # its polygons are `listed[first:end]`
        ("end", np.int32),
        ("outcome", np.int32),
    ]
)
# Snapping moves an edge by less than this many pixels.
_SNAP = 2 / SUBPIXELS
_LISTED_FOR_A_REGION = 8
Rectangle = tuple[float, float, float, float]


class Quadtree(NamedTuple):
    regions: Records
    """Breadth first."""
    listed: Ints
    """Facets."""
    marks: Ints
    """(N, 5): a facet to paint, and the columns and sample rows to paint it in."""
    used: Ints
    """How many of each of those three."""


class _Polygons(NamedTuple):
    pieces: Records
    footprints: Footprints
    nearness: Floats
    is_opaque: Flags
    depth_noise: float
    order: Ints
    """Working memory."""


def subdivide(sight: Sight, grid: Grid) -> Quadtree:
    pieces = sight.pieces_in_view()
    facets, count = np.ascontiguousarray(pieces.records["facet"]), len(pieces.records)
    nearness = np.empty((count, 3))
    _nearness(sight.screen, sight.facets.anchors[facets], nearness)
    footprints, is_opaque = footprints_of(pieces, sight.projector), sight.is_facet_opaque[facets]
    polygons = _Polygons(pieces.records, footprints, nearness, is_opaque, sight.depth_noise, np.empty(count, np.int32))

    def attempt(room: int) -> tuple[int, Quadtree]:
        listed = np.empty(count * _LISTED_FOR_A_REGION + room * _LISTED_FOR_A_REGION, np.int32)
        marks = np.empty((room * min(grid.samples, 4) + count * grid.samples, 5), np.int32)
        tree = Quadtree(np.empty(room, REGION), listed, marks, np.array([1, count, 0], np.int32))
        listed[:count] = np.arange(count)
        tree.regions[0] = ((0, 0, grid.width, grid.height), 0, 0, 0, count, _EMPTY)
        return _subdivide(grid, polygons, tree, sight.limits.max_plane_tests, deadline.flag()), tree

    regions, listed, marks, used = within_budget(
        attempt, min(2 * grid.width * grid.height + 64, 1 << 20), "max_regions", sight.limits
    )
    marks[: used[2], 0] = facets[marks[: used[2], 0]]
    return Quadtree(regions[: used[0]], facets[listed[: used[1]]], marks[: used[2]], used)


def draw_list(sight: Sight, grid: Grid) -> DrawList:
    marks, facets = subdivide(sight, grid).marks, sight.facets
    triangles, of_mark = triangles_in(sight, facets.first_triangles[marks[:, 0]], facets.triangle_counts[marks[:, 0]])
    patches = np.empty(len(triangles), PATCH)
    patches["box"], patches["half_plane"] = marks[of_mark, 1:], NOTHING
    return DrawList(len(triangles), 0, triangles, patches)


@kernel
def _nearness(mesh: ScreenMesh, chosen: Ints, out: Floats) -> None:
    for index in range(len(chosen)):
        put_vector(out, index, nearness_function(mesh, chosen[index]))


@kernel
def _subdivide(grid: Grid, polygons: _Polygons, tree: Quadtree, tests_left: int, stop: Flags) -> int:
    """A region starts with its parent's list of polygons, and narrows it."""
    index = 0
    while index < tree.used[0]:
        region = tree.regions[index]
        count, index = region.end - region.first, index + 1
        tests_left -= count
        if tests_left < 0 or is_raised(stop):
            return OUT_OF_TESTS
        if tree.used[1] + count > len(tree.listed) or tree.used[2] + count * grid.samples > len(tree.marks):
            return OUT_OF_ROOM
        left, top, right, bottom = region.box[0], region.box[1], region.box[2], region.box[3]
        box = float(left), float(top), float(right), float(bottom)
        own = tree.listed[tree.used[1] :]
        count, surrounders = _narrow(polygons, box, tree.listed[region.first : region.end], own)
        region.first, region.end = tree.used[1], tree.used[1] + count
        tree.used[1] += count
        if count <= 1 or (surrounders == count and _sort_in_depth(polygons, box, own[:count])):
            region.outcome = _SURROUNDED if surrounders else _SINGLE if count else _EMPTY
            for polygon in own[:count]:
                _mark(tree, polygon, left, top << grid.sample_bits, right, bottom << grid.sample_bits)
        elif right - left == 1 and bottom - top == 1:
            region.outcome = _PIXEL
            tests_left -= count * count
            for row in range(top << grid.sample_bits, bottom << grid.sample_bits if tests_left >= 0 else 0):
                _resolve_sample(grid, polygons, own[:count], left, row, tree)
        elif tree.used[0] + 4 > len(tree.regions):
            return OUT_OF_ROOM
        else:
            _quarter(tree, index - 1)
    return DONE if tests_left >= 0 else OUT_OF_TESTS


@subkernel
def _narrow(polygons: _Polygons, box: Rectangle, candidates: Ints, kept: Ints) -> tuple[int, int]:
    """Keep the polygons that may show in a box. Returns how many, and how many of them surround it."""
    count, front = 0, NOTHING
    for polygon in candidates:
        relation = _relation(polygons, polygon, box, 0.0)
        if relation != _APART:
            kept[count], polygons.order[count] = polygon, relation
            count += 1
        covers = relation == _SURROUNDS and polygons.is_opaque[polygon]
        if covers and (front == NOTHING or _is_over(polygons, polygon, front, box[0], box[1])):
            front = polygon
    left = surrounders = 0
    for place in range(count):
        if front == NOTHING or kept[place] == front or not _hides(polygons, front, kept[place], box):
            kept[left] = kept[place]
            left, surrounders = left + 1, surrounders + (polygons.order[place] == _SURROUNDS)
    return left, surrounders


@inline
def _relation(polygons: _Polygons, polygon: int, box: Rectangle, doubt: float) -> int:
    left, top, right, bottom = box
    extent, piece = polygons.footprints.extents[polygon], polygons.pieces[polygon]
    if max(extent[LEFT] - right, left - extent[RIGHT], extent[TOP] - bottom, top - extent[BOTTOM]) >= doubt:
        return _APART
    relation = _SURROUNDS
    for edge in range(piece.first, piece.first + piece.count):
        least, greatest = _range_over(vector_at(polygons.footprints.edges, edge), box)
        if greatest <= -doubt:
            return _APART
        if least < doubt - 1e-9:
            relation = _OVERLAPS
    return relation


@inline
def _range_over(function: Vec3, box: Rectangle) -> tuple[float, float]:
    left, top, right, bottom = box
    middle = value_at(function, (left + right) / 2, (top + bottom) / 2)
    reach = (abs(function[0]) * (right - left) + abs(function[1]) * (bottom - top)) / 2
    return middle - reach, middle + reach


@inline
def _is_over(polygons: _Polygons, a: int, b: int, x: float, y: float) -> bool:
    """Whether a's plane shows over b's at a point. In a tie the later polygon does."""
    of_a, of_b = value_at(vector_at(polygons.nearness, a), x, y), value_at(vector_at(polygons.nearness, b), x, y)
    return bool(
        of_a >= least_tie(of_b, polygons.depth_noise) if a > b else of_b < least_tie(of_a, polygons.depth_noise)
    )


@subkernel
def _hides(polygons: _Polygons, a: int, b: int, box: Rectangle) -> bool:
    """Whether a, which surrounds the box, is in front of b all over it."""
    left, top, right, bottom = box
    farthest, _ = _range_over(vector_at(polygons.nearness, a), box)
    if polygons.footprints.extents[b, NEAREST] < least_tie(farthest, polygons.depth_noise):
        return True
    for corner in range(4):
        if not _is_over(polygons, a, b, right if corner & 1 else left, bottom if corner & 2 else top):
            return False
    return True


@inline
def _sort_in_depth(polygons: _Polygons, box: Rectangle, layers: Ints) -> bool:
    """Sort polygons that all surround a box, farthest first. Returns whether that order holds all over it."""
    _sort_at(polygons, layers, box[0], box[1])
    holds = True
    for place in range(1, len(layers)):
        holds = holds and _hides(polygons, layers[place], layers[place - 1], box)
    return holds


@subkernel
def _sort_at(polygons: _Polygons, layers: Ints, x: float, y: float) -> None:
    for end in range(1, len(layers)):
        place, polygon = end, layers[end]
        while place and _is_over(polygons, layers[place - 1], polygon, x, y):
            layers[place] = layers[place - 1]
            place -= 1
        layers[place] = polygon


@inline
def _resolve_sample(grid: Grid, polygons: _Polygons, candidates: Ints, column: int, row: int, tree: Quadtree) -> None:
    """Mark what may show at a sample, farthest first. Whether an edge takes it is left to the rasteriser's rule."""
    x, y = column + row_offset(grid, row), row_height(grid, row)
    layers, count, first = polygons.order, 0, 0
    for polygon in candidates:
        if _relation(polygons, polygon, (x, y, x, y), _SNAP) != _APART:
            layers[count] = polygon
            count += 1
    _sort_at(polygons, layers[:count], x, y)
    for place in range(1, count):
        if polygons.is_opaque[layers[place]] and _relation(polygons, layers[place], (x, y, x, y), _SNAP) == _SURROUNDS:
            first = place
    for place in range(first, count):
        _mark(tree, layers[place], column, row, column + 1, row + 1)


@inline
def _mark(tree: Quadtree, polygon: int, left: int, top: int, right: int, bottom: int) -> None:
    mark = tree.marks[tree.used[2]]
    mark[0], mark[1], mark[2], mark[3], mark[4] = polygon, left, top, right, bottom
    tree.used[2] += 1


@inline
def _quarter(tree: Quadtree, index: int) -> None:
    region = tree.regions[index]
    left, top, right, bottom = region.box[0] + 0, region.box[1] + 0, region.box[2] + 0, region.box[3] + 0
    across, down = (left, (left + right + 1) // 2, right), (top, (top + bottom + 1) // 2, bottom)
    region.outcome, region.first_child = _SUBDIVIDED, tree.used[0]
    for quarter in range(4):
        x, y = quarter & 1, quarter >> 1
        if across[x] < across[x + 1] and down[y] < down[y + 1]:
            child = tree.regions[tree.used[0]]
            child.box[0], child.box[1], child.box[2], child.box[3] = across[x], down[y], across[x + 1], down[y + 1]
            child.first, child.end, child.first_child, child.child_count = region.first, region.end, 0, 0
            tree.used[0] += 1
    region.child_count = tree.used[0] - region.first_child
