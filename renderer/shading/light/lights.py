"""The lights of a picture, as the shader takes them.

Shading is in float32. So that this is enough wherever the scene lies and however large it is, positions
are measured from a nearby origin and in a unit that suits the view.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Records, Vec3
from renderer.base.color import linear_color
from renderer.geometry.vectors import as_vector, cos_sin, normalized, scaled, subtract, unit
from renderer.scene.lights import AmbientLight, DirectionalLight, Light, PointLight
from renderer.shading.light import studio
from renderer.stages.camera import View
from renderer.stages.world import World

LAMP = np.dtype(
    [
        ("color", np.float32, 3),  # times the intensity
        ("place", np.float32, 3),  # its position, or else the direction toward it
        ("has_position", np.bool_),
        ("axis", np.float32, 3),  # a cone lets through axis . (direction toward the lamp) + opening, from 0 to 1
        ("opening", np.float32),
        ("makes_highlight", np.bool_),
        ("shadow", np.int32),  # its number among the lamps that cast shadows, or -1
    ],
    align=True,
)
_SPOT_FULL_SHARE = 0.9
# Far past white, and still finite in float32 after a highlight has multiplied it.
_BRIGHTEST = 1e20


class Lighting(NamedTuple):
    lamps: Records
    has_places: bool
    """Whether any lamp has a position."""
    ambient: Vec3
    is_studio: bool
    """Add the studio's environment, and soften highlights."""
    room: studio.Room
    origin: Vec3
    scale: float
    """A world point p is (p - origin) * scale here."""
    is_perspective: bool
    """Then the origin is the eye."""
    toward_viewer: Vec3
    """In a parallel view."""


_ZERO = (0.0, 0.0, 0.0)
UNLIT_SCENE = Lighting(np.empty(0, LAMP), False, _ZERO, False, studio.room_for(np.eye(3)), _ZERO, 1.0, False, _ZERO)


def lighting_for(lights: Sequence[Light] | None, world: World, view: View) -> Lighting:
    low, high = world.bounds
    center, eye, is_perspective = as_vector((low + high) / 2), as_vector(view.eye[:3]), bool(view.eye[3])
    origin = eye if is_perspective else center
    scale = 1 / ((math.dist(origin, center) + math.dist(low, high)) or 1)
    ambient, room = np.zeros(3), UNLIT_SCENE.room
    lamps: list[tuple[object, ...]] = []
    shadows = itertools.count()
    if lights is None:
        # The camera's right, up and back, in world space.
        axes = np.array([unit(row) for row in view.camera_from_world[:3, :3]])
        room = studio.room_for(axes)
        for index, (toward, color) in enumerate(studio.LAMPS):
            lamps.append((color, unit(toward @ axes), False, 0, 1, index == 0, -1))
    for light in lights or ():
        color = np.multiply(linear_color(light.color[:3]), light.intensity)
        if isinstance(light, AmbientLight):
            ambient += np.minimum(color, _BRIGHTEST)
            continue
        shadow = next(shadows) if light.shadows else -1
        if isinstance(light, DirectionalLight):
            lamps.append((np.minimum(color, _BRIGHTEST), -unit(light.direction), False, 0, 1, True, shadow))
        else:
            place = np.clip(scaled(subtract(light.position, origin), scale), -_BRIGHTEST, _BRIGHTEST)
            cone = (0, 1) if isinstance(light, PointLight) else _cone(light.direction, light.angle)
            color = np.minimum(color * min(scale, _BRIGHTEST**2) ** 2, _BRIGHTEST)
            lamps.append((color, place, True, *cone, True, shadow))
    return Lighting(
        np.array(lamps, LAMP),
        any(lamp[2] for lamp in lamps),
        as_vector(ambient),
        lights is None,
        room,
        origin,
        scale,
        is_perspective,
        eye,
    )


def _cone(direction: Vec3, degrees: float) -> tuple[Vec3, float]:
    outer, inner = cos_sin(degrees)[0], cos_sin(degrees * _SPOT_FULL_SHARE)[0]
    steepness = 1 / max(inner - outer, 1e-6)
    return scaled(normalized(direction), -steepness), -outer * steepness
