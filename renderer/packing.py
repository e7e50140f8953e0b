"""All the frames of a request in one file."""

from collections.abc import Callable, Iterator
from typing import cast, get_args

from renderer.base.errors import RequestError
from renderer.output.archive import zipped
from renderer.output.encode import encode, suffix_of
from renderer.output.frames import Frames
from renderer.pipeline import Pipeline
from renderer.reports.idle import idle_in_frames
from renderer.reports.summary import warnings_for
from renderer.scene.choices import Packing
from renderer.scene.validation import suggest
from renderer.wording import without_query


def checked_packing(name: str) -> Packing:
    if name.lower() not in get_args(Packing):
        advice = suggest(name, get_args(Packing), "Give one of")
        raise RequestError("", f"Frames cannot be packed as {name!r}. {advice}")
    return cast(Packing, name.lower())


def packed(frames: Frames, packing: Packing) -> tuple[bytes, list[str]]:
    """The file that the frames route would send, and the warnings of all its frames."""
    from renderer.output.animation import join_frames  # It loads Pillow, which one PNG does not need.

    warnings = dict.fromkeys(map(without_query, idle_in_frames(frames.request, packing)))

    def note(pipeline: Pipeline) -> None:
        warnings.update(dict.fromkeys(warnings_for(pipeline, frames.request.image.format or "png")))

    content = b"".join(zipped(files_of(frames, note))) if packing == "zip" else join_frames(frames, packing, note)[0]
    return content, list(warnings)


def files_of(frames: Frames, drawn: Callable[[Pipeline], None]) -> Iterator[tuple[str, bytes]]:
    """Each frame's name in a zip, and its content. `drawn` is given each frame's pipeline once it has its picture."""
    file_format, digits = frames.request.image.format or "png", max(len(str(len(frames) - 1)), 4)
    for number, pipeline in enumerate(frames):
        content = encode(pipeline, file_format)
        drawn(pipeline)
        yield f"frame-{number:0{digits}}.{suffix_of(file_format)}", content
