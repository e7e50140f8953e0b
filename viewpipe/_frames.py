"""Frames as callers get them: drawn, and with their warnings issued."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, overload

from renderer.base.limits import Limits
from renderer.files import save
from renderer.frame import Frame
from renderer.options import usual_spelling
from renderer.output import frames
from renderer.packing import checked_packing, packed
from renderer.pipeline import Pipeline
from renderer.scene.choices import Packing
from renderer.scene.frames import FramesRequest
from renderer.wording import in_pythons_words, reworded
from viewpipe._errors import warn


def drawn(pipeline: Pipeline) -> Frame:
    frame = Frame(pipeline, warn)
    warn(frame.warnings)
    return frame


class Frames(Sequence[Frame]):
    """The pictures of one scene. A frame is drawn each time it is read and is not kept, so memory stays level."""

    def __init__(self, request: FramesRequest, limits: Limits, packing: Packing = "zip") -> None:
        self._packing = packing
        self._pipelines = frames.Frames(request, Pipeline(request, limits))

    def __len__(self) -> int:
        return len(self._pipelines)

    def __iter__(self) -> Iterator[Frame]:
        for pipeline in self._pipelines:
            yield drawn(pipeline)

    @overload
    def __getitem__(self, number: int) -> Frame: ...

    @overload
    def __getitem__(self, number: slice) -> list[Frame]: ...

    def __getitem__(self, number: int | slice) -> Frame | list[Frame]:
        if isinstance(number, slice):
            return list(map(self.__getitem__, range(len(self))[number]))
        return drawn(self._pipelines[number])

    def __repr__(self) -> str:
        image = self._pipelines.request.image
        return f"<{len(self)} Frames {image.width} x {image.height}>"

    def encode(self, packing: Packing | None = None) -> bytes:
        """All the frames in one file: a zip of pictures, an animation, or a contact sheet."""
        return _packed(self._pipelines, packing or self._packing)

    def save(self, file: str | os.PathLike[str] | BinaryIO, packing: Packing | None = None) -> None:
        """By default the suffix decides: .zip, .gif, .apng and .webp are as named; .png, .jpg and .svg are sheets."""
        if not isinstance(file, str | os.PathLike):
            file.write(self.encode(packing))
            return
        suffix = usual_spelling(Path(file).suffix[1:])
        if suffix == "png" and not packing and self._packing == "apng":
            packing = "apng"
        if suffix in ("png", "jpeg", "webp", "svg") and (packing == "sheet" or (not packing and suffix != "webp")):
            save(Path(file), _packed(self._pipelines.in_format(suffix), "sheet"))
        else:
            save(Path(file), self.encode(packing or suffix or None))


def _packed(pipelines: frames.Frames, packing: str) -> bytes:
    with in_pythons_words():
        content, warnings = packed(pipelines, checked_packing(packing))
    warn(map(reworded, warnings))
    return content
