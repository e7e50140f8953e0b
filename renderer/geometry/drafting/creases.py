"""Telling the true edges of a part from the edges between the facets of its curved surfaces.

No one angle does: a chamfer may turn by 15 degrees, and the facets of a coarse bore by 30. But a curved surface goes on
bending about the same axis at the next facet, and a true edge does not stop in the middle of a surface.
"""

import numpy as np

from renderer.base.arrays import Array, Flags, Floats, Ints, Ragged, owners
from renderer.base.jit import inline, kernel
from renderer.geometry.adjacency import flatness_limit
from renderer.geometry.drafting.neighbours import Neighbours

# In degrees. Faces within FLAT of each other are one facet. An edge up to SLIGHT is never a crease, and one over SHARP
# always is. Up to USUAL it must stand out from its surroundings.
_FLAT, _SLIGHT, _USUAL, _SHARP = 2, 8, 25, 50
# An edge stands out if it bends so many times as much as the facets beside it do elsewhere.
_STANDS_OUT = 4
# A facet with so many times the area of the next is a true plane, and no part of that one's curve.
_PLANE = 4


def creases_of(points: Floats, faces: Ragged, normals: Floats, neighbours: Neighbours, cosines: Floats) -> Flags:
    """For each edge of welded faces, given the cosine of the angle by which the surface turns there."""
    across, corner_faces = neighbours.across, owners(faces.starts)
    is_bent, is_slight, is_usual, is_sharp = (
        cosines < flatness_limit(degrees, inclusive=True) for degrees in (_FLAT, _SLIGHT, _USUAL, _SHARP)
    )
    is_sure = is_sharp | (across < 0)
    if not (is_slight & ~is_sure).any():
        return is_sure
    facets, flat = np.arange(faces.rows, dtype=np.int32), np.flatnonzero(~is_bent & ~is_sure)
    _connect(corner_faces[flat], corner_faces[across[flat]], facets)
    ends = faces.items[faces.successors()]
    areas = np.bincount(facets, _areas(points, faces, ends, normals))
    stands_out = np.zeros(len(across), np.bool_)
    for is_judged, is_soft in ((is_slight, ~is_usual & ~is_sure), (is_usual, ~is_sure)):
        if (is_judged & is_soft).any():
            edges = np.flatnonzero(is_bent & is_soft)
            sides = np.stack([corner_faces[edges], corner_faces[across[edges]]])
            found = _stand_out(facets[sides], np.cross(*normals[sides]), areas)
            stands_out[edges] |= found & is_judged[edges]
    # Where a surface is meshed so coarsely that its facets meet at more than the usual angle, any edge may be chance.
    is_coarse = np.zeros(faces.rows, np.bool_)
    is_coarse[facets[corner_faces[is_usual & ~is_sure & ~stands_out]]] = True
    sides = facets[np.stack([corner_faces, corner_faces[across]])]
    stands_out &= ~is_coarse[sides].any(axis=0)
    # So may one beside a lone triangle, as an irregular mesh has them.
    is_sure |= is_usual & stands_out & (np.bincount(facets, faces.lengths) > 3)[sides].all(axis=0)
    return is_sure | _not_dangling(faces.items, ends, neighbours, is_sure, (is_usual | stands_out) & ~is_sure)


def _areas(points: Floats, faces: Ragged, ends: Ints, normals: Floats) -> Array:
    """Twice that of each face."""
    corner_faces = owners(faces.starts)
    firsts = faces.items[faces.starts[:-1]][corner_faces]
    fan = np.flatnonzero((faces.items != firsts) & (ends != firsts))
    sides = np.cross(points[faces.items[fan]] - points[firsts[fan]], points[ends[fan]] - points[firsts[fan]])
    return np.bincount(corner_faces[fan], np.einsum("ij,ij->i", sides, normals[corner_faces[fan]]), faces.rows)


def _stand_out(facets: Ints, bends: Floats, areas: Array) -> Flags:
    """For edges between (2, N) facets. A bend lies along its edge, and is as long as the sine of its angle."""
    # Many edges may lie between the same two facets, and together they count once.
    _, pairs, counts = np.unique(facets[0].astype(np.int64) << 32 | facets[1], return_inverse=True, return_counts=True)
    is_plane, squares = areas[facets] > _PLANE * areas[facets[::-1]], np.einsum("ij,ij->i", bends, bends)
    # Each facet's sum of outer products tells how much it bends about any axis.
    elsewhere = np.zeros(facets.shape)
    for row in range(3):
        for column in range(row + 1):
            products = bends[:, row] * bends[:, column]
            shares = products / counts[pairs]
            others = np.bincount(facets[0], shares, len(areas))[facets] - np.bincount(pairs, shares)[pairs]
            # The chamfers round a plane are no curve that runs through it.
            of_planes = np.bincount(facets[0], shares * ~is_plane[0], len(areas))[facets]
            elsewhere += (1 if row == column else 2) * products * np.where(is_plane, of_planes, others)
    return np.asarray((squares**2 > _STANDS_OUT**2 * elsewhere.max(axis=0)) & (facets[0] != facets[1]))


def _not_dangling(starts: Ints, ends: Ints, neighbours: Neighbours, is_sure: Flags, is_doubtful: Flags) -> Flags:
    """The doubtful edges that lie on a loop, or on a chain from one sure edge to another."""
    across, count = neighbours.across, int(starts.max()) + 1
    edges = np.flatnonzero(is_doubtful & (~neighbours.is_twin | (across > np.arange(len(across)))))
    pairs, is_kept = np.column_stack([starts[edges], ends[edges]]), np.ones(len(edges), np.bool_)
    degrees, numbers = np.bincount(pairs.reshape(-1), minlength=count), np.zeros(count, np.int64)
    np.add.at(numbers, pairs, np.arange(len(edges))[:, None])
    # A chain cannot be followed across a crack, so it is trusted there.
    is_anchor = is_sure | ~neighbours.is_twin
    degrees[np.union1d(starts[is_anchor], ends[is_anchor])] += 2
    _peel(pairs, degrees, numbers, is_kept)
    kept, found = edges[is_kept], np.zeros(len(across), np.bool_)
    found[kept] = found[across[kept[neighbours.is_twin[kept]]]] = True
    return found


@kernel
def _peel(pairs: Ints, degrees: Array, numbers: Array, is_kept: Flags) -> None:
    """Remove edges from their free ends on. `numbers` sums those at each vertex, and so names the last that is left."""
    for tip in range(len(degrees)):
        vertex = tip
        while degrees[vertex] == 1:
            edge = numbers[vertex]
            is_kept[edge], degrees[vertex] = False, 0
            vertex = pairs[edge, 0] + pairs[edge, 1] - vertex
            degrees[vertex] -= 1
            numbers[vertex] -= edge


@kernel
def _connect(these: Ints, those: Ints, parents: Ints) -> None:
    """Union-find. In the end, each item's parent is the first of all that it is connected to."""
    for link in range(len(these)):
        a, b = _root(parents, these[link]), _root(parents, those[link])
        parents[max(a, b)] = min(a, b)
    for item in range(len(parents)):
        parents[item] = parents[parents[item]]


@inline
def _root(parents: Ints, item: int) -> int:
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item
