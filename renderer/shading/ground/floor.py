"""The shadow that a scene casts on the floor under it, in light that comes from the whole sky.

The scene is drawn from below, which gives the height of its underside. What is within each of a few heights is blurred
in proportion to that height, so the shadow is dark and sharp where the scene touches and faint and wide elsewhere.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Flags, Floats, Singles, Vec3
from renderer.base.lazy import per_owner
from renderer.base.limits import Limits
from renderer.geometry.extents import extent
from renderer.geometry.vectors import perpendicular, unit
from renderer.shading.shadows.lamp_views import LampView
from renderer.shading.shadows.maps import depths_from
from renderer.stages.world import World

_SIDE = 256
# A point, or the start of a line, covers a square of so many texels.
_POINT_SIDE = 3
# Each level's height and blur, as shares of the scene's stature, and its optical depth.
_LEVELS = ((0.02, 0.01, 0.3), (0.07, 0.035, 0.4), (0.2, 0.075, 0.4), (0.6, 0.12, 0.25), (2.0, 0.16, 0.12))
# In texels. With less, their steps would show along a line of contact.
_LEAST_BLUR = 1.2
# So many of the widest blur lie round the scene in the map.
_ROOM = 2.6
# A blur has no end. Taking this much off gives the shadow one, for the camera to be fitted to.
_FAINTEST = 0.012


class Floor(NamedTuple):
    shadow: Singles
    """How much it darkens each texel. The border is empty."""
    corner: Floats
    """The centre of the first texel, in world space."""
    steps: Floats
    """(2, 3): to the next column, and to the next row."""
    up: Floats
    framed: World
    """To fit a camera to: its positions hold the shadow's outline too."""


def floor_under(world: World, up: Vec3, planes: Floats, limits: Limits) -> Floor | None:
    """`planes` are a projector's: what they cut away casts nothing. None if there is no shadow."""
    memo, key = _memo(world), (up, planes.tobytes())
    floor = memo.get(key)
    if floor is None:
        floor = _floor(world, unit(up), planes, limits)
        memo.clear()
        memo[key] = floor
    return floor


@per_owner
def _memo(_: World) -> dict[object, Floor | None]:
    """The last floor alone, since a stored model may be asked for with any `up`."""
    return {}


def _floor(world: World, up: Floats, planes: Floats, limits: Limits) -> Floor | None:
    if not math.dist(*world.bounds) > 1e-9 * world.reach:
        return None
    across, rows = perpendicular(up), np.eye(4)
    rows[:3, :3] = axes = np.array([across, np.cross(up, across), up])
    low, high = extent(world.positions, rows)
    # Its height; but a plate still gets a soft shadow, and a pole not a vast one.
    width, height = math.dist(low[:2], high[:2]), high[2] - low[2]
    stature = min(max(height, 0.3 * width), 0.6 * width + 0.1 * height)
    margin = _ROOM * _LEVELS[-1][1] * stature
    spans = high[:2] - low[:2] + 2 * margin
    texel = float(spans.max()) / _SIDE
    columns, lines = (np.ceil(spans / texel).astype(int) + 1).tolist()
    origin = (low - (margin, margin, 0)) @ axes
    heights = depths_from(LampView(origin, axes, False, np.zeros(2), texel, (columns, lines)), world, planes, limits)
    if len(world.linework.segments):
        x, y, z = axes @ (world.positions[world.linework.segments[:, 0]] - origin).T
        lowest = np.full((lines // _POINT_SIDE + 1, columns // _POINT_SIDE + 1), np.inf)
        np.minimum.at(lowest, ((y / texel).astype(int) // _POINT_SIDE, (x / texel).astype(int) // _POINT_SIDE), z)
        heights = np.minimum(heights, lowest.repeat(_POINT_SIDE, 0).repeat(_POINT_SIDE, 1)[:lines, :columns])

    # Squared at first, so that the end makes no edge.
    shadow = np.maximum(_darkness(heights / stature, texel / stature) - _FAINTEST / 3, 0)
    shadow = np.pad((shadow * shadow / (shadow + _FAINTEST))[1:-1, 1:-1], 1)
    corner, steps = origin + texel / 2 * (axes[0] + axes[1]), texel * axes[:2]
    outline = _outline(shadow > _FAINTEST) @ steps + corner
    return Floor(shadow, corner, steps, up, replace(world, positions=np.vstack([world.positions, outline])))


def _darkness(heights: Floats, texel: float) -> Singles:
    """Both are in units of the stature. The levels are blurred and summed as spectra, whose sides are quick sizes."""
    size = (len(heights) + 31 & -32, heights.shape[1] + 31 & -32)
    squares = np.fft.fftfreq(size[0])[:, None] ** 2 + np.fft.rfftfreq(size[1]) ** 2
    total = np.zeros(squares.shape, np.complex128)
    for level, blur, depth in _LEVELS:
        gaussian = np.exp(np.maximum(-2 * (math.pi * max(blur / texel, _LEAST_BLUR)) ** 2 * squares, -40))
        total += depth * gaussian * np.fft.rfft2((1 - heights / level).clip(0, 1), size)
    # A blur leaves only half of its darkness at the foot of a wall, where it shows. So the sum is deep, and saturates.
    return -np.expm1(-np.fft.irfft2(total, size)[: len(heights), : heights.shape[1]].astype(np.float32))


def _outline(is_dark: Flags) -> Floats:
    """(N, 2): the column and row of both ends of each row."""
    rows = np.flatnonzero(is_dark.any(axis=1))
    first, last = is_dark[rows].argmax(axis=1), is_dark.shape[1] - 1 - is_dark[rows, ::-1].argmax(axis=1)
    return np.column_stack([np.append(first, last), np.tile(rows, 2)]).astype(np.float64)
