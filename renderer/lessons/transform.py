"""A transform as a matrix, what it does to points, vectors and normals, and the screw that a rigid motion is.

A question in two dimensions is worked out in space, in the plane z = 0, and z is left out of the answer.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import BeforeValidator, WithJsonSchema, model_validator

from renderer.base.arrays import Floats
from renderer.base.errors import RequestError
from renderer.base.limits import Limits
from renderer.geometry.transforms import NOISE, is_affine, is_singular, normal_matrix, transform_points
from renderer.geometry.vectors import ROUNDING, unit
from renderer.lessons.factors import Factor, turn_factors
from renderer.lessons.steps_2d import Step2D, holds_a_pair, is_list, is_pair, with_z
from renderer.reports.answer import Answer, Numbers, Part, Rows, Vector3
from renderer.scene.bulk import Positions, Vectors
from renderer.scene.composition import center_after, compose, one_by_one
from renderer.scene.fields import LARGEST, Model, numbers_schema
from renderer.scene.steps import Rotate, Step

# The most rows that a step adds to the answer: its matrix, the product and seven factors.
_ROWS_OF_A_STEP = 36
_OR_2D = BeforeValidator(lambda steps: steps, json_schema_input_type=list[Step] | list[Step2D])
_WITH_Z = BeforeValidator(lambda rows: [with_z(row, at) for at, row in enumerate(rows)] if is_list(rows) else rows)


def _rows_of(fewest: int, most: int) -> WithJsonSchema:
    return WithJsonSchema({"type": "array", "items": numbers_schema(fewest, most)})


class TransformQuestion(Model):
    """A transform, and what to apply it to. It is in 2D if any point or vector in it has two numbers."""

    dimensions: ClassVar[int] = 3

    transform: Annotated[list[Step], _OR_2D]
    """Steps, applied first to last. "center" is the mean of `points`."""
    points: Annotated[Positions, _rows_of(2, 4)] | None = None
    """These are moved."""
    vectors: Annotated[Vectors, _rows_of(2, 3)] | None = None
    """These ignore translation."""
    normals: Annotated[Vectors, _rows_of(2, 3)] | None = None
    """These go by the inverse transpose, and come back with unit length."""

    @model_validator(mode="wrap")
    @classmethod
    def _in_its_dimensions(cls, value: Any, validate: Callable[[Any], Any]) -> Any:
        is_2d = cls.dimensions == 3 and isinstance(value, dict) and _is_2d(value)
        return TransformQuestion2D.model_validate(value) if is_2d else validate(value)


class TransformQuestion2D(TransformQuestion):
    """Once it is read, its steps, points and vectors are those of space."""

    dimensions: ClassVar[int] = 2

    transform: list[Step2D]  # type: ignore[assignment]
    points: Annotated[Vectors, _WITH_Z] | None = None
    vectors: Annotated[Vectors, _WITH_Z] | None = None
    normals: Annotated[Vectors, _WITH_Z] | None = None


def _is_2d(document: dict[str, Any]) -> bool:
    tests = {"transform": holds_a_pair, "points": is_pair, "vectors": is_pair, "normals": is_pair}
    return any(is_list(document.get(name)) and any(map(test, document[name])) for name, test in tests.items())


@dataclass
class Screw(Part):
    """Every rigid motion is a turn about some axis and a slide along it."""

    axis: Vector3 | None
    """A unit vector: for a plain translation its direction, and null where nothing moves."""
    angle: float
    """In degrees, 0..180, by the right-hand rule."""
    about: Numbers | None
    """The axis's point nearest the origin. In 2D the axis of a turn is z or -z, and this has two numbers."""
    slide: float
    """The distance along the axis."""


@dataclass
class TransformStep(Part):
    type: str
    matrix: Rows
    product: Rows
    """Of this step and all before it."""
    factors: list[Factor] | None
    """For `rotate`, in the order in which they act."""


@dataclass
class TransformAnswer(Answer):
    matrix: Rows
    """4x4, or in 2D 3x3."""
    inverse: Rows | None
    normal_matrix: Rows | None
    """Null if the matrix flattens, or is projective."""
    determinant: float
    rigid: bool
    """It keeps lengths and handedness."""
    rotation: Screw | None
    points: Rows | None
    vectors: Rows | None
    normals: Rows | None
    steps: list[TransformStep] | None = None


def transform(question: TransformQuestion, limits: Limits, *, steps: bool) -> TransformAnswer:
    answer = _in_space(question) if question.dimensions == 3 else _without_z(_in_space(question))
    if steps:
        limits.check("max_answer_items", _ROWS_OF_A_STEP * len(question.transform), "items in the answer", "/transform")
        with np.errstate(all="ignore"):
            answer.steps = list(_steps(question))
    return answer


def _in_space(question: TransformQuestion) -> TransformAnswer:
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
            screw_of(linear, matrix[:3, 3]) if rigid else None,
            None if points is None else transform_points(matrix, points) + 0.0,
            None if vectors is None or not is_affine(matrix) else vectors @ linear.T + 0.0,
            None if turned is None else turned / np.linalg.norm(turned, axis=1, keepdims=True) + 0.0,
        )


def _without_z(answer: TransformAnswer) -> TransformAnswer:
    for name in ("points", "vectors", "normals", "normal_matrix"):
        if (rows := getattr(answer, name)) is not None:
            setattr(answer, name, rows[:2, :2] if name == "normal_matrix" else rows[:, :2])
    answer.matrix, answer.inverse = (
        _sized(answer.matrix, 2),
        None if answer.inverse is None else _sized(answer.inverse, 2),
    )
    if answer.rotation and answer.rotation.about is not None:
        answer.rotation.about = answer.rotation.about[:2]
    return answer


def _sized(matrix: Floats, dimensions: int) -> Floats:
    kept = [*range(dimensions), 3]
    return matrix[np.ix_(kept, kept)] + 0.0


def _steps(question: TransformQuestion) -> Iterator[TransformStep]:
    points = np.empty((0, 3)) if question.points is None else question.points
    dimensions, before = question.dimensions, np.eye(4)
    for step, (matrix, product) in zip(question.transform, one_by_one(question.transform, points), strict=True):
        factors = None
        if isinstance(step, Rotate):
            pivot = center_after(before, points) if isinstance(step.about, str) else np.array(step.about, np.float64)
            factors = turn_factors(step.axis, step.angle, pivot, dimensions)
            factors = [replace(factor, matrix=_sized(factor.matrix, dimensions)) for factor in factors]
        yield TransformStep(step.type, _sized(matrix, dimensions), _sized(product, dimensions), factors)
        before = product


def screw_of(turn: Floats, offset: Floats) -> Screw:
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
