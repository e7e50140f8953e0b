"""The stages' reports under the names of their routes, for callers with no server."""

from collections.abc import Callable
from operator import index
from typing import Any

import orjson

from renderer.base.errors import RequestError
from renderer.pipeline import Pipeline
from renderer.reports.annotations import annotations
from renderer.reports.answer import Answer, to_json
from renderer.reports.bsp import bsp_traversal, bsp_tree
from renderer.reports.bsp_diagram import tree_as_dot
from renderer.reports.clipped import clipped
from renderer.reports.culled import culled
from renderer.reports.draw_order import draw_order
from renderer.reports.matrices import matrices
from renderer.reports.pixel import pixel_story
from renderer.reports.raster import raster
from renderer.reports.spaces import camera_space, screen_space, world_space
from renderer.reports.warnock import warnock_regions
from renderer.scene.validation import suggest

_STAGES: dict[str, Callable[..., Answer]] = {
    "matrices": matrices,
    "world-space": world_space,
    "camera-space": camera_space,
    "screen-space": screen_space,
    "clipped": clipped,
    "culled": culled,
    "draw-order": draw_order,
    "warnock": warnock_regions,
    "raster": raster,
    "pixel": pixel_story,
}


def stage_answer(pipeline: Pipeline, name: str, steps: bool, x: int | None, y: int | None) -> dict[str, Any]:
    report = _STAGES[name := _one_of("stage", name, *_STAGES)]
    if steps and name != "clipped":
        raise RequestError("", 'Only the stage "clipped" takes steps.')
    if name == "pixel" and x is not None and y is not None:
        return _plain(report(pipeline, index(x), index(y)))
    if name == "pixel" or x is not None or y is not None:
        raise RequestError("", 'The stage "pixel" takes both x and y, and no other stage takes either.')
    return _plain(report(pipeline, steps=True) if steps else report(pipeline))


def annotations_answer(pipeline: Pipeline, masks: bool, by: str) -> dict[str, Any]:
    return _plain(annotations(pipeline, masks=masks, by_part=_one_of("way to label", by, "object", "part") == "part"))


def bsp_answer(pipeline: Pipeline, name: str, file_format: str, direction: str, steps: bool) -> dict[str, Any] | str:
    """As numbers or for Graphviz. The caller draws "svg", which is a figure."""
    far_first = _one_of("direction", direction, "back-to-front", "front-to-back") == "back-to-front"
    if _one_of("BSP answer", name, "tree", "traversal") == "traversal":
        _one_of("format of a traversal", file_format, "json", "svg")
        if steps:
            raise RequestError("", 'Only "tree" takes steps. A traversal always has its own.')
        return _plain(bsp_traversal(pipeline, far_first=far_first))
    tree = bsp_tree(pipeline, steps=steps)
    return tree_as_dot(tree) if _one_of("format", file_format, "json", "svg", "dot") == "dot" else _plain(tree)


def _one_of(what: str, given: str, *choices: str) -> str:
    choice = str(given).lower().replace("_", "-")
    if choice not in choices:
        raise RequestError("", f"{given!r} is no {what}. {suggest(given, choices, 'Give one of')}")
    return choice


def _plain(answer: Answer) -> dict[str, Any]:
    document: dict[str, Any] = orjson.loads(to_json(answer))
    return document
