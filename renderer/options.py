"""The few options that stand in for a request when the input is a model file. The route and the CLI share them."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from renderer.base.errors import RequestError
from renderer.base.limits import Limits
from renderer.formats.reading import ModelFile
from renderer.scene.camera import OrbitName
from renderer.scene.fields import ANY_CASE, Model
from renderer.scene.request import Buffer, Format, RenderRequest, Style
from renderer.scene.validation import parse
from renderer.stages.models import attach_models

_AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}
_BARE_HEX = re.compile(r"[0-9a-fA-F]{3,4}|[0-9a-fA-F]{6}|[0-9a-fA-F]{8}")
_POSES = ("position", "direction", "view_matrix", "convention")


class ViewOptions(Model):
    """Values are checked as the fields of the request that they become."""

    width: int | None = None
    """In pixels; 800 by default."""
    height: int | None = None
    """In pixels; 600 by default."""
    format: Annotated[Format, ANY_CASE] | None = None
    """Left out, `Accept` decides, or else it is png."""
    view: Annotated[OrbitName, ANY_CASE] | None = None
    """A named place for the camera, in place of `azimuth` and `elevation`."""
    azimuth: str | None = None
    """In degrees, or with a unit ("1rad"); 35 by default."""
    elevation: str | None = None
    """In degrees, or with a unit; 25 by default."""
    up: str | None = Field(None, examples=["z"])
    """An axis ("z", "-y") or a vector ("0,0,1"). By default z for STL and 3MF, and otherwise y."""
    projection: Annotated[Literal["perspective", "orthographic", "oblique"], ANY_CASE] | None = None
    """Perspective by default."""
    background: str | None = None
    """A CSS colour, white by default. Hex digits need no #."""
    color: str | None = None
    """A CSS colour, in place of that of the model's materials."""
    style: Annotated[Style, ANY_CASE] | None = None
    """As `pipeline.style`; solid by default."""
    samples: int | None = None
    """Samples a pixel: 1, 4 (the default) or 16."""
    buffer: Annotated[Buffer, ANY_CASE] | None = None
    """What each pixel holds; its colour by default."""

    @classmethod
    def checked(cls, values: Mapping[str, Any]) -> Self:
        """Refuses bad values before a file is read for nothing."""
        with _blaming_options():
            options = parse(cls, values)
        options.check()
        return options

    def check(self) -> None:
        self._parse({"scene": {"objects": [{}]}})

    def request_for(self, model: ModelFile, limits: Limits) -> RenderRequest:
        scene = {"objects": [{"mesh": {"type": "model", "id": ""}}]}
        request = self._parse({"scene": scene, "camera": {"up": _AXES[model.up]}})
        attach_models(request.scene, lambda _: model, limits)
        return request

    def applied_to(self, document: Any) -> Any:
        """A request with these options in place of its own. One of the wrong shape is left for the validator."""
        sections = ("scene", "camera", "pipeline", "image")
        if not isinstance(document, dict) or not all(isinstance(document.get(name, {}), dict) for name in sections):
            return document
        scene, camera, pipeline, image = (dict(document.get(name, {})) for name in sections)
        image |= self._given("width", "height", "format", "samples", "buffer")
        pipeline |= self._given("style")
        if self.background is not None:
            scene["background"] = _color(self.background)
        if self.color is not None and isinstance(scene.get("objects"), list):
            scene["objects"] = [_painted(item, _color(self.color)) for item in scene["objects"]]
        return document | {"scene": scene, "camera": self._aimed(camera), "pipeline": pipeline, "image": image}

    def _aimed(self, camera: dict[str, Any]) -> dict[str, Any]:
        angles = self._given("azimuth", "elevation")
        if self.view and angles:
            raise _bad_option("view", "Give either view, or azimuth and elevation, not both.")
        if self.view or angles:
            camera = {name: value for name, value in camera.items() if name not in _POSES}
            camera["orbit"] = self.view or angles
        if self.up is not None:
            camera["up"] = _direction(self.up)
        if self.projection:
            camera["projection"] = {"type": self.projection}
        return camera

    def _given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.given(*names)}

    def _parse(self, document: Mapping[str, Any]) -> RenderRequest:
        changed = self.applied_to(document)
        with _blaming_options():
            return parse(RenderRequest, changed)


@contextmanager
def _blaming_options() -> Iterator[None]:
    """Each option has the name of the field that it sets, so a pointer tells which is at fault."""
    try:
        yield
    except RequestError as error:
        pointer, detail = error.problems[0]
        name = next((step for step in reversed(pointer.split("/")) if step in ViewOptions.model_fields), "")
        raise _bad_option(name, detail) from None


def _bad_option(name: str, detail: str) -> RequestError:
    return RequestError("", f"The option {name!r}: {detail}")


def _color(text: str) -> str:
    # In a URL and in a shell, # needs escaping.
    return f"#{text}" if _BARE_HEX.fullmatch(text) else text


def _painted(item: Any, color: str) -> Any:
    if not isinstance(item, dict) or not isinstance(material := item.get("material") or {}, dict):
        return item
    return item | {"material": material | {"color": color}}


def _direction(text: str) -> list[float]:
    plain = text.strip().lower().removeprefix("+")
    if axis := _AXES.get(plain.removeprefix("-")):
        return [-part if plain.startswith("-") else part for part in axis]
    try:
        x, y, z = map(float, plain.strip("[]()").split(","))
    except ValueError:
        raise _bad_option("up", 'Give an axis such as "z" or "-y", or three numbers such as "0,0,1".') from None
    return [x, y, z]
