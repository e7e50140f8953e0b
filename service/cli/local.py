"""A file to a picture without a server: what `viewpipe render` and `viewpipe batch` do with each input."""

import json
import os
import re
import uuid
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from renderer import Limits, RequestError
from renderer.files import MODEL_SUFFIXES, with_side_files
from renderer.formats.detection import format_of
from renderer.formats.encodings import as_utf8
from renderer.formats.reading import read_model
from renderer.options import ViewOptions
from renderer.output.encode import encode
from renderer.pipeline import Pipeline
from renderer.reports.summary import warnings_for
from renderer.scene.documents import parse_json
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse
from renderer.stages.models import attach_models
from service.http.body import GZIP_MAGIC, gunzip
from service.runtime.settings import Settings
from service.store.parsed_cache import Models

# The JSON text of a request, or a model's files by name. Either can be sent to another machine as it is.
Input = bytes | dict[str, bytes]
_SCENE_AS_OBJECT = re.compile(rb'"scene"\s*:\s*\{')


class Picture(NamedTuple):
    content: bytes
    warnings: list[str]


def read_input(path: Path, data: bytes) -> Input:
    """Tell a request from a model by what `data`, the content of `path`, holds."""
    suffix = path.suffix.lower()
    opening = data[:256].decode(json.detect_encoding(data), "ignore").lstrip()
    may_be_request = suffix == ".json" or data.startswith(GZIP_MAGIC) or opening.startswith("{")
    if may_be_request and suffix not in MODEL_SUFFIXES and not _is_gltf(data):
        return data
    return with_side_files(path, data)


def _is_gltf(data: bytes) -> bool:
    """A request may hold any of glTF's words, as a name. But glTF's own `scene` is a number."""
    return format_of(data, "") == "gltf" and not _SCENE_AS_OBJECT.search(as_utf8(data))


def document_in(text: bytes, options: ViewOptions, *, plain: bool = False) -> Any:
    settings = local_settings()
    if text.startswith(GZIP_MAGIC):
        text = gunzip(text, settings.max_body_bytes, lambda _: None)
    return options.applied_to(parse_json(text, settings.max_nesting, plain=plain))


def draw(source: Input, options: ViewOptions, limits: Limits) -> Picture:
    """Raises RequestError. A request's `model` meshes come from this machine's store."""
    try:
        if isinstance(source, bytes):
            request = parse(RenderRequest, document_in(source, options))
            attach_models(request.scene, lambda model_id: _local_models().find(model_id, limits), limits)
        else:
            request = options.request_for(read_model(source, limits), limits)
        pipeline, file_format = Pipeline(request, limits), request.image.format or "png"
        return Picture(encode(pipeline, file_format), warnings_for(pipeline, file_format))
    except MemoryError:
        raise RequestError("", "There is not enough memory for this.") from None


def save(path: Path, content: bytes) -> None:
    """Whole or not at all, so that a file which exists can be taken as done."""
    if path.exists() and not path.is_file():
        path.write_bytes(content)  # A pipe or a device must not be replaced.
        return
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".viewpipe-{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


@cache
def local_settings() -> Settings:
    settings: Settings = Settings.or_exit()
    return settings


@cache
def _local_models() -> Models:
    return Models(local_settings())
