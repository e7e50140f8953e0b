"""What gives a picture depth besides its lamps: ambient occlusion, and light from a panorama."""

from typing import Annotated, Any

from pydantic import Field

from renderer.scene.fields import Angle, Model, NonNegative, Positive, Switch, fault, or_shorthand
from renderer.scene.material import ImageUri


class AmbientOcclusion(Model):
    """Shade in creases and pockets, where the surroundings are partly hidden."""

    radius: Positive | None = None
    """How far away a surface still hides them, in the scene's units. By default 0.15 of the scene's diagonal."""
    strength: Annotated[float, Field(strict=True, ge=0, le=10)] = 1
    """Multiplies the share that is hidden. At 1 a point that sees half of its surroundings gets half their light."""


class Environment(Model):
    """A panorama that lights the scene from all sides, and shows in its reflections."""

    uri: ImageUri
    """An equirectangular Radiance HDR, PNG or JPEG image as a `data:` URI. Its top is toward the camera's `up`."""
    intensity: NonNegative = 1
    """Multiplies its light. At 1, an even white one shows a matt surface in its own colour."""
    rotation: Angle = 0
    """Turns it counter-clockwise, seen from above. At 0 the front view looks at the middle of the image."""
    visible: Switch = False
    """Show it behind the scene, in place of the background."""


def _from_switch(value: Any) -> Any:
    if isinstance(value, bool):
        return {} if value else None
    if not isinstance(value, dict | AmbientOcclusion | None):
        raise fault('Give true, false, or an object such as {"radius": 0.5, "strength": 1}.')
    return value


Occluded = Annotated[AmbientOcclusion | None, or_shorthand(_from_switch, Switch, AmbientOcclusion | None)]
