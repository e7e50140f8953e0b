"""A request for several pictures of one scene."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from renderer.scene.camera import Camera
from renderer.scene.fields import WHOLE, Angle, Model, fault
from renderer.scene.request import RenderRequest

_Count = Annotated[int, Field(ge=1), WHOLE]


class Turntable(Model):
    """One turn of the camera about its target and its `up`, in one framing that holds the scene throughout."""

    frames: _Count = 36
    """How many even steps make the turn. The first is the request's `camera`, and azimuth grows from there."""
    elevation: Angle | None = None
    """The angle above the horizon, in place of that of the camera's orbit."""


class FramesRequest(RenderRequest):
    """A request, with either `cameras` or a `turntable`."""

    cameras: Annotated[list[Camera], Field(min_length=1)] | None = None
    """One for each frame, in place of `camera`."""
    turntable: Turntable | None = None
    """Frames from all round the scene."""
    fps: Annotated[float, Field(strict=True, ge=0.1, le=50)] = 10
    """Frames a second, in an animation."""
    columns: _Count | None = None
    """Frames side by side, in a sheet. By default it has about as many rows as columns."""

    @model_validator(mode="after")
    def _check_frames(self) -> Self:
        if self.cameras and self.turntable:
            raise fault("Give either cameras or turntable, not both.", "turntable")
        if not self.cameras and not self.turntable:
            raise fault('Give a list of cameras, or a turntable such as {"frames": 36}.', "cameras")
        if self.image.sheet:
            raise fault(
                "A sheet has four cameras of its own, so it takes no others and no turntable.", "image", "sheet"
            )
        posed = self.camera.given("position", "direction", "view_matrix", "pose")
        if posed and self.turntable and self.turntable.elevation is not None:
            raise fault(f"camera.{posed[0]} already sets the elevation. Leave one out.", "turntable", "elevation")
        return self

    @property
    def frame_count(self) -> int:
        return self.turntable.frames if self.turntable else len(self.cameras or ())


def asks_for_frames(document: object) -> bool:
    """For a document that has not been validated yet."""
    return isinstance(document, dict) and not document.keys().isdisjoint(("cameras", "turntable"))
