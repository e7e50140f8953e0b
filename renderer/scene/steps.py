"""The steps of a transform."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import Field, WrapValidator, model_validator

from renderer.base import deadline
from renderer.base.arrays import Floats
from renderer.geometry import transforms
from renderer.geometry.vectors import ROUNDING, unit
from renderer.scene.fields import (
    NON_ZERO,
    Angle,
    Direction,
    Four,
    Matrix,
    Number,
    Part,
    Switch,
    Vector,
    angle_within,
    by_type,
    compact,
    fault,
    fixed_length,
    one_or_several,
    or_shorthand,
)

S = TypeVar("S")

_AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}


def table_of(rows: Sequence[Sequence[float]], width: int) -> Floats:
    """Several times as fast as `np.array` for many short rows."""
    return np.fromiter(chain.from_iterable(rows), np.float64, len(rows) * width).reshape(-1, width)


def _in_time(steps: Sequence[S]) -> Iterator[S]:
    for step in steps:
        deadline.check()
        yield step


def _named_axis(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if value.lower() not in _AXES:
        raise fault('Give "x", "y", "z" or a vector.')
    return _AXES[value.lower()]


def point_or_center(value: Any, as_point: Callable[[Any], Any]) -> Any:
    if not isinstance(value, str):
        return as_point(value)
    if value.lower() != "center":
        raise fault('Give a point or "center".')
    return "center"


@compact
class _Pivoted(Part):
    about: Annotated[Vector, WrapValidator(point_or_center, Vector | Literal["center"])] = (0, 0, 0)
    """The point that stays put, or "center": the mean of the object's vertices as the earlier steps left them."""


@compact
class Translate(Part):
    """Move."""

    type: Literal["translate"]
    """The type of step."""
    by: Vector
    """How far, along x, y and z."""

    @classmethod
    def matrices(cls, steps: Sequence[Self]) -> Floats:
        return transforms.translation(table_of([step.by for step in steps], 3))


@compact
class Scale(_Pivoted):
    """Stretch along the axes."""

    type: Literal["scale"]
    """The type of step."""
    by: Annotated[Vector, one_or_several(3, Number, Vector)]
    """One factor, or one for each axis. A negative one mirrors, and 0 flattens."""

    @classmethod
    def matrices(cls, steps: Sequence[Self]) -> Floats:
        return transforms.scaling(table_of([step.by for step in steps], 3))


@compact
class Rotate(_Pivoted):
    """Turn about an axis."""

    type: Literal["rotate"]
    """The type of step."""
    axis: Annotated[Direction, or_shorthand(_named_axis, Literal["x", "y", "z"], Direction)]
    """The axis, by name or as a vector."""
    angle: Angle
    """Positive is counter-clockwise seen from the axis's tip."""

    @classmethod
    def matrices(cls, steps: Sequence[Self]) -> Floats:
        return transforms.rotation(table_of([step.axis for step in steps], 3), [step.angle for step in steps])


@compact
class Quaternion(_Pivoted):
    """Turn by a quaternion."""

    type: Literal["quaternion"]
    """The type of step."""
    xyzw: Annotated[Four, NON_ZERO]
    """The scalar part comes last. It need not have unit length."""

    @classmethod
    def matrices(cls, steps: Sequence[Self]) -> Floats:
        return transforms.quaternion_rotation(table_of([step.xyzw for step in steps], 4))


@compact
class Align(_Pivoted):
    """The shortest rotation between two directions."""

    type: Literal["align"]
    """The type of step."""
    source: Direction = Field(alias="from", kw_only=True)
    """The direction to turn."""
    to: Direction
    """Where it ends up pointing."""

    @classmethod
    def matrices(cls, steps: Sequence[Self]) -> Floats:
        return np.array([transforms.alignment(step.source, step.to) for step in _in_time(steps)])


@compact
class Mirror(_Pivoted):
    """Reflect in a plane."""

    type: Literal["mirror"]
    """The type of step."""
    normal: Direction
    """The normal of the plane, which passes through `about`."""

    @classmethod
    def matrices(cls, steps: Sequence[Self]) -> Floats:
        return np.array([transforms.reflection(step.normal) for step in _in_time(steps)])


@compact
class Shear(_Pivoted):
    """v + factor (v . n) d, with n and d of unit length."""

    type: Literal["shear"]
    """The type of step."""
    normal: Direction
    """n: the normal of the plane that stays put."""
    direction: Direction
    """d: the way points slide. Its part along `normal` is dropped."""
    factor: Number | None = None
    """How far points slide for each unit of distance from the plane."""
    angle: Annotated[Angle, angle_within(-90, 90, ends=False)] | None = None
    """In place of `factor`: the angle whose tangent it is."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.given("factor", "angle")) != 1:
            raise fault("Give either factor or angle.")
        if math.hypot(*np.cross(unit(self.normal), unit(self.direction))) <= ROUNDING:
            raise fault("The direction lies along the normal; a shear slides at right angles to it.", "direction")
        return self

    @classmethod
    def matrices(cls, steps: Sequence[Self]) -> Floats:
        return np.array([step._matrix() for step in _in_time(steps)])

    def _matrix(self) -> Floats:
        factor = math.tan(math.radians(self.angle or 0)) if self.factor is None else self.factor
        return transforms.shearing(self.normal, self.direction, factor)


@compact
class ChangeOfFrame(Part):
    """From coordinates in a frame to coordinates in the parent's."""

    type: Literal["frame"]
    """The type of step."""
    origin: Vector = (0, 0, 0)
    """The frame's origin, in the parent's coordinates."""
    axes: Annotated[tuple[Vector, Vector, Vector], fixed_length(3, "vectors")]
    """The frame's x, y and z axes, in the parent's coordinates."""
    inverse: Switch = False
    """Go the other way: from the parent's coordinates to the frame's."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.inverse and transforms.is_singular(self.axes):
            raise fault("These axes lie in one plane, so the frame has no inverse.", "axes")
        return self

    @classmethod
    def matrices(cls, steps: Sequence[Self]) -> Floats:
        return np.array([step._matrix() for step in _in_time(steps)])

    def _matrix(self) -> Floats:
        axes = np.transpose(self.axes)
        if not self.inverse:
            return transforms.from_parts(axes, self.origin)
        undo = np.linalg.inv(axes)
        return transforms.from_parts(undo, -undo @ self.origin)


@compact
class MatrixStep(Part):
    """Any 4x4 matrix."""

    type: Literal["matrix"]
    """The type of step."""
    rows: Matrix
    """Four rows, for column vectors: a translation stands in the last column."""

    @classmethod
    def matrices(cls, steps: Sequence[Self]) -> Floats:
        return table_of([row for step in steps for row in step.rows], 4).reshape(-1, 4, 4)


Step = Annotated[
    Translate | Scale | Rotate | Quaternion | Align | Mirror | Shear | ChangeOfFrame | MatrixStep, *by_type()
]
