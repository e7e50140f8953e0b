"""Rendering in process."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from renderer.base.arrays import Array, Bytes, Ints, Singles
from renderer.base.limits import Limits
from renderer.formats.reading import ModelFile
from renderer.output.buffers import buffer_array
from renderer.output.encode import encode
from renderer.pipeline import Pipeline
from renderer.reports.summary import face_fates, warnings_for
from renderer.scene.request import Buffer, RenderRequest
from renderer.scene.validation import parse
from renderer.stages.models import attach_models

_BUFFERS = get_args(Buffer)


class Frame(Mapping[str, Array]):
    """A picture's buffers, as attributes and by name. Each is drawn when it is first read."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self._arrays: dict[str, Array] = {}

    def __getitem__(self, name: Any) -> Array:
        if name not in self._arrays and name in self:
            self._arrays[name] = buffer_array(self._pipeline, name)
        return self._arrays[name]

    def __contains__(self, name: object) -> bool:
        return name in _BUFFERS

    def __iter__(self) -> Iterator[str]:
        return iter(_BUFFERS)

    def __len__(self) -> int:
        return len(_BUFFERS)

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
    def warnings(self) -> list[str]:
        return warnings_for(self._pipeline, self._pipeline.request.image.format)

    @property
    def stats(self) -> dict[str, int]:
        """How many faces came in, and how many were clipped, discarded, culled and drawn."""
        return face_fates(self._pipeline)[1]._asdict()

    def encode(self) -> bytes:
        """The file that `POST /v1/render` would send for the request's `image` options."""
        return encode(self._pipeline, self._pipeline.request.image.format or "png")


def render(
    request: Mapping[str, Any], limits: Limits | None = None, models: Mapping[str, ModelFile] | None = None
) -> Frame:
    """Draw the document that `POST /v1/render` takes. Its long lists may be numpy arrays.

    `models` holds what `load_model` read, under the ids that the request's `model` meshes use.
    Raises RequestError if it is invalid or past a limit.
    """
    parsed, limits = parse(RenderRequest, request), limits or Limits()
    attach_models(parsed.scene, (models or {}).get, limits)
    frame = Frame(Pipeline(parsed, limits))
    frame[parsed.image.buffer]  # Drawn now, so that every error is raised here.
    return frame
