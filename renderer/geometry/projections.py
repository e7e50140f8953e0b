"""Matrices from camera space to OpenGL's clip space, and on to pixels."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats
from renderer.geometry.transforms import from_rows


class Window(NamedTuple):
    """A rectangle on a projection plane, y up."""

    left: float
    right: float
    bottom: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def center(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    def scaled(self, factor: float) -> "Window":
        return Window(*(side * factor for side in self))


def window_around(x: float, y: float, width: float, height: float) -> Window:
    return Window(x - width / 2, x + width / 2, y - height / 2, y + height / 2)


def perspective(window: Window, near: float, far: float) -> Floats:
    """For a window on the plane one unit in front of the eye."""
    (x, y), width, height = window.center, window.width, window.height
    return from_rows(
        (2 / width, 0.0, 2 * x / width, 0.0),
        (0.0, 2 / height, 2 * y / height, 0.0),
        (0.0, 0.0, -(far + near) / (far - near), -2 * far * near / (far - near)),
        (0.0, 0.0, -1.0, 0.0),
    )


def orthographic(window: Window, near: float, far: float) -> Floats:
    (x, y), width, height = window.center, window.width, window.height
    return from_rows(
        (2 / width, 0.0, 0.0, -2 * x / width),
        (0.0, 2 / height, 0.0, -2 * y / height),
        (0.0, 0.0, -2 / (far - near), -(far + near) / (far - near)),
        (0.0, 0.0, 0.0, 1.0),
    )


def depth_shear(x_per_depth: float, y_per_depth: float, plane_z: float) -> Floats:
    """Shift x and y in proportion to the distance behind the plane z = `plane_z`."""
    matrix = np.eye(4)
    matrix[:2, 2] = -x_per_depth, -y_per_depth
    matrix[:2, 3] = x_per_depth * plane_z, y_per_depth * plane_z
    return matrix


def depth_remap(near_z: float, far_z: float) -> Floats:
    """From OpenGL's clip space to one whose NDC z runs from `near_z` to `far_z`."""
    matrix = np.eye(4)
    matrix[2, 2:] = (far_z - near_z) / 2, (far_z + near_z) / 2
    return matrix


def pixel_from_ndc(x: float, y: float, width: float, height: float) -> Floats:
    """The viewport transform: y turns to point down, and z runs from 0 to 1."""
    return np.array(
        [
            [width / 2, 0, 0, x + width / 2],
            [0, -height / 2, 0, y + height / 2],
            [0, 0, 0.5, 0.5],
            [0, 0, 0, 1],
        ]
    )
