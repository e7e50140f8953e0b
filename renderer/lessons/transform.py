"""A transform as a matrix, what it does to points, vectors and normals, and the screw that a rigid motion is."""

import math
from dataclasses import dataclass

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.errors import RequestError
from renderer.geometry.transforms import NOISE, is_affine, is_singular, normal_matrix, transform_points
from renderer.geometry.vectors import ROUNDING, unit
from renderer.reports.answer import Answer, Part, Rows3, Rows4, Vector3
from renderer.scene.bulk import Positions, Vectors
from renderer.scene.composition import compose
from renderer.scene.fields import LARGEST, Model
from renderer.scene.steps import Step


class TransformQuestion(Model):
    """A transform, and what to apply it to."""

    transform: list[Step]
    """Steps, applied first to last. "center" is the mean of `points`."""
    points: Positions | None = None
    """These are moved."""
    vectors: Vectors | None = None
    """These ignore translation."""
    normals: Vectors | None = None
    """These go by the inverse transpose, and come back with unit length."""


@dataclass
class Screw(Part):
    """Every rigid motion is a turn about some axis and a slide along it."""

    axis: Vector3 | None
    """A unit vector: for a plain translation its direction, and null where nothing moves."""
    angle: float
    """In degrees, 0..180, by the right-hand rule."""
    about: Vector3 | None
    """The axis's point nearest the origin."""
    slide: float
    """The distance along the axis."""


@dataclass
class TransformAnswer(Answer):
    matrix: Rows4
    inverse: Rows4 | None
    normal_matrix: Rows3 | None
    """Null if the matrix flattens, or is projective."""
    determinant: float
    rigid: bool
    """It keeps lengths and handedness."""
    rotation: Screw | None
    points: Rows3 | None
    vectors: Rows3 | None
    normals: Rows3 | None


def transform(question: TransformQuestion) -> TransformAnswer:
    points, vectors, normals = question.points, question.vectors, question.normals
    with np.errstate(all="ignore"):
        matrix = compose(question.transform, np.empty((0, 3)) if points is None else points) + 0.0
        if not np.abs(matrix).max() <= LARGEST:
            raise RequestError("/transform", f"This transform reaches infinity, or beyond {LARGEST:g}.")
        linear, carries_normals, determinant = matrix[:3, :3], normal_matrix(matrix), float(np.linalg.det(matrix))
        rigid = is_affine(matrix) and determinant > 0 and np.abs(linear.T @ linear - np.eye(3)).max() < NOISE
        flattens = is_singular(linear if is_affine(matrix) else matrix)
        turned = None if normals is None or carries_normals is None else normals @ carries_normals.T
        return TransformAnswer(
            [],
            matrix,
            None if flattens else np.linalg.inv(matrix) + 0.0,
            None if carries_normals is None else carries_normals + 0.0,
            determinant,
            bool(rigid),
            _screw(linear, matrix[:3, 3]) if rigid else None,
            None if points is None else transform_points(matrix, points) + 0.0,
            None if vectors is None or not is_affine(matrix) else vectors @ linear.T + 0.0,
            None if turned is None else turned / np.linalg.norm(turned, axis=1, keepdims=True) + 0.0,
        )


def _screw(turn: Floats, offset: Floats) -> Screw:
    skew, cosine = (turn - turn.T) / 2, (float(np.trace(turn)) - 1) / 2
    sine_axis = np.array([skew[2, 1], skew[0, 2], skew[1, 0]])
    angle, distance = math.atan2(math.hypot(*sine_axis), cosine), math.hypot(*offset)
    if angle <= ROUNDING:
        return Screw(unit(offset) + 0.0, 0, np.zeros(3), distance) if distance else Screw(None, 0, None, 0)
    if cosine > 0:
        axis = unit(sine_axis)
    else:  # Toward a half turn the sine fades, and the symmetric part tells the axis.
        outer = turn - skew - cosine * np.eye(3)
        axis = unit(outer[np.argmax(np.diag(outer))])
        axis *= -1 if axis @ sine_axis < -ROUNDING else 1
    slide = float(axis @ offset)
    across = offset - slide * axis
    about = (across + np.cross(axis, across) / math.tan(angle / 2)) / 2
    return Screw(axis + 0.0, math.degrees(angle), about + 0.0, slide if abs(slide) > ROUNDING * distance else 0)
