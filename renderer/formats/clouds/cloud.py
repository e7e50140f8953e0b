"""What the readers of point clouds share."""

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Array, Singles
from renderer.formats.colors import LINEAR_BYTES
from renderer.formats.upload import Budget

# Its position, its colour and its index.
_BYTES_PER_POINT = 24 + 16 + 4
_BAND = 1 << 16


def allow_points(count: int, budget: Budget) -> None:
    budget.allow_triangles(count)
    budget.allow(count * _BYTES_PER_POINT, "for its points")


def bands(count: int) -> list[slice]:
    """Few enough points at a time that their columns are put together within the processor's cache."""
    deadline.check()
    return [slice(first, first + _BAND) for first in range(0, count, _BAND)]


def byte_colors(rgb: Array) -> Singles | None:
    """From (N, 3) sRGB bytes. Scanners without a camera leave them all at zero, which is no colour."""
    if not rgb.any():
        return None
    colors = np.ones((len(rgb), 4), np.float32)
    for band in bands(len(rgb)):
        colors[band, :3] = LINEAR_BYTES.take(rgb[band])
    return colors
