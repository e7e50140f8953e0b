"""Looking a batch up in a texture: trilinear, with several taps along the way that a slanted pixel stretches."""

import numpy as np

from renderer.base.arrays import Floats, Ints, Record, Records, Singles
from renderer.base.jit import inline
from renderer.base.lanes import (
    EVERY_LANE,
    LANES,
    Lanes,
    Quad,
    at_least,
    at_most,
    bits,
    convert,
    float_bits,
    floor,
    gather,
    gather_neighbours,
    greatest_lane,
    ints_at,
    load,
    sqrt,
    store,
    where,
)
from renderer.base.routines import routine
from renderer.shading.batch import BATCH, DETAIL, FIRST_TAP, TAP_STEP, TAPS, TEXEL, UV, UV_ACROSS, UV_DOWN, store_quad
from renderer.shading.surfaces.mipmaps import COLORS, LEAST_WEIGHT, NUMBERS, ROOT_BITS, ROOT_STEPS
from renderer.shading.surfaces.textures import MIRROR, MOST_LEVELS, REPEAT
from renderer.shading.triples import TINY, saturated

_MOST_TAPS = 8
_LINEAR_UP_TO = 10


def _decoding_curve() -> tuple[float, ...]:
    """sRGB's curve as a polynomial in a byte, within 0.03 of a step: far cheaper than a table."""
    steps = np.arange(_LINEAR_UP_TO + 1, 256)
    base = (steps / 255 + 0.055) / 1.055
    return tuple(np.polynomial.polynomial.polyfit(steps, base**2.4, 5, w=base**-1.4).tolist())


_CURVE = _decoding_curve()


@routine(BATCH)
def look_up(batch: Record, maps: Records) -> None:
    """Fill TEXEL from `batch.map`, for each fragment's `batch.footprint`."""
    texture, values = maps[batch.map], batch.values
    texels, content = ints_at(texture.address, texture.starts[MOST_LEVELS]), texture.content
    _plan_taps(texture, values, batch.size, batch.footprint)
    for at in range(0, batch.size, LANES):
        taps, detail = load(values, TAPS, at), load(values, DETAIL, at)
        level, zero, most = floor(at_least(detail, 0.0)), convert(0.0, np.float32), int(greatest_lane(taps))
        coarseness, sums, total = at_least(detail, 0.0) - level, (zero, zero, zero, zero), zero
        for coarser in range(2 if bits(coarseness > 0.0) else 1):
            number = convert(at_most(level + coarser, texture.last_level), np.int32)
            size = at_least(texture.size[0] >> number, 1), at_least(texture.size[1] >> number, 1)
            start, share = gather(texture.starts, number), (coarseness if coarser else 1.0 - coarseness) / taps
            u, v = load(values, FIRST_TAP, at), load(values, FIRST_TAP + 1, at)
            for tap in range(most):
                (x0, x1, fx), (y0, y1, fy) = (
                    _neighbours(u, size[0], texture.wrap[0]),
                    _neighbours(v, size[1], texture.wrap[1]),
                )
                if texture.nearest:
                    fx, fy = where(detail < 0.0, floor(fx + 0.5), fx), where(detail < 0.0, floor(fy + 0.5), fy)
                upper, lower = (
                    _two_texels(texels, start + y0 * size[0], x0, x1),
                    _two_texels(texels, start + y1 * size[0], x0, x1),
                )
                weight = where(taps > tap, share, 0.0)
                below = weight * fy
                above = weight - below
                weights = above - above * fx, above * fx, below - below * fx, below * fx
                sums, total = _add_texels(content, upper + lower, weights, sums, total)
                u, v = u + load(values, TAP_STEP, at), v + load(values, TAP_STEP + 1, at)
        store_quad(values, TEXEL, at, _mean(content, sums, total))


@inline
def _plan_taps(texture: Record, values: Singles, count: int, footprint: Floats) -> None:
    """Fill TAPS, DETAIL (the level, below 0 where texels are enlarged), FIRST_TAP and TAP_STEP."""
    row, width, height = 2 * texture.uv_set, texture.size[0], texture.size[1]
    right, down, span = np.float32(footprint[0]), np.float32(footprint[1]), np.float32(footprint[2])
    for at in range(0, count, LANES):
        u, v = _transformed(texture, values, UV + row, at)
        (ux, vx), (uy, vy) = (
            _transformed(texture, values, UV_ACROSS + row, at),
            _transformed(texture, values, UV_DOWN + row, at),
        )
        u, v = (
            u + texture.transform[0, 2] + right * ux + down * uy,
            v + texture.transform[1, 2] + right * vx + down * vy,
        )
        across, along = (
            _squared(ux * width, vx * height) * (span * span),
            _squared(uy * width, vy * height) * (span * span),
        )
        longest, shortest = at_least(across, along), at_least(at_most(across, along), 1.0)
        taps = at_most(at_least(floor(sqrt(longest / shortest) + 0.25), 1.0), _MOST_TAPS)
        each = 1.0 / taps
        detail = at_most(at_least(0.5 * _log2(longest * each * each), 0.0), texture.last_level)
        store(values, TAPS, at, taps)
        store(values, DETAIL, at, where(longest <= 1.0, -1.0, detail))
        for axis, (middle, one, other) in enumerate(((u, ux, uy), (v, vx, vy))):
            step = where(across > along, one, other) * (span * each)
            store(values, TAP_STEP + axis, at, step)
            store(values, FIRST_TAP + axis, at, middle - step * (0.5 * taps - 0.5))


@inline
def _two_texels(texels: Ints, row: Lanes, left: Lanes, right: Lanes) -> tuple[Lanes, Lanes]:
    if bits(right == left + 1) == EVERY_LANE:
        return gather_neighbours(texels, row + left)
    return gather(texels, row + left), gather(texels, row + right)


@inline
def _add_texels(content: int, corners: Quad, weights: Quad, sums: Quad, total: Lanes) -> tuple[Quad, Lanes]:
    """In the units of their bits, which `_mean` takes out. Only for colours with alpha is the total not 1."""
    red, green, blue, alpha = sums
    if content == COLORS:
        for corner in range(4):
            texel, weight = corners[corner], weights[corner]
            r, g = convert(texel & ROOT_STEPS, np.float32), convert(texel & ROOT_STEPS << ROOT_BITS, np.float32)
            b = convert(texel >> 2 * ROOT_BITS, np.float32)
            red, green, blue = red + weight * r * r, green + weight * g * g, blue + weight * b * b
    elif content == NUMBERS:
        for corner in range(4):
            texel, weight = corners[corner], weights[corner]
            red, green, blue = (
                red + weight * _byte(texel, 0),
                green + weight * _byte(texel, 8),
                blue + weight * _byte(texel, 16),
            )
    else:
        for corner in range(4):
            texel, weight, a = corners[corner], weights[corner], _byte(corners[corner], 24) * (1 / 255)
            alpha, weight = alpha + weight * a, weight * (a + LEAST_WEIGHT)
            red, green = red + weight * _light(_byte(texel, 0)), green + weight * _light(_byte(texel, 8))
            blue, total = blue + weight * _light(_byte(texel, 16)), total + weight
    return (red, green, blue, alpha), total


@inline
def _mean(content: int, sums: Quad, total: Lanes) -> Quad:
    red, green, blue, alpha = sums
    one = convert(1.0, np.float32)
    if content == COLORS:
        unit = 1.0 / ROOT_STEPS**2
        return red * unit, green * (unit / 4**ROOT_BITS), blue * unit, one
    if content == NUMBERS:
        return red * (1 / 255), green * (1 / 255), blue * (1 / 255), one
    scale = 1.0 / at_least(total, TINY)
    # Rounding must not take a solid texel below a cutoff of 1.
    return red * scale, green * scale, blue * scale, where(alpha > 0.9999, 1.0, alpha)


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
    if wrap == REPEAT:
        place = place - floor(place)
    elif wrap == MIRROR:
        place = 1.0 - abs(place - 2.0 * floor(0.5 * place) - 1.0)
    place = saturated(place) * convert(size, np.float32) - 0.5
    last = size - 1
    first = at_most(convert(floor(place), np.int32), last)
    if wrap == REPEAT:
        return where(first < 0, last, first), where(first < last, first + 1, 0), place - floor(place)
    return at_least(first, 0), at_most(first + 1, last), place - floor(place)


@inline
def _byte(packed: Lanes, shift: int) -> Lanes:
    return convert(packed >> shift & 255, np.float32)


@inline
def _light(byte: Lanes) -> Lanes:
    curve = ((((byte * _CURVE[5] + _CURVE[4]) * byte + _CURVE[3]) * byte + _CURVE[2]) * byte + _CURVE[1]) * byte
    return where(byte > _LINEAR_UP_TO, curve + _CURVE[0], byte * (1 / (255 * 12.92)))
