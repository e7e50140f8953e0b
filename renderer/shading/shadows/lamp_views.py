"""How a lamp looks at the scene to make its shadow maps: as closely as it can, for the finest texels."""

import math
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Flags, Floats
from renderer.geometry.extents import extent
from renderer.geometry.vectors import perpendicular, unit
from renderer.scene.lights import DirectionalLight, PointLight, SpotLight
from renderer.shading.shadows.lookup import REACH
from renderer.stages.camera import View
from renderer.stages.world import World

Caster = DirectionalLight | PointLight | SpotLight
Window = tuple[Floats, Floats]

# One map serves a cone of up to this half-angle. A lamp that needs more gets the six sides of a cube.
_WIDEST = 62
_CUBE_SIDE = 1024
# Empty texels round a map, so that the filter finds the whole of a shadow's soft edge.
_MARGIN = 2 * REACH + 2
_CLIP_CORNERS = np.array([[x, y, z, 1] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)])


class LampView(NamedTuple):
    origin: Floats
    axes: Floats
    """Rows: right, down and forward."""
    is_perspective: bool
    corner: Floats
    """The origin's place in the map, in texels."""
    texel: float
    size: tuple[int, int]


def casting_triangles(light: Caster, world: World) -> Flags:
    """All but those with nothing behind them, on a far side of the scene's bounds. A wide floor is mostly such."""
    casts = np.ones(len(world.triangles), np.bool_)
    for bound, outward in zip(world.bounds, (-1, 1), strict=True):
        travel = light.direction if isinstance(light, DirectionalLight) else bound - light.position
        for axis in np.flatnonzero(np.multiply(travel, outward) > 0):
            on_side = np.abs(world.positions[:, axis] - bound[axis]) <= 1e-9 * math.dist(*world.bounds)
            casts &= ~(on_side[world.triangles[:, 0]] & on_side[world.triangles[:, 1]] & on_side[world.triangles[:, 2]])
    return casts


def lamp_views(light: Caster, points: Floats, view: View, side: int) -> list[LampView]:
    """Views, at most `side` texels across, that hold what the light reaches of some points and the camera sees."""
    low, high = extent(points, np.eye(4))
    center = (low + high) / 2
    if isinstance(light, DirectionalLight):
        axes = _axes(light.direction)
        window = _narrowed(_window(points, center, axes, perspective=False), view, center, axes, perspective=False)
        return _fitted(center, axes, window, side, perspective=False)
    origin, widest = np.array(light.position, np.float64), math.tan(math.radians(_WIDEST))
    is_narrow = isinstance(light, SpotLight) and light.angle <= _WIDEST
    toward = light.direction if isinstance(light, SpotLight) and is_narrow else center - origin
    axes = _axes(toward if np.any(toward) else (0, -1, 0))
    low, high = _window(points, origin, axes, perspective=True)
    if isinstance(light, SpotLight) and is_narrow:
        slope = math.tan(math.radians(light.angle))
        low, high = low.clip(-slope, None), high.clip(None, slope)
    elif np.abs([low, high]).max() > widest:
        square, sides = (-np.ones(2), np.ones(2)), np.vstack([np.eye(3), -np.eye(3)])
        return [each for way in sides for each in _fitted(origin, _axes(way), square, _CUBE_SIDE, perspective=True)]
    return _fitted(origin, axes, _narrowed((low, high), view, origin, axes, perspective=True), side, perspective=True)


def _axes(forward: object) -> Floats:
    ahead = unit(forward)
    right = perpendicular(ahead)
    return np.array([right, np.cross(ahead, right), ahead])


def _window(points: Floats, origin: Floats, axes: Floats, *, perspective: bool) -> Window:
    """The least and the greatest x and y; in perspective, their slopes, which are unbounded beside the lamp."""
    rows = np.vstack([np.column_stack([axes, -axes @ origin]), (0, 0, 0, 1)])
    low, high = extent(points, rows)
    if perspective:
        low, high = extent(points, rows[[0, 1, 3, 2]]) if low[2] > 0 else (np.full(2, -np.inf), np.full(2, np.inf))
    return low[:2], high[:2]


def _narrowed(window: Window, view: View, origin: Floats, axes: Floats, *, perspective: bool) -> Window:
    """To the camera's view volume, if that gains much. Otherwise a moving camera keeps the same map."""
    corners = _CLIP_CORNERS @ np.linalg.pinv(view.clip_from_world, rcond=0).T
    if not (np.abs(corners[:, :3]) < 1e60 * corners[:, 3:]).all():  # A `matrix` projection may have no far plane.
        return window
    low, high = _window(corners[:, :3] / corners[:, 3:], origin, axes, perspective=perspective)
    low, high = np.maximum(low, window[0]), np.minimum(high, window[1])
    return (low, high) if 2 * (high - low).max() < (window[1] - window[0]).max() else window


def _fitted(origin: Floats, axes: Floats, window: Window, side: int, *, perspective: bool) -> list[LampView]:
    """None, for an empty window."""
    low, high = window
    if not (high - low).min() > 1e-30:
        return []
    texel = float((high - low).max()) / (side - 2 * _MARGIN)
    width, height = (np.ceil((high - low) / texel).astype(int) + 2 * _MARGIN).tolist()
    return [LampView(origin, axes, perspective, _MARGIN - low / texel, texel, (width, height))]
