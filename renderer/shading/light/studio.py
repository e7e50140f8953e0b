"""The light of a scene that gives none: three lamps that follow the camera, in a softly lit room."""

from typing import NamedTuple

from renderer.base.arrays import Vec3
from renderer.base.jit import inline
from renderer.base.lanes import Lanes, at_least, at_most
from renderer.geometry.vectors import add, blend, dot, normalized, scaled
from renderer.shading.triples import Triple, plus, saturated

# The direction toward each lamp in camera space, and its colour: a warm key, a cool fill and a rim. Only the key
# makes a highlight: one from behind would glare on every face seen at a slant.
# They set the three faces of a box well apart, whether it is seen from a corner or, in an oblique view, head on.
LAMPS = [
    ((-0.45, 0.55, 0.70), (0.82, 0.805, 0.78)),
    ((0.50, 0.10, 0.85), (0.20, 0.21, 0.24)),
    ((0.60, 0.45, -0.66), (0.08, 0.08, 0.08)),
]
# The key is a lamp of some size, so its highlight is never sharper than on a surface this rough.
LEAST_ROUGHNESS = 0.25
# The room leans toward the camera, which mostly looks down: the sides of a metal part would otherwise all show floor.
_ROOM_UP = (-0.18, 0.88, 0.44)
_ROOM_RIGHT = (0.98, 0.20, 0.0)
_WINDOW = (0.80, 0.12, 0.58)
# By what share its walls differ from their corners; and its floor, which is dim already.
_WALL_STREAKS, _FLOOR_STREAKS = 0.8, 0.2
# Above this, light is compressed so that it nears white without reaching it. A matt white face then comes to at most
# 230 of 255, and stands out on a white background.
SHOULDER = 0.5


class Room(NamedTuple):
    """Directions in world space."""

    up: Vec3
    right: Vec3
    key: Vec3
    window: Vec3


def room_for(right: Vec3, up: Vec3, back: Vec3) -> Room:
    """From the camera's axes."""
    directions = _ROOM_UP, _ROOM_RIGHT, LAMPS[0][0], _WINDOW
    return Room(*(normalized(blend(right, up, back, toward)) for toward in directions))


@inline
def room_light(room: Room, normal: Triple) -> Lanes:
    """What the room sheds on a matt surface."""
    return 0.15 + 0.05 * dot(normal, room.up)


@inline
def room_reflection(room: Room, ray: Triple, roughness: Lanes) -> Lanes:
    """What is seen along a mirrored ray: a dim floor, a bright ceiling and two panels, blurred by roughness."""
    sharpness = 1.0 / (0.03 + 1.6 * roughness * roughness)
    height = dot(ray, room.up)
    ceiling = saturated((height + 0.3) * (0.5 * sharpness) + 0.5)
    key = saturated((dot(ray, room.key) - 0.93) * sharpness + 0.5)
    window = saturated((dot(ray, room.window) - 0.95) * sharpness + 0.5)
    panels = key * key + 0.5 * window * window
    # Polished metal is known by its horizon: bright above, and dark below.
    polish = at_most(0.1 * sharpness, 1.0)
    glow = at_least(1.0 - 1.5 * abs(height + 0.3), 0.0) * polish
    walls = 0.24 + 0.12 * height + 0.2 * ceiling + glow * glow * (0.75 * ceiling - 0.145)
    # And by its streaks: four bright walls, with dark corners. This is cos(4 azimuth), fading toward the poles.
    level, across = 1.0 - height * height, dot(ray, room.right) * dot(ray, room.right)
    streaks = level * level - 8.0 * across * (level - across)
    contrast = (_FLOOR_STREAKS + (_WALL_STREAKS - _FLOOR_STREAKS) * ceiling) * polish
    return walls * (1.0 + contrast * streaks) + panels * at_most(0.16 * sharpness, 2.5)


@inline
def through_glass(facing: Lanes) -> Lanes:
    """The share of the background that glass shows, by the cosine between its normal and the view.

    Toward its outline, real glass bends the view off the backdrop and into the dim room. Without those dark edges, it
    would vanish on white.
    """
    slant = saturated(1.0 - facing)
    return 0.92 - 0.85 * slant * slant


@inline
def softened(light: Triple) -> Triple:
    """Halfway between two ways: by channels, orange turns yellow; with the hue kept exactly, pale blue looks violet."""
    apart = _compressed(light[0]), _compressed(light[1]), _compressed(light[2])
    (least, most), (floor, ceiling) = _extremes(light), _extremes(apart)
    slope = (ceiling - floor) / at_least(most - least, 1e-6)
    in_hue = plus(scaled(light, slope), floor - least * slope)
    return scaled(add(apart, in_hue), 0.5)


@inline
def _extremes(light: Triple) -> tuple[Lanes, Lanes]:
    return at_most(at_most(light[0], light[1]), light[2]), at_least(at_least(light[0], light[1]), light[2])


@inline
def _compressed(light: Lanes) -> Lanes:
    over = at_least(light - SHOULDER, 0.0)
    return at_most(light, SHOULDER) + over * (1.0 - SHOULDER) / (over + (1.0 - SHOULDER))
