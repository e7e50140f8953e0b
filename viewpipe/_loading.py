"""From whatever a caller wants drawn to a request's document, and the models that it names."""

import os
from collections.abc import Mapping
from typing import Any, TypeVar

from renderer.base.limits import Limits
from renderer.file_defaults import with_file_defaults
from renderer.files import is_request, unpacked
from renderer.formats.model import ModelFile as Model
from renderer.formats.reading import read_model
from renderer.option_table import OPTIONS
from renderer.options import AXES, ViewOptions
from renderer.scene.documents import parse_json
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse, suggest
from renderer.stages.models import attach_models
from renderer.wording import in_pythons_words
from viewpipe._aliases import Files
from viewpipe._files import files_in, is_file, is_several_files, named_files, read_file
from viewpipe._forms import Converter
from viewpipe._meshes import is_mesh_like, is_scene_like
from viewpipe._values import as_text

__all__ = ["Loader", "Model", "load_model", "upright"]

R = TypeVar("R", bound=RenderRequest)

_MOST_NESTING = 128


def load_model(source: Files, limits: Limits | None = None) -> Model:
    """Read a model file once, to draw it many times. A path brings the materials and textures that the file names.

    Raises RequestError if it is damaged or past a limit, and OSError if it cannot be read.
    """
    with in_pythons_words():
        return read_model(files_in(source), limits or Limits())


def _checked(options: Mapping[str, Any]) -> ViewOptions:
    known = [option.name for option in OPTIONS]
    for name, value in options.items():
        # `camera` is both: the name or number of a file's own camera is an option.
        if name in RenderRequest.model_fields and (name not in known or isinstance(value, Mapping)):
            example = '{"scene": {"objects": [{"mesh": "part.stl"}]}, "camera": {...}}'
            raise TypeError(f"{name!r} is no option, but a part of a request. Draw a request, such as {example}.")
        if name not in known:
            raise TypeError(f"Unknown option {name!r}. {suggest(name, known, 'The options are')}")
    return ViewOptions.checked(as_text(options))


def upright(camera: Any, up: object) -> Any:
    """A camera that does not say which way is up takes the model's."""
    needs_up = isinstance(camera, Mapping) and camera.keys().isdisjoint(("view_matrix", "pose"))
    return {"up": up, **camera} if up and needs_up else camera


class Loader(Converter):
    """Converts a request for the renderer in this process, and keeps the models that it reads on the way."""

    png_compression = 0

    def __init__(self, limits: Limits | None, models: Mapping[str, Any] | None, options: Mapping[str, Any]) -> None:
        if not isinstance(limits, Limits | None):
            raise TypeError(f"Give Limits as the second argument, not {type(limits).__name__}. Options are keywords.")
        self.options = _checked(options)
        super().__init__(models, self.options.given("color", "double_sided"))
        self.limits = limits or Limits()
        self.up: tuple[int, ...] | None = None
        """Which way is up, if a model is drawn without a request."""
        self.model: Model | None = None
        """That model, if it is a file."""
        self._mesh_fields: tuple[str, ...] = ()
        self._read: dict[str, Model] = {}

    def document_for(self, source: Any) -> Any:
        if is_file(source):
            path, content = read_file(source)
            if is_request(path.name if path else "", content):
                self.options.check_without_file()
                # JSON is taken as the service takes it, so no path in it is opened.
                return parse_json(unpacked(content, self.limits), _MOST_NESTING)
            source = read_model(named_files(path, content), self.limits)
        elif is_several_files(source):
            source = load_model(source, self.limits)
        if isinstance(source, Model):
            source = self.options.posed(source, self.limits)
        else:
            self.options.check_without_file()
        if isinstance(source, Mapping):
            return self.converted(source)
        if not (isinstance(source, Model) or is_mesh_like(source) or is_scene_like(source)):
            kinds = "a request, a path, bytes, a loaded model, or an object with vertices and faces"
            raise TypeError(f"Give {kinds}, not {type(source).__name__}.")
        if isinstance(source, Model):
            source = self.model = self.options.shown(source)
        self.up = AXES[self.model.up if self.model else "y"]
        camera = self.options.camera_for(self.model) if self.model else {"up": self.up}
        document = self.converted({"scene": {"objects": [{"mesh": source}]}, "camera": camera})
        self._mesh_fields = tuple(document["scene"]["objects"][0]["mesh"] or ())
        return document

    def parsed(self, kind: type[R], document: Any) -> R:
        request = parse(kind, self.with_defaults(self.options.applied_to(document)))
        attach_models(request.scene, self._find, self.limits)
        return request

    def with_defaults(self, document: Any) -> Any:
        return with_file_defaults(document, self.model, self._mesh_fields) if self.up else document

    def is_path(self, value: object) -> bool:
        return isinstance(value, str | os.PathLike)

    def model_id(self, source: Any) -> str:
        model_id = f"\0{len(self._read)}"  # No caller's own id looks like this.
        self._read[model_id] = source if isinstance(source, Model) else load_model(source, self.limits)
        return model_id

    def _find(self, model_id: str) -> Model | None:
        if model_id not in self._read and (source := self.models.get(model_id)) is not None:
            self._read[model_id] = source if isinstance(source, Model) else load_model(source, self.limits)
        return self._read.get(model_id)
