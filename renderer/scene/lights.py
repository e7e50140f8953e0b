"""Lights, and fog."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from renderer.scene.fields import (
    Angle,
    Color,
    Direction,
    Model,
    NonNegative,
    Number,
    Switch,
    Vector,
    angle_within,
    by_type,
    fault,
)

MOST_SHADOWS = 8


class _Light(Model):
    color: Color = (1, 1, 1, 1)
    """The light's colour."""
    intensity: NonNegative = 1
    """At 1, head on (and one unit away), a matt surface shows its own colour."""


class Lamp(_Light):
    shadows: Switch = False
    """Whether faces cast shadows in this light."""


class AmbientLight(_Light):
    """The same light from every side."""

    type: Literal["ambient"]
    """The type of light."""


class DirectionalLight(Lamp):
    """Parallel light, as from the sun."""

    type: Literal["directional"]
    """The type of light."""
    direction: Direction
    """The way the light travels."""


class PointLight(Lamp):
    """Light from a point, falling off as 1/d²."""

    type: Literal["point"]
    """The type of light."""
    position: Vector
    """Where it is, in world space."""


class SpotLight(Lamp):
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


def _few_shadows(lights: list[Light]) -> list[Light]:
    casting = [index for index, light in enumerate(lights) if isinstance(light, Lamp) and light.shadows]
    if len(casting) > MOST_SHADOWS:
        raise fault(f"At most {MOST_SHADOWS} lights can cast shadows.", casting[MOST_SHADOWS], "shadows")
    return lights


Lights = Annotated[list[Light], Field(max_length=64), AfterValidator(_few_shadows)]


class Fog(Model):
    """Linear depth cueing. Depth is that of the depth buffer."""

    color: Color | None = None
    """What things fade to, laid over the background. By default they fade into the background itself."""
    start: Number
    """Up to this depth there is no fog."""
    end: Number
    """From this depth on there is only fog."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.end > self.start:
            raise fault(f"The fog must end farther away than it starts, which is at {self.start:g}.", "end")
        return self
