"""Compiling, or loading, every kernel before the first request needs it."""

import hashlib
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from renderer.base.kernels import cache
from renderer.base.limits import Limits
from renderer.base.machine import available_cores
from renderer.formats import reading
from renderer.lessons import raster as lesson
from renderer.output.encode import encode
from renderer.output.png import encode_png
from renderer.pipeline import Pipeline
from renderer.reports.clipped import clipped
from renderer.reports.pixel import pixel_story
from renderer.reports.raster import raster
from renderer.reports.summary import face_fates
from renderer.scene import bulk_json
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse

_PYRAMID = {
    "vertices": [[-1, 0, -1], [1, 0, -1], [1, 0, 1], [-1, 0, 1], [0, 1, 0]],
    "faces": [[0, 1, 2, 3], [1, 0, 4], [2, 1, 4], [3, 2, 4], [0, 3, 4]],
    "lines": [[0, 4]],
}
_GLASS = {"opacity": 0.5, "texture": "data:,P5 2 1 255 ab"}
_REQUEST: dict[str, Any] = {
    "scene": {
        "objects": [{"mesh": _PYRAMID, "transform": [{"type": "scale", "by": 2}], "material": _GLASS}],
        "lights": [{"type": "directional", "direction": [1, -1, 0], "shadows": True}],
    },
    "pipeline": {"shading": "gouraud", "clip_planes": [{"point": [0, 0, 0], "normal": [1, 0, 0]}]},
    "image": {"width": 16, "height": 16},
}


def is_compiled() -> bool:
    """Whether an earlier `warm_up` left the kernels of this very source in the cache."""
    return cache.read(_marker()) is not None


def warm_up() -> None:
    """Compile every kernel, unless that is done; and load those that draw a picture. The rest load in a moment."""
    if not is_compiled():
        with _second_process():
            _draw()
        _read_and_order()
        pixel_story(_pipeline(), 9, 9)
        cache.write(_marker(), b"compiled")
    _draw()


@contextmanager
def _second_process() -> Iterator[None]:
    """numba compiles on one core. Another process fills the cache with the kernels that this one comes to later."""
    if available_cores() < 2 or not sys.executable:
        yield
        return
    root = str(Path(__file__).parents[1])
    program = f"import sys; sys.path.insert(0, {root!r}); import {__name__} as warmup; warmup._read_and_order()"
    # Whatever goes wrong there will go wrong here too, and be reported then.
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.DEVNULL):
        yield


def _pipeline(**options: str) -> Pipeline:
    return Pipeline(parse(RenderRequest, _REQUEST | {"pipeline": _REQUEST["pipeline"] | options}), Limits())


def _draw() -> None:
    pipeline = _pipeline()
    encode(pipeline, "png")
    encode(pipeline, "npz")
    face_fates(pipeline)


def _read_and_order() -> None:
    reading.warm_up()
    bulk_json.loads(b'{"vertices": [%s[0]]}' % (b"[0]," * 1000))
    for visibility in ("newell", "bsp", "warnock"):
        pipeline = _pipeline(visibility=visibility, style="edges")
        pipeline.draw_list(pipeline.grid(1))
    # Drawing comes to these last.
    face_fates(pipeline)
    encode_png(np.zeros((2, 2, 4), np.uint8), alpha=False)
    clipped(pipeline)
    raster(pipeline)
    lesson.raster(lesson.RasterQuestion(triangles=[((0, 0), (2, 0), (0, 2))]), Limits(), steps=False)


def _marker() -> str:
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    return f"all-{hashlib.sha256(sources).hexdigest()[:24]}"
