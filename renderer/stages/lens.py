"""Every type of projection, said in the same terms: a window, two distances, and a step before them."""

import math
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats
from renderer.geometry import projections
from renderer.geometry.projections import Window, window_around
from renderer.geometry.transforms import from_parts, is_singular, translation
from renderer.geometry.vectors import cos_sin
from renderer.scene import projection as specs
from renderer.stages.pose import Pose

DEFAULT_FOV_Y = 40.0
# A w that changes by less than this share across the view volume does so only by rounding.
_LEAST_PERSPECTIVE = 1e-4


class Lens(NamedTuple):
    """What is None has yet to be fitted to the scene."""

    is_perspective: bool
    window: Window | None
    """In perspective, on the plane one unit from the eye."""
    near: float | None
    far: float | None
    lens_from_camera: Floats | None = None
    """The shear of an oblique view, or the shift to a PHIGS reference point."""
    near_window: Window | None = None
    """A frustum's window, while the distance of the plane that it lies on is unknown."""
    rows: Floats | None = None
    """The whole projection, where the request gave it so."""

    def matrix(self) -> Floats:
        """From camera space to clip space. The rows for x, y and w need no `near` and `far`."""
        if self.rows is not None:
            return self.rows
        assert self.window is not None
        near, far = (1.0, 2.0) if self.near is None or self.far is None else (self.near, self.far)
        project = projections.perspective if self.is_perspective else projections.orthographic
        matrix = project(self.window, near, far)
        return matrix if self.lens_from_camera is None else matrix.dot(self.lens_from_camera)

    def after(self, camera_from_world: Floats) -> Floats:
        """From world space to lens space."""
        return camera_from_world if self.lens_from_camera is None else self.lens_from_camera.dot(camera_from_world)

    @property
    def is_complete(self) -> bool:
        return self.rows is not None or (self.window is not None and self.near is not None and self.far is not None)

    def fitted(self, window: Window, near: float | None, far: float | None) -> "Lens":
        return Lens(self.is_perspective, window, near, far, self.lens_from_camera)


def field_of_view(aspect: float, fov_y: float | None = None, fov_x: float | None = None) -> Window:
    extent = 2 * math.tan(math.radians(fov_x or fov_y or DEFAULT_FOV_Y) / 2)
    return window_around(0, 0, extent, extent / aspect) if fov_x else window_around(0, 0, extent * aspect, extent)


def describe(spec: specs.Projection, size: tuple[int, int], aspect: float, pose: Pose) -> Lens:
    """`size` is the viewport's in pixels, and `aspect` its true shape."""
    # By tag, because pydantic's classes are slow to test against.
    match spec.type:
        case "perspective":
            return Lens(True, field_of_view(aspect, spec.fov_y, spec.fov_x), spec.near, spec.far)
        case "frustum":
            if spec.window and spec.near:
                return Lens(True, spec.window.scaled(1 / spec.near), spec.near, spec.far)
            return Lens(True, None, spec.near, spec.far, near_window=spec.window)
        case "orthographic":
            return Lens(False, _parallel_window(spec, aspect), spec.near, spec.far)
        case "oblique":
            cos, sin = cos_sin(spec.angle)
            shear = projections.depth_shear(spec.depth_scale * cos, spec.depth_scale * sin, pose.target_z)
            return Lens(False, _parallel_window(spec, aspect), spec.near, spec.far, shear)
        case "phigs":
            return _phigs(spec)
        case "intrinsics":
            return _intrinsics(spec, *size)
        case "matrix":
            return _given_rows(spec)


def given_shape(spec: specs.Projection) -> float | None:
    """Width over height of a window that the request gave outright."""
    window = getattr(spec, "window", None)
    return abs(Window(*window).width / Window(*window).height) if window else None


def _parallel_window(spec: specs.Orthographic | specs.Oblique, aspect: float) -> Window | None:
    return window_around(0, 0, spec.height * aspect, spec.height) if spec.height else spec.window


def _phigs(spec: specs.Phigs) -> Lens:
    u, v, n = spec.reference_point
    given = Window(*spec.window)
    window = Window(given.left - u, given.right - u, given.bottom - v, given.top - v)
    distance = n - spec.view_plane
    near, far = (None if plane is None else n - plane for plane in (spec.front, spec.back))
    to_reference = translation((-u, -v, -n))
    if spec.kind == "perspective":
        return Lens(True, window.scaled(1 / distance), near, far, to_reference)
    x, y = window.center
    shear = projections.depth_shear(-x / distance, -y / distance, -distance)
    return Lens(False, window, near, far, shear @ to_reference)


def _intrinsics(spec: specs.Intrinsics, width: int, height: int) -> Lens:
    fx, fy, cx, cy, skew = spec.pinhole(width, height)
    shear = from_parts(np.array([[1, -skew / fx, 0], [0, 1, 0], [0, 0, 1]])) if skew else None
    return Lens(True, Window(-cx / fx, (width - cx) / fx, (cy - height) / fy, cy / fy), spec.near, spec.far, shear)


def _given_rows(spec: specs.MatrixProjection) -> Lens:
    near_z, far_z = spec.depth_range
    rows = np.array(spec.rows, np.float64)
    rows[2] = (2 * rows[2] - (near_z + far_z) * rows[3]) / (far_z - near_z)
    if spec.flip_y:
        rows[1] *= -1
    if _is_nearly_parallel(rows):
        rows[3, :3] = 0
    # Where each of the two planes crosses the camera's axis, if it does.
    near, far = (float(d / c) if c else None for _, _, c, d in (rows[3] + rows[2], rows[3] - rows[2]))
    return Lens(bool(rows[3, :3].any()), None, near, far, rows=rows)


def _is_nearly_parallel(rows: Floats) -> bool:
    """Taken for perspective, such rows would put the eye so far off that all depths tie."""
    if not rows[3, 3] or not rows[3, :3].any() or is_singular(rows[:3, :3]):
        return False
    per_clip_unit = np.linalg.solve(rows[:3, :3].T, rows[3, :3])
    return bool(np.abs(per_clip_unit) @ (1 + np.abs(rows[:3, 3] / rows[3, 3])) < _LEAST_PERSPECTIVE)
