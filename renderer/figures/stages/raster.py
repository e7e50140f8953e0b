"""Scan conversion: the true edges over the pixels whose centres they enclose."""

import numpy as np

from renderer.base.arrays import Array
from renderer.figures.drawing.lettering import counted
from renderer.figures.drawing.marks import Box, Pen
from renderer.figures.drawing.palette import GREY, INK, ORANGE, SKY, hex_of
from renderer.figures.drawing.panel import Panel
from renderer.figures.drawing.pixel_grid import (
    TRUE_EDGE,
    draw_grid,
    fill_pixels,
    fits,
    grid_panel,
    pixels_of,
    window_around,
)
from renderer.figures.drawing.sheet import Key, Sheet
from renderer.figures.drawing.solids import draw_visible_edges
from renderer.figures.options import FigureOptions
from renderer.figures.stages.scenery import chosen_face, face_name, in_view, on_screen
from renderer.pipeline import Pipeline
from renderer.raster.figures import NOTHING
from renderer.raster.listing import triangle_spans

_KEY = (
    Key("true edge", TRUE_EDGE),
    Key("centre of a covered pixel", is_dot=True),
    Key("of another", Pen(GREY), is_dot=True),
)
_STROKE = -2
_MOST_TRUE_LINES = 2000


def raster_figure(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    face = chosen_face(pipeline.world, options)
    return _what_shows(pipeline, options) if face is None else _one_face(pipeline, options, face)


def _one_face(pipeline: Pipeline, options: FigureOptions, face: int) -> Sheet:
    world, grid, drawn, image = pipeline.world, pipeline.grid(1), pipeline.culled.drawn, _image_box(pipeline)
    triangles = drawn[world.triangle_faces[drawn] == face]
    spans = triangle_spans(grid, pipeline.figures, triangles, grid.scissor, pipeline.limits, pipeline.check_answer_size)
    corners = np.nan_to_num(in_view(pipeline, np.array([face]))[1].pixels(pipeline.projector))
    window = image if fits(image) else window_around(*image.center, image)
    if len(corners) and not fits(image):
        (left, top), (right, bottom) = corners.min(axis=0), corners.max(axis=0)
        size = max(int(right - left) + 5, 16), max(int(bottom - top) + 5, 10)
        whole = window_around((left + right) / 2, (top + bottom) / 2, image, *size)
        x, y = corners[np.argmin(corners[:, 1])]
        window = whole if fits(whole) else window_around(x, y + 8, image)
    count = int((spans[:, 3] - spans[:, 2] + 1).sum())
    fate = f"It covers {counted(count, 'pixel')}, hidden or not." if len(triangles) else "It is culled, or out of view."
    title = f"Scan conversion of {face_name(world, *world.name_of(face))}"
    sheet = Sheet(title, f"{fate} {_extent(window, image)}", options, pipeline.limits)
    panel, pixels = grid_panel(sheet, window), pixels_of(spans[:, 1:], window)
    fill_pixels(panel, pixels, SKY)
    draw_grid(panel, window, pixels)
    panel.outline(corners, TRUE_EDGE, "edge")
    sheet.key(Key("covered", fill=SKY), *_KEY)
    return sheet


def _what_shows(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    image, strokes = _image_box(pipeline), pipeline.strokes
    owners = np.concatenate([pipeline.world.triangle_faces, np.full(len(strokes), _STROKE), [NOTHING]]).astype(np.int32)
    shown = owners[pipeline.sources]
    window = image if fits(image) else window_around(*_busiest_place(shown), image)
    summary = f"A face covers the pixels whose centres lie inside it. {_extent(window, image)}"
    sheet = Sheet("Scan conversion", summary, options, pipeline.limits)
    panel, (left, top, right, bottom) = grid_panel(sheet, window), map(int, window)
    shown = shown[top:bottom, left:right]
    faces, polygons = on_screen(pipeline)
    for face in np.unique(shown[shown != NOTHING]).tolist():
        place = np.searchsorted(faces, face)
        color = ORANGE if face == _STROKE else hex_of(polygons.colors[place]) if place < len(faces) else SKY
        fill_pixels(panel, np.argwhere(shown == face)[:, ::-1] + (left, top), color)
    draw_grid(panel, window, np.argwhere(shown != NOTHING)[:, ::-1] + (left, top))
    if pipeline.options.fills_faces and len(faces):
        firsts, pixels = polygons.faces.starts[:-1], polygons.points[:, :2]
        overlaps = (np.minimum.reduceat(pixels, firsts) <= window[2:]) & (
            np.maximum.reduceat(pixels, firsts) >= window[:2]
        )
        near = np.flatnonzero(overlaps.all(axis=1))
        nearby = polygons._replace(faces=polygons.faces.take(near), colors=polygons.colors[near])
        draw_visible_edges(panel, nearby, TRUE_EDGE if len(near) < 50 else Pen(INK, 1.1))
    _draw_true_lines(panel, strokes)
    sheet.key(*[Key("a line's or a point's pixel", fill=ORANGE)] * bool(len(strokes)), *_KEY)
    return sheet


def _draw_true_lines(panel: Panel, strokes: Array) -> None:
    ends = strokes["pixel"]
    panel.lines(ends[~strokes["is_point"]][:_MOST_TRUE_LINES], TRUE_EDGE, "line")
    panel.dots(ends[strokes["is_point"], 0], INK, 3)


def _image_box(pipeline: Pipeline) -> Box:
    return Box(0, 0, pipeline.request.image.width, pipeline.request.image.height)


def _extent(window: Box, image: Box) -> str:
    size = f"{image.width} \N{MULTIPLICATION SIGN} {image.height} image."
    return f"This is {'the whole' if window == image else 'a detail of the'} {size}"


def _busiest_place(shown: Array) -> tuple[int, int]:
    """Of those where most faces meet, the nearest to the middle."""
    here, right, below = shown[:-1, :-1], shown[:-1, 1:], shown[1:, :-1]
    borders = (here != right).astype(np.int8) + (here != below) + (right != below)
    middle = np.array(shown.shape) // 2
    places = np.argwhere(borders == borders.max()) if borders.any() else middle[None]
    row, column = places[np.argmin(np.abs(places - middle).sum(axis=1))]
    return int(column), int(row)
