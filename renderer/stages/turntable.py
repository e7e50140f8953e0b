"""A turntable's views. The first is fitted to the space that the scene sweeps, and the others are that one, turned."""

import math
from dataclasses import replace

import numpy as np

from renderer.base.arrays import Floats
from renderer.geometry.transforms import about, rotation
from renderer.geometry.vectors import cos_sin, perpendicular, unit
from renderer.scene.camera import Camera, Orbit
from renderer.scene.frames import Turntable
from renderer.scene.request import ImageOptions
from renderer.stages.camera import View, view_of
from renderer.stages.world import World

# The swept space is a stack of so many discs, each with so many corners: at most 0.2% too wide.
_DISCS, _CORNERS = 128, 64


def turntable_views(world: World, camera: Camera, turntable: Turntable, image: ImageOptions) -> list[View]:
    if turntable.elevation is not None:
        orbit = (camera.orbit or Orbit()).model_copy(update={"elevation": turntable.elevation})
        camera = camera.model_copy(update={"orbit": orbit})
    pivot, axis = np.array(camera.target or np.mean(world.bounds, axis=0), np.float64), unit(camera.up)
    first = view_of(replace(world, positions=_swept(world.positions, pivot, axis)), camera, image)
    return [_turned(first, pivot, axis, 360 * frame / turntable.frames) for frame in range(turntable.frames)]


def _swept(points: Floats, pivot: Floats, axis: Floats) -> Floats:
    """Points whose hull holds the given ones, however far they are turned about an axis."""
    if not len(points):
        return points
    across = perpendicular(axis)
    axes = np.array([across, np.cross(axis, across), axis])
    x, y, heights = axes @ (points - pivot).T
    levels = np.linspace(heights.min(), heights.max(), _DISCS + 1)
    radii = np.zeros(_DISCS)
    np.maximum.at(radii, np.searchsorted(levels[1:-1], heights), np.hypot(x, y))
    radii = np.maximum(np.append(radii, 0), np.append(0, radii)) / math.cos(math.pi / _CORNERS)
    ring = np.array([cos_sin(360 * corner / _CORNERS) for corner in range(_CORNERS)]) @ axes[:2]
    return np.reshape(radii[:, None, None] * ring + levels[:, None, None] * axis + pivot, (-1, 3))


def _turned(view: View, pivot: Floats, axis: Floats, degrees: float) -> View:
    """The camera goes round one way, so it sees what it would if the world went round the other."""
    backward = about(rotation(axis, -degrees), pivot)
    return replace(
        view,
        camera_from_world=view.camera_from_world @ backward,
        clip_from_world=view.clip_from_world @ backward,
        eye=about(rotation(axis, degrees), pivot) @ view.eye,
        depth_from_world=view.depth_from_world @ backward,
        nearness_from_world=view.nearness_from_world @ backward,
    )
