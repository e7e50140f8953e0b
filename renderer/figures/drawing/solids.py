"""Polygons in a panel, with their hidden surfaces and lines removed by the pipeline."""

from itertools import pairwise

import numpy as np

from renderer.base.arrays import Array, Flags, Floats, Ints
from renderer.figures.drawing.labels import Subject
from renderer.figures.drawing.marks import PIXELS_PER_UNIT, Fill, Lines, Pen, Picture
from renderer.figures.drawing.page import Polygons, eye_height, page_pipeline
from renderer.figures.drawing.palette import INK, SAND, hex_of, rgb
from renderer.figures.drawing.panel import Panel
from renderer.geometry.polygons import face_normals
from renderer.output.buffers import buffer_array
from renderer.pipeline import Pipeline
from renderer.visibility import choice

MOST_AS_VECTORS = 4000
"""More polygons than this become one picture."""
# With more than this, only creases and silhouettes are outlined.
_MOST_OUTLINED = 500
_MOST_IN_FULL_PEN = 120
EDGE = Pen(INK, 1.0)
_TOWARD_LIGHT = np.array([-0.35, -0.6, 0.72])


def draw_solids(panel: Panel, polygons: Polygons, *, shaded: bool = True, pen: Pen = EDGE, role: str = "face") -> Ints:
    """Returns the polygon that shows at each pixel of the panel, or -1. What is drawn later may be hidden by them."""
    box, limits, count = panel.box, panel.sheet.limits, polygons.faces.rows
    if not count:
        return np.full((round(box.height), round(box.width)), -1, np.int32)
    polygons = _on_page(panel, polygons, shaded)
    pipeline = _with_edges(panel, polygons)
    if count > MOST_AS_VECTORS:
        panel.sheet.marks.append(Picture(box, page_pipeline(polygons, box, limits, PIXELS_PER_UNIT, 4).color))
        pipeline = page_pipeline(polygons, box, limits)
    else:
        painting = choice.order_polygons(pipeline.sight, "newell")
        corners = painting.outlines.world[:, :2] * (1, -1)
        panel.sheet.marks += [
            Fill([corners[first:end]], hex_of(polygons.colors[face]), role)
            for face, (first, end) in zip(painting.faces, pairwise(painting.outlines.starts), strict=True)
        ]
        _draw_edges(panel, pipeline, pen if count <= _MOST_IN_FULL_PEN else pen._replace(width=0.6))
    # The farthest of its neighbours stands for a pixel, so that a line on a steep face or along its edge shows.
    heights = np.pad(eye_height(polygons.points) - pipeline.depth, 1, "edge")
    panel.surface = np.minimum.reduce(_neighbours(heights))
    return buffer_array(pipeline, "face_id")


def draw_visible_edges(panel: Panel, polygons: Polygons, pen: Pen) -> None:
    if polygons.faces.rows:
        _draw_edges(panel, _with_edges(panel, _on_page(panel, polygons, False)), pen)


def name_region(panel: Panel, shown: Ints, number: int, name: str, size: float = 15, role: str = "label") -> None:
    """On the pixels that show that number, or beside them; and if it can be helped, on no others'."""
    if name and (middle := middle_of(panel, shown == number)) is not None:
        panel.label(middle, name, size=size, toward=(0, 0), role=role, subject=Subject(number, shown, panel.box[:2]))


def middle_of(panel: Panel, region: Flags) -> Floats | None:
    """A point deep inside a region of the panel's pixels; None if that is empty."""
    rows, columns = np.nonzero(region[::2, ::2])
    if not len(rows):
        return None
    inner = region[::2, ::2][rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    inner, worn = np.pad(inner, 1), 0
    while True:
        narrowed = inner[:-2] & inner[1:-1] & inner[2:]
        if not (eroded := narrowed[:, :-2] & narrowed[:, 1:-1] & narrowed[:, 2:]).any():
            break
        inner, worn = eroded, worn + 1
    places = np.argwhere(inner) + worn - 1
    row, column = places[np.argmin(np.abs(places - places.mean(axis=0)).sum(axis=1))] + (rows.min(), columns.min())
    return panel.from_page((panel.box.left + 2 * column + 0.5, panel.box.top + 2 * row + 0.5))


def _on_page(panel: Panel, polygons: Polygons, shaded: bool) -> Polygons:
    points, colors = np.clip(np.nan_to_num(panel.on_page(polygons.points)), -1e9, 1e9), polygons.colors
    if shaded:
        normals = face_normals(points, polygons.faces)
        lit = normals @ _TOWARD_LIGHT * np.sign(normals[:, 2])
        # With no edges to show its shape, a fine mesh needs deeper shade.
        most = 0.2 if polygons.faces.rows <= _MOST_OUTLINED else 0.34
        # What is cut or culled must stay paler than anything kept, or grey print would mix them up.
        depth = np.where((colors == rgb(SAND)).all(axis=1), 0.3 * most, most)
        colors = colors * (1 - depth + depth * np.maximum(lit, -0.2))[:, None]
    return Polygons(points, polygons.faces, colors)


def _with_edges(panel: Panel, polygons: Polygons) -> Pipeline:
    angle = None if polygons.faces.rows <= _MOST_OUTLINED else 40
    return page_pipeline(polygons, panel.box, panel.sheet.limits, style="edges", edge_angle=angle)


def _draw_edges(panel: Panel, pipeline: Pipeline, pen: Pen) -> None:
    box, image = panel.box, pipeline.request.image
    if len(pixels := pipeline.strokes["pixel"]):
        page = pixels * (box.width / image.width, box.height / image.height) + box[:2]
        panel.sheet.marks.append(Lines(page, pen, "edge"))


def _neighbours(padded: Array) -> list[Array]:
    height, width = np.subtract(padded.shape, 2)
    return [padded[row : row + height, column : column + width] for row in range(3) for column in range(3)]
