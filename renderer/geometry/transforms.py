"""4x4 matrices for column vectors in right-handed space. Angles are degrees."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from renderer.base.arrays import Floats
from renderer.geometry.vectors import ROUNDING, as_vector, cos_sin, cross, dot, perpendicular, unit

Row = tuple[float, float, float, float]

# Rounding may leave an entry of about 1 this far off, in a matrix that was inverted or decomposed in float32.
NOISE = 1e-5
_IDENTITY = np.eye(3)
_CROSSING_SIGNS = np.array([[0.0, -1, 1], [1, 0, -1], [-1, 1, 0]])


def from_rows(x: Row, y: Row, z: Row, w: Row) -> Floats:
    """Twice as fast as an array from nested lists."""
    return np.array(x + y + z + w, np.float64).reshape(4, 4)


def from_parts(linear: ArrayLike, offset: ArrayLike = (0, 0, 0)) -> Floats:
    """This and the next four functions also take stacks of their arguments, and give a stack of matrices."""
    linear, offset = np.asarray(linear), np.asarray(offset)
    matrix = np.zeros((*(linear.shape[:-2] or offset.shape[:-1]), 4, 4))
    matrix[..., :3, :3], matrix[..., :3, 3], matrix[..., 3, 3] = linear, offset, 1
    return matrix


def translation(offset: ArrayLike) -> Floats:
    return from_parts(_IDENTITY, offset)


def scaling(factors: ArrayLike) -> Floats:
    return from_parts(_IDENTITY * np.asarray(factors)[..., None])


def rotation(axis: ArrayLike, degrees: ArrayLike) -> Floats:
    """Rodrigues' formula."""
    along = _units(axis)
    turns = np.array([cos_sin(each) for each in np.ravel(degrees).tolist()])
    cos, sin = turns.T.reshape(2, *np.shape(degrees), 1, 1)
    return from_parts(cos * _IDENTITY + sin * _crossing(along) + (1 - cos) * (along[..., None] * along[..., None, :]))


def quaternion_rotation(xyzw: ArrayLike) -> Floats:
    parts = _units(xyzw)
    crossing = _crossing(parts[..., :3])
    return from_parts(_IDENTITY + 2 * parts[..., 3, None, None] * crossing + 2 * crossing @ crossing)


def _units(vectors: ArrayLike) -> Floats:
    vectors = np.asarray(vectors, np.float64)
    return np.asarray(vectors / np.hypot.reduce(vectors, axis=-1, keepdims=True))


def _crossing(vectors: Floats) -> Floats:
    """The matrices that take a cross product with these."""
    return np.asarray(vectors[..., [[0, 2, 1], [2, 0, 0], [1, 0, 0]]] * _CROSSING_SIGNS)


def alignment(source: ArrayLike, target: ArrayLike) -> Floats:
    """The shortest rotation that turns one direction into another."""
    start, end = unit(source), unit(target)
    axis = np.cross(start, end)
    sin = math.hypot(*axis)
    degrees = math.degrees(math.atan2(sin, start @ end))
    return rotation(axis if sin > ROUNDING else perpendicular(start), degrees)


def reflection(normal: ArrayLike) -> Floats:
    across = unit(normal)
    return from_parts(np.eye(3) - 2 * np.outer(across, across))


def shearing(normal: ArrayLike, direction: ArrayLike, factor: float) -> Floats:
    across, along = unit(normal), unit(direction)
    return from_parts(np.eye(3) + factor * np.outer(unit(along - (along @ across) * across), across))


def about(matrix: Floats, pivot: ArrayLike) -> Floats:
    """The same linear map, with `pivot` as its fixed point."""
    linear, point = matrix[..., :3, :3], np.asarray(pivot, np.float64)
    return from_parts(linear, point - (linear @ point[..., None])[..., 0])


def is_affine(rows: Any, tolerance: float = NOISE) -> bool:
    """Whether the last row is [0, 0, 0, 1], but for rounding."""
    x, y, z, w = rows[3]
    return bool(max(abs(x), abs(y), abs(z), abs(w - 1)) <= tolerance)


def is_singular(rows: Any) -> bool:
    """Whether a square matrix has no usable inverse, whatever the scale of each row and column."""
    if len(rows) == 3:  # The usual answer, without numpy.
        a, b, c = map(as_vector, rows)
        size = math.hypot(*a, *b, *c)
        if abs(dot(a, cross(b, c))) > 1e-3 * size * size * size:
            return False
    matrix = np.array(rows, np.float64)
    for axis in (0, 1):
        largest = np.abs(matrix).max(axis=axis, keepdims=True)
        if not largest.all():
            return True
        matrix = matrix / largest
    return bool(abs(np.linalg.det(matrix)) < np.finfo(np.float64).eps)


def transform_points(matrix: Floats, points: Floats) -> Floats:
    """Apply a matrix to (N, 3) points, dividing by w. A point sent to infinity is not finite."""
    moved: Floats = points @ matrix[:3, :3].T + matrix[:3, 3]
    if is_affine(matrix, tolerance=0):
        return moved
    with np.errstate(all="ignore"):
        moved /= (points @ matrix[3, :3] + matrix[3, 3])[:, None]
    return moved


def cofactors(matrices: Floats) -> tuple[Floats, Floats]:
    """The cofactor matrices and determinants of the linear parts of (..., 4, 4) matrices.

    Cofactors over the determinant are the inverse transpose, which carries normals. Unlike that, they
    exist for a map that flattens.
    """
    linear = matrices[..., :3, :3]
    minors = np.cross(linear[..., [1, 2, 0], :], linear[..., [2, 0, 1], :])
    return minors, np.sum(linear[..., 0, :] * minors[..., 0, :], axis=-1)


def normal_matrix(matrix: Floats) -> Floats | None:
    """The 3x3 inverse transpose, where there is one."""
    if not is_affine(matrix) or is_singular(matrix[:3, :3]):
        return None
    return np.asarray(np.linalg.inv(matrix[:3, :3]).T, np.float64)
