"""Lines and triangles in pixel coordinates, scan-converted by the routines that draw the picture."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import FailFast, Field

from renderer.base import deadline
from renderer.base.limits import Limits
from renderer.geometry.pixels import MAX_IMAGE_SIDE, snap
from renderer.raster.grid import grid_for
from renderer.raster.lines import Walk, bresenham, minor_at, walk_between
from renderer.raster.listing import outline_spans
from renderer.reports.answer import Answer, Part, Pixels, Rows2, Spans
from renderer.scene.fields import Model, fixed_length
from renderer.scene.request import LineAlgorithm

_Coordinate = Annotated[float, Field(strict=True, ge=-MAX_IMAGE_SIDE, le=MAX_IMAGE_SIDE)]
_Place = Annotated[tuple[_Coordinate, _Coordinate], fixed_length(2)]
_Line = Annotated[tuple[_Place, _Place], fixed_length(2, "points [x, y]")]
_Triangle = Annotated[tuple[_Place, _Place, _Place], fixed_length(3, "points [x, y]")]


class RasterQuestion(Model):
    """Figures in pixel coordinates: y points down, and pixel (i, j) is sampled at (i + 0.5, j + 0.5)."""

    lines: Annotated[list[_Line], FailFast()] = []
    """Each a start and an end. A line given in whole numbers runs between the centres of those pixels."""
    triangles: Annotated[list[_Triangle], FailFast()] = []
    """Each three corners, wound either way."""
    line_algorithm: LineAlgorithm = "bresenham"
    """Bresenham's joins the centres of the end pixels; the DDA follows the true line."""


@dataclass
class LinePixels(Part):
    pixels: Pixels
    """From the start to the end, both included. A tie keeps the row."""
    errors: list[int] | None
    """With `steps`, Bresenham's decision term at each pixel: above zero, the next step is diagonal."""


@dataclass
class TriangleSplit(Part):
    """The two triangles on either side of the level line through the middle corner; null for one with no height."""

    flat_bottom: Rows2 | None
    flat_top: Rows2 | None


@dataclass
class TriangleSpans(Part):
    spans: Spans
    """Each [y, first x, last x], by the top-left rule."""
    split: TriangleSplit | None
    """With `steps`."""


@dataclass
class RasterAnswer(Answer):
    lines: list[LinePixels]
    triangles: list[TriangleSpans]


def raster(question: RasterQuestion, limits: Limits, *, steps: bool) -> RasterAnswer:
    walks = [_walk(line) for line in question.lines]
    heights = np.ptp(np.array(question.triangles).reshape(-1, 3, 2)[..., 1], axis=1)
    limits.check(
        "max_answer_items", sum(walk.steps + 1 for walk in walks) + (heights + 1).sum(), "items in the answer", ""
    )
    use_dda = question.line_algorithm == "dda"
    lines = [LinePixels(_pixels(walk, use_dda), _errors(walk) if steps and not use_dda else None) for walk in walks]
    triangles = [TriangleSpans(_spans(corners), _split(corners) if steps else None) for corners in question.triangles]
    return RasterAnswer([], lines, triangles)


def _walk(line: _Line) -> Walk:
    numbers = [*line[0], *line[1]]
    shift = 0.5 if all(number == int(number) for number in numbers) else 0
    return walk_between(*(number + shift for number in numbers))


def _pixels(walk: Walk, use_dda: bool) -> Pixels:
    deadline.check()
    pixels = np.array(
        [(walk.major + walk.major_sign * step, minor_at(walk, step, use_dda)) for step in range(walk.steps + 1)]
    )
    return pixels[:, ::-1] if walk.steep else pixels


def _errors(walk: Walk) -> list[int]:
    climbed = (abs(bresenham(walk, step) - walk.minor) for step in range(walk.steps + 1))
    return [2 * walk.climbs * (step + 1) - walk.steps * (2 * rows + 1) for step, rows in enumerate(climbed)]


def _spans(corners: _Triangle) -> Spans:
    deadline.check()
    snapped = np.array([[snap(x), snap(y)] for x, y in corners], np.int32)
    return outline_spans(grid_for(1, 1, 1, (0, 0, 1, 1)), snapped)


def _split(corners: _Triangle) -> TriangleSplit:
    top, middle, bottom = np.array(sorted(corners, key=lambda corner: corner[::-1]))
    if top[1] == bottom[1]:
        return TriangleSplit(None, None)
    across = np.array([top[0] + (bottom[0] - top[0]) * (middle[1] - top[1]) / (bottom[1] - top[1]), middle[1]])
    left, right = sorted([middle, across], key=lambda corner: corner[0])
    return TriangleSplit(
        np.array([top, left, right]) if top[1] < middle[1] else None,
        np.array([left, right, bottom]) if middle[1] < bottom[1] else None,
    )
