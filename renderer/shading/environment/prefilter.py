"""A panorama, blurred as surfaces of each roughness reflect it, after Karis's split sum.

The roughest blur is the cosine lobe, and so is also the light on a matt surface.
"""

import math
from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Array, Floats, Ints, Singles, Vec3
from renderer.base.cache import ByteCache
from renderer.base.errors import RequestError
from renderer.base.limits import Limits
from renderer.geometry.vectors import blend, cos_sin, normalized
from renderer.scene.effects import Environment
from renderer.stages.pose import horizon

# The widths of the levels, for a roughness of 0, 0.2 and so on. Each is half as high.
_WIDTHS = (512, 256, 128, 64, 64, 64)
ROUGHEST = len(_WIDTHS) - 1
SHARPEST = ROUGHEST + 1
"""The level that is shown as the background, if it is."""
_WIDEST = 2048
# Far past white, and still finite in float32 after it has multiplied the brightest texel.
_BRIGHTEST = 1e15

_cache: ByteCache[object, tuple[Singles, Ints]] = ByteCache(96 * 2**20)


class Sky(NamedTuple):
    texels: Singles
    """(N, 4): every level, each with a border of one texel."""
    levels: Ints
    """Rows of where each starts, and its width without the border. Empty where there is no sky."""
    right: Vec3
    up: Vec3
    ahead: Vec3
    """The direction of the panorama's middle, in world space."""
    intensity: float


_ZERO = (0.0, 0.0, 0.0)
NO_SKY = Sky(np.empty((0, 4), np.float32), np.empty((0, 2), np.int32), _ZERO, _ZERO, _ZERO, 0.0)


def sky_for(given: Environment, up: Vec3, limits: Limits) -> Sky:
    # A panorama was decoded within these limits, and others might refuse it.
    key = given.uri, given.visible, limits.max_texture_pixels, limits.max_unpacked_bytes
    texels, levels = _cache.get(key, lambda: _prefiltered(given, limits))
    up = normalized(up)
    (right, front), (cos, sin) = horizon(up), cos_sin(given.rotation)
    right, ahead = blend(right, front, up, (cos, -sin, 0.0)), blend(right, front, up, (-sin, -cos, 0.0))
    return Sky(texels, levels, right, up, ahead, min(float(given.intensity), _BRIGHTEST))


def _prefiltered(given: Environment, limits: Limits) -> tuple[tuple[Singles, Ints], int]:
    from renderer.formats.panoramas import read_panorama, resized

    try:
        sharp = read_panorama(given.uri, _WIDTHS[0], _WIDEST if given.visible else _WIDTHS[0], limits)
    except RequestError as error:
        raise RequestError("/scene/environment/uri", error.problems[0][1]) from None
    mirrored = resized(sharp, _WIDTHS[0])
    blurred = [_blurred(resized(mirrored, width), level / ROUGHEST) for level, width in enumerate(_WIDTHS) if level]
    images: list[Array] = [mirrored, *blurred, *([sharp] if given.visible else [])]
    starts = np.cumsum([0, *((len(image) + 2) * (image.shape[1] + 2) for image in images)])
    texels = np.zeros((starts[-1], 4), np.float32)
    for image, start, end in zip(images, starts, starts[1:], strict=False):
        bordered = texels[start:end].reshape(len(image) + 2, -1, 4)
        bordered[1:-1, 1:-1, :3] = image
        bordered[:, 0], bordered[:, -1] = bordered[:, -2], bordered[:, 1]
        # Over a pole lies the far side of the same row.
        for outer, inner in ((0, 1), (-1, -2)):
            bordered[outer] = bordered[inner, 1:-1][(np.arange(-1, image.shape[1] + 1) + len(image)) % image.shape[1]]
    levels = np.array([(start, image.shape[1]) for start, image in zip(starts, images, strict=False)], np.int32)
    return (texels, levels), texels.nbytes + len(given.uri)


def _blurred(image: Singles, roughness: float) -> Floats:
    """By GGX's lobe, seen head on. It is the same all along a row, so each row is one product of spectra."""
    height, width = image.shape[:2]
    latitudes, turns = (np.arange(height) + 0.5) * (math.pi / height), np.cos(np.arange(width) * (2 * math.pi / width))
    sines, cosines = np.sin(latitudes)[:, None], np.cos(latitudes)[:, None]
    spectra, out = np.fft.rfft(image.astype(np.float64), axis=1), np.empty((height, width // 2 + 1, 3), np.complex128)
    for row in range(height // 2):
        deadline.check()
        along = sines[row] * sines * turns + cosines[row] * cosines
        weights = along.clip(0) * sines / ((1 + along) * ((roughness**4 - 1) / 2) + 1) ** 2
        lobe = np.fft.rfft(weights / weights.sum()).real
        out[row], out[-1 - row] = np.einsum("rf,rfc->fc", lobe, spectra), np.einsum("rf,rfc->fc", lobe[::-1], spectra)
    return np.fft.irfft(out, width, axis=1).clip(0)
