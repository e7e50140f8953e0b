"""The projections that a camera may have."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from renderer.geometry.projections import Window
from renderer.geometry.transforms import is_singular
from renderer.scene.fields import (
    ANY_CASE,
    Angle,
    Four,
    Matrix,
    Model,
    Number,
    Pair,
    Positive,
    Switch,
    Vector,
    angle_within,
    by_type,
    fault,
    fixed_length,
)

FieldOfView = Annotated[Angle, angle_within(0, 180, ends=False)]
_SIDES = ("left", "right", "bottom", "top")


class _Projection(Model):
    depth_range: Pair = (-1, 1)
    """The NDC z reported for the near and the far plane: [0, 1] for Direct3D and Vulkan. Never changes the picture."""

    @model_validator(mode="after")
    def _check_depth_range(self) -> Self:
        if self.depth_range[0] == self.depth_range[1]:
            raise fault("The near and the far plane need different values.", "depth_range")
        return self


class _Ranged(_Projection):
    near: Number | None = None
    """The distance in front of the camera at which the view begins. Left out, it is fitted."""
    far: Number | None = None
    """The distance at which it ends. Left out, it is fitted."""

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        for name, distance in (("near", self.near), ("far", self.far)):
            if distance is not None and distance <= 0 and not isinstance(self, _Parallel):
                raise fault("near and far are positive distances in front of the camera, not z coordinates.", name)
        if self.near is not None and self.far is not None and self.far <= self.near:
            raise fault("far must be greater than near: both are distances in front of the camera.", "far")
        return self


class _Windowed(_Ranged):
    left: Number | None = None
    """The window's left side. Give all four sides, or none to have them fitted."""
    right: Number | None = None
    """The window's right side."""
    bottom: Number | None = None
    """The window's lower side."""
    top: Number | None = None
    """The window's upper side."""

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        if len(self.given(*_SIDES)) not in (0, 4):
            raise fault("Give all of left, right, bottom and top, or none of them.")
        if self.window and not (self.window.width and self.window.height):
            raise fault("The window has no area.", "top" if self.window.width else "right")
        return self

    @property
    def window(self) -> Window | None:
        return None if self.left is None else Window(*(getattr(self, side) for side in _SIDES))


class _Parallel(_Windowed):
    height: Positive | None = None
    """In place of the four sides: the height of a centred window with the viewport's shape."""

    @model_validator(mode="after")
    def _check_height(self) -> Self:
        if self.height and self.window:
            raise fault("Give either height or the four sides.", "height")
        return self


class Perspective(_Ranged):
    """A perspective view by its field of view."""

    type: Literal["perspective"] = "perspective"
    """The default type of projection."""
    fov_y: FieldOfView | None = None
    """The whole vertical field of view; 40 by default."""
    fov_x: FieldOfView | None = None
    """In place of `fov_y`: the whole horizontal field of view."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.fov_x and self.fov_y:
            raise fault("Give either fov_x or fov_y; the viewport's shape decides the other.", "fov_x")
        return self


class Frustum(_Windowed):
    """A perspective view through a window on the near plane, as glFrustum has it."""

    type: Literal["frustum"]
    """The type of projection."""


class Orthographic(_Parallel):
    """A parallel view along the camera's axis."""

    type: Literal["orthographic"]
    """The type of projection."""


class Oblique(_Parallel):
    """A parallel view in which what lies behind the target's plane is shifted sideways."""

    type: Literal["oblique"]
    """The type of projection."""
    angle: Angle = 45
    """The direction of the shift, counter-clockwise from screen right."""
    depth_scale: Number = 0.5
    """The shift for each unit of depth: 0.5 is cabinet, 1 cavalier."""


class Phigs(_Projection):
    """The PHIGS view mapping. The pose gives the view reference point and the reversed view plane normal."""

    type: Literal["phigs"]
    """The type of projection."""
    kind: Annotated[Literal["parallel", "perspective"], ANY_CASE]
    """Parallel projectors run from the window's centre to the reference point; in perspective that is the eye."""
    window: Four
    """[umin, umax, vmin, vmax] on the view plane."""
    reference_point: Vector
    """The projection reference point, [u, v, n]. Depth is measured from it."""
    view_plane: Number = 0
    """The view plane's n coordinate."""
    front: Number | None = None
    """The front plane's n coordinate. Left out, it is fitted."""
    back: Number | None = None
    """The back plane's n coordinate. Left out, it is fitted."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.window[0] < self.window[1] and self.window[2] < self.window[3]):
            raise fault("Give [umin, umax, vmin, vmax], each minimum below its maximum.", "window")
        if self.front is not None and self.back is not None and self.front <= self.back:
            raise fault("front must be greater than back: n grows toward the viewer.", "front")
        if self.view_plane == self.reference_point[2]:
            raise fault("The reference point must not lie on the view plane.", "reference_point")
        for name in self.given("view_plane", "front", "back") if self.kind == "perspective" else ():
            if getattr(self, name) >= self.reference_point[2]:
                raise fault("In perspective this plane's n must be less than the reference point's.", name)
        return self


def _one_row(value: Any) -> Any:
    """OpenCV gives its terms as a matrix of one row or one column."""
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(items, list) and 0 < len(items) <= 14 and all(isinstance(item, list) for item in items):
        return items[0] if len(items) == 1 else [item[0] if len(item) == 1 else item for item in items]
    return items


class Intrinsics(_Ranged):
    """A calibrated camera as OpenCV has it, in pixels of the viewport. Give `matrix`, or at least `fx`."""

    type: Literal["intrinsics"]
    """The type of projection."""
    fx: Positive | None = None
    """The focal length along x."""
    fy: Positive | None = None
    """The focal length along y; by default `fx`."""
    cx: Number | None = None
    """The principal point's column; by default the middle."""
    cy: Number | None = None
    """The principal point's row; by default the middle."""
    skew: Number = 0
    """Row 0, column 1 of the camera matrix."""
    matrix: Annotated[tuple[Vector, Vector, Vector], fixed_length(3, "rows of 3 numbers")] | None = None
    """In place of those five: K, which is [[fx, skew, cx], [0, fy, cy], [0, 0, 1]]."""
    pixel_centers: Annotated[Literal["integer", "half"], ANY_CASE] = "integer"
    """The first pixel's centre is at (0, 0), as in OpenCV; or at (0.5, 0.5), as in COLMAP and NeRF."""
    lens: Annotated[Literal["standard", "fisheye"], ANY_CASE] = "standard"
    """Which of OpenCV's two models `distortion` belongs to."""
    distortion: Annotated[tuple[Number, ...], Field(max_length=14), BeforeValidator(_one_row)] | None = None
    """k1, k2, p1, p2, then k3, then k4 to k6. For a fisheye, k1 to k4."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.matrix:
            (fx, _, _), (below, fy, _), last = self.matrix
            if others := self.given("fx", "fy", "cx", "cy") or ["skew"] * bool(self.skew):
                raise fault(f"Give either matrix or {others[0]}, not both.", others[0])
            if not (fx > 0 and fy > 0 and max(map(abs, (below / fy, *last[:2], last[2] - 1))) < 1e-6):
                advice = " This one may be transposed." if any(last[:2]) else ""
                raise fault(f"Give [[fx, skew, cx], [0, fy, cy], [0, 0, 1]], with fx and fy above 0.{advice}", "matrix")
        elif self.fx is None:
            raise fault("Give fx, or the whole camera matrix as matrix.", "fx")
        terms = (0, 0, 0, 0) if self.distortion is None else self.distortion
        if self.lens == "fisheye" and len(terms) != 4:
            raise fault("A fisheye has 4 terms: k1, k2, k3, k4.", "distortion")
        if len(terms) not in (4, 5, 8, 12, 14):
            raise fault("Give 4, 5 or 8 terms: k1, k2, p1, p2, then k3, then k4 to k6.", "distortion")
        if any(terms[8:]):
            raise fault("The terms of a thin prism or a tilted sensor, after the eighth, must be 0.", "distortion")
        return self

    def pinhole(self, width: int, height: int) -> tuple[float, float, float, float, float]:
        """fx, fy, cx, cy and skew, with the first pixel's centre at (0.5, 0.5)."""
        fx, fy, cx, cy, skew = self.fx, self.fy, self.cx, self.cy, self.skew
        if self.matrix:
            (fx, skew, cx), (_, fy, cy), _ = self.matrix
        assert fx is not None
        shift = 0.5 if self.pixel_centers == "integer" else 0.0
        return fx, fy or fx, width / 2 if cx is None else cx + shift, height / 2 if cy is None else cy + shift, skew


class MatrixProjection(_Projection):
    """Any projection matrix. Here `depth_range` also declares the range that the rows produce."""

    type: Literal["matrix"]
    """The type of projection."""
    rows: Matrix
    """From camera space to clip space."""
    flip_y: Switch = False
    """Declares that the rows' y points down, as in Vulkan."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if is_singular(self.rows):
            raise fault("This matrix has no inverse. A projection must keep depth in its third row.", "rows")
        return self


Projection = Annotated[
    Perspective | Frustum | Orthographic | Oblique | Phigs | Intrinsics | MatrixProjection, *by_type("perspective")
]
