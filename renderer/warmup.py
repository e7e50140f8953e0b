"""Compiling, or loading, every kernel before the first request needs it. They are found by drawing small requests."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, get_args

import numpy as np

from renderer.base.arrays import Singles
from renderer.base.kernels import workers
from renderer.base.limits import Limits
from renderer.formats import reading
from renderer.lessons import raster as raster_lesson
from renderer.output.buffers import buffer_array
from renderer.output.encode import encode
from renderer.pipeline import Pipeline
from renderer.reports.annotations import annotations
from renderer.reports.clipped import clipped
from renderer.reports.culled import culled
from renderer.reports.pixel import pixel_story
from renderer.reports.raster import raster
from renderer.reports.summary import face_fates
from renderer.scene import bulk_json
from renderer.scene.choices import Style
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse
from renderer.stages.models import attach_models

_PYRAMID = {
    "vertices": [[-1, 0, -1], [1, 0, -1], [1, 0, 1], [-1, 0, 1], [0, 1, 0]],
    "faces": [[0, 1, 2, 3], [1, 0, 4], [2, 1, 4], [3, 2, 4], [0, 3, 4]],
}
_TEXTURE = "data:,P5 2 1 255 ab"
_PLAIN: dict[str, Any] = {"scene": {"objects": [{"mesh": _PYRAMID}]}}
_WITH_EVERYTHING: dict[str, Any] = {
    "scene": {
        "objects": [
            {"mesh": _PYRAMID | {"lines": [[0, 4]]}, "material": {"opacity": 0.5, "texture": _TEXTURE}},
            {"mesh": {"type": "box"}, "material": {"alpha_cutoff": 0.5, "texture": _TEXTURE}},
            {"mesh": {"type": "box"}, "transform": [{"type": "scale", "by": [2, 0.1, 2]}]},
        ],
        "fog": {"start": 0, "end": 20},
    },
    "pipeline": {"clip_planes": [{"point": [0, 0, 0], "normal": [1, 0, 0]}]},
}
# Apart, because a shadow map is large however small the picture is.
_SUN = {"type": "directional", "direction": [1, -1, 0], "shadows": True}
_WITH_SHADOWS = {"scene": _WITH_EVERYTHING["scene"] | {"lights": [_SUN]}}
_WITH_OPTICS = {
    "scene": _WITH_EVERYTHING["scene"] | {"background": {"image": _TEXTURE}},
    "camera": {"projection": {"type": "intrinsics", "fx": 20, "distortion": [0.1, 0, 0, 0]}},
}
_CLOUD = {
    "scene": {"objects": [{"mesh": {"vertices": [[x, 0, 0] for x in range(64)], "points": list(range(64))}}]},
    "pipeline": {"shade_points": True, "point_size": "auto"},
}
_SIDE = 16
_IMAGE = {"width": _SIDE, "height": _SIDE}
_is_warm = False


def is_compiled() -> bool:
    """Whether the cache has every kernel. To find out is to load them."""
    global _is_warm
    _is_warm = _is_warm or all(map(workers.runs_without_compiling, TASKS))
    return _is_warm


def warm_up() -> None:
    """Load every kernel, and first compile those that the cache lacks."""
    if not is_compiled():
        workers.compile_for(__name__)
        for task in TASKS:
            task()


def _task(use: Callable[[Pipeline], object], request: dict[str, Any], samples: int = 4, **options: str) -> workers.Task:
    image = _IMAGE | {"samples": samples}
    request = request | {"image": image, "pipeline": request.get("pipeline", {}) | options}
    return lambda: use(Pipeline(parse(RenderRequest, request), Limits()))


def _draw_a_normal_map(tangents: Singles | None) -> None:
    """Only a model file can bring one."""
    files = {
        "a.obj": b"mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1",
        "a.mtl": b"newmtl a\nnorm a.ppm",
    }
    model = reading.read_model(files | {"a.ppm": b"P6 1 1 255 \x80\x80\xff"}, Limits())
    model = replace(model, mesh=replace(model.mesh, tangents=tangents))
    request = parse(RenderRequest, {"scene": {"objects": [{"mesh": {"type": "model", "id": "a"}}]}, "image": _IMAGE})
    attach_models(request.scene, lambda _: model, Limits())
    _png(Pipeline(request, Limits()))


_png, _npz, _svg = (partial(encode, file_format=name) for name in ("png", "npz", "svg"))
_TRIANGLE = ((0, 0), (2, 0), (0, 2))

# The longest chains of kernels come first, so that the cores finish together.
TASKS: list[workers.Task] = [
    *(_task(_png, request, samples) for request in (_PLAIN, _WITH_EVERYTHING) for samples in (4, 1, 16)),
    _task(_png, _WITH_SHADOWS),
    _task(_png, {"scene": _PLAIN["scene"] | {"ground_shadow": True}}),
    _task(_png, _PLAIN | {"pipeline": {"ambient_occlusion": True}}),
    *(_task(_npz, request) for request in (_PLAIN, _WITH_EVERYTHING)),
    _task(partial(buffer_array, buffer="position"), _PLAIN),
    *(_task(use, _WITH_OPTICS) for use in (_png, annotations)),
    *(
        _task(_png, _WITH_EVERYTHING, samples, visibility=visibility, style="edges")
        for visibility in ("newell", "bsp", "warnock", "painter", "none")
        for samples in (4, 1, 16)
    ),
    *(_task(_png, _WITH_EVERYTHING, shading=shading) for shading in ("gouraud", "flat", "unlit")),
    *(_task(use, _PLAIN, style=style) for style in get_args(Style) for use in (_png, _svg)),
    _task(_svg, _WITH_EVERYTHING, style="edges", section="y", hidden_edges="dashed"),
    _task(_svg, {"scene": {"objects": [{"mesh": {"type": "sphere"}}]}}, style="hidden_line", edge_angle="auto"),
    *(_task(report, _WITH_EVERYTHING) for report in (face_fates, clipped, culled, raster)),
    _task(partial(pixel_story, x=_SIDE // 2 + 1, y=_SIDE // 2), _WITH_EVERYTHING),
    lambda: raster_lesson.raster(raster_lesson.RasterQuestion(triangles=[_TRIANGLE]), Limits(), steps=False),
    lambda: bulk_json.loads(b'{"vertices": [%s[0]]}' % (b"[0]," * 1000)),
    reading.warm_up,
    *(partial(_draw_a_normal_map, tangents) for tangents in (None, np.ones((3, 4), np.float32))),
    _task(_png, _CLOUD),
]
