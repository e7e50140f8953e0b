"""What may be chosen about a figure, under the names of the routes' parameters."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from renderer.scene.fields import ANY_CASE

Count = Annotated[int, Field(ge=0, le=2**31 - 1)]


class FigureOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    azimuth: Annotated[float, Field(ge=-360, le=360, allow_inf_nan=False)] | None = None
    elevation: Annotated[float, Field(ge=-90, le=90, allow_inf_nan=False)] | None = None
    labels: bool = True
    panel: str | None = None
    object: Count | None = None
    face: Count | None = None
    step: Annotated[Count, Field(ge=1)] | None = None
    # The JSON answers take these too.
    steps: bool = False
    x: int | None = None
    y: int | None = None
    direction: Annotated[Literal["back-to-front", "front-to-back"], ANY_CASE] = "back-to-front"

    @property
    def insists_on_labels(self) -> bool:
        """`labels` was set to true, and not just left so."""
        return self.labels and "labels" in self.model_fields_set
