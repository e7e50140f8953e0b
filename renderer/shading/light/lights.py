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
from renderer.base.lazy import per_owner
from renderer.geometry.vectors import add, as_vector, blend, cos_sin, normalized, scaled, subtract
from renderer.scene.lights import AmbientLight, DirectionalLight, Light, PointLight
from renderer.shading.environment.prefilter import NO_SKY, Sky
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
    sky: Sky = NO_SKY


_ZERO = (0.0, 0.0, 0.0)
_NO_ROOM = studio.Room(_ZERO, _ZERO, _ZERO, _ZERO)
UNLIT_SCENE = Lighting(np.empty(0, LAMP), False, _ZERO, False, _NO_ROOM, _ZERO, 1.0, False, _ZERO)


def lighting_for(lights: Sequence[Light] | None, world: World, view: View, sky: Sky = NO_SKY) -> Lighting:
    (center, size), (*eye, w) = _bounds_of(world), view.eye.tolist()
    origin = as_vector(eye) if w else center
    scale = 1 / ((math.dist(origin, center) + size) or 1)
    ambient, room, shadows = _ZERO, UNLIT_SCENE.room, itertools.count()
    lamps: list[tuple[object, ...]] = []
    is_studio = lights is None and sky is NO_SKY
    if is_studio:
        # The camera's right, up and back, in world space.
        right, up, back = map(_unit, view.camera_from_world[:3, :3].tolist())
        room = studio.room_for(right, up, back)
        for index, (toward, color) in enumerate(studio.LAMPS):
            lamps.append((color, _unit(blend(right, up, back, toward)), False, _ZERO, 1, index == 0, -1))
    for light in lights or ():
        color = _bounded(scaled(as_vector(linear_color(light.color[:3])), light.intensity))
        if isinstance(light, AmbientLight):
            ambient = add(ambient, color)
            continue
        shadow = next(shadows) if light.shadows else -1
        if isinstance(light, DirectionalLight):
            lamps.append((color, scaled(_unit(light.direction), -1), False, _ZERO, 1, True, shadow))
        else:
            place = _bounded(scaled(subtract(light.position, origin), scale))
            cone = (_ZERO, 1) if isinstance(light, PointLight) else _cone(light.direction, light.angle)
            color = scaled(as_vector(linear_color(light.color[:3])), light.intensity * min(scale, _BRIGHTEST**2) ** 2)
            lamps.append((_bounded(color), place, True, *cone, True, shadow))
    has_places = any(lamp[2] for lamp in lamps)
    return Lighting(
        np.array(lamps, LAMP), has_places, ambient, is_studio, room, origin, scale, bool(w), as_vector(eye), sky
    )


@per_owner
def _bounds_of(world: World) -> tuple[Vec3, float]:
    """Their centre, and the length of their diagonal."""
    low, high = world.bounds
    return as_vector((low + high) / 2), math.dist(low, high)


def _unit(vector: Vec3) -> Vec3:
    """In plain numbers, which for so few are far quicker than an array."""
    size = math.hypot(*vector)
    return vector[0] / size, vector[1] / size, vector[2] / size


def _bounded(vector: Vec3) -> Vec3:
    return as_vector(min(max(each, -_BRIGHTEST), _BRIGHTEST) for each in vector)


def _cone(direction: Vec3, degrees: float) -> tuple[Vec3, float]:
    outer, inner = cos_sin(degrees)[0], cos_sin(degrees * _SPOT_FULL_SHARE)[0]
    steepness = 1 / max(inner - outer, 1e-6)
    return scaled(normalized(direction), -steepness), -outer * steepness
