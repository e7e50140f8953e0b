"""Lights."""

from typing import Annotated, Literal

from renderer.scene.fields import Angle, Color, Direction, Model, NonNegative, Vector, angle_within, by_type


class _Light(Model):
    color: Color = (1, 1, 1, 1)
    """The light's colour."""
    intensity: NonNegative = 1
    """At 1, head on (and one unit away), a matt surface shows its own colour."""


class AmbientLight(_Light):
    """The same light from every side."""

    type: Literal["ambient"]
    """The type of light."""


class DirectionalLight(_Light):
    """Parallel light, as from the sun."""

    type: Literal["directional"]
    """The type of light."""
    direction: Direction
    """The way the light travels."""


class PointLight(_Light):
    """Light from a point, falling off as 1/d²."""

    type: Literal["point"]
    """The type of light."""
    position: Vector
    """Where it is, in world space."""


class SpotLight(_Light):
    """A cone of light from a point, falling off as 1/d²."""

    type: Literal["spot"]
    """The type of light."""
    position: Vector
    """Where it is, in world space."""
    direction: Direction
    """The way the light travels along the cone's axis."""
    angle: Annotated[Angle, angle_within(0, 180, ends=False)] = 45
    """The cone's half-angle. The light fades out over its outer tenth."""


Light = Annotated[AmbientLight | DirectionalLight | PointLight | SpotLight, *by_type()]
