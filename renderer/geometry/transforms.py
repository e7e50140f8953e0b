"""4x4 matrices for column vectors in right-handed space. Angles are degrees."""

import math

import numpy as np
from numpy.typing import ArrayLike

from renderer.base.arrays import Floats
from renderer.geometry.vectors import ROUNDING, cos_sin, perpendicular, unit


def from_parts(linear: ArrayLike, offset: ArrayLike = (0, 0, 0)) -> Floats:
    matrix = np.eye(4)
    matrix[:3, :3] = linear
    matrix[:3, 3] = offset
    return matrix


def translation(offset: ArrayLike) -> Floats:
    return from_parts(np.eye(3), offset)


def scaling(factors: ArrayLike) -> Floats:
    return from_parts(np.eye(3) * np.asarray(factors))


def rotation(axis: ArrayLike, degrees: float) -> Floats:
    """Rodrigues' formula."""
    x, y, z = along = unit(axis)
    cos, sin = cos_sin(degrees)
    crossing = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return from_parts(cos * np.eye(3) + sin * crossing + (1 - cos) * np.outer(along, along))


def quaternion_rotation(xyzw: ArrayLike) -> Floats:
    x, y, z, w = unit(xyzw)
    crossing = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return from_parts(np.eye(3) + 2 * w * crossing + 2 * crossing @ crossing)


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
    point = np.asarray(pivot, np.float64)
    return from_parts(matrix[:3, :3], point - matrix[:3, :3] @ point)


def is_affine(matrix: Floats) -> bool:
    return bool(matrix[3].tolist() == [0, 0, 0, 1])


def is_singular(matrix: Floats) -> bool:
    """Whether a square matrix has no usable inverse, whatever the scale of each row and column."""
    for axis in (0, 1):
        largest = np.abs(matrix).max(axis=axis, keepdims=True)
        if not largest.all():
            return True
        matrix = matrix / largest
    return bool(abs(np.linalg.det(matrix)) < np.finfo(np.float64).eps)


def transform_points(matrix: Floats, points: Floats) -> Floats:
    """Apply a matrix to (N, 3) points, dividing by w. A point sent to infinity is not finite."""
    moved: Floats = points @ matrix[:3, :3].T + matrix[:3, 3]
    if is_affine(matrix):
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
