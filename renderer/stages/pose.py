"""Where the camera stands and which way it faces."""

import math
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats, Vec3
from renderer.geometry.transforms import from_rows
from renderer.geometry.vectors import as_vector, blend, cos_sin, cross, dot, length, normalized, scaled, subtract
from renderer.scene.camera import Camera, Orbit

# Within this angle (radians) of the line of sight, `up` cannot tell which way the picture stands.
_ALONG_UP = 1e-9
_LAST_ROW = (0.0, 0.0, 0.0, 1.0)
_DEFAULT_ORBIT = Orbit()
_OPENGL_FROM_OPENCV = np.diag([1.0, -1.0, -1.0, 1.0])


class Pose(NamedTuple):
    camera_from_world: Floats
    target: Vec3
    needs_distance: bool = False
    """The camera stands on its target, and has yet to back off until the scene fits."""
    warning: str | None = None

    def backed_off(self, distance: float) -> "Pose":
        matrix = self.camera_from_world.copy()
        matrix[2, 3] = matrix.item(2, 3) - distance
        return Pose(matrix, self.target, False, self.warning)

    @property
    def target_z(self) -> float:
        return float(self.camera_from_world[2] @ (*self.target, 1))


def pose_camera(camera: Camera, scene_center: Vec3) -> Pose:
    target = as_vector(camera.target or scene_center)
    up = normalized(as_vector(camera.up))
    if rows := camera.given_matrix:
        matrix = from_rows(*rows[:3], _LAST_ROW)
        if camera.pose:
            matrix = np.asarray(np.linalg.inv(matrix), np.float64)
            matrix[3] = _LAST_ROW
        return Pose(_OPENGL_FROM_OPENCV.dot(matrix) if camera.convention == "opencv" else matrix, target)
    if camera.position is None and camera.direction is None:
        orbit = camera.orbit or _DEFAULT_ORBIT
        pose = Pose(_view_matrix(*_orbit_axes(orbit, up), target), target, needs_distance=True)
        return pose if orbit.distance is None else pose.backed_off(orbit.distance)

    eye = as_vector(camera.position or target)
    back = scaled(camera.direction, -1.0) if camera.direction else subtract(eye, target)
    size = math.hypot(*back)
    # A camera that was put at the very centre of the scene, with nothing to look at, faces as `front` does.
    back = (back[0] / size, back[1] / size, back[2] / size) if size else horizon(up)[1]
    right, warning = cross(up, back), None
    if length(right) < _ALONG_UP:
        right = horizon(up)[0]
        warning = "The camera looks along its up vector, so another up was chosen. Set camera.up to choose it."
    return Pose(_view_matrix(normalized(right), back, eye), target, camera.position is None, warning)


def horizon(up: Vec3) -> tuple[Vec3, Vec3]:
    """The camera's right and back at azimuth and elevation 0: +x, as near as `up` allows."""
    guide = (1.0, 0.0, 0.0) if abs(up[0]) < 0.999 else (0.0, 1.0, 0.0)
    right = normalized(subtract(guide, scaled(up, dot(guide, up))))
    return right, cross(right, up)


def _orbit_axes(orbit: Orbit, up: Vec3) -> tuple[Vec3, Vec3]:
    right, front = horizon(up)
    (cos_turn, sin_turn), (cos_rise, sin_rise) = cos_sin(orbit.azimuth), cos_sin(orbit.elevation)
    return (
        blend(right, front, up, (cos_turn, -sin_turn, 0.0)),
        blend(right, front, up, (sin_turn * cos_rise, cos_turn * cos_rise, sin_rise)),
    )


def _view_matrix(right: Vec3, back: Vec3, eye: Vec3) -> Floats:
    up = normalized(cross(back, right))
    right = cross(up, back)
    return from_rows((*right, -dot(right, eye)), (*up, -dot(up, eye)), (*back, -dot(back, eye)), _LAST_ROW)
