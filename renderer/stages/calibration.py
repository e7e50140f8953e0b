"""A camera whose lens distorts, and the pinhole views from which its picture is made."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats
from renderer.geometry.distortion import Distortion
from renderer.scene.request import RenderRequest
from renderer.stages.camera import View, Viewport

_OPENCV_FROM_OPENGL = np.diag([1.0, -1.0, -1.0, 0.0])[:3]
_PROBES_ACROSS = 65


class Calibration(NamedTuple):
    distortion: Distortion
    fx: float
    fy: float
    cx: float
    """From the image's corner, where a pixel's centre ends in .5."""
    cy: float
    skew: float
    viewport: tuple[int, int, int, int]

    @property
    def matrix(self) -> Floats:
        return np.array([[self.fx, self.skew, self.cx], [0, self.fy, self.cy], [0, 0, 1]])

    def rays_through(self, columns: Floats, rows: Floats) -> Floats:
        """(2, N) slopes for a grid of places in the image, row by row; NaN where the lens brings no ray."""
        x, y = np.meshgrid(columns - self.cx, (rows - self.cy) / self.fy)
        return np.array(self.distortion.undo(((x - self.skew * y) / self.fx).ravel(), y.ravel()))

    def pixels_of(self, undistorted: Floats) -> Floats:
        """From (N, 3) pixels times w, and w, to (N, 2); NaN for a point that the lens does not see."""
        y, z = (undistorted[:, 1] - self.cy * undistorted[:, 2]) / self.fy, undistorted[:, 2]
        x = (undistorted[:, 0] - self.cx * z - self.skew * y) / self.fx
        with np.errstate(all="ignore"):
            pixels = self.matrix[:2] @ [*self.distortion.apply(x / z, y / z), np.ones_like(z)]
            return np.where((z > 0) & self.distortion.sees(x / z, y / z), pixels, np.nan).T


def calibration_of(request: RenderRequest) -> Calibration:
    spec, image = request.camera.projection, request.image
    assert spec.type == "intrinsics"
    x, y, width, height = viewport = image.viewport or (0, 0, image.width, image.height)
    fx, fy, cx, cy, skew = spec.pinhole(width, height)
    is_fisheye = spec.lens == "fisheye"
    terms = (*(spec.distortion or ()), *[0.0] * 8)[: 4 if is_fisheye else 8]
    return Calibration(Distortion(is_fisheye, terms), fx, fy, x + cx, y + cy, skew, viewport)


def widened(view: View, calibration: Calibration) -> View:
    """The same pinhole camera, with a viewport that holds all that the lens sees."""
    x, y, width, height = calibration.viewport
    rays = calibration.rays_through(*np.linspace((x, y), (x + width, y + height), _PROBES_ACROSS).T)
    if np.isnan(rays).any():
        rays = max(calibration.distortion.reach, 1e-6) * np.array([[-1.0, 1, 1, -1], [-1, -1, 1, 1]])
    pixels = calibration.matrix[:2] @ [*rays, np.ones(rays.shape[1])]
    # Far larger viewports would overflow the whole numbers that vertices are snapped to.
    low, high = (pixels.min(axis=1) - 1).clip(-4e6, 4e6 - 1), (pixels.max(axis=1) + 1).clip(1 - 4e6, 4e6)
    return through_window(view, calibration.matrix, (*low.tolist(), *(high - low).tolist()))


def through_window(view: View, pixel_from_slopes: Floats, viewport: Viewport) -> View:
    """A perspective view with another 3x3 camera matrix. Its pose and its near and far planes stay."""
    x, y, width, height = viewport
    across, down, w = pixel_from_slopes @ _OPENCV_FROM_OPENGL
    rows = np.array([(across - x * w) * (2 / width) - w, w - (down - y * w) * (2 / height), *view.clip_from_camera[2:]])
    return replace(view, clip_from_camera=rows, clip_from_world=rows @ view.camera_from_world, viewport=viewport)
