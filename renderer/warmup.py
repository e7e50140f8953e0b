"""Compiling, or loading, every kernel before the first request needs it."""

from pathlib import Path

from renderer.base.jit import cache_folder
from renderer.base.limits import Limits
from renderer.formats import reading
from renderer.output.encode import encode
from renderer.pipeline import Pipeline
from renderer.reports.clipped import clipped
from renderer.reports.summary import face_fates
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse

_PYRAMID = {
    "vertices": [[-1, 0, -1], [1, 0, -1], [1, 0, 1], [-1, 0, 1], [0, 1, 0]],
    "faces": [[0, 1, 2, 3], [1, 0, 4], [2, 1, 4], [3, 2, 4], [0, 3, 4]],
    "lines": [[0, 4]],
}
_GLASS = {"opacity": 0.5, "texture": "data:,P5 2 1 255 ab"}
_REQUEST = {
    "scene": {
        "objects": [{"mesh": _PYRAMID, "transform": [{"type": "scale", "by": 2}], "material": _GLASS}],
        "lights": [{"type": "directional", "direction": [1, -1, 0], "shadows": True}],
    },
    "pipeline": {"shading": "gouraud", "clip_planes": [{"point": [0, 0, 0], "normal": [1, 0, 0]}]},
    "image": {"width": 16, "height": 16},
}


def is_compiled() -> bool:
    """Whether an earlier `warm_up` left the kernels of this very source in the cache."""
    return _marker().exists()


def warm_up() -> None:
    pipeline = Pipeline(parse(RenderRequest, _REQUEST), Limits())
    encode(pipeline, "png")
    encode(pipeline, "npz")
    face_fates(pipeline)
    clipped(pipeline)
    reading.warm_up()
    _marker().parent.mkdir(exist_ok=True)
    _marker().touch()


def _marker() -> Path:
    return cache_folder(__name__) / "compiled"
