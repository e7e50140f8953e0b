"""sRGB, in which colours arrive and leave, and linear light, in which they are mixed."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from renderer.base.arrays import Floats


def linear_from_srgb(rgba: ArrayLike) -> Floats:
    """For (..., 3) or (..., 4) colours in 0..1. Alpha is linear already."""
    colors = np.array(rgba, np.float64)
    rgb = colors[..., :3]
    colors[..., :3] = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return colors


@lru_cache(maxsize=256)
def linear_color(color: tuple[float, ...]) -> tuple[float, ...]:
    """`linear_from_srgb` for one colour. Pictures mostly ask for the same few."""
    return tuple(linear_from_srgb(color).tolist())


def srgb_from_linear(light: ArrayLike) -> Floats:
    """For any array of intensities in 0..1."""
    values = np.asarray(light, np.float64)
    return np.where(values <= 0.0031308, values * 12.92, 1.055 * values ** (1 / 2.4) - 0.055)
