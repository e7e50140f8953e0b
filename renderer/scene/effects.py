"""What gives a picture depth besides its lamps: ambient occlusion."""

from typing import Annotated, Any

from pydantic import Field

from renderer.scene.fields import Model, Positive, Switch, fault, or_shorthand


class AmbientOcclusion(Model):
    """Shade in creases and pockets, where the surroundings are partly hidden."""

    radius: Positive | None = None
    """How far away a surface still hides them, in the scene's units. By default 0.15 of the scene's diagonal."""
    strength: Annotated[float, Field(strict=True, ge=0, le=10)] = 1
    """Multiplies the share that is hidden. At 1 a point that sees half of its surroundings gets half their light."""


def _from_switch(value: Any) -> Any:
    if isinstance(value, bool):
        return {} if value else None
    if not isinstance(value, dict | AmbientOcclusion | None):
        raise fault('Give true, false, or an object such as {"radius": 0.5, "strength": 1}.')
    return value


Occluded = Annotated[AmbientOcclusion | None, or_shorthand(_from_switch, Switch, AmbientOcclusion | None)]
