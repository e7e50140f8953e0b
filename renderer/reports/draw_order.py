"""The polygons in the order in which they are painted."""

from dataclasses import dataclass
from itertools import pairwise

from renderer.pipeline import Pipeline
from renderer.reports.answer import Answer, FaceName, Rows2, Rows3
from renderer.reports.spaces import ndc_and_pixels
from renderer.reports.summary import warnings_for
from renderer.visibility.choice import order_polygons


@dataclass
class PaintedPolygon(FaceName):
    ndc: Rows3
    pixel: Rows2
    key: float | None
    """The depth that "painter" sorted by; null under the others."""


@dataclass
class DrawOrder(Answer):
    polygons: list[PaintedPolygon]
    """First painted first, after clipping and culling. A face that was split has an entry for each piece."""


def draw_order(pipeline: Pipeline) -> DrawOrder:
    # Before the sort, which costs the most: each face that is drawn has three corners or more.
    pipeline.check_answer_size(3 * int(pipeline.world.any_of_face(pipeline.sight.is_drawn).sum()))
    world, painting = pipeline.world, order_polygons(pipeline.sight, pipeline.options.visibility)
    pipeline.check_answer_size(len(painting.outlines.corners))
    ndc, pixels = ndc_and_pixels(pipeline, painting.outlines.corners[:, :4])
    keys = [None] * len(painting.faces) if painting.keys is None else painting.keys.tolist()
    polygons = [
        PaintedPolygon(*world.name_of(face), ndc[first:end], pixels[first:end], key)
        for face, (first, end), key in zip(painting.faces, pairwise(painting.outlines.starts), keys, strict=True)
    ]
    return DrawOrder(warnings_for(pipeline), polygons)
