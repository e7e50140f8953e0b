"""One view of a dataset, in OpenCV's terms whatever it came from."""

from typing import Any, NamedTuple

import numpy as np

from renderer import RequestError
from renderer.base.arrays import Floats, Vec3
from renderer.scene.camera import Camera
from renderer.scene.validation import parse

FLIP_Y_AND_Z = np.diag([1.0, -1.0, -1.0, 1.0])
"""Between OpenGL's camera space and OpenCV's, either way."""

Size = tuple[int, int]


class Sensor(NamedTuple):
    width: int
    height: int
    fx: float
    fy: float
    cx: float
    """From the image's corner, as COLMAP and NeRF count: half a pixel more than OpenCV's."""
    cy: float
    skew: float = 0.0
    is_fisheye: bool = False
    distortion: tuple[float, ...] = ()
    """All of the model's terms, 4 or 8; or none."""

    @property
    def opencv_matrix(self) -> list[list[float]]:
        return [[self.fx, self.skew, self.cx - 0.5], [0.0, self.fy, self.cy - 0.5], [0.0, 0.0, 1.0]]

    def projection(self) -> dict[str, Any]:
        numbers = {name: getattr(self, name) for name in ("fx", "fy", "cx", "cy", "skew")}
        lens = {"lens": "fisheye" if self.is_fisheye else "standard", "distortion": self.distortion or None}
        return {"type": "intrinsics", "pixel_centers": "half"} | numbers | lens

    def with_lens(self, is_fisheye: bool, terms: tuple[float, ...]) -> "Sensor":
        padded = (*terms, *[0.0] * 8)[: 4 if is_fisheye else 8]
        return self._replace(is_fisheye=is_fisheye, distortion=padded if is_fisheye or any(terms) else ())

    def resized(self, width: int | None, height: int | None) -> "Sensor":
        """The same view in other pixels. A side that is left out keeps the shape."""
        width = width or max(1, round(self.width * (height or self.height) / self.height))
        height = height or max(1, round(self.height * width / self.width))
        x, y = width / self.width, height / self.height
        return Sensor(width, height, self.fx * x, self.fy * y, self.cx * x, self.cy * y, self.skew * x, *self[-2:])


class Instance(NamedTuple):
    obj_id: int
    world_from_object: Floats


class Shot(NamedTuple):
    number: int
    sensor: Sensor
    camera_from_world: Floats
    """A rotation and a translation."""
    source: str | None = None
    """The name of the photograph that it is the camera of."""
    instances: tuple[Instance, ...] = ()
    """The scene, where that differs from view to view as BOP's does."""
    near: float | None = None
    far: float | None = None
    up: Vec3 = (0, 1, 0)
    """The scene's, on which a ground shadow and an environment depend."""

    def set_like(self, camera: Camera) -> "Shot":
        """With what a request's camera says besides its pose and its lens."""
        near, far = (getattr(camera.projection, plane, None) for plane in ("near", "far"))
        return self._replace(near=near, far=far, up=camera.up)

    def camera(self, *, with_up: bool = False) -> Camera:
        projection = self.sensor.projection() | {"near": self.near, "far": self.far}
        pose = {"view_matrix": self.camera_from_world, "convention": "opencv"} | ({"up": self.up} if with_up else {})
        return parse(Camera, pose | {"projection": projection})


def rotation_in(linear: Floats) -> Floats:
    """The rotation nearest to a 3x3 matrix."""
    left, _, right = np.linalg.svd(linear)
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    return np.asarray(left @ right + 0.0)


def rigid(linear: Any, translation: Any, whose: str) -> Floats:
    """Files round their rotations, and some scale them. Neither is to change the depths."""
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([np.reshape(linear, (3, 3)), translation])
    if not (np.isfinite(matrix).all() and np.linalg.det(matrix) > 0):
        raise RequestError("", f"The pose of {whose} is mirrored, or is no rotation.")
    if not np.allclose(matrix[:3, :3] @ matrix[:3, :3].T, np.eye(3), rtol=0, atol=1e-12):
        matrix[:3, :3] = rotation_in(matrix[:3, :3])
    return matrix


def inverted(pose: Floats) -> Floats:
    """Of a rigid matrix."""
    inverse = np.eye(4)
    inverse[:3, :3], inverse[:3, 3] = pose[:3, :3].T, -pose[:3, :3].T @ pose[:3, 3]
    return inverse + 0.0
