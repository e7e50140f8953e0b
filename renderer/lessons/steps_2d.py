"""The steps of a 2D transform. Each is read as the step in space that does the same to the plane z = 0."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, TypeAdapter, WrapValidator

from renderer.base.arrays import Floats
from renderer.geometry import transforms
from renderer.scene.fields import (
    NON_ZERO,
    Matrix,
    Number,
    Pair,
    Vector,
    by_type,
    compact,
    fault,
    fixed_length,
    is_number,
)
from renderer.scene.steps import (
    Align,
    ChangeOfFrame,
    MatrixStep,
    Mirror,
    Rotate,
    Scale,
    Shear,
    Translate,
    point_or_center,
)

_VECTOR_FIELDS = ("by", "about", "from", "to", "normal", "direction", "origin")
_NUMBER: TypeAdapter[float] = TypeAdapter(Number)
_Rows3 = Annotated[tuple[Vector, Vector, Vector], fixed_length(3, "rows of 3 numbers, as this question is in 2D")]
_ROWS: TypeAdapter[Any] = TypeAdapter(_Rows3)


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def is_pair(value: Any) -> bool:
    return is_list(value) and len(value) == 2


def holds_a_pair(step: Any) -> bool:
    """Whether a step, not yet validated, has a point or a vector of two numbers."""
    if not isinstance(step, dict):
        return False
    axes = step["axes"] if is_list(step.get("axes")) else ()
    return any(map(is_pair, [*map(step.get, _VECTOR_FIELDS), *axes]))


def with_z(value: Any, *path: int, z: float = 0) -> list[Any]:
    if not is_pair(value):
        raise fault("Give a list of 2 numbers, as another point or vector of this question has.", *path)
    return [*value, z]


def _factors(value: Any) -> list[Any]:
    return with_z([_NUMBER.validate_python(value)] * 2 if is_number(value) else value, z=1)


def _z_axis(value: Any) -> Vector:
    if not isinstance(value, str) or value.lower() != "z":
        raise fault('In 2D every turn is about "z". Give that, or leave the axis out.')
    return (0, 0, 1)


def _axes(value: Any) -> list[Any]:
    if not is_pair(value):
        raise fault("Give a list of 2 vectors, as this question is in 2D.")
    return [with_z(value[0], 0), with_z(value[1], 1), [0, 0, 1]]


def _rows(value: Any) -> list[Any]:
    x, y, w = ([a, b, 0, c] for a, b, c in _ROWS.validate_python(value))
    return [x, y, [0, 0, 1, 0], w]


_Vector = Annotated[Vector, BeforeValidator(with_z, json_schema_input_type=Pair)]
_Direction = Annotated[_Vector, NON_ZERO]
_Pivot = Annotated[_Vector, WrapValidator(point_or_center, Pair | Literal["center"])]
# Defaults are written as a user would write them, and so are validated too.
_ORIGIN: Any = Field((0, 0), validate_default=True, kw_only=True)
_Z: Any = Field("z", validate_default=True, kw_only=True)


@compact
class Translate2D(Translate):
    """Move, in two dimensions."""

    by: _Vector
    """How far, along x and y."""


@compact
class Scale2D(Scale):
    """Stretch along the axes, in two dimensions."""

    by: Annotated[Vector, BeforeValidator(_factors, json_schema_input_type=Number | Pair)]
    about: _Pivot = _ORIGIN


@compact
class Rotate2D(Rotate):
    """Turn about a point."""

    axis: Annotated[Vector, BeforeValidator(_z_axis, json_schema_input_type=Literal["z"])] = _Z
    """It may be left out."""
    about: _Pivot = _ORIGIN


@compact
class Align2D(Align):
    """The shortest turn between two directions, in two dimensions."""

    source: _Direction = Field(alias="from", kw_only=True)
    to: _Direction
    about: _Pivot = _ORIGIN

    @classmethod
    def matrices(cls, steps: Sequence[Self]) -> Floats:
        """In space, opposite directions might be joined by a half turn that flips the plane over."""
        turns = [np.angle(complex(*step.to[:2]) / complex(*step.source[:2]), deg=True) for step in steps]
        return transforms.rotation(np.tile((0, 0, 1), (len(steps), 1)), turns)


@compact
class Mirror2D(Mirror):
    """Reflect in a line."""

    normal: _Direction
    """The normal of the line, which passes through `about`."""
    about: _Pivot = _ORIGIN


@compact
class Shear2D(Shear):
    """v + factor (v . n) d, with n and d of unit length, in two dimensions."""

    normal: _Direction
    """n: the normal of the line that stays put."""
    direction: _Direction
    about: _Pivot = _ORIGIN


@compact
class ChangeOfFrame2D(ChangeOfFrame):
    """From coordinates in a frame to coordinates in the parent's, in two dimensions."""

    origin: _Vector = _ORIGIN
    axes: Annotated[tuple[Vector, Vector, Vector], BeforeValidator(_axes, json_schema_input_type=tuple[Pair, Pair])]
    """The frame's x and y axes, in the parent's coordinates."""


@compact
class MatrixStep2D(MatrixStep):
    """Any 3x3 matrix."""

    rows: Annotated[Matrix, BeforeValidator(_rows, json_schema_input_type=_Rows3)]
    """Three rows, for column vectors: a translation stands in the last column."""


Step2D = Annotated[
    Translate2D | Scale2D | Rotate2D | Align2D | Mirror2D | Shear2D | ChangeOfFrame2D | MatrixStep2D, *by_type()
]
