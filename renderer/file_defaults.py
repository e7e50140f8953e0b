"""Where the picture of a model file differs by default from that of a request, which gets only what it asks for."""

from collections.abc import Iterator
from typing import Any

from renderer.formats.model import ModelFile
from renderer.scene.request import ImageOptions, PipelineOptions
from renderer.scene.validation import parse


def _defaults(model: ModelFile | None, pipeline: PipelineOptions, image: ImageOptions) -> Iterator[tuple[str, Any]]:
    """Fields of `pipeline`, given what the options ask for. One that would have no effect would be warned of."""
    yield from ()


def with_file_defaults(document: dict[str, Any], model: ModelFile | None) -> dict[str, Any]:
    """For a request that has had its options applied, which win. `model` is None for a mesh that is no file."""
    pipeline, image = parse(PipelineOptions, document["pipeline"]), parse(ImageOptions, document["image"])
    return document | {"pipeline": dict(_defaults(model, pipeline, image)) | document["pipeline"]}
