"""Closing the cracks of T-junctions, where one face has a long edge and its neighbours several short ones.

CAD programs that mesh each face by itself leave these. The solid has no gap there, but its edges have no twins.
"""

import numpy as np

from renderer.base.arrays import Array, Floats, Ints, Ragged, ranges
from renderer.geometry.adjacency import twin_edges

# A mesh with so much border that this many vertices lie beside its edges is no solid.
_MOST_CANDIDATES = 1_000_000
# Any direction that meshes do not favour, so that their vertices spread out along it.
_ASKEW = np.array([0.48, 0.6, 0.64])


def crack_fillers(points: Floats, groups: Ints, triangles: Ints, tolerance: float) -> tuple[Ints, Array]:
    """Flat triangles that lead each border edge through the border vertices of its group that lie on it.

    Also returns the triangle that each was added to. The triangles must be welded.
    """
    edges = np.flatnonzero(twin_edges(Ragged.from_table(triangles), len(points)) < 0)
    starts, ends = triangles[edges // 3, edges % 3], triangles[edges // 3, (edges + 1) % 3]
    vertices = np.union1d(starts, ends)
    vertices = vertices[np.argsort(points[vertices] @ _ASKEW)]
    low, high = np.sort([points[starts] @ _ASKEW, points[ends] @ _ASKEW], axis=0)
    firsts, lasts = np.searchsorted(points[vertices] @ _ASKEW, [low - tolerance, high + tolerance])
    counts = (lasts - firsts) * ((lasts - firsts).sum() <= _MOST_CANDIDATES)
    edge, vertex = np.arange(len(edges)).repeat(counts), vertices[ranges(firsts, counts)]

    spans, offsets = points[ends[edge]] - points[starts[edge]], points[vertex] - points[starts[edge]]
    shares = np.einsum("ij,ij->i", offsets, spans) / np.einsum("ij,ij->i", spans, spans)
    is_on = (shares > 0) & (shares < 1) & (np.linalg.norm(offsets - shares[:, None] * spans, axis=1) <= tolerance)
    is_on &= (vertex != ends[edge]) & (groups[vertex] == groups[starts[edge]])
    order = np.flatnonzero(is_on)[np.lexsort((shares[is_on], edge[is_on]))]
    edge, vertex = edge[order], vertex[order]
    before = np.where(np.diff(edge, prepend=-1) != 0, starts[edge], np.roll(vertex, 1))
    return np.column_stack([ends[edge], before, vertex]), edges[edge] // 3
