"""Looking a batch up in a texture: trilinear, with several taps along the way that a slanted pixel stretches."""

from typing import Any

import numpy as np

from renderer.base.arrays import Floats, Record, Records, Singles
from renderer.base.jit import inline
from renderer.base.lanes import (
    LANES,
    Lanes,
    at_least,
    at_most,
    bits,
    convert,
    float_bits,
    floor,
    gather,
    ints_at,
    load,
    sqrt,
    store,
    where,
)
from renderer.base.routines import routine
from renderer.scene.surface import TextureMap
from renderer.shading.batch import BATCH, TEXEL, UV, UV_ACROSS, UV_DOWN
from renderer.shading.surfaces.mipmaps import COLORS_WITH_ALPHA, LEAST_WEIGHT, NUMBERS, decoded, level_sizes, pyramid_of
from renderer.shading.triples import TINY, saturated

_MOST_LEVELS = 32
MAP = np.dtype(
    [
        ("address", np.uintp),  # of its pyramid
        ("starts", np.int32, _MOST_LEVELS + 1),  # of each level, and then the count of all texels
        ("last_level", np.int32),
        ("size", np.int32, 2),  # width and height
        ("wrap", np.int32, 2),
        ("transform", np.float32, (2, 3)),
        ("uv_set", np.int32),
        ("content", np.int32),
        ("nearest", np.bool_),
    ],
    align=True,
)
_REPEAT, _CLAMP, _MIRROR = range(3)
_MOST_TAPS = 8
_LINEAR_UP_TO = 10


def _decoding_curve() -> tuple[float, ...]:
    """sRGB's curve as a polynomial in a byte, within 0.03 of a step: far cheaper than a table."""
    steps = np.arange(_LINEAR_UP_TO + 1, 256)
    base = (steps / 255 + 0.055) / 1.055
    return tuple(np.polynomial.polynomial.polyfit(steps, base**2.4, 5, w=base**-1.4).tolist())


_CURVE = _decoding_curve()


def map_record(given: TextureMap, content: int) -> tuple[Any, ...]:
    """A MAP. It is valid while the bitmap lives."""
    sizes = level_sizes(given.bitmap)
    starts = np.cumsum([0, *(height * width for height, width in sizes)])
    return (
        pyramid_of(given.bitmap, content).ctypes.data,
        np.pad(starts, (0, _MOST_LEVELS + 1 - len(starts)), mode="edge"),
        len(sizes) - 1,
        sizes[0][::-1],
        [("repeat", "clamp", "mirror").index(wrap) for wrap in given.wrap],
        np.clip(given.transform, -1e30, 1e30).reshape(2, 3),
        given.uv_set,
        content,
        given.nearest,
    )


def mean_texel(texture: Record) -> Floats:
    """(4,)."""
    return decoded(ints_at(texture["address"], texture["starts"][-1])[-1:], texture["content"]).reshape(4)


def rough_means(texture: Record, uvs: Singles) -> Floats:
    """(N, 4) for (N, 3, 2) triangles: the texel under each one's centre, in a level whose texels are about its size."""
    corners = uvs @ texture["transform"][:, :2].T.astype(np.float64) + texture["transform"][:, 2]
    areas = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) * texture["size"].prod()
    levels = np.minimum(np.log2(np.maximum(areas, 1)) / 2, texture["last_level"]).astype(np.int32)
    sizes, centers = np.maximum(texture["size"] >> levels[:, None], 1), corners.mean(axis=1)
    centers = np.choose(texture["wrap"], [centers % 1, centers.clip(0, 1), 1 - np.abs(centers % 2 - 1)])
    x, y = np.minimum(centers * sizes, sizes - 1).astype(np.int32).T
    texels = ints_at(texture["address"], texture["starts"][-1])
    return decoded(texels[texture["starts"][levels] + y * sizes[:, 0] + x], texture["content"])


@routine(BATCH)
def look_up(batch: Record, maps: Records) -> None:
    """Fill TEXEL from `batch.map`, for each fragment's `batch.footprint`."""
    texture, values, count = maps[batch.map], batch.values, batch.size
    right, down, span = batch.footprint[0], batch.footprint[1], batch.footprint[2]
    texels = ints_at(texture.address, texture.starts[_MOST_LEVELS])
    row, width, height = 2 * texture.uv_set, texture.size[0], texture.size[1]
    for at in range(0, count, LANES):
        u, v = _transformed(texture, values, UV + row, at)
        ux, vx = _transformed(texture, values, UV_ACROSS + row, at)
        uy, vy = _transformed(texture, values, UV_DOWN + row, at)
        u, v = (
            u + texture.transform[0, 2] + right * ux + down * uy,
            v + texture.transform[1, 2] + right * vx + down * vy,
        )
        across, along = _squared(ux * width, vx * height) * span**2, _squared(uy * width, vy * height) * span**2
        du, dv = where(across > along, ux, uy) * span, where(across > along, vx, vy) * span
        longest, shortest = at_least(across, along), at_least(at_most(across, along), 1.0)
        taps = at_most(at_least(floor(sqrt(longest / shortest) + 0.25), 1.0), _MOST_TAPS)
        each = 1.0 / taps
        detail = at_most(at_least(0.5 * _log2(longest * each * each), 0.0), texture.last_level)
        level, is_enlarged = floor(detail), longest <= 1.0

        red = green = blue = alpha = total = convert(0.0, np.float32)
        for probe in range(2 * _MOST_TAPS):
            tap, coarser = probe >> 1, probe & 1
            share = where(taps > tap, detail - level if coarser else 1.0 - (detail - level), 0.0) * each
            if not bits(share > 0.0):
                if coarser:
                    continue
                break
            shift = (tap + 0.5) * each - 0.5
            number = convert(at_most(level + coarser, texture.last_level), np.int32)
            wide, high = at_least(width >> number, 1), at_least(height >> number, 1)
            x0, x1, fx = _neighbours(u + shift * du, wide, texture.wrap[0])
            y0, y1, fy = _neighbours(v + shift * dv, high, texture.wrap[1])
            if texture.nearest:
                fx, fy = where(is_enlarged, floor(fx + 0.5), fx), where(is_enlarged, floor(fy + 0.5), fy)
            start = gather(texture.starts, number)
            for corner in range(4):
                packed = gather(texels, start + (y1 if corner & 2 else y0) * wide + (x1 if corner & 1 else x0))
                weight = share * (fy if corner & 2 else 1.0 - fy) * (fx if corner & 1 else 1.0 - fx)
                r, g, b, a = _byte(packed, 0), _byte(packed, 8), _byte(packed, 16), _byte(packed, 24) * (1 / 255)
                if texture.content != NUMBERS:
                    r, g, b = _light(r), _light(g), _light(b)
                alpha = alpha + weight * a
                if texture.content == COLORS_WITH_ALPHA:
                    weight = weight * (a + LEAST_WEIGHT)
                red, green, blue, total = red + weight * r, green + weight * g, blue + weight * b, total + weight
        scale = (1 / 255 if texture.content == NUMBERS else 1.0) / at_least(total, TINY)
        store(values, TEXEL, at, red * scale)
        store(values, TEXEL + 1, at, green * scale)
        store(values, TEXEL + 2, at, blue * scale)
        # Rounding must not take a solid texel below a cutoff of 1.
        store(values, TEXEL + 3, at, where(alpha > 0.9999, 1.0, alpha))


@inline
def _transformed(texture: Record, values: Singles, row: int, at: int) -> tuple[Lanes, Lanes]:
    u, v, matrix = load(values, row, at), load(values, row + 1, at), texture.transform
    return u * matrix[0, 0] + v * matrix[0, 1], u * matrix[1, 0] + v * matrix[1, 1]


@inline
def _squared(x: Lanes, y: Lanes) -> Lanes:
    return x * x + y * y


@inline
def _log2(value: Lanes) -> Lanes:
    """Exact at powers of two, and straight between them."""
    return convert(float_bits(value), np.float32) * 2.0**-23 - 127.0


@inline
def _neighbours(place: Lanes, size: Lanes, wrap: int) -> tuple[Lanes, Lanes, Lanes]:
    """The two texels nearest a coordinate, and the second's share. They are in range even for NaN."""
    if wrap == _REPEAT:
        place = place - floor(place)
    elif wrap == _MIRROR:
        place = 1.0 - abs(place - 2.0 * floor(0.5 * place) - 1.0)
    place = saturated(place) * convert(size, np.float32) - 0.5
    last = size - 1
    first = at_most(convert(floor(place), np.int32), last)
    if wrap == _REPEAT:
        return where(first < 0, last, first), where(first < last, first + 1, 0), place - floor(place)
    return at_least(first, 0), at_most(first + 1, last), place - floor(place)


@inline
def _byte(packed: Lanes, shift: int) -> Lanes:
    return convert(packed >> shift & 255, np.float32)


@inline
def _light(byte: Lanes) -> Lanes:
    curve = ((((byte * _CURVE[5] + _CURVE[4]) * byte + _CURVE[3]) * byte + _CURVE[2]) * byte + _CURVE[1]) * byte
    return where(byte > _LINEAR_UP_TO, curve + _CURVE[0], byte * (1 / (255 * 12.92)))
