"""What every layout does: a worker turns each view into files and a record, and the records become the index."""

import io
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import orjson

from renderer.output.buffers import buffer_array
from renderer.output.encode import encode
from renderer.output.png import encode_grey
from renderer.output.png16 import depth_counts
from renderer.pipeline import Pipeline
from renderer.scene.choices import Buffer, Format
from renderer.scene.request import RenderRequest
from service.cli.dataset.scenery import Scenery
from service.cli.dataset.shots import Sensor, Shot

Files = dict[str, bytes]
Record = dict[str, Any]
Records = Callable[[], Iterator[Record]]
"""Reads them from the disk, in the views' order, so that memory does not grow with them."""
Index = Iterator[tuple[str, Iterable[bytes]]]
"""Files by name, in pieces."""


@dataclass(frozen=True)
class Layout(ABC):
    color_format: Format
    depth_unit: float
    more_buffers: tuple[Buffer, ...]
    by_part: bool

    folder: ClassVar[str] = ""
    color_folder: ClassVar[str] = "images"

    @staticmethod
    def describable(sensor: Sensor) -> Sensor:
        """The nearest that its files can describe."""
        return sensor

    @staticmethod
    def warnings(request: RenderRequest, shots: list[Shot]) -> Iterator[str]:
        """Of what would mislead the tools that read it."""
        return iter(())

    @abstractmethod
    def view(self, scenery: Scenery, shot: Shot, pipeline: Pipeline) -> tuple[Files, Record]: ...

    @abstractmethod
    def index(self, scenery: Scenery, shots: list[Shot], records: Records) -> Index: ...

    def color_name(self, shot: Shot) -> str:
        suffix = "jpg" if self.color_format == "jpeg" else self.color_format
        return f"{self.folder}{self.color_folder}/{shot.number:06}.{suffix}"

    def depth_name(self, shot: Shot) -> str:
        return f"{self.folder}depth/{shot.number:06}.png"

    def pictures(self, shot: Shot, pipeline: Pipeline) -> Files:
        files = {
            self.color_name(shot): encode(pipeline, self.color_format),
            self.depth_name(shot): encode_grey(depth_counts(buffer_array(pipeline, "depth"), self.depth_unit)),
        }
        for buffer in self.more_buffers:
            np.save(file := io.BytesIO(), buffer_array(pipeline, buffer))
            files[f"{self.folder}{buffer}/{shot.number:06}.npy"] = file.getvalue()
        return files


def json_of(fields: Iterable[tuple[Any, Any]]) -> Iterator[bytes]:
    """An object with a field on each line. A value that is an iterator becomes a list with an item on each."""
    yield b"{"
    for place, (key, value) in enumerate(fields):
        yield b"%s\n  %s: " % (b"," * bool(place), orjson.dumps(str(key)))
        if isinstance(value, Iterator):
            yield b"["
            yield from (b"%s\n    %s" % (b"," * bool(at), orjson.dumps(item)) for at, item in enumerate(value))
            yield b"\n  ]"
        else:
            yield orjson.dumps(value)
    yield b"\n}\n"
