"""Dividing a distorted image into patches, each of which is nearly a pinhole's picture.

A mild lens needs one. Toward the rim of a fisheye the scale changes quickly, so patches get smaller there.
"""

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Array, Floats, Ints, ranges, starts_from
from renderer.stages.calibration import Calibration

# A pinhole picture has at least this many pixels along each of the image's, so that resampling hardly blurs it.
_DENSITY = 1.5
# A patch is divided if its picture would have this many times the pixels that it needs.
_MOST_WASTE = 2.5
_SMALLEST, _LARGEST = 24, 1024
_LARGEST_RIM_PICTURE = 256
_MARGIN = 2
_PROBES = 1000
_MOST_PIXELS_KEPT = 1920 * 1200


class Patch(NamedTuple):
    pixel_from_slopes: Floats
    """The camera matrix of its pinhole picture."""
    width: int
    height: int
    density: float
    """About how many of the picture's pixels lie along one of the image's."""
    pixels: Ints
    """(N,): those of the image that it serves, counted row by row through the viewport."""
    places: Floats
    """(2, N): where their rays cross the picture, sorted by the picture's pixels."""
    starts: Ints
    """For each of the picture's pixels, the first of the rays in it; and then N."""

    def rays_in(self, columns: Array, rows: Array) -> Ints:
        """Those that cross these pixels of its picture."""
        cells = rows * self.width + columns
        return ranges(self.starts[cells], self.starts[cells + 1] - self.starts[cells])


def patches_of(calibration: Calibration) -> list[Patch]:
    is_small = math.prod(calibration.viewport[2:]) <= _MOST_PIXELS_KEPT
    return _kept_patches(calibration) if is_small else _patches(calibration)


def _patches(calibration: Calibration) -> list[Patch]:
    x, y, width, height = calibration.viewport
    patches: list[Patch] = []
    for rows, columns in itertools.product(_runs(height), _runs(width)):
        bands = []
        for band in np.array_split(rows, len(rows) // 16 + 1):  # Small enough for the processor's cache.
            deadline.check()
            bands.append(calibration.rays_through(np.add(columns, x + 0.5), np.add(band, y + 0.5)))
        rays = np.concatenate(bands, axis=1).reshape(2, len(rows), len(columns))
        patches += _divided(calibration, rays, rows[:, None] * width + columns)
    return patches


# Most pictures are taken with the camera that took the last.
_kept_patches = lru_cache(maxsize=2)(_patches)


def _runs(count: int) -> list[Ints]:
    return np.array_split(np.arange(count, dtype=np.int32), math.ceil(count / _LARGEST))


def _divided(calibration: Calibration, grid: Floats, pixels: Ints) -> Iterator[Patch]:
    deadline.check()
    has_ray = ~np.isnan(grid[0])
    if not has_ray.any():
        return
    rays = grid[:, has_ray]
    linear, density = _local_camera(calibration, rays)
    sides = np.ptp(linear @ rays, axis=1)
    is_wasteful = sides.prod() > _MOST_WASTE * _DENSITY**2 * pixels.size or sides.max() > 8 * max(pixels.shape)
    if is_wasteful and max(pixels.shape) > _SMALLEST:
        rows, columns = (count // 2 for count in pixels.shape)
        for down, across in itertools.product(np.s_[:rows, rows:], np.s_[:columns, columns:]):
            yield from _divided(calibration, grid[:, down, across], pixels[down, across])
    else:
        shrink = min(1.0, _LARGEST_RIM_PICTURE / sides.max()) if is_wasteful else 1.0
        yield _patch(linear * shrink, density * shrink, rays, pixels[has_ray])


def _local_camera(calibration: Calibration, rays: Floats) -> tuple[Floats, float]:
    """The lens's derivative at a middle ray, enlarged until it is dense enough for all; and by how much."""
    probes = rays[:, np.linspace(0, rays.shape[1] - 1, min(_PROBES, rays.shape[1])).astype(int)]
    derivatives = calibration.matrix[:2, :2] @ calibration.distortion.jacobian(*probes).transpose(2, 0, 1)
    middle = derivatives[np.abs(probes - np.median(probes, axis=1, keepdims=True)).sum(axis=0).argmin()]
    density = _DENSITY * float(np.linalg.norm(derivatives @ np.linalg.pinv(middle), 2, axis=(1, 2)).max())
    return middle * density, density


def _patch(linear: Floats, density: float, rays: Floats, pixels: Ints) -> Patch:
    places = linear @ rays
    offset = _MARGIN - places.min(axis=1, keepdims=True)
    places += offset
    width, height = (places.max(axis=1).astype(int) + 1 + _MARGIN).tolist()
    cells = places[1].astype(np.int32) * width + places[0].astype(np.int32)
    order, starts = cells.argsort(kind="stable"), starts_from(np.bincount(cells, minlength=width * height))
    matrix = np.vstack([np.hstack([linear, offset]), (0, 0, 1)])
    return Patch(matrix, width, height, density, pixels[order], places.take(order, axis=1), starts)
