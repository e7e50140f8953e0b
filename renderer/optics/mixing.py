"""Mixing finished pixels, in linear light and by their alpha: resampling a picture, and laying one over another."""

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Bytes, Floats
from renderer.base.color import linear_from_srgb, srgb_from_linear
from renderer.base.jit import inline, kernel

_Light = tuple[float, float, float, float]

# The darkest step of sRGB is five of these.
_STEPS = 1 << 14
_LIGHT_OF_BYTE = linear_from_srgb(np.arange(256)[:, None].repeat(3, axis=1) / 255)[:, 0].copy()
_BYTE_OF_LIGHT = (srgb_from_linear(np.arange(_STEPS + 1) / _STEPS) * 255 + 0.5).astype(np.uint8)
_GRAIN = 30_000
# Half the side of the square that is averaged: about one of the image's pixels. Bilinear sampling would weigh the
# picture's pixels unevenly, and shift a small feature by a tenth of a pixel.
_HALF_FOOTPRINT = 0.85


def sampled(picture: Bytes, places: Floats) -> Bytes:
    """(N, 4): averages round (2, N) places that lie a pixel or more inside the picture."""
    out = np.empty((places.shape[1], 4), np.uint8)
    parallel.over_ranges(lambda first, end: _sample(picture, places, first, end, out), len(out), _GRAIN)
    return out


def laid_over(picture: Bytes, opaque: Bytes) -> Bytes:
    out = opaque.copy()
    _lay_over(picture.reshape(-1, 4), out.reshape(-1, 4))
    return out


@kernel
def _sample(picture: Bytes, places: Floats, first: int, end: int, out: Bytes) -> None:
    for at in range(first, end):
        x, y = places[0, at], places[1, at]
        column, row, light = int(x), int(y), (0.0, 0.0, 0.0, 0.0)
        of_columns, of_rows = _shares(x - column), _shares(y - row)
        for down in range(3):
            for across in range(3):
                light = _plus(light, picture[row + down - 1], column + across - 1, of_columns[across] * of_rows[down])
        if light[3] > 0.0:
            _put(light, out, at)
        else:
            for channel in range(4):
                out[at, channel] = picture[row, column, channel]


@kernel
def _lay_over(front: Bytes, back: Bytes) -> None:
    for at in range(len(front)):
        if front[at, 3]:
            light = _plus((0.0, 0.0, 0.0, 0.0), front, at, 1.0)
            _put(_plus(light, back, at, 1.0 - light[3]), back, at)


@inline
def _shares(offset: float) -> tuple[float, float, float]:
    """Of the footprint, round a place within a pixel: in the pixel before, in that one, and in the next."""
    before, after = max(_HALF_FOOTPRINT - offset, 0.0), max(offset + _HALF_FOOTPRINT - 1.0, 0.0)
    scale = 0.5 / _HALF_FOOTPRINT
    return before * scale, 1.0 - (before + after) * scale, after * scale


@inline
def _plus(light: _Light, pixels: Bytes, at: int, share: float) -> _Light:
    alpha = share * pixels[at, 3] * (1.0 / 255.0)
    return (
        light[0] + alpha * _LIGHT_OF_BYTE[pixels[at, 0]],
        light[1] + alpha * _LIGHT_OF_BYTE[pixels[at, 1]],
        light[2] + alpha * _LIGHT_OF_BYTE[pixels[at, 2]],
        light[3] + alpha,
    )


@inline
def _put(light: _Light, pixels: Bytes, at: int) -> None:
    scale = _STEPS / light[3]
    for channel in range(3):
        pixels[at, channel] = _BYTE_OF_LIGHT[min(int(light[channel] * scale + 0.5), _STEPS)]
    pixels[at, 3] = int(light[3] * 255.0 + 0.5)
