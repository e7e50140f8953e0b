"""Evening out what the search found, within each surface: tent filters whose taps lie ever farther apart."""

from functools import partial

import numpy as np

from renderer.base import parallel
from renderer.base.arrays import Singles
from renderer.base.jit import inline, kernel
from renderer.base.lanes import LANES, Lanes, at_least, at_most, bits, convert, load, store, store_quads, where
from renderer.shading.occlusion.sheet import (
    ACROSS,
    BLOCKED,
    DOWN,
    FRONT,
    SPARE,
    VOID,
    Gauge,
    Sheet,
    place_of,
    texels_per_height,
)

# The first cancels the pattern of the search, and the others the faint bands that its steps leave.
_SPACINGS = (1, 2, 4)
# A neighbour counts for nothing once it is this far off a texel's plane, for each texel of its distance.
_FARTHEST_OFF = 0.4
_ROWS_AT_A_TIME = 128


def smoothed(sheet: Sheet, gauge: Gauge) -> Singles:
    """(rows, columns, 4), with a border of one texel: the share that is blocked, the height, and its slopes."""
    texels = np.zeros((sheet.height + 2, (sheet.width + 2 * LANES & -2 * LANES) + 2, 4), np.float32)
    texels[..., 1] = VOID
    source, target = BLOCKED, SPARE
    for spacing in _SPACINGS:
        parallel.over_ranges(
            partial(_smooth, sheet, gauge, spacing, source, target, texels), sheet.height, _ROWS_AT_A_TIME
        )
        source, target = target, source
    return texels


@kernel
def _smooth(
    sheet: Sheet, gauge: Gauge, spacing: int, source: int, target: int, texels: Singles, first: int, end: int
) -> None:
    """From one plane to another; but the last pass writes `texels`."""
    planes = sheet.planes
    for row in range(first, end):
        for is_odd in range(2):
            for column in range(is_odd, sheet.width, 2 * LANES):
                at = place_of(sheet, column, row)
                if not bits(load(planes, FRONT, at) > VOID):
                    continue
                blocked = _averaged(sheet, gauge, spacing, source, column, row)
                if spacing < _SPACINGS[-1]:
                    store(planes, target, at, blocked)
                else:
                    quad = blocked, load(planes, FRONT, at), load(planes, ACROSS, at), load(planes, DOWN, at)
                    store_quads(texels[row + 1], 8, column >> 1, 4 + 4 * is_odd, quad)


@inline
def _averaged(sheet: Sheet, gauge: Gauge, spacing: int, source: int, column: int, row: int) -> Lanes:
    planes, at = sheet.planes, place_of(sheet, column, row)
    height, across, down = load(planes, FRONT, at), load(planes, ACROSS, at), load(planes, DOWN, at)
    squared = texels_per_height(gauge, height) * texels_per_height(gauge, height)
    sharpness = squared / (((across * across + down * down) * squared + 1.0) * (_FARTHEST_OFF * spacing) ** 2)
    total, weights = 4.0 * load(planes, source, at), convert(4.0, np.float32)
    for x, y in ((1, 0), (0, 1), (1, 1), (1, -1)):
        dx, dy, share = x * spacing, y * spacing, 1.0 if x * y else 2.0
        one, other = place_of(sheet, column + dx, row + dy), place_of(sheet, column - dx, row - dy)
        rise = across * dx + down * dy
        a, b = load(planes, FRONT, one) - (height + rise), load(planes, FRONT, other) - (height - rise)
        a, b = at_least(1.0 - a * a * sharpness, 0.0) * share, at_least(1.0 - b * b * sharpness, 0.0) * share
        if spacing > 1:
            # Opposite neighbours count alike, so that shade keeps its depth up to the edge of a face.
            a = b = at_most(a, b)
        total = total + where(a > 0.0, a * load(planes, source, one), 0.0)
        total, weights = total + where(b > 0.0, b * load(planes, source, other), 0.0), weights + a + b
    return where(height > VOID, total / weights, 0.0)
