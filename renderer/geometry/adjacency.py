"""Which faces meet along each edge, and the smooth normals that follow from it.

A corner is a position in `faces.items`. It also names the edge that leaves it.
"""

import math

import numpy as np

from renderer.base.arrays import Floats, Ints, Ragged, Singles, Vec3, owners, starts_from
from renderer.base.jit import inline, kernel
from renderer.geometry.polygons import face_normals
from renderer.geometry.vectors import (
    add,
    cos_sin,
    dot,
    normalized,
    put_vector,
    scaled,
    subtract,
    vector_at,
)

# Keeps the edges of a regular shape, all at exactly the limit, on the same side of it.
_COSINE_SLACK = 1e-9
# acos(x) / sqrt(1 - x) is smooth from 0 to 1. This is it as a polynomial, highest power first.
_ARC_COSINE = tuple(
    np.polynomial.Chebyshev.interpolate(lambda x: np.arccos(x) / np.sqrt(1 - x), 8, (0, 1))
    .convert(kind=np.polynomial.Polynomial)
    .coef[::-1]
    .tolist()
)


def flatness_limit(degrees: float, *, inclusive: bool = False) -> float:
    """Faces meet at less than this angle, or just at it, when their unit normals' dot product is above the result."""
    return cos_sin(degrees)[0] + (-_COSINE_SLACK if inclusive else _COSINE_SLACK)


def twin_edges(faces: Ragged, vertex_count: int) -> Ints:
    """For each edge, another that joins the same two vertices, or -1 on a border."""
    ends = faces.items[faces.successors()]
    lower, higher = np.minimum(faces.items, ends), np.maximum(faces.items, ends)
    slots = starts_from(np.bincount(lower, minlength=vertex_count))
    twins = np.full(len(ends), -1, np.int32)
    _pair_edges(lower, higher, slots, np.empty_like(twins), np.full(vertex_count, -1, np.int32), twins)
    return twins


def smooth_normals(vertices: Floats, faces: Ragged, crease_angle: float) -> tuple[Singles, Ints]:
    """Unit normals, (N, 3), and the one that each corner uses.

    Corners at one vertex share a normal when edges flatter than `crease_angle` connect their faces.
    Each face counts by its angle at the vertex, so the result does not depend on how it is cut up.
    """
    flat = face_normals(vertices, faces)
    successors, corner_faces = faces.successors(), owners(faces.starts)
    groups = np.arange(len(faces.items), dtype=np.int32)
    twins = twin_edges(faces, len(vertices))
    count = _group_corners(faces.items, successors, twins, corner_faces, flat, flatness_limit(crease_angle), groups)
    normals = np.zeros((count, 3))
    _sum_normals(vertices, faces.items, successors, corner_faces, flat, groups, normals)
    return normals.astype(np.float32), groups


@kernel
def _pair_edges(lower: Ints, higher: Ints, slots: Ints, edges: Ints, unpaired: Ints, twins: Ints) -> None:
    # A counting sort by the lower vertex lets one table, by the higher vertex, stand in for a hash.
    for edge in range(len(lower)):
        edges[slots[lower[edge]]] = edge
        slots[lower[edge]] += 1
    for edge in edges:
        other = unpaired[higher[edge]]
        if other >= 0 and lower[other] == lower[edge]:
            twins[edge], twins[other] = other, edge
            unpaired[higher[edge]] = -1
        else:
            unpaired[higher[edge]] = edge


@kernel
def _group_corners(
    items: Ints, successors: Ints, twins: Ints, corner_faces: Ints, flat: Floats, limit: float, groups: Ints
) -> int:
    """Join corners across smooth edges (union-find), then number the groups."""
    for corner in range(len(items)):
        twin = twins[corner]
        if twin < 0 or items[twin] == items[corner]:
            continue
        if dot(vector_at(flat, corner_faces[corner]), vector_at(flat, corner_faces[twin])) > limit:
            a, b = _root(groups, corner), _root(groups, successors[twin])
            groups[max(a, b)] = min(a, b)
    count = 0
    for corner in range(len(items)):
        if groups[corner] == corner:
            groups[corner] = count
            count += 1
        else:
            groups[corner] = groups[groups[corner]]  # A parent comes first, so it has its number.
    return count


@inline
def _root(parents: Ints, corner: int) -> int:
    while parents[corner] != corner:
        parents[corner] = parents[parents[corner]]
        corner = parents[corner]
    return corner


@kernel
def _sum_normals(
    vertices: Floats, items: Ints, successors: Ints, corner_faces: Ints, flat: Floats, groups: Ints, normals: Floats
) -> None:
    for before in range(len(items)):
        corner = successors[before]
        tip = vector_at(vertices, items[corner])
        back = subtract(vector_at(vertices, items[before]), tip)
        ahead = subtract(vector_at(vertices, items[successors[corner]]), tip)
        angle = _angle_between(ahead, back)
        share = scaled(vector_at(flat, corner_faces[corner]), angle)
        put_vector(normals, groups[corner], add(vector_at(normals, groups[corner]), share))
    for group in range(len(normals)):
        put_vector(normals, group, normalized(vector_at(normals, group)))


@inline
def _angle_between(a: Vec3, b: Vec3) -> float:
    """Within 1e-8, and several times as fast as the library's arc cosine."""
    size = math.sqrt(dot(a, a) * dot(b, b))
    cosine = dot(a, b) / size if size > 0.0 else 1.0
    steep, factor = min(abs(cosine), 1.0), 0.0
    for coefficient in _ARC_COSINE:
        factor = factor * steep + coefficient
    acute = math.sqrt(1.0 - steep) * factor
    return acute if cosine >= 0.0 else math.pi - acute
