"""The face across each edge, in meshes as CAD programs write them.

Those have solids that touch, so that four faces share an edge; T-junctions; vertices that differ in their last digit;
and faces with no area. None of these is a border or a crease of the part.

A corner is a position in `faces.items`. It also names the edge that leaves it.
"""

import math
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Flags, Floats, Ints, Ragged, owners, ranges
from renderer.base.jit import kernel
from renderer.geometry.adjacency import twin_edges
from renderer.geometry.polygons import face_normals
from renderer.geometry.vectors import cross, dot, subtract, vector_at

# More faces than this on one edge are a fan, and no solids that touch.
_MOST_ON_AN_EDGE = 8
# In radians. Faces that are closer lie against each other, as those of a pin and its hole do, and enclose nothing.
_THINNEST_WEDGE = 0.2
# A crack or a needle is also narrower than this share of its length, so that a small part in a vast scene is neither.
_NARROW = 1e-3
# A mesh with so much border that this many pairs of its edges lie side by side has no mere cracks.
_MOST_CANDIDATES = 300_000
# Any direction that meshes do not favour, so that their edges spread out along it.
_ASKEW = np.array([0.48, 0.6, 0.64])


class Neighbours(NamedTuple):
    """For each edge."""

    across: Ints
    """An edge of the face across it, or -1 on a border."""
    is_twin: Flags
    """Whether that edge has the very same ends."""
    agree: Flags
    """Whether the two faces are wound the same way."""


def neighbours_of(points: Floats, groups: Array, faces: Ragged, tolerance: float) -> Neighbours:
    """The faces must be welded. Cracks up to the tolerance are bridged, between vertices of one group."""
    across, corner_faces = solid_twins(points, faces), owners(faces.starts)
    is_needle = np.empty(faces.rows, np.bool_)
    _find_needles(points, faces, tolerance, is_needle)
    # A needle has no direction. It is its own neighbour, and leaves a crack between the faces beside it.
    of_needles = np.flatnonzero(is_needle[corner_faces] & (across >= 0))
    across[across[of_needles]] = -1
    is_twin, agree = across >= 0, faces.items != faces.items[across]
    across[of_needles], is_twin[of_needles], agree[of_needles] = of_needles, False, True
    borders = np.flatnonzero(across < 0)
    if len(borders):
        edges, others, are_opposed = _bridges(points, groups, faces, borders, tolerance)
        across[edges], agree[edges] = others, are_opposed
    return Neighbours(across, is_twin, agree)


def solid_twins(points: Floats, faces: Ragged) -> Ints:
    """As `twin_edges`, but where solids touch, an edge's twin is that of its own solid."""
    twins, ends = twin_edges(faces, len(points)), faces.items[faces.successors()]
    keys = np.minimum(faces.items, ends).astype(np.int64) << 32 | np.maximum(faces.items, ends)
    ordered = np.sort(keys)
    crowded = ordered[2:][ordered[2:] == ordered[:-2]]
    if not len(crowded):
        return twins
    edges = np.flatnonzero(crowded[np.searchsorted(crowded[:-1], keys)] == keys)
    edges = edges[np.argsort(keys[edges], kind="stable")]
    _, firsts, crowds, sizes = np.unique(keys[edges], return_index=True, return_inverse=True, return_counts=True)
    counts = np.where(sizes <= _MOST_ON_AN_EDGE, sizes, 0)[crowds]
    these, those = edges.repeat(counts), edges[ranges(firsts[crowds], counts)]
    are_opposed = faces.items[these] != faces.items[those]
    these, those, best = these[are_opposed], those[are_opposed], np.full(len(twins), -1, np.int32)
    chosen = _least_for_each(these, _wedges(points, faces, these, those))
    best[these[chosen]] = those[chosen]
    is_mutual = (best[edges] >= 0) & (best[best[edges]] == edges)
    settled = edges[np.logical_and.reduceat(is_mutual, firsts)[crowds]]
    twins[settled] = best[settled]
    return twins


def _wedges(points: Floats, faces: Ragged, these: Array, those: Array) -> Floats:
    """The angle from each edge's face to the other's, through the solid behind the first."""
    corner_faces = owners(faces.starts)
    first, second = (face_normals(points, faces.take(corner_faces[edges])) for edges in (these, those))
    spans = points[faces.items[faces.successors()[these]]] - points[faces.items[these]]
    sines, cosines = _dots(np.cross(first, second), spans), _dots(first, second) * np.linalg.norm(spans, axis=1)
    angles = math.pi - np.arctan2(sines, cosines)
    return np.where(angles < _THINNEST_WEDGE, 2 * math.pi, angles)


def _bridges(
    points: Floats, groups: Array, faces: Ragged, borders: Array, tolerance: float
) -> tuple[Array, Array, Flags]:
    """The border edges that others run along from end to end, one of those for each, and whether it is opposed."""
    starts, ends = points[faces.items[borders]], points[faces.items[faces.successors()[borders]]]
    spans, corner_faces = ends - starts, owners(faces.starts)[borders]
    lengths = np.linalg.norm(spans, axis=1)
    low, high = np.sort([starts @ _ASKEW, ends @ _ASKEW], axis=0)
    a, b = _overlapping(low, high, tolerance)
    long, short = np.where(lengths[a] >= lengths[b], [a, b], [b, a])
    of_groups = groups[faces.items[borders]]
    may_meet = (of_groups[a] == of_groups[b]) & (corner_faces[a] != corner_faces[b]) & (lengths[short] > 0)
    long, short = long[may_meet], short[may_meet]

    headings, offsets = spans[long] / lengths[long, None], np.stack([starts[short], ends[short]]) - starts[long]
    along = np.einsum("kij,ij->ki", offsets, headings)
    gaps = np.linalg.norm(offsets - along[..., None] * headings, axis=2).max(axis=0)
    shared = np.minimum(along.max(axis=0), lengths[long]) - np.maximum(along.min(axis=0), 0)
    meet = (gaps <= np.minimum(tolerance, _NARROW * lengths[long])) & (shared > _NARROW * lengths[short])
    these, those = np.append(long[meet], short[meet]), np.append(short[meet], long[meet])

    covered = np.bincount(these, np.tile(shared[meet], 2), len(borders))
    are_opposed = _dots(spans[these], spans[those]) < 0
    chosen = _least_for_each(these, np.where(are_opposed, _wedges(points, faces, borders[these], borders[those]), 7))
    chosen = chosen[covered[these[chosen]] >= (1 - 2 * _NARROW) * lengths[these[chosen]]]
    return borders[these[chosen]], borders[those[chosen]], are_opposed[chosen]


def _overlapping(low: Floats, high: Floats, tolerance: float) -> tuple[Array, Array]:
    """Each pair of intervals that overlap; or none, if there are too many."""
    order = np.argsort(low)
    following = np.arange(1, len(order) + 1)
    counts = np.searchsorted(low[order], high[order] + tolerance, side="right") - following
    counts *= counts.sum() <= _MOST_CANDIDATES
    return order.repeat(counts), order[ranges(following, counts)]


def _least_for_each(keys: Array, values: Array) -> Array:
    """For each key, the row that has its least value."""
    order = np.lexsort((values, keys))
    return np.asarray(order[np.diff(keys[order], prepend=-1) != 0])


def _dots(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", a, b))


@kernel
def _find_needles(points: Floats, faces: Ragged, tolerance: float, is_needle: Flags) -> None:
    """Triangles whose corners lie on one line."""
    for face in range(len(is_needle)):
        first = faces.starts[face]
        is_needle[face] = False
        if faces.starts[face + 1] - first == 3:
            a = vector_at(points, faces.items[first])
            b, c = vector_at(points, faces.items[first + 1]), vector_at(points, faces.items[first + 2])
            ab, bc, ca = subtract(b, a), subtract(c, b), subtract(a, c)
            longest, normal = math.sqrt(max(dot(ab, ab), dot(bc, bc), dot(ca, ca))), cross(ab, bc)
            is_needle[face] = math.sqrt(dot(normal, normal)) <= longest * min(tolerance, _NARROW * longest) / 2
