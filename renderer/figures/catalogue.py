"""Every figure, under the name of its route, with the options that it takes."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel

from renderer.base.errors import RequestError
from renderer.base.limits import Limits
from renderer.figures.drawing.sheet import Sheet
from renderer.figures.figure import Figure
from renderer.figures.lessons import clip, raster, relate, transform, vectors
from renderer.figures.options import FigureOptions
from renderer.figures.stages import bsp, clipped, culled, pixel, screen, spaces, visibility
from renderer.figures.stages import raster as raster_stage
from renderer.lessons.clip import ClipQuestion
from renderer.lessons.raster import RasterQuestion
from renderer.lessons.relate import RelateQuestion
from renderer.lessons.transform import TransformQuestion
from renderer.lessons.vectors import VectorsQuestion
from renderer.pipeline import Pipeline
from renderer.reports.culled import culling_warnings
from renderer.reports.summary import scene_warnings, warnings_for
from renderer.scene.request import BspRequest, RenderRequest
from renderer.scene.validation import parse, suggest

_VIEW, _FACE = ("azimuth", "elevation"), ("object", "face")
_SCREEN_PANELS, _TREE_PANELS = ("cube", "viewport", "depth"), ("tree", "plan", "both")


class Kind(NamedTuple):
    draw: Callable[..., Sheet]
    """Takes a pipeline and options; or for a lesson its question, options and limits."""
    own_options: tuple[str, ...] = ()
    request: type[BaseModel] = RenderRequest
    panels: tuple[str, ...] = ()
    has_labels: bool = True
    warn: Callable[[Pipeline], list[str]] = warnings_for

    @property
    def options(self) -> tuple[str, ...]:
        return *self.own_options, *("panel",) * bool(self.panels), *("labels",) * self.has_labels


KINDS = {
    "matrices": Kind(spaces.matrices_figure, (*_VIEW, *_FACE)),
    "world-space": Kind(spaces.world_space_figure, (*_VIEW, *_FACE)),
    "camera-space": Kind(spaces.camera_space_figure, (*_VIEW, *_FACE)),
    "screen-space": Kind(
        screen.screen_space_figure, (*_VIEW, *_FACE), panels=_SCREEN_PANELS, warn=screen.screen_space_warnings
    ),
    "clipped": Kind(clipped.clipped_figure, (*_VIEW, *_FACE, "steps")),
    "culled": Kind(culled.culled_figure, _VIEW, warn=culling_warnings),
    "draw-order": Kind(visibility.draw_order_figure),
    "warnock": Kind(visibility.warnock_figure, has_labels=False),
    "raster": Kind(raster_stage.raster_figure, (*_FACE, "x", "y"), has_labels=False),
    "pixel": Kind(pixel.pixel_figure, (*_VIEW, "x", "y")),
    "bsp/tree": Kind(bsp.tree_figure, (*_VIEW, "steps", "step"), BspRequest, _TREE_PANELS),
    "bsp/traversal": Kind(bsp.traversal_figure, (*_VIEW, "direction", "step"), BspRequest, _TREE_PANELS),
    "geometry/vectors": Kind(vectors.vectors_figure, _VIEW, VectorsQuestion),
    "geometry/transform": Kind(transform.transform_figure, (*_VIEW, "steps"), TransformQuestion),
    "geometry/relate": Kind(relate.relate_figure, _VIEW, RelateQuestion),
    "geometry/clip": Kind(clip.clip_figure, (*_VIEW, "steps"), ClipQuestion),
    "geometry/raster": Kind(raster.raster_figure, ("steps",), RasterQuestion),
}


def kind_named(name: str) -> Kind:
    """By its route, such as "stages/culled" or "bsp/tree"; or by the end of that, or with a hyphen for the slash."""
    usual = re.sub(r"^(bsp|geometry)-", r"\1/", str(name).lower().replace("_", "-").removeprefix("stages/"))
    for folder in ("", "bsp/", "geometry/"):
        if folder + usual in KINDS:
            return KINDS[folder + usual]
    raise RequestError("", f"{name!r} is no figure. {suggest(str(name), list(KINDS), 'Give one of')}")


def checked_options(kind: Kind, given: Mapping[str, Any]) -> FigureOptions:
    """None stands for an option that is left out."""
    given = {name: value for name, value in given.items() if value is not None}
    for name in given:
        if name not in kind.options:
            advice = suggest(name, kind.options, "It takes") if kind.options else "It has no options."
            raise RequestError("", f"This figure takes no {name}. {advice}")
    if "panel" in given:
        given["panel"] = str(given["panel"]).lower()
        if given["panel"] not in kind.panels:
            raise RequestError("", f"This figure's panels are: {', '.join(kind.panels)}.")
    try:
        return parse(FigureOptions, given)
    except RequestError as error:
        raise RequestError("", " ".join(f"{pointer[1:]}: {detail}" for pointer, detail in error.problems)) from None


def draw_figure(kind: Kind, subject: Pipeline | BaseModel, options: FigureOptions, limits: Limits) -> Figure:
    """Of a scene's pipeline, or of a lesson's question."""
    with np.errstate(all="ignore"):  # What lies at infinity is left off the page.
        sheet = kind.draw(subject, options) if isinstance(subject, Pipeline) else kind.draw(subject, options, limits)
        sheet.place_labels()
    return Figure(sheet, _warnings(kind, subject) if isinstance(subject, Pipeline) else [])


def _warnings(kind: Kind, pipeline: Pipeline) -> list[str]:
    try:
        return kind.warn(pipeline)
    except RequestError:  # The figure was drawn, so it needed no camera.
        return scene_warnings(pipeline)
