"""The camera: a pose and a projection."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from renderer.geometry.transforms import NOISE, is_affine, is_singular
from renderer.scene.choices import OrbitName
from renderer.scene.fields import ANY_CASE, Angle, Direction, Four, Matrix, Model, Positive, Vector, fault, or_shorthand
from renderer.scene.projection import Perspective, Projection

_NAMED_ORBITS = {
    "front": (0, 0),
    "back": (180, 0),
    "left": (-90, 0),
    "right": (90, 0),
    "top": (0, 90),
    "bottom": (0, -90),
    "isometric": (45, math.degrees(math.atan(math.sqrt(0.5)))),
}
_RIVALS = (
    ("view_matrix", ("position", "direction", "orbit", "target", "pose")),
    ("pose", ("position", "direction", "orbit", "target")),
    ("orbit", ("position", "direction")),
    ("target", ("direction",)),
)
_MOST_NOISE = 0.05


class Orbit(Model):
    """A place on a sphere about the target."""

    azimuth: Angle = 35
    """0 looks from +z when y is up, and from -y when z is up. It grows toward +x."""
    elevation: Angle = 25
    """The angle above the horizon."""
    distance: Positive | None = None
    """From the target. Left out, it is fitted so that the whole scene shows."""


def _named_orbit(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if value.lower() not in _NAMED_ORBITS:
        raise fault(f"Give {{azimuth, elevation}} or one of: {', '.join(_NAMED_ORBITS)}.")
    azimuth, elevation = _NAMED_ORBITS[value.lower()]
    return {"azimuth": azimuth, "elevation": elevation}


def _as_rows(value: Any) -> Any:
    rows = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(rows, list | tuple) or len(rows) not in (3, 4):
        raise fault("Give a list of 3 or 4 rows of 4 numbers.")
    return [*rows, (0, 0, 0, 1)][:4]


_Rows = Annotated[tuple[Four, ...], Field(min_length=3, max_length=4)]
_AffineMatrix = Annotated[Matrix, BeforeValidator(_as_rows, json_schema_input_type=_Rows)]


class Camera(Model):
    """Place it by `position`, `orbit`, `view_matrix` or `pose`. What is left out is fitted to the scene."""

    position: Vector | None = None
    """Where the camera stands. It is never moved."""
    target: Vector | None = None
    """The point that it looks at; by default the centre of the scene's bounds."""
    direction: Direction | None = None
    """In place of `target`: the way that it looks."""
    up: Direction = (0, 1, 0)
    """The direction that points up in the picture."""
    orbit: Annotated[Orbit, or_shorthand(_named_orbit, OrbitName, Orbit)] | None = None
    """A place about the target, by angles or by name."""
    view_matrix: _AffineMatrix | None = None
    """From world space to camera space. Its last row is [0, 0, 0, 1]: it may be left out, or be off by rounding."""
    pose: _AffineMatrix | None = None
    """In place of `view_matrix`: its inverse, from camera space to world space."""
    convention: Annotated[Literal["opengl", "opencv"], ANY_CASE] = "opengl"
    """That of `view_matrix` or `pose`: OpenGL's camera looks down -z with y up, OpenCV's down +z with y down."""
    projection: Projection = Perspective()
    """How camera space maps to the picture."""
    margin: Annotated[float, Field(strict=True, ge=0, le=0.49)] = 0.05
    """The share of the picture's width or height that fitting leaves free on each side."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        fields = vars(self)
        for pose, others in _RIVALS:
            for other in others if fields[pose] is not None else ():
                if fields[other] is not None:
                    raise fault(f"Give either {pose} or {other}, not both.", other)
        if self.position is not None and self.position == self.target:
            raise fault("The target is the camera's own position, so there is no direction to look in.", "target")
        name, rows = "pose" if self.pose else "view_matrix", self.given_matrix
        if rows is None:
            if self.convention != "opengl":
                raise fault("convention describes view_matrix or pose, and there is none.", "convention")
        elif not _is_nearly_affine(rows):
            row = ", ".join(f"{entry:g}" for entry in rows[3])
            advice = " If it holds the translation, transpose." if any(rows[3][:3]) else ""
            raise fault(f"The last row must be [0, 0, 0, 1], not [{row}].{advice}", name, 3)
        elif is_singular([row[:3] for row in rows[:3]]):
            raise fault("This matrix has no inverse.", name)
        return self

    @property
    def given_matrix(self) -> Matrix | None:
        return self.view_matrix or self.pose

    @property
    def distorts(self) -> bool:
        spec = self.projection
        return spec.type == "intrinsics" and (spec.lens == "fisheye" or any(spec.distortion or ()))


def _is_nearly_affine(rows: Matrix) -> bool:
    """Inverting a pose magnifies rounding by its translation. A transposed one has none in its last column."""
    return is_affine(rows, min(NOISE * max(1, math.hypot(rows[0][3], rows[1][3], rows[2][3])), _MOST_NOISE))
