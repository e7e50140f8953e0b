"""Scan conversion at one sample a pixel: all that each face, line and point covers, hidden or not."""

from dataclasses import dataclass

import numpy as np

from renderer.base.arrays import Array, Ints
from renderer.pipeline import Pipeline
from renderer.raster.grid import Grid
from renderer.raster.listing import stroke_pixels, triangle_spans
from renderer.reports.answer import Answer, FaceName, Pixels, Spans
from renderer.reports.summary import warnings_for


@dataclass
class RasterPolygon(FaceName):
    spans: Spans
    """Each [y, first x, last x], from the top down."""


@dataclass
class RasterStroke(FaceName):
    pixels: Pixels
    """Each [x, y], from the start to the end."""


@dataclass
class Raster(Answer):
    polygons: list[RasterPolygon]
    """Each face that survives clipping and culling; none in a style that draws no faces."""
    lines: list[RasterStroke]
    """Each segment of a line, then each edge that the style draws, under its face's number."""
    points: list[RasterStroke]


def raster(pipeline: Pipeline) -> Raster:
    grid = pipeline.grid(1)
    polygons = _polygons(pipeline, grid) if pipeline.options.style in ("solid", "edges") else []
    answer = Raster(warnings_for(pipeline), polygons, [], [])
    linework, pen = pipeline.linework, pipeline.figures.pen
    strokes = pipeline.strokes[np.argsort(pipeline.strokes["origin"], kind="stable")]
    pipeline.check_answer_size(len(strokes))
    rows = stroke_pixels(grid, pen, strokes, grid.scissor, pipeline.check_answer_size)
    for stroke, pixels in zip(strokes, _groups(rows, np.arange(len(strokes))), strict=True):
        along = pixels @ (stroke["pixel"][1] - stroke["pixel"][0])
        name = int(linework.objects[stroke["origin"]]), int(linework.numbers[stroke["origin"]])
        (answer.points if stroke["is_point"] else answer.lines).append(
            RasterStroke(*name, pixels[np.argsort(along, kind="stable")])
        )
    return answer


def _polygons(pipeline: Pipeline, grid: Grid) -> list[RasterPolygon]:
    world, drawn = pipeline.world, pipeline.culled.drawn
    faces = np.unique(world.triangle_faces[drawn])
    pipeline.check_answer_size(len(faces))
    rows = triangle_spans(grid, pipeline.figures, drawn, grid.scissor, pipeline.limits, pipeline.check_answer_size)
    rows[:, 0] = world.triangle_faces[rows[:, 0]]
    return [
        RasterPolygon(*world.name_of(face), spans)
        for face, spans in zip(faces, _groups(_joined(rows), faces), strict=True)
    ]


def _joined(rows: Ints) -> Ints:
    """Rows of face, y, first x and last x, with those of one face that touch made one."""
    if not len(rows):
        return rows
    rows = rows[np.lexsort(rows.T[::-1])]
    new_line = (np.diff(rows[:, :2], axis=0, prepend=-1) != 0).any(axis=1)
    # Moving each line far past the one before lets a running maximum stay within it.
    shift = np.cumsum(new_line) << 16
    reached = np.maximum.accumulate(rows[:, 3] + shift)
    starts = np.flatnonzero(rows[:, 2] + shift > np.append(-2, reached[:-1]) + 1)
    joined = rows[starts]
    joined[:, 3] = np.maximum.reduceat(rows[:, 3], starts)
    return joined


def _groups(rows: Ints, names: Array) -> list[Array]:
    """For each name, the rest of the sorted rows that begin with it."""
    return np.split(rows[:, 1:], np.searchsorted(rows[:, 0], names))[1:]
