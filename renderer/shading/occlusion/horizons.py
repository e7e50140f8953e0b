"""The search for what blocks a texel's sky, after Jimenez and others' ground-truth ambient occlusion.

Each line on the screen through a texel is a slice of its sky. Along the line, every solid within the radius covers a
range of slopes, from its far side to its near side. The cosine-weighted share of the slice between the least and the
greatest of those has a closed form. Knowing the far side is what tells a pocket's wall from a thing that hangs in
front, and so leaves no halo.

The four texels of each square take different lines and steps. `smoothing` averages exactly such squares, so the
pattern leaves no trace.
"""

import math
from functools import lru_cache

import numpy as np

from renderer.base.arrays import Flags, Records, Singles
from renderer.base.atomics import is_raised
from renderer.base.jit import inline, kernel
from renderer.base.lanes import (
    LANES,
    Lanes,
    at_least,
    at_most,
    bits,
    convert,
    greatest_lane,
    load,
    sqrt,
    store,
    where,
)
from renderer.shading.occlusion.sheet import (
    ACROSS,
    BACK,
    BLOCKED,
    DOWN,
    FRONT,
    SMOOTH_ACROSS,
    SMOOTH_DOWN,
    VOID,
    Gauge,
    Sheet,
    place_of,
    radius_at,
    texels_per_height,
)
from renderer.shading.triples import angle_of

_LINES = 12
# Each step along a line goes this many times as far as the last.
_GROWTH = 1.6
# What rises less steeply than this from a texel's plane is taken to be that plane. It would block a quarter percent.
_LEAST_RISE = 0.05
# Steps leave gaps, so whatever one finds is taken to be at least this thick, as a share of its distance.
_LEAST_THICKNESS = 0.4
_GOLDEN = (math.sqrt(5) - 1) / 2
TAP = np.dtype(
    [
        ("offset", np.int32),  # in a plane of the sheet
        ("across", np.float32),
        ("down", np.float32),
        ("over_distance", np.float32),
        ("stands_for", np.float32),  # one over the square of the distance halfway to the step before
    ]
)


@lru_cache(maxsize=16)
def taps_for(reach: int, half_row: int) -> tuple[Records, Singles]:
    """(4, lines, steps) taps, for each texel of a square, none beyond `reach`; and (4, lines, 2) directions."""
    steps = max(math.ceil(math.log(reach) / math.log(_GROWTH)), 1)
    order = np.array([0, 2, 3, 1])[:, None] + 4 * np.arange(_LINES)
    angles = (order + 0.5) * (2 * np.pi / order.size)
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    distances = np.minimum(1.2 * _GROWTH ** (np.arange(steps) + (order * _GOLDEN % 1)[..., None]), reach)
    across, down = (np.rint(distances * directions[..., axis, None]).astype(np.int32) for axis in (0, 1))
    taps, is_odd = np.empty(across.shape, TAP), np.arange(4)[:, None, None] & 1
    taps["offset"] = (2 * down + ((is_odd + across & 1) - is_odd)) * half_row + (is_odd + across >> 1)
    taps["across"], taps["down"], taps["over_distance"] = across, down, 1 / np.hypot(across, down)
    taps["stands_for"] = _GROWTH**0.5 / distances**2
    return taps, directions.astype(np.float32)


@kernel
def search(sheet: Sheet, gauge: Gauge, taps: Records, directions: Singles, first: int, end: int, stop: Flags) -> None:
    """Fill BLOCKED for some rows."""
    planes = sheet.planes
    for row in range(first, end):
        for is_odd in range(0 if is_raised(stop) else 2):
            kind = 2 * (row & 1) + is_odd
            for column in range(is_odd, sheet.width, 2 * LANES):
                at = place_of(sheet, column, row)
                if bits(load(planes, FRONT, at) > VOID):
                    store(planes, BLOCKED, at, _blocked(planes, gauge, taps[kind], directions[kind], at))


@inline
def _blocked(planes: Singles, gauge: Gauge, taps: Records, directions: Singles, at: int) -> Lanes:
    """The triangle's own plane decides what blocks, and the smoothed normal how much, so that no facet shows."""
    height, across, down = load(planes, FRONT, at), load(planes, ACROSS, at), load(planes, DOWN, at)
    smooth_across, smooth_down = load(planes, SMOOTH_ACROSS, at), load(planes, SMOOTH_DOWN, at)
    scale, radius = texels_per_height(gauge, height), where(height > VOID, radius_at(gauge, height), 0.0)
    least_rise = sqrt((across * across + down * down) * (scale * scale) + 1.0) * _LEAST_RISE
    least_rise, squared, total = where(height > VOID, least_rise, 1e30), radius * radius, convert(0.0, np.float32)
    widest = greatest_lane(squared)
    for line in range(len(taps)):
        # Slopes here are measured from that of the texel's own plane.
        tangent = (across * directions[line, 0] + down * directions[line, 1]) * scale
        low, high = convert(1e9, np.float32), convert(0.0, np.float32)
        for tap in taps[line]:
            if widest * tap.stands_for < 1.0:
                break
            plane, per_height = height + across * tap.across + down * tap.down, scale * tap.over_distance
            place = np.uintp(at + tap.offset)
            top = (load(planes, FRONT, place) - plane) * per_height
            if bits(top > least_rise):
                bottom = at_most((load(planes, BACK, place) - plane) * per_height, top - _LEAST_THICKNESS)
                within = sqrt(at_least(squared * tap.stands_for - 1.0, 0.0))
                top, bottom = at_most(top, within - tangent), at_least(bottom, 0.0 - within - tangent)
                blocks = top > at_least(bottom, least_rise)
                low, high = at_most(low, where(blocks, bottom, 1e9)), at_least(high, where(blocks, top, 0.0))
        if bits(high > 0.0):
            level = smooth_across * directions[line, 0] + smooth_down * directions[line, 1]
            high = where(high > 0.0, at_least(high + tangent, level), level)
            total = total + _share(level, at_least(at_most(low + tangent, high), level), high)
    return total / (sqrt(smooth_across * smooth_across + smooth_down * smooth_down + 1.0) * len(taps))


@inline
def _share(tangent: Lanes, low: Lanes, high: Lanes) -> Lanes:
    """The cosine-weighted part of a slice between two slopes, over the cosine between the normal and the view."""
    ends = (tangent * low + 1.0) / (low * low + 1.0) - (tangent * high + 1.0) / (high * high + 1.0)
    return at_least(ends - tangent * angle_of(high * low + 1.0, high - low), 0.0)
