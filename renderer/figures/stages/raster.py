"""Scan conversion: the true edges over the pixels whose centres they enclose."""

from collections import defaultdict

import numpy as np

from renderer.base.arrays import Array, Floats
from renderer.base.errors import RequestError
from renderer.figures.drawing.lettering import counted
from renderer.figures.drawing.marks import Box, Pen
from renderer.figures.drawing.palette import AREAS, GREY, INK, ORANGE, SKY, SLATE, VERMILION
from renderer.figures.drawing.panel import Panel, rectangle
from renderer.figures.drawing.pixel_grid import (
    TRUE_EDGE,
    draw_grid,
    fill_pixels,
    fits,
    grid_panel,
    pixels_of,
    window_around,
)
from renderer.figures.drawing.sheet import GUTTER, WIDE, Key, Sheet
from renderer.figures.drawing.solids import draw_visible_edges
from renderer.figures.options import FigureOptions
from renderer.figures.stages.scenery import chosen_face, draw_picture, face_name, image_panel, in_view, on_screen
from renderer.pipeline import Pipeline
from renderer.raster.figures import NOTHING
from renderer.raster.listing import triangle_spans

_KEY = (
    Key("true edge", TRUE_EDGE),
    Key("centre of a covered pixel", is_dot=True),
    Key("of an empty one", Pen(GREY), is_dot=True),
)
_STROKE = -2
_MOST_TRUE_LINES = 2000
_LOCATOR = 180  # pixels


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
        window = whole if fits(whole) else window_around(*_sharpest_corner(corners, image), image)
    window = _chosen_window(options, image) or window
    count = int((spans[:, 3] - spans[:, 2] + 1).sum())
    fate = f"It covers {counted(count, 'pixel')}, hidden or not." if len(triangles) else "It is culled, or out of view."
    title = f"Scan conversion of {face_name(world, *world.name_of(face))}"
    panel, pixels = _magnified(pipeline, options, title, fate, window), pixels_of(spans[:, 1:], window)
    fill_pixels(panel, pixels, SKY)
    draw_grid(panel, window, pixels)
    panel.outline(corners, TRUE_EDGE, "edge")
    panel.sheet.key(Key("covered", fill=SKY), *_KEY)
    return panel.sheet


def _what_shows(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    image, strokes = _image_box(pipeline), pipeline.strokes
    owners = np.concatenate([pipeline.world.triangle_faces, np.full(len(strokes), _STROKE), [NOTHING]]).astype(np.int32)
    shown = owners[pipeline.sources]
    window = _chosen_window(options, image) or (image if fits(image) else window_around(*_busiest_place(shown), image))
    panel = _magnified(
        pipeline, options, "Scan conversion", "A face covers the pixels whose centres lie inside it.", window
    )
    sheet, (left, top, right, bottom) = panel.sheet, map(int, window)
    shown = shown[top:bottom, left:right]
    for face, color in _told_apart(shown).items():
        fill_pixels(panel, np.argwhere(shown == face)[:, ::-1] + (left, top), color)
    faces, polygons = on_screen(pipeline)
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
    sheet.key(
        Key("the pixels of different faces", stripes=AREAS),
        *[Key("a line's or a point's pixel", fill=ORANGE)] * bool(len(strokes)),
        *_KEY,
    )
    return sheet


def _draw_true_lines(panel: Panel, strokes: Array) -> None:
    ends = strokes["pixel"]
    panel.lines(ends[~strokes["is_point"]][:_MOST_TRUE_LINES], TRUE_EDGE, "line")
    panel.dots(ends[strokes["is_point"], 0], INK, 3)


def _image_box(pipeline: Pipeline) -> Box:
    return Box(0, 0, pipeline.request.image.width, pipeline.request.image.height)


def _chosen_window(options: FigureOptions, image: Box) -> Box | None:
    if options.x is None and options.y is None:
        return None
    if options.x is None or options.y is None or not (0 <= options.x < image.width and 0 <= options.y < image.height):
        raise RequestError("", f"Give both x and y, of a pixel of the {image.width} x {image.height} image.")
    return window_around(options.x, options.y, image)


def _magnified(pipeline: Pipeline, options: FigureOptions, title: str, summary: str, window: Box) -> Panel:
    """The grid's panel on a new sheet. Beside a detail, a small picture shows where that lies."""
    image = _image_box(pipeline)
    size = f"{image.width} \N{MULTIPLICATION SIGN} {image.height} image."
    if window == image:
        return grid_panel(Sheet(title, f"{summary} This is the whole {size}", options, pipeline.limits), window)
    sheet = Sheet(title, f"{summary} This is a detail of the {size}", options, pipeline.limits, WIDE)
    panel = grid_panel(sheet, window, _LOCATOR + GUTTER)
    left, top = panel.box.right + GUTTER, panel.box.top
    locator = image_panel(
        sheet, Box(left, top, left + _LOCATOR, top + min(_LOCATOR * 3 // 4, panel.box.height)), pipeline
    )
    draw_picture(locator, pipeline, Pen(SLATE, 0.6), 0.2)
    frame = Box.around(*window.center, *np.maximum((window.width, window.height), 7 * locator.unit))
    locator.outline(rectangle(*frame), Pen(VERMILION, 2), "detail")
    return panel


def _told_apart(shown: Array) -> dict[int, str]:
    """A colour for each face, which as far as possible no neighbour has. Its own would hide where it ends."""
    neighbours: dict[int, set[int]] = defaultdict(set)
    for first, second in ((shown[:-1], shown[1:]), (shown[:, :-1], shown[:, 1:])):
        for one, other in zip(first.ravel().tolist(), second.ravel().tolist(), strict=True):
            neighbours[one].add(other)
            neighbours[other].add(one)
    colors = {_STROKE: ORANGE}
    for face in np.unique(shown[shown >= 0]).tolist():
        colors[face] = min(AREAS, key=[colors.get(other) for other in neighbours[face]].count)
    return colors


def _sharpest_corner(corners: Floats, image: Box) -> tuple[float, float]:
    """A little inside it. Those that clipping made at the image's border come last."""
    edges = np.roll(corners, -1, axis=0) - corners
    edges /= np.maximum(np.linalg.norm(edges, axis=1, keepdims=True), 1e-12)
    straightness = (edges * np.roll(edges, 1, axis=0)).sum(axis=1)
    corner = corners[np.argmin(straightness + 3 * ((corners < 1) | (corners > np.subtract(image[2:], 1))).any(axis=1))]
    inward = corners.mean(axis=0) - corner
    x, y = corner + 6 * inward / max(np.abs(inward).max(), 1)
    return x, y


def _busiest_place(shown: Array) -> tuple[int, int]:
    """Of those where most faces meet, on a silhouette if possible, the nearest to the middle."""
    here, right, below = shown[:-1, :-1], shown[:-1, 1:], shown[1:, :-1]
    borders = (here != right).astype(np.int8) + (here != below) + (right != below)
    borders += (borders > 0) & ((here == NOTHING) | (right == NOTHING) | (below == NOTHING))
    middle = np.array(shown.shape) // 2
    places = np.argwhere(borders == borders.max()) if borders.any() else middle[None]
    row, column = places[np.argmin(np.abs(places - middle).sum(axis=1))]
    return int(column), int(row)
