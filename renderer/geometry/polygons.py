"""Normals and triangles for faces of any shape: convex, concave or warped."""

from itertools import pairwise

import numpy as np

from renderer.base.arrays import Flags, Floats, Ints, Ragged, Singles, owners, starts_from
from renderer.base.jit import inline, kernel
from renderer.geometry.ear_clipping import ears_of
from renderer.geometry.vectors import add, cross, dot, length, normalized, put_vector, subtract, vector_at

# A corner that turns by less than this (radians) is straight. A triangle must not have it as its tip:
# it would have no area, and snapping would open a crack in its place.
STRAIGHT = 1e-9


def face_normals(vertices: Floats, faces: Ragged) -> Floats:
    """(F, 3) unit normals by Newell's method, right for concave faces too; zero for a face with no area."""
    normals = np.empty((faces.rows, 3))
    _face_normals(vertices, faces, normals)
    return normals


def normals_point_back(vertices: Floats, faces: Ragged, normals: Singles, corner_normals: Ints) -> Flags:
    """For each face: whether the normals given at its corners all point behind it."""
    found = np.empty(faces.rows, np.bool_)
    _point_back(face_normals(vertices, faces), faces.starts, normals, corner_normals, found)
    return found


def face_centers(vertices: Floats, faces: Ragged) -> Floats:
    """(F, 3): the mean of each face's corners."""
    if not faces.rows:
        return np.empty((0, 3))
    sums: Floats = np.add.reduceat(vertices[faces.items], faces.starts[:-1])
    return sums / faces.lengths[:, None]


def triangulate(vertices: Floats, faces: Ragged) -> tuple[Ints, Ints]:
    """Cut each face of n corners into n - 2 triangles that are wound as it is.

    Returns where each face's triangles start, (F + 1,), and their corners, (T, 3), as positions in
    `faces.items`.
    """
    starts = starts_from(np.maximum(faces.lengths - 2, 0))
    corners = np.empty((starts[-1], 3), np.int32)
    normals = face_normals(vertices, faces)
    concave = np.zeros(faces.rows, np.bool_)
    _fan(vertices, faces, normals, starts, corners, concave)
    if concave.any():
        chosen = np.flatnonzero(concave)
        outlines = _flattened(vertices, faces.take(chosen), normals[chosen])
        for face, ears in zip(chosen.tolist(), ears_of(outlines), strict=True):
            # Empty triangles fill up where fewer are enough.
            own = corners[starts[face] : starts[face + 1]].reshape(-1)
            own[:] = faces.starts[face]
            own[: len(ears)] += ears[: len(own)].astype(np.int32)
    return starts, corners


def _flattened(vertices: Floats, faces: Ragged, normals: Floats) -> list[Floats]:
    """Each face's outline seen along the axis nearest its normal, from the front: so it runs counter-clockwise."""
    axes = np.abs(normals).argmax(axis=1)
    steps = np.where(normals[np.arange(len(axes)), axes, None] > 0, (1, 2), (2, 1))
    face_of = owners(faces.starts)
    offsets = vertices[faces.items] - vertices[faces.items[faces.starts[face_of]]]
    flat = np.take_along_axis(offsets, ((axes[:, None] + steps) % 3)[face_of], axis=1)
    return [flat[first:end] for first, end in pairwise(faces.starts.tolist())]


@kernel
def _face_normals(vertices: Floats, faces: Ragged, normals: Floats) -> None:
    for face in range(len(normals)):
        first = faces.starts[face]
        origin = vector_at(vertices, faces.items[first])
        total = (0.0, 0.0, 0.0)
        for corner in range(first + 1, faces.starts[face + 1] - 1):
            a = subtract(vector_at(vertices, faces.items[corner]), origin)
            b = subtract(vector_at(vertices, faces.items[corner + 1]), origin)
            total = add(total, cross(a, b))
        put_vector(normals, face, normalized(total))


@kernel
def _point_back(flat: Floats, starts: Ints, normals: Singles, corner_normals: Ints, found: Flags) -> None:
    for face in range(len(found)):
        found[face] = True
        for corner in range(starts[face], starts[face + 1]):
            if not dot(vector_at(normals, corner_normals[corner]), vector_at(flat, face)) < 0.0:
                found[face] = False
                break


@kernel
def _fan(vertices: Floats, faces: Ragged, normals: Floats, starts: Ints, corners: Ints, concave: Flags) -> None:
    """Triangulate each face as a fan, and flag those for which that is wrong."""
    for face in range(len(normals)):
        first = faces.starts[face]
        count = faces.starts[face + 1] - first
        hub = 0
        if count == 4:
            if not (_bulges(vertices, faces, normals, face, 1) and _bulges(vertices, faces, normals, face, 3)):
                hub = 1
        elif count > 4:
            for corner in range(count):
                concave[face] |= not _bulges(vertices, faces, normals, face, corner)
        for index in range(count - 2):
            corners[starts[face] + index, 0] = first + hub
            corners[starts[face] + index, 1] = first + hub + index + 1
            corners[starts[face] + index, 2] = first + (hub + index + 2) % count


@inline
def _bulges(vertices: Floats, faces: Ragged, normals: Floats, face: int, corner: int) -> bool:
    """Whether the outline turns left at a corner, seen from the face's front."""
    first = faces.starts[face]
    count = faces.starts[face + 1] - first
    tip = vector_at(vertices, faces.items[first + corner])
    arriving = subtract(tip, vector_at(vertices, faces.items[first + (corner + count - 1) % count]))
    leaving = subtract(vector_at(vertices, faces.items[first + (corner + 1) % count]), tip)
    turn = dot(cross(arriving, leaving), vector_at(normals, face))
    return turn > STRAIGHT * length(arriving) * length(leaving)
