"""A file to a picture without a server: what `viewpipe render` and `viewpipe batch` do with each input."""

import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from renderer import Limits, RequestError
from renderer.files import GZIP_MAGIC, is_request
from renderer.formats.reading import read_model
from renderer.options import ViewOptions
from renderer.output.encode import encode
from renderer.output.frames import Frames
from renderer.packing import packed
from renderer.pipeline import Pipeline
from renderer.reports.summary import warnings_for
from renderer.scene.choices import Packing
from renderer.scene.documents import parse_json
from renderer.scene.frames import FramesRequest, asks_for_frames
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse
from renderer.side_files import with_side_files
from renderer.stages.models import attach_models

# The service's modules are imported only where needed, because they take longer to load than a model takes to draw.
if TYPE_CHECKING:
    from service.runtime.settings import Settings
    from service.store.parsed_cache import Models

# The JSON text of a request, or a model's files by name. Either can be sent to another machine as it is.
Input = bytes | dict[str, bytes]


class Picture(NamedTuple):
    content: bytes
    warnings: list[str]


def read_input(path: Path, data: bytes) -> Input:
    """Tell a request from a model by what `data`, the content of `path`, holds."""
    return data if is_request(path.name, data) else with_side_files(path, data)


def document_in(text: bytes, options: ViewOptions, *, plain: bool = False) -> Any:
    options.check_without_file()
    return options.applied_to(json_in(text, plain=plain))


def json_in(text: bytes, *, plain: bool = False) -> Any:
    settings = local_settings()
    if text.startswith(GZIP_MAGIC):
        from service.http.body import gunzip

        text = gunzip(text, settings.max_body_bytes, lambda _: None)
    return parse_json(text, settings.max_nesting, plain=plain)


def packing_for(document: Any, options: ViewOptions, wanted: Packing | None) -> Packing | None:
    """How the frames go into one file; None if the document asks for a single picture."""
    file_format = options.model_dump()["format"]
    if options.given("turntable") or file_format in ("gif", "apng"):
        return wanted or options.joining()
    if asks_for_frames(document):
        return wanted or ("webp" if file_format == "webp" else "sheet")
    # An npz is a zip too, and may be named so.
    if wanted and not (wanted == "zip" and file_format == "npz"):
        advice = "Give --turntable, such as 36."
        raise RequestError("", f"Only a request with cameras or a turntable has frames to pack as {wanted}. {advice}")
    return None


def draw(source: Input, options: ViewOptions, limits: Limits, packing: Packing | None = None) -> Picture:
    """Raises RequestError. A request's `model` meshes come from this machine's store."""
    try:
        document = document_in(source, options) if isinstance(source, bytes) else None
        packing = packing_for(document, options, packing)
        if isinstance(source, bytes):
            request = parse(FramesRequest if packing else RenderRequest, document)
            attach_models(request.scene, lambda model_id: local_models().find(model_id, limits), limits)
        else:
            request = options.request_for(read_model(source, limits), limits)
        pipeline, file_format = Pipeline(request, limits), request.image.format or "png"
        if packing and isinstance(request, FramesRequest):
            return Picture(*packed(Frames(request, pipeline), packing))
        return Picture(encode(pipeline, file_format), warnings_for(pipeline, file_format))
    except MemoryError:
        raise RequestError("", "There is not enough memory for this.") from None


def has_settings() -> bool:
    """Whether the environment may hold any of `Settings`."""
    return any(name.upper().startswith("VIEWPIPE_") and name != "VIEWPIPE_CACHE_DIR" for name in os.environ)


def local_limits() -> Limits:
    return local_settings().limits if has_settings() else Limits()


@cache
def local_settings() -> "Settings":
    from service.runtime.settings import Settings

    settings: Settings = Settings.or_exit()
    return settings


@cache
def local_models() -> "Models":
    from service.store.parsed_cache import Models

    return Models(local_settings())
