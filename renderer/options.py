"""What the options do to a request. `option_table.py` lists them."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, create_model

from renderer.base.errors import RequestError
from renderer.base.limits import Limits
from renderer.file_choices import at_moment, bad_option, file_camera
from renderer.file_defaults import with_file_defaults
from renderer.formats.reading import ModelFile
from renderer.option_table import OPTIONS, Option
from renderer.scene.fields import Model
from renderer.scene.frames import FramesRequest, asks_for_frames
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse
from renderer.stages.models import attach_models

AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}
_BARE_HEX = re.compile(r"[0-9a-fA-F]{3,4}|[0-9a-fA-F]{6}|[0-9a-fA-F]{8}")
_POSES = ("position", "direction", "view_matrix", "pose", "convention")
# By the name of a field, the option that sets it.
_SETTERS = {(option.field or option.name).rpartition(".")[2]: option.name for option in OPTIONS} | {"fov_y": "fov"}
_ANIMATED = ("gif", "apng")


def usual_spelling(choice: Any) -> Any:
    if not isinstance(choice, str):
        return choice
    return "jpeg" if choice.lower() == "jpg" else choice.lower()


def _field(option: Option) -> Any:
    kind: Any = option.kind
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
        with _blaming_options({}):
            options = parse(cls, values)
        options.check()
        return options

    def check(self) -> None:
        if self.given("camera") and (rivals := self.given("view", "azimuth", "elevation")):
            raise bad_option("camera", f"Give either camera or {rivals[0]}, not both.")
        if not math.isfinite(self._given("time").get("time", 0)):
            raise bad_option("time", "Give a finite number of seconds.")
        # Most options also serve a request for frames, which a sheet cannot be.
        turning: dict[str, Any] = {} if self.given("sheet") and not self.given("turntable") else {"turntable": {}}
        document = self.applied_to({"scene": {"objects": [{"mesh": {"type": "model", "id": ""}}]}, **turning})
        with _blaming_options(dict.fromkeys(("width", "height"), "size") if self.given("size") else {}):
            parse(FramesRequest if turning else RenderRequest, document)

    def posed(self, model: ModelFile, limits: Limits) -> ModelFile:
        given = self._given("animation", "time")
        return at_moment(model, given.get("animation"), given.get("time", 0.0), limits) if given else model

    def camera_for(self, model: ModelFile) -> dict[str, Any]:
        """Before the other options change it."""
        given = self._given("camera")
        return {"up": AXES[model.up], **(file_camera(model, given["camera"]) if given else {})}

    def check_without_file(self) -> None:
        """For a request, or a mesh that is no file."""
        if given := self.given("camera", "time", "animation"):
            raise bad_option(given[0], "It is for a glTF file that is drawn by itself, not for a request or a mesh.")

    def shown(self, model: ModelFile) -> ModelFile:
        """What a picture of a file shows of it."""
        try:
            return model.on_plate(self._given("plate").get("plate"))
        except RequestError as error:
            raise bad_option("plate", str(error)) from None

    def request_for(self, model: ModelFile, limits: Limits) -> RenderRequest:
        """With a `turntable`, it is a request for frames."""
        model = self.shown(self.posed(model, limits))
        scene = {"objects": [{"mesh": {"type": "model", "id": ""}}]}
        document = self.applied_to({"scene": scene, "camera": self.camera_for(model)})
        request = parse(
            FramesRequest if self.given("turntable") else RenderRequest, with_file_defaults(document, model)
        )
        attach_models(request.scene, lambda _: model, limits)
        return request

    def joining(self, preferred: str = "png") -> Literal["apng", "gif", "webp", "sheet"]:
        """How the format holds the frames of `turntable`. One that cannot move is a contact sheet."""
        chosen = self._given("format").get("format", preferred)
        if chosen == "jpeg" or (chosen == "svg" and self.given("format")):
            return "sheet"
        return "gif" if chosen == "gif" else "webp" if chosen == "webp" else "apng"

    def applied_to(self, document: Any) -> Any:
        """A request with these options in place of its own. One of the wrong shape is left for the validator."""
        sections = ("scene", "camera", "pipeline", "image")
        if not isinstance(document, dict) or not all(isinstance(document.get(name, {}), dict) for name in sections):
            return document
        scene, camera, pipeline, image = (dict(document.get(name, {})) for name in sections)
        document = self._turning(document)
        image |= {name: value for name, value in self._given("format").items() if value not in _ANIMATED}
        scene |= self._fields_of("scene")
        pipeline |= self._fields_of("pipeline")
        pipeline |= {name: _number_or_word(text) for name, text in self._given("point_size").items()}
        image |= self._fields_of("image") | self._square()
        material = self._fields_of("material")
        colors = {name: _color(text) for name, text in self._given("background", "color", "cap_color").items()}
        if "cap_color" in colors:
            pipeline["cap_color"] = colors["cap_color"]
        if "background" in colors:
            scene["background"] = colors["background"]
        if "color" in colors:
            material["color"] = colors["color"]
        if material and isinstance(scene.get("objects"), list):
            scene["objects"] = [_painted(item, material) for item in scene["objects"]]
        if plate := self._given("plate"):
            scene = _with_model_fields(scene, plate)
        changed = document | {"scene": scene, "camera": camera, "pipeline": pipeline, "image": image}
        if isinstance(cameras := document.get("cameras"), list):
            return changed | {"cameras": [self._aimed(each) if isinstance(each, dict) else each for each in cameras]}
        return changed | {"camera": self._aimed(camera)}

    def _aimed(self, camera: dict[str, Any]) -> dict[str, Any]:
        given, angles = self._given("view", "up", "projection", "fov"), self._given("azimuth", "elevation")
        if "view" in given and angles:
            raise bad_option("view", "Give either view, or azimuth and elevation, not both.")
        if orbit := given.get("view", angles):
            camera = {name: value for name, value in camera.items() if name not in _POSES} | {"orbit": orbit}
        if "up" in given:
            camera = camera | {"up": _direction(given["up"])}
        if "projection" in given:
            camera = camera | {"projection": {"type": given["projection"]}}
        elif self.given("millimeters_per_unit") and "projection" not in camera:
            camera = camera | {"projection": {"type": "orthographic"}}
        if "fov" in given:
            camera = camera | {"projection": _with_fov(camera.get("projection"), given["fov"])}
        return camera | self._fields_of("camera")

    def _turning(self, document: dict[str, Any]) -> dict[str, Any]:
        given, own = self._given("turntable", "format"), document.get("turntable")
        if "turntable" in given:
            return document | {"turntable": (own if isinstance(own, dict) else {}) | {"frames": given["turntable"]}}
        if given.get("format") in _ANIMATED and not asks_for_frames(document):
            raise bad_option("format", f"{given['format']} is for an animation. Give turntable too, such as 36.")
        return document

    def _square(self) -> dict[str, int]:
        if (size := self._given("size").get("size")) is None:
            return {}
        if self.given("width", "height"):
            raise bad_option("size", "Give either size, or width and height, not both.")
        return {"width": size, "height": size}

    def _fields_of(self, section: str) -> dict[str, Any]:
        """What the options that name a field in the table set in one section of a request."""
        return {
            option.field.removeprefix(f"{section}."): value
            for option in OPTIONS
            if (value := getattr(self, option.name)) is not None and option.field
            if option.field.startswith(f"{section}.")
        }

    def _given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.given(*names)}


@contextmanager
def _blaming_options(more_setters: Mapping[str, str]) -> Iterator[None]:
    """The field that an error points to tells which option is at fault."""
    try:
        yield
    except RequestError as error:
        pointer, detail = error.problems[0]
        setters = {name: name for name in ViewOptions.model_fields} | _SETTERS | dict(more_setters)
        name = next((setters[step] for step in reversed(pointer.split("/")) if step in setters), "")
        raise bad_option(name, detail) from None


def _with_fov(projection: Any, fov: str) -> Any:
    lens = projection if isinstance(projection, dict) else {}
    if lens.get("type", "perspective") != "perspective":
        raise bad_option("fov", f"It is for the perspective projection, and this one is {lens['type']!r}.")
    return {name: value for name, value in lens.items() if name != "fov_x"} | {"fov_y": fov}


def _color(text: str) -> str | list[float]:
    if _BARE_HEX.fullmatch(text):
        return f"#{text}"  # In a URL and in a shell, # needs escaping.
    return _numbers(text) if "," in text and _numbers(text) else text


def _painted(item: Any, changes: dict[str, Any]) -> Any:
    if not isinstance(item, dict) or not isinstance(material := item.get("material") or {}, dict):
        return item
    return item | {"material": material | changes}


def _with_model_fields(node: Any, fields: dict[str, Any]) -> Any:
    """A scene, or a piece of one, with these fields set in each of its `model` meshes."""
    if isinstance(node, list):
        return [_with_model_fields(each, fields) for each in node]
    if not isinstance(node, dict):
        return node
    if node.get("type") == "model":
        return node | fields
    inner = {key: _with_model_fields(node[key], fields) for key in ("objects", "children", "mesh") if key in node}
    if isinstance(named := node.get("meshes"), dict):
        inner["meshes"] = {name: _with_model_fields(mesh, fields) for name, mesh in named.items()}
    return node | inner


def _direction(text: str) -> list[float]:
    plain = text.strip().lower().removeprefix("+")
    if axis := AXES.get(plain.removeprefix("-")):
        return [-part if plain.startswith("-") else part for part in axis]
    if len(vector := _numbers(plain)) != 3:
        raise bad_option("up", 'Give an axis such as "z" or "-y", or three numbers such as "0,0,1".')
    return vector


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _numbers(text: str) -> list[float]:
    """Empty if the text is not a list of numbers."""
    try:
        return [float(part) for part in text.strip("[]()").split(",")]
    except ValueError:
        return []
