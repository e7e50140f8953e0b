"""Lines and triangles over the pixels that they cover."""

import numpy as np

from renderer.base.arrays import Array, Floats
from renderer.base.limits import Limits
from renderer.figures.drawing.lettering import coordinates, number
from renderer.figures.drawing.marks import Box, Pen
from renderer.figures.drawing.palette import GREY, INK, MINT, ORANGE, PINK, SKY, SLATE, VERMILION
from renderer.figures.drawing.panel import Panel
from renderer.figures.drawing.pixel_grid import (
    TRUE_EDGE,
    draw_grid,
    fill_pixels,
    fits,
    grid_panel,
    pixels_of,
    window_around,
    within,
)
from renderer.figures.drawing.sheet import Key, Sheet
from renderer.figures.options import FigureOptions
from renderer.lessons.raster import LinePixels, RasterQuestion, raster

_FILLS = (SKY, MINT, PINK)
_SPLIT, _TRUE_LINE = Pen(SLATE, 1.4, (6, 4)), Pen("#7a3000", 2.0)
_WALKED = Pen(_TRUE_LINE.color, 0.8)
_MOST_LABELLED, _MOST_DRAWN = 12, 200
# In the sheet's pixels: the least cell that holds a number.
_ROOMY = 30


def raster_figure(question: RasterQuestion, options: FigureOptions, limits: Limits) -> Sheet:
    answer = raster(question, limits, steps=options.steps)
    lines = [np.array(line) + 0.5 * (np.mod(line, 1) == 0).all() for line in question.lines]
    window, is_whole = _window(np.vstack([np.empty((0, 2)), *lines, *question.triangles]))
    rules = ["A triangle covers the pixels whose centres lie inside it."] * bool(question.triangles)
    name = "Bresenham's algorithm" if question.line_algorithm == "bresenham" else "The DDA"
    rules += [f"{name} takes one pixel for each step along a line."] * bool(lines) + ["This is a detail."] * (
        not is_whole
    )
    if max(len(lines), len(question.triangles)) > _MOST_DRAWN:
        rules = [f"Only the first {_MOST_DRAWN} lines and triangles are shown."]
    sheet = Sheet("Scan conversion", " ".join(rules), options, limits)
    panel = grid_panel(sheet, window)
    areas = [pixels_of(triangle.spans, window) for triangle in answer.triangles[:_MOST_DRAWN]]
    walks = [line.pixels[within(window, line.pixels)] for line in answer.lines[:_MOST_DRAWN]]
    for turn, pixels in enumerate(areas):
        fill_pixels(panel, pixels, _FILLS[turn % len(_FILLS)])
    for pixels in walks:
        # Inset, so that a triangle's pixel still shows round it.
        squares = pixels[:, None] + np.array([[1, 1], [9, 1], [9, 9], [1, 9]]) / 10
        panel.fill(squares, ORANGE, "walked")
        panel.lines(np.stack([squares, np.roll(squares, 1, axis=1)], axis=2).reshape(-1, 2, 2), _WALKED)
    draw_grid(panel, window, np.unique(np.vstack([np.empty((0, 2)), *areas, *walks]), axis=0))
    for corners, triangle in zip(question.triangles[:_MOST_DRAWN], answer.triangles, strict=False):
        panel.outline(corners, TRUE_EDGE, "edge")
        if triangle.split and triangle.split.flat_bottom is not None and triangle.split.flat_top is not None:
            panel.lines([triangle.split.flat_top[:2]], _SPLIT, "split")
    panel.lines(lines[:_MOST_DRAWN], _TRUE_LINE, "line")
    has_errors = _write_errors(panel, answer.lines, window)
    if len(lines) + len(question.triangles) <= _MOST_LABELLED:
        for places, given in zip(
            [*lines, *map(np.array, question.triangles)], [*question.lines, *question.triangles], strict=True
        ):
            panel.dots(places, VERMILION if len(given) == 2 else INK, 4)
            for place, point in zip(places, given, strict=True):
                panel.label(
                    place, coordinates(point), size=14, toward=panel.away(place, places.mean(axis=0)), bold=True
                )
    sheet.key(
        *[Key("a triangle's pixel", fill=SKY), Key("its true edge", TRUE_EDGE)] * bool(areas),
        *[Key("its split in two", _SPLIT)] * bool(areas and options.steps),
        *[
            Key("a line's pixel" + ", with its error term" * has_errors, _WALKED, ORANGE),
            Key("the true line", _TRUE_LINE),
        ]
        * bool(walks),
        Key("a pixel's centre", Pen(GREY), is_dot=True),
    )
    return sheet


def _window(points: Floats) -> tuple[Box, bool]:
    """Round all the points; or if they are too far apart, round the first."""
    if not len(points):
        return Box(0, 0, 8, 6), True
    whole = Box(*(np.floor(points.min(axis=0)) - 1).tolist(), *(np.ceil(points.max(axis=0)) + 1).tolist())
    return (whole, True) if fits(whole) else (window_around(points[0, 0], points[0, 1], whole), False)


def _write_errors(panel: Panel, lines: list[LinePixels], window: Box) -> bool:
    if not panel.sheet.options.labels or 1 / panel.unit < _ROOMY:
        return False
    errors: dict[tuple[int, ...], int] = {}
    for line in lines[:_MOST_DRAWN]:
        if line.errors is not None:
            shown: Array = within(window, line.pixels)
            errors |= zip(map(tuple, line.pixels[shown].tolist()), np.array(line.errors)[shown].tolist(), strict=True)
    for pixel, error in errors.items():
        x, y, _ = panel.on_page(np.add(pixel, (0.5, 0.75)))
        panel.sheet.write(x, y, number(error, 7), 12, INK, "middle", bold=True, room=0.8 / panel.unit, role="error")
    return bool(errors)
