"""Colours as files give them."""

import numpy as np
from numpy.typing import ArrayLike

from renderer.base.arrays import Array, Singles
from renderer.base.color import linear_from_srgb
from renderer.scene.fields import Rgba

# In sRGB, for what has no colour in a model that has some. It is Geomview's choice.
UNCOLORED = 2 / 3

_LINEAR_BYTES = linear_from_srgb(np.arange(256)[:, None] / 255)[:, 0].astype(np.float32)


def linear_colors(srgb: Array, full: float = 1.0) -> Singles:
    """(N, 4) linear colours from (N, 3) or (N, 4) sRGB ones in 0..full."""
    colors = np.ones((len(srgb), 4), np.float32)
    if srgb.dtype == np.uint8 and full == 255:
        colors[:, :3] = _LINEAR_BYTES[srgb[:, :3]]
    else:
        colors[:, :3] = linear_from_srgb(fractions(srgb[:, :3] / full))
    # Exporters that do not care for alpha leave it at zero. Nobody means a wholly invisible model.
    if srgb.shape[1] > 3 and srgb[:, 3].any():
        colors[:, 3] = fractions(srgb[:, 3] / full)
    return colors


def full_scale(colors: Array) -> float:
    """For formats that allow both 0..1 and 0..255. Rounding and exposure take the first a little over 1."""
    return 255.0 if colors.max(initial=0) >= 2 else 1.0


def fractions(values: ArrayLike) -> Array:
    """Held to 0..1, with NaN as 0."""
    return np.fmin(np.fmax(values, 0), 1)


def as_rgba(rgb: ArrayLike) -> Rgba:
    red, green, blue = fractions(np.asarray(rgb, np.float64)).tolist()
    return red, green, blue, 1.0
