"""What the options do to a request. `option_table.py` lists them."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, create_model

from renderer.base.errors import RequestError
from renderer.base.limits import Limits
from renderer.formats.reading import ModelFile
from renderer.option_table import OPTIONS, Option
from renderer.scene.fields import Model
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse
from renderer.stages.models import attach_models

AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}
_BARE_HEX = re.compile(r"[0-9a-fA-F]{3,4}|[0-9a-fA-F]{6}|[0-9a-fA-F]{8}")
_POSES = ("position", "direction", "view_matrix", "convention")


def usual_spelling(choice: Any) -> Any:
    if not isinstance(choice, str):
        return choice
    return "jpeg" if choice.lower() == "jpg" else choice.lower()


def _field(option: Option) -> Any:
    kind: Any = int if option.is_whole else str
    if option.choices:
        kind = Annotated[Literal[option.choices], BeforeValidator(usual_spelling)]
    return kind | None, Field(None, description=option.description, examples=["z"] if option.name == "up" else None)


if TYPE_CHECKING:
    _Fields = Model
else:
    _Fields = create_model("_Fields", __base__=Model, **{option.name: _field(option) for option in OPTIONS})


class ViewOptions(_Fields):
    """Values are checked as the fields of the request that they become."""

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
        request = self._parse({"scene": scene, "camera": {"up": AXES[model.up]}})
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
        colors = {name: _color(text) for name, text in self._given("background", "color").items()}
        if "background" in colors:
            scene["background"] = colors["background"]
        if "color" in colors and isinstance(scene.get("objects"), list):
            scene["objects"] = [_painted(item, colors["color"]) for item in scene["objects"]]
        changed = document | {"scene": scene, "camera": camera, "pipeline": pipeline, "image": image}
        if isinstance(cameras := document.get("cameras"), list):
            return changed | {"cameras": [self._aimed(each) if isinstance(each, dict) else each for each in cameras]}
        return changed | {"camera": self._aimed(camera)}

    def _aimed(self, camera: dict[str, Any]) -> dict[str, Any]:
        given, angles = self._given("view", "up", "projection"), self._given("azimuth", "elevation")
        if "view" in given and angles:
            raise _bad_option("view", "Give either view, or azimuth and elevation, not both.")
        if orbit := given.get("view", angles):
            camera = {name: value for name, value in camera.items() if name not in _POSES} | {"orbit": orbit}
        if "up" in given:
            camera = camera | {"up": _direction(given["up"])}
        if "projection" in given:
            camera = camera | {"projection": {"type": given["projection"]}}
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


def _color(text: str) -> str | list[float]:
    if _BARE_HEX.fullmatch(text):
        return f"#{text}"  # In a URL and in a shell, # needs escaping.
    return _numbers(text) if "," in text and _numbers(text) else text


def _painted(item: Any, color: object) -> Any:
    if not isinstance(item, dict) or not isinstance(material := item.get("material") or {}, dict):
        return item
    return item | {"material": material | {"color": color}}


def _direction(text: str) -> list[float]:
    plain = text.strip().lower().removeprefix("+")
    if axis := AXES.get(plain.removeprefix("-")):
        return [-part if plain.startswith("-") else part for part in axis]
    if len(vector := _numbers(plain)) != 3:
        raise _bad_option("up", 'Give an axis such as "z" or "-y", or three numbers such as "0,0,1".')
    return vector


def _numbers(text: str) -> list[float]:
    """Empty if the text is not a list of numbers."""
    try:
        return [float(part) for part in text.strip("[]()").split(",")]
    except ValueError:
        return []
