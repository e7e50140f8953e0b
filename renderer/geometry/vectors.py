"""Three-vectors: as tuples for kernels, of numbers or of lanes, and as arrays for Python."""

import math
from typing import Any

import numpy as np

from renderer.base.arrays import Array, Floats, Vec3
from renderer.base.jit import inline
from renderer.base.lanes import gather_from, gather_pair

# A sum counts as zero when it is this small beside its terms: some thousands of float64 roundings.
ROUNDING = 1e-12


@inline
def vector_at(rows: Array, index: Any) -> Vec3:
    x, y = gather_pair(rows, index, 0)
    return x, y, gather_from(rows, index, 2)


@inline
def put_vector(rows: Array, index: Any, a: Vec3) -> None:
    rows[index, 0], rows[index, 1], rows[index, 2] = a


@inline
def add(a: Vec3, b: Vec3) -> Vec3:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inline
def subtract(a: Vec3, b: Vec3) -> Vec3:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inline
def scaled(a: Vec3, factor: Any) -> Vec3:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inline
def dot(a: Vec3, b: Vec3) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def cross(a: Vec3, b: Vec3) -> Vec3:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def length(a: Vec3) -> float:
    return math.sqrt(dot(a, a))


@inline
def normalized(a: Vec3) -> Vec3:
    """The unit vector along `a`; zero stays zero."""
    size = length(a)
    return scaled(a, 1.0 / size if size > 0.0 else 0.0)


@inline
def blend(a: Vec3, b: Vec3, c: Vec3, weights: Vec3) -> Vec3:
    return add(add(scaled(a, weights[0]), scaled(b, weights[1])), scaled(c, weights[2]))


@inline
def affine(rows: Array, row: Any, point: Vec3) -> float:
    """One row of a matrix, or one plane of a list, applied to a point."""
    return dot(vector_at(rows, row), point) + rows[row, 3]  # type: ignore[no-any-return]


def as_vector(numbers: Any) -> Vec3:
    x, y, z = numbers
    return float(x), float(y), float(z)


def unit(vector: Any) -> Floats:
    """The unit vector along a non-zero vector, however long or short."""
    return np.asarray(vector, np.float64) / math.hypot(*vector)


def perpendicular(direction: Floats) -> Floats:
    """Some unit vector at right angles to a unit vector."""
    return unit(np.cross(direction, np.eye(3)[np.argmin(np.abs(direction))]))


def cos_sin(degrees: float) -> tuple[float, float]:
    """Cosine and sine, exact at quarter turns so that a square view stays square."""
    quarters, rest = divmod(math.fmod(degrees, 360.0), 90.0)
    cos, sin = math.cos(math.radians(rest)), math.sin(math.radians(rest))
    return [(cos, sin), (-sin, cos), (-cos, -sin), (sin, -cos)][int(quarters) % 4]
