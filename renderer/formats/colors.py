"""Colours as files give them."""

import numpy as np
from numpy.typing import ArrayLike

from renderer.base.arrays import Array, Bytes, Singles
from renderer.base.color import linear_from_srgb, srgb_from_linear
from renderer.scene.fields import Rgba

# In sRGB, for what has no colour in a model that has some. It is Geomview's choice.
UNCOLORED = 2 / 3

LINEAR_BYTES = linear_from_srgb(np.arange(256)[:, None] / 255)[:, 0].astype(np.float32)
# Fine enough that every byte survives the way to linear light and back.
_SRGB_BYTES = (srgb_from_linear(np.linspace(0, 1, 1 << 14)) * 255 + 0.5).astype(np.uint8)


def linear_colors(srgb: Array, full: float = 1.0) -> Singles:
    """(N, 4) linear colours from (N, 3) or (N, 4) sRGB ones in 0..full. Alpha has a scale of its own."""
    colors = np.ones((len(srgb), 4), np.float32)
    if srgb.dtype == np.uint8 and full == 255:
        colors[:, :3] = LINEAR_BYTES[srgb[:, :3]]
    else:
        colors[:, :3] = linear_from_srgb(fractions(srgb[:, :3] / full))
    # Exporters that do not care for alpha leave it at zero. Nobody means a wholly invisible model.
    if srgb.shape[1] > 3 and srgb[:, 3].any():
        alphas = srgb[:, 3]
        colors[:, 3] = fractions(alphas / integer_scale(alphas, full_scale(alphas)))
    return colors


def full_scale(colors: Array) -> float:
    """For formats that allow both 0..1 and 0..255. Rounding and exposure take the first a little over 1."""
    return 255.0 if colors.max(initial=0) >= 2 else 1.0


def integer_scale(values: Array, otherwise: float = 255.0) -> float:
    """Files declare 16 bits or more for colours of 8, so the values tell which they are."""
    return 65535.0 if values.max(initial=0) > 255 else otherwise


def fractions(values: ArrayLike) -> Array:
    """Held to 0..1, with NaN as 0."""
    return np.fmin(np.fmax(values, 0), 1)


def as_rgba(rgb: ArrayLike) -> Rgba:
    red, green, blue = fractions(np.asarray(rgb, np.float64)).tolist()
    return red, green, blue, 1.0


def srgb_color(linear: ArrayLike) -> Rgba:
    return as_rgba(srgb_from_linear(fractions(linear)).round(12))  # Rounded so that white is exactly 1.


def srgb_bytes(linear: Array) -> Bytes:
    steps = (linear * (len(_SRGB_BYTES) - 1) + 0.5).astype(np.int32)
    return np.asarray(_SRGB_BYTES.take(steps, mode="clip"))
