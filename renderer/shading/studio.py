"""The light of a scene that gives none: three lamps that follow the camera, in a softly lit room."""

import numpy as np

from renderer.base.jit import inline
from renderer.base.lanes import Lanes, at_least, at_most

# The direction toward each lamp in camera space, and its colour: a warm key, a cool fill and a rim.
LAMPS = [
    (np.array([-0.48, 0.66, 0.58]), np.array([0.90, 0.87, 0.82])),
    (np.array([0.75, 0.02, 0.66]), np.array([0.19, 0.20, 0.22])),
    (np.array([0.55, 0.35, -0.76]), np.array([0.22, 0.22, 0.22])),
]
# Above this, light is compressed so that it nears white without reaching it.
_SHOULDER = 0.76


@inline
def room_light(upward: Lanes) -> Lanes:
    """What the room sheds on a surface whose normal has this much of the camera's up in it."""
    return 0.24 + 0.1 * upward


@inline
def room_reflection(upward: Lanes, roughness: float) -> Lanes:
    """What is seen along a mirrored ray: a dim floor and a bright ceiling, their border blurred by roughness."""
    height = upward / (abs(upward) + (0.05 + 1.5 * roughness * roughness))
    return 0.5 + 0.36 * height


@inline
def softened(light: Lanes) -> Lanes:
    over = at_least(light - _SHOULDER, 0.0)
    return at_most(light, _SHOULDER) + over * (1.0 - _SHOULDER) / (over + (1.0 - _SHOULDER))
