"""Linear light as the bytes of pixels."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from renderer.base.color import linear_color, srgb_from_linear
from renderer.base.jit import inline
from renderer.base.lanes import Lanes, at_least, convert, sqrt, where
from renderer.geometry.vectors import scaled
from renderer.scene.fields import Rgba
from renderer.shading.triples import TINY, Triple, saturated

_LINEAR_UP_TO = 0.0031308
# A little over, so that a colour halfway between two bytes, such as 0.5, always rounds up.
_HALF = 0.515
OPAQUE = -1 << 24
"""The alpha of a pixel that hides everything."""


def _encoding_curve() -> tuple[float, ...]:
    """sRGB's curve as a polynomial in the square root of light, within 0.015 of a step: far cheaper than a power."""
    least = _LINEAR_UP_TO**0.5
    roots = least + (1 - least) * (1 - np.cos(np.linspace(0, np.pi, 64))) / 2
    return tuple(np.linalg.lstsq(np.vander(roots, 9), 255 * srgb_from_linear(roots**2) + _HALF)[0].tolist())


_CURVE = _encoding_curve()


class Background(NamedTuple):
    premultiplied: Rgba
    """In linear light."""
    pixel: int


@lru_cache(maxsize=16)
def background_for(color: Rgba) -> Background:
    red, green, blue, alpha = linear_color(color)
    pixel = int.from_bytes(bytes(int(channel * 255 + 0.5) for channel in color), "little", signed=True)
    return Background((red * alpha, green * alpha, blue * alpha, alpha), pixel)


@inline
def packed(light: Triple) -> Lanes:
    """The first three bytes of a pixel, from light within 0..1."""
    return _byte(light[0]) | _byte(light[1]) << 8 | _byte(light[2]) << 16


@inline
def packed_with_alpha(premultiplied: Triple, alpha: Lanes) -> Lanes:
    red, green, blue = scaled(premultiplied, 1.0 / at_least(alpha, TINY))
    return (
        packed((saturated(red), saturated(green), saturated(blue)))
        | convert(saturated(alpha) * 255.0 + 0.5, np.int32) << 24
    )


@inline
def _byte(light: Lanes) -> Lanes:
    # Even and odd powers apart, so that half of the work need not wait for the root.
    even = (((light * _CURVE[0] + _CURVE[2]) * light + _CURVE[4]) * light + _CURVE[6]) * light + _CURVE[8]
    odd = ((light * _CURVE[1] + _CURVE[3]) * light + _CURVE[5]) * light + _CURVE[7]
    return convert(where(light > _LINEAR_UP_TO, odd * sqrt(light) + even, light * (12.92 * 255) + _HALF), np.int32)
