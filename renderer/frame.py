"""Rendering in process."""

import copy
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, get_args, overload

import numpy as np

from renderer.base.arrays import Array, Bytes, Ints, Singles
from renderer.base.collector import uncollected
from renderer.base.errors import RequestError
from renderer.base.limits import Limits
from renderer.files import load_model, save
from renderer.formats.reading import ModelFile
from renderer.options import usual_spelling
from renderer.output.buffers import buffer_array, buffer_picture
from renderer.output.encode import encode, has_alpha
from renderer.pipeline import Pipeline
from renderer.reports.summary import face_fates, preview_warnings, warnings_for
from renderer.scene.choices import Buffer, Format, Stage
from renderer.scene.request import BspRequest, RenderRequest
from renderer.scene.validation import parse, suggest
from renderer.stages.models import attach_models
from renderer.wording import in_pythons_words, reworded

if TYPE_CHECKING:
    from PIL import Image

    from renderer.figures.figure import Figure

_BUFFERS = get_args(Buffer)
_Direction = Literal["back-to-front", "front-to-back"]


class Frame(Mapping[str, Array]):
    """A picture. Its buffers are arrays, as attributes and by name, and each is drawn when it is first read."""

    def __init__(self, pipeline: Pipeline, warn: Callable[[list[str]], None] | None = None) -> None:
        """`warn` is told what is amiss with a file that is asked for later."""
        self._pipeline, self._warn = pipeline, warn
        self._arrays: dict[str, Array] = {}
        self[pipeline.request.image.buffer]  # Drawn now, so that every error is raised here.

    def __getitem__(self, name: Any) -> Array:
        if name not in self._arrays and name in _BUFFERS:
            with in_pythons_words():
                self._arrays[name] = buffer_array(self._pipeline, name)
        return self._arrays[name]

    def __contains__(self, name: object) -> bool:
        return name in self._pipeline.request.image.listed_buffers

    def __iter__(self) -> Iterator[str]:
        return iter(self._pipeline.request.image.listed_buffers)

    def __len__(self) -> int:
        return len(self._pipeline.request.image.listed_buffers)

    def __repr__(self) -> str:
        image = self._pipeline.request.image
        return f"<Frame {image.width} x {image.height}>"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """The buffer that was asked for. Otherwise numpy, and so `plt.imshow`, would make an array of the keys."""
        return np.array(self[self._pipeline.request.image.buffer], dtype, copy=copy)

    def _repr_png_(self) -> bytes:
        """Notebooks show this."""
        return encode(self._pipeline, "png")

    @property
    def image(self) -> "Image.Image":
        """The picture as a new Pillow image: RGB, or RGBA if the background is not opaque."""
        from PIL import Image

        request = self._pipeline.request
        picture = Image.fromarray(buffer_picture(self._pipeline, request.image.buffer))
        return picture.copy() if has_alpha(request) else picture.convert("RGB")

    @property
    def color(self) -> Bytes:
        """(H, W, 4): sRGB with straight alpha."""
        return self["color"]

    @property
    def depth(self) -> Singles:
        """(H, W): the distance in front of the camera along its axis, in scene units; +inf where nothing is."""
        return self["depth"]

    @property
    def normal(self) -> Singles:
        """(H, W, 3): the unit shading normal in world space, on the side seen; 0 where there is no surface."""
        return self["normal"]

    @property
    def object_id(self) -> Ints:
        """(H, W); -1 where nothing is."""
        return self["object_id"]

    @property
    def face_id(self) -> Ints:
        """(H, W), counted within each object; -1 where nothing is."""
        return self["face_id"]

    @property
    def part_id(self) -> Ints:
        """(H, W): the index into a model's `parts`; 0 for any other mesh, and -1 where nothing is."""
        return self["part_id"]

    @property
    def position(self) -> Singles:
        """(H, W, 3), in world space; NaN where nothing is."""
        return self["position"]

    @property
    def object_position(self) -> Singles:
        """(H, W, 3), in the object's own space, before its transform; NaN where nothing is."""
        return self["object_position"]

    @in_pythons_words()
    def annotations(self, *, masks: bool = False, by: Literal["object", "part"] = "object") -> dict[str, Any]:
        """Each object's or each part's pixel counts, boxes and pose, as `/v1/annotations` answers them."""
        from renderer.reports.by_name import annotations_answer

        return annotations_answer(self._pipeline, masks, by)

    @property
    def warnings(self) -> list[str]:
        """What may be amiss, although the picture could be drawn: why it is empty, say."""
        return [reworded(each) for each in warnings_for(self._pipeline, self._pipeline.request.image.format)]

    @property
    def stats(self) -> dict[str, int]:
        """How many faces came in, and how many were clipped, discarded, culled and drawn."""
        return face_fates(self._pipeline)[1]._asdict()

    def encode(self, format: Format | Literal["jpg"] | None = None, *, buffer: Buffer | None = None) -> bytes:
        """The picture as a file's content. The request's `image` says what is left out here; PNG by default."""
        request = self._pipeline.request
        file_format = _choice("format", format or request.image.format or "png", get_args(Format))
        buffer = _choice("buffer", buffer or request.image.buffer, _BUFFERS)
        if self._warn and not preview_warnings(request.image.buffer, request.image.format):  # Once is enough.
            self._warn(preview_warnings(buffer, file_format))
        with in_pythons_words():
            if buffer == request.image.buffer:
                return encode(self._pipeline, file_format)
            self[buffer]  # Drawn first, so that this frame keeps it.
            image = request.image.model_copy(update={"buffer": buffer})
            return encode(self._asked(request.model_copy(update={"image": image})), file_format)

    def save(
        self,
        file: str | os.PathLike[str] | BinaryIO,
        format: Format | Literal["jpg"] | None = None,
        *,
        buffer: Buffer | None = None,
    ) -> None:
        """Write the picture, by default in the format that the suffix names. After an error an old file is intact."""
        if isinstance(file, str | os.PathLike):
            suffix: Any = Path(file).suffix[1:]
            save(Path(file), self.encode(format or suffix, buffer=buffer))
        else:
            file.write(self.encode(format, buffer=buffer))

    @in_pythons_words()
    def stage(self, name: Stage, *, steps: bool = False, x: int | None = None, y: int | None = None) -> dict[str, Any]:
        """The numbers of one stage, as its route answers them. "clipped" takes `steps`, and "pixel" `x` and `y`."""
        from renderer.reports.by_name import stage_answer

        return stage_answer(self._pipeline, name, steps, x, y)

    @overload
    def bsp(
        self,
        name: Literal["tree", "traversal"],
        *,
        format: Literal["json"] = "json",
        direction: _Direction = "back-to-front",
        viewpoint: Sequence[float] | Array | None = None,
        steps: bool = False,
    ) -> dict[str, Any]: ...

    @overload
    def bsp(self, name: Literal["tree"], *, format: Literal["svg", "dot"]) -> str: ...

    @in_pythons_words()
    def bsp(
        self,
        name: str,
        *,
        format: str = "json",
        direction: _Direction = "back-to-front",
        viewpoint: Sequence[float] | Array | None = None,
        steps: bool = False,
    ) -> dict[str, Any] | str:
        """The scene's BSP tree, as numbers or as a diagram's text; or its order from the camera or a `viewpoint`."""
        from renderer.reports.by_name import bsp_answer

        if str(format).lower() == "svg":
            turn = None if direction == "back-to-front" or name == "tree" else direction
            return self.figure(f"bsp/{name}", viewpoint=viewpoint, direction=turn, steps=steps or None).svg
        return bsp_answer(self._seen_from(viewpoint), name, format, direction, steps)

    @in_pythons_words()
    def figure(self, name: str, *, viewpoint: Sequence[float] | Array | None = None, **options: Any) -> "Figure":
        """A labelled figure of a stage, of "bsp/tree" or of "bsp/traversal". `options` are its route's parameters.

        >>> frame.figure("clipped", object=0, face=3).save("clipped.svg")
        """
        from renderer.figures.catalogue import checked_options, draw_figure, kind_named

        kind = kind_named(name)
        if not issubclass(kind.request, RenderRequest):
            raise RequestError("", f"{name!r} is a figure of a question, not of a scene. Use Client.figure.")
        if viewpoint is not None and kind.request is not BspRequest:
            raise RequestError("", "Only the BSP figures take a viewpoint. Turn this one with azimuth and elevation.")
        return draw_figure(kind, self._seen_from(viewpoint), checked_options(kind, options), self._pipeline.limits)

    def _seen_from(self, viewpoint: Sequence[float] | Array | None) -> Pipeline:
        request = self._pipeline.request
        place = getattr(request, "viewpoint", None) if viewpoint is None else viewpoint
        asked = parse(BspRequest, {"scene": {"objects": []}, "viewpoint": place})
        sections = {section: getattr(request, section) for section in RenderRequest.model_fields}
        return self._asked(asked.model_copy(update=sections))

    def _asked(self, request: RenderRequest) -> Pipeline:
        """The pipeline with all that it has worked out, for a request that would have it work out the same."""
        pipeline = copy.copy(self._pipeline)
        pipeline.request = request
        return pipeline


def _choice(what: str, given: str, choices: Sequence[str]) -> Any:
    if usual_spelling(given) not in choices:
        raise RequestError("", f"{given!r} is no {what} of a picture. {suggest(given, choices, 'Give one of')}")
    return usual_spelling(given)


@uncollected()
@in_pythons_words()
def render(
    request: Mapping[str, Any],
    limits: Limits | None = None,
    models: Mapping[str, ModelFile | str | os.PathLike[str]] | None = None,
) -> Frame:
    """Draw a request as the service would: no path in it is opened. Its long lists may be numpy arrays.

    `models` holds paths, or what `load_model` read, under the ids that the request's `model` meshes use.
    Raises RequestError if it is invalid or past a limit.
    """
    parsed, limits = parse(RenderRequest, request), limits or Limits()

    def find(model_id: str) -> ModelFile | None:
        model = (models or {}).get(model_id)
        return model if model is None or isinstance(model, ModelFile) else load_model(model, limits)

    attach_models(parsed.scene, find, limits)
    return Frame(Pipeline(parsed, limits))
