"""Views laid out on a page: in pixels, each in a cell of its own size; or true to scale, in millimetres."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.errors import RequestError
from renderer.output.drawing.shapes import POINT, Shapes, shapes_of
from renderer.pipeline import Pipeline
from renderer.scene.request import RenderRequest
from renderer.stages.screen import pixel_times_w

# A pixel of CSS, which gives widths of lines their size on paper.
_PIXEL_MILLIMETERS = 25.4 / 96
# Between views that are true to scale: a share of the largest, and the least in millimetres.
_GAP, _LEAST_GAP = 0.15, 5.0
_SMALLEST_VIEW, _LARGEST_VIEW = 1e-3, 1e9


class Cell(NamedTuple):
    pipeline: Pipeline
    column: int
    row: int


class Page(NamedTuple):
    views: list[Shapes]
    size: Floats
    point_size: float
    """In pixels."""
    unit: str = ""
    pen: float = 1.0
    """The size of a pixel, for the widths of lines."""
    grain: float = 1.0
    """The size of the pixels in which the views were worked out, for tolerances."""


def page_of(cells: Iterable[Cell], request: RenderRequest, drawn: Callable[[Pipeline], None]) -> Page:
    """`drawn` is given each cell's pipeline once it has its shapes."""
    millimeters, options = request.image.millimeters_per_unit, request.pipeline
    views, places, boxes, grains, items, point_size = [], [], [], [], 0, 0.0
    for pipeline, *place in cells:
        scale, shift = _to_millimeters(pipeline, millimeters) if millimeters else (np.ones(2), np.zeros(2))
        pen = _PIXEL_MILLIMETERS / float(scale.max()) if millimeters else 1.0
        view, image = shapes_of(pipeline, items, pen).moved(scale, shift), pipeline.request.image
        corners = view.corners if millimeters else np.array([[0.0, 0], [image.width, image.height]])
        boxes.append([corners.min(axis=0, initial=np.inf), corners.max(axis=0, initial=-np.inf)])
        views.append(view)
        places.append(place)
        grains.append(scale.min())
        items += len(view.polygons.colors) + len(view.lines.colors)
        point_size = max(point_size, pipeline.point_size if (view.lines.layers == POINT).any() else 0)
        pipeline.is_blank = not len(view.corners)
        drawn(pipeline)
    extents, gap, margin = np.array(boxes, np.float64), 0.0, 0.0
    if millimeters:
        gap = max(_GAP * float(np.diff(extents, axis=1).max()), _LEAST_GAP)
        widest = max(options.line_width, options.silhouette_width or 0, point_size)
        margin = widest * _PIXEL_MILLIMETERS / 2
    shifts, size = arranged(extents, np.array(places), gap)
    views = [view.moved(1.0, shift + margin) for view, shift in zip(views, shifts, strict=True)]
    page = Page(views, size + 2 * margin, point_size)
    return page._replace(unit="mm", pen=_PIXEL_MILLIMETERS, grain=min(grains)) if millimeters else page


def arranged(boxes: Floats, places: Floats, gap: float) -> tuple[Floats, Floats]:
    """The shift of each of (N, 2, 2) boxes into its column and row of a table, and the table's size.

    Those of a column have one shift across, and those of a row one shift down, so views that were aligned stay so.
    """
    shifts, size = np.empty((len(boxes), 2)), np.empty(2)
    for axis, slots in enumerate(places.astype(np.intp).T):
        low, high = np.full(slots.max() + 1, np.inf), np.full(slots.max() + 1, -np.inf)
        np.minimum.at(low, slots, boxes[:, 0, axis])
        np.maximum.at(high, slots, boxes[:, 1, axis])
        is_empty = low > high
        low[is_empty] = high[is_empty] = 0
        ends = (high - low + gap).cumsum() - gap
        shifts[:, axis], size[axis] = (ends - high)[slots], ends[-1]
    return shifts, size


def _to_millimeters(pipeline: Pipeline, per_unit: float) -> tuple[Floats, Floats]:
    """A scale and a shift from pixels, which take the centre of the scene to the origin."""
    view = pipeline.view
    if view.eye[3]:
        detail = 'A perspective view has no one scale. Use a parallel projection, such as "orthographic".'
        raise RequestError("/image/millimeters_per_unit", detail)
    x, y, _, w = view.clip_from_world @ [*pipeline.world.subject.center, 1]
    # The scale is that of a plane which faces the camera. An oblique view adds a shear, which is left out here.
    facing = np.linalg.svd(view.depth_from_world[None, :3])[2][1:]
    pixels_per_unit = np.linalg.norm(view.clip_from_world[:2, :3] @ facing.T, axis=1) * view.viewport[2:] / abs(2 * w)
    with np.errstate(all="ignore"):
        scale = per_unit / pixels_per_unit
        sides = scale * view.viewport[2:]
    if not _SMALLEST_VIEW <= sides.min() <= sides.max() <= _LARGEST_VIEW:
        detail = f"The view would be {sides[0]:.3g} x {sides[1]:.3g} mm, and a side must be from 0.001 mm to 1,000 km."
        raise RequestError("/image/millimeters_per_unit", detail)
    return scale, -scale * pixel_times_w(view.viewport, x, y, w) / w
