"""Triangles that were painted in a slicer, cut into pieces of one filament each.

A triangle's paint is a tree, written in hexadecimal digits from the last to the first. A digit's two low bits say
how many of the triangle's sides are halved. If any are, its high bits say which corner leads, and the children follow,
the last one first. If none is, they are the filament, where 3 means that further digits add to it.
"""

from array import array
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Array, Floats, Ints, Ragged
from renderer.formats.model import FileError
from renderer.formats.upload import Budget
from renderer.scene.mesh import CornerValues, Mesh

# By the number of halved sides, each child's corners: 0 to 2 are its parent's, and 3 to 5 the middles of the sides
# that begin at those.
_CHILDREN = np.array(
    [
        [[0, 1, 2]] * 4,
        [[0, 1, 4], [4, 2, 0], [0, 0, 0], [0, 0, 0]],
        [[0, 3, 5], [3, 1, 5], [1, 2, 5], [0, 0, 0]],
        [[0, 3, 5], [3, 1, 4], [4, 2, 5], [3, 4, 5]],
    ]
)
_HALVED = np.array([[0, 0, 0], [0, 1, 0], [1, 0, 1], [1, 1, 1]], np.bool_)
_DEEPEST = 48
_BYTES_PER_DIGIT = 200


class _Nodes(NamedTuple):
    depths: Array
    parents: Array
    """For a root, its triangle."""
    places: Array
    """Which child of its parent each is."""
    halved: Array
    values: Array
    """The leading corner, or for a leaf the filament."""


def painted(mesh: Mesh, paints: Mapping[int, str], budget: Budget) -> tuple[Mesh, Ints, Ints]:
    """The mesh in pieces; the triangle that each is from, in order; and each one's filament, or 0 if it is bare."""
    budget.spend(sum(map(len, paints.values())) * _BYTES_PER_DIGIT, "for its painted faces")
    middles = _Middles(mesh.vertices)
    corners, sources, filaments = _leaves(mesh.triangles, _parsed(paints), middles)
    corners, leaves = _without_t_junctions(corners, middles, budget)
    order = np.argsort(sources[leaves], kind="stable")
    corners, leaves = corners[order], leaves[order]
    pieces = Mesh(
        middles.vertices, Ragged.from_table(corners), normals=_normals(mesh, middles, corners, sources[leaves])
    )
    return pieces, sources[leaves], filaments[leaves]


def _parsed(paints: Mapping[int, str]) -> _Nodes:
    rows = array("i")
    count = 0
    for triangle, text in paints.items():
        deadline.check()
        digits = (int(digit, 16) for digit in reversed(text))
        waiting = [(0, triangle, 0)]
        try:
            while waiting:
                node = waiting.pop()
                value, halved = divmod(next(digits), 4)
                if node[0] > _DEEPEST:
                    raise ValueError
                if halved:
                    waiting += [(node[0] + 1, count, place) for place in range(halved + 1)]
                elif value == 3:
                    while (more := next(digits)) == 15:
                        value += more
                    value += more
                rows.extend((*node, halved, value))
                count += 1
        except (StopIteration, ValueError):
            raise FileError(f"The paint of triangle {triangle} is damaged.") from None
    return _Nodes(*np.frombuffer(rows, np.intc).reshape(-1, 5).T)


class _Middles:
    """The vertices that halve edges. The triangles on both sides of an edge get the same one."""

    def __init__(self, vertices: Floats) -> None:
        self.vertices = vertices
        self._edges, self._numbers = np.array([np.iinfo(np.int64).max]), np.array([-1])

    def find(self, corners: Array) -> Array:
        """For each side of each triangle: its middle, or -1."""
        edges = _edges(corners)
        places = np.searchsorted(self._edges, edges)
        return np.where(self._edges[places] == edges, self._numbers[places], -1)

    def add(self, corners: Array, sides: Array) -> None:
        new = np.unique(_edges(corners)[sides & (self.find(corners) < 0)])
        places = np.searchsorted(self._edges, new)
        self._edges = np.insert(self._edges, places, new)
        self._numbers = np.insert(self._numbers, places, len(self.vertices) + np.arange(len(new)))
        halfway = (self.vertices[new >> 32] + self.vertices[new & 0xFFFFFFFF]) / 2
        self.vertices = np.concatenate([self.vertices, halfway])


def _edges(corners: Array) -> Array:
    ends = np.roll(corners, -1, axis=1)
    return np.asarray(np.minimum(corners, ends).astype(np.int64) << 32 | np.maximum(corners, ends))


def _led_by(corners: Array, leaders: Array) -> Array:
    return np.take_along_axis(corners, (leaders[:, None] + np.arange(3)) % 3, axis=1)


def _leaves(triangles: Ints, nodes: _Nodes, middles: _Middles) -> tuple[Array, Ints, Ints]:
    """The corners, the triangle and the filament of every leaf, and of every triangle without paint."""
    points, sources = np.zeros((len(nodes.depths), 6), np.int32), nodes.parents.copy()
    for depth in range(nodes.depths.max() + 1):
        deadline.check()
        level = np.flatnonzero(nodes.depths == depth)
        parents = nodes.parents[level]
        if depth:
            points[level, :3] = points[parents[:, None], _CHILDREN[nodes.halved[parents], nodes.places[level]]]
            sources[level] = sources[parents]
        else:
            points[level, :3] = triangles[parents]
        split = level[nodes.halved[level] > 0]
        corners = _led_by(points[split, :3], nodes.values[split])
        middles.add(corners, _HALVED[nodes.halved[split]])
        points[split] = np.hstack([corners, middles.find(corners)])
    leaves = nodes.halved == 0
    bare = np.delete(np.arange(len(triangles), dtype=np.int32), sources)
    corners = np.concatenate([triangles[bare], points[leaves, :3]])
    return corners, np.append(bare, sources[leaves]), np.append(np.zeros_like(bare), nodes.values[leaves])


def _without_t_junctions(corners: Array, middles: _Middles, budget: Budget) -> tuple[Array, Array]:
    """Halve each side that a neighbour has halved, or there would be cracks. Also gives the row that each is from."""
    rows = np.arange(len(corners))
    done: list[tuple[Array, Array]] = []
    count = len(rows)
    while len(rows):
        deadline.check()
        found = middles.find(corners)
        is_whole = (found < 0).all(axis=1)
        done.append((corners[is_whole], rows[is_whole]))
        count += int(np.count_nonzero(~is_whole))
        budget.allow(count * _BYTES_PER_DIGIT, "for its painted faces")
        found, rows = found[~is_whole], np.tile(rows[~is_whole], 2)
        first, second, third = _led_by(corners[~is_whole], found.argmax(axis=1)).T
        middle = found.max(axis=1)
        corners = np.hstack([[first, middle, third], [middle, second, third]]).T
    return np.concatenate([each for each, _ in done]), np.concatenate([each for _, each in done])


def _normals(whole: Mesh, middles: _Middles, corners: Array, sources: Ints) -> CornerValues | None:
    """Those that the uncut triangles have at the pieces' corners, so that paint does not change the shading."""
    cut = np.flatnonzero(np.bincount(sources)[sources] > 1)
    if not len(cut):
        return None
    values, index = whole.shading_normals
    index = index.reshape(-1, 3)[sources]
    outer = whole.vertices[whole.triangles[sources[cut]]]
    spokes = outer[:, None] - middles.vertices[corners[cut]][:, :, None]
    weights = np.linalg.norm(np.cross(np.roll(spokes, 1, axis=2), np.roll(spokes, 2, axis=2)), axis=3)
    between = (weights / weights.sum(axis=2, keepdims=True)) @ values[index[cut]]
    index[cut] = len(values) + np.arange(3 * len(cut)).reshape(-1, 3)
    return CornerValues(np.concatenate([values, between.reshape(-1, 3).astype(np.float32)]), index.reshape(-1))
