"""Which faces meet along each edge, and the smooth normals that follow from it.

A corner is a position in `faces.items`. It also names the edge that leaves it.
"""

import math

import numpy as np

from renderer.base.arrays import Flags, Floats, Ints, Ragged, Singles, Vec3, owners, starts_from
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
# How many of the other edges on the same two vertices are tried as an edge's twin. It bounds the time for a fan.
_MOST_CANDIDATES = 8
# acos(x) / sqrt(1 - x) is smooth from 0 to 1. This is its Chebyshev interpolant, highest power first.
_ARC_COSINE = (
    0.0006845317844084903,
    -0.00397457757539237,
    0.011028380457469488,
    -0.020727665075238485,
    0.03257117008910928,
    -0.050593573861452946,
    0.08903013693662751,
    -0.21460116073151486,
    1.5707963226438126,
)


def flatness_limit(degrees: float, *, inclusive: bool = False) -> float:
    """Faces meet at less than this angle, or just at it, when their unit normals' dot product is above the result."""
    return cos_sin(degrees)[0] + (-_COSINE_SLACK if inclusive else _COSINE_SLACK)


def twin_edges(faces: Ragged, vertex_count: int) -> Ints:
    """For each edge, another that joins the same two vertices, or -1 on a border.

    Where there is a choice, as in a mesh with a second face behind each, it is one that continues the surface.
    """
    successors = faces.successors()
    ends = faces.items[successors]
    lower, higher = np.minimum(faces.items, ends), np.maximum(faces.items, ends)
    slots = starts_from(np.bincount(lower, minlength=vertex_count))
    earlier, twins = np.empty_like(ends), np.full(len(ends), -1, np.int32)
    if _link_edges(lower, higher, slots, np.empty_like(ends), np.full(vertex_count, -1, np.int32), earlier):
        before = np.empty_like(ends)
        before[successors] = faces.items
        _pair_edges(earlier, faces.items, before, ends[successors], True, twins)
    _pair_edges(earlier, ends, ends, ends, False, twins)
    return twins


def smooth_normals(vertices: Floats, faces: Ragged, crease_angle: float) -> tuple[Singles, Ints]:
    """Unit normals, (N, 3), and the one that each corner uses.

    Corners at one vertex share a normal when edges flatter than `crease_angle` connect their faces. A face that is
    wound against its neighbours gets the same normal, turned to its own front.
    Each face counts by its angle at the vertex, so the result does not depend on how it is cut up.
    """
    flat = face_normals(vertices, faces)
    successors, corner_faces = faces.successors(), owners(faces.starts)
    groups, flipped = np.arange(len(faces.items), dtype=np.int32), np.zeros(len(faces.items), np.bool_)
    twins, limit = twin_edges(faces, len(vertices)), flatness_limit(crease_angle)
    count = _group_corners(faces.items, successors, twins, corner_faces, flat, limit, groups, flipped)
    sums = np.zeros((count, 3))
    _sum_normals(vertices, faces.items, successors, corner_faces, flat, groups, flipped, sums)
    normals = sums.astype(np.float32)
    if flipped.any():
        normals = np.concatenate([normals, -normals])
        groups[flipped] += count
    return normals, groups


@kernel
def _link_edges(lower: Ints, higher: Ints, slots: Ints, edges: Ints, latest: Ints, earlier: Ints) -> bool:
    """Give each edge the one before it on the same two vertices, or -1. Returns whether more than two share any."""
    # A counting sort by the lower vertex lets one table, by the higher vertex, stand in for a hash.
    for edge in range(len(lower)):
        edges[slots[lower[edge]]] = edge
        slots[lower[edge]] += 1
    is_crowded = False
    for edge in edges:
        other = latest[higher[edge]]
        latest[higher[edge]], earlier[edge] = edge, -1
        if other >= 0 and lower[other] == lower[edge]:
            earlier[edge] = other
            is_crowded |= earlier[other] >= 0
    return is_crowded


@kernel
def _pair_edges(earlier: Ints, origins: Ints, before: Ints, after: Ints, only_continuing: bool, twins: Ints) -> None:
    """Pair edges that have no twin yet.

    An edge continues another's surface if it runs the other way, and its face does not just retrace the other's.
    That is told from each edge's vertices: its origin, the one before that, and the one after its end.
    """
    for edge in range(len(earlier)):
        other = earlier[edge]
        for _ in range(_MOST_CANDIDATES):
            if other < 0 or twins[edge] >= 0:
                break
            if twins[other] < 0 and not (
                only_continuing and (origins[other] == origins[edge] or before[other] == after[edge])
            ):
                twins[edge], twins[other] = other, edge
            other = earlier[other]


@kernel
def _group_corners(
    items: Ints,
    successors: Ints,
    twins: Ints,
    corner_faces: Ints,
    flat: Floats,
    limit: float,
    groups: Ints,
    flipped: Flags,
) -> int:
    """Join corners across smooth edges (union-find), then number the groups.

    A corner is `flipped` if its face is wound against its parent's; in the end, against its group's first.
    """
    for corner in range(len(items)):
        twin = twins[corner]
        if twin < 0:
            continue
        cosine = dot(vector_at(flat, corner_faces[corner]), vector_at(flat, corner_faces[twin]))
        if items[twin] != items[corner]:
            if cosine > limit:
                _join(groups, flipped, corner, successors[twin], False)
        elif -cosine > limit:
            _join(groups, flipped, corner, twin, True)
            _join(groups, flipped, successors[corner], successors[twin], True)
    count = 0
    for corner in range(len(items)):
        parent = groups[corner]
        if parent == corner:
            groups[corner] = count
            count += 1
        else:  # A parent comes first, so it is settled.
            groups[corner] = groups[parent]
            flipped[corner] ^= flipped[parent]
    return count


@inline
def _join(parents: Ints, flipped: Flags, first: int, second: int, are_opposed: bool) -> None:
    a, is_first_flipped = _root(parents, flipped, first)
    b, is_second_flipped = _root(parents, flipped, second)
    if a != b:
        parents[max(a, b)] = min(a, b)
        flipped[max(a, b)] = is_first_flipped ^ is_second_flipped ^ are_opposed


@inline
def _root(parents: Ints, flipped: Flags, corner: int) -> tuple[int, bool]:
    """With whether the corner is flipped against it."""
    is_flipped = False
    while parents[corner] != corner:
        parent = parents[corner]
        parents[corner] = parents[parent]
        flipped[corner] ^= flipped[parent]
        is_flipped ^= flipped[corner]
        corner = parents[corner]
    return corner, is_flipped


@kernel
def _sum_normals(
    vertices: Floats,
    items: Ints,
    successors: Ints,
    corner_faces: Ints,
    flat: Floats,
    groups: Ints,
    flipped: Flags,
    normals: Floats,
) -> None:
    for before in range(len(items)):
        corner = successors[before]
        tip = vector_at(vertices, items[corner])
        back = subtract(vector_at(vertices, items[before]), tip)
        ahead = subtract(vector_at(vertices, items[successors[corner]]), tip)
        angle = _angle_between(ahead, back)
        share = scaled(vector_at(flat, corner_faces[corner]), -angle if flipped[corner] else angle)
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
