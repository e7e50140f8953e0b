"""One pixel: the ray through it, and what that meets."""

import numpy as np

from renderer.base.errors import RequestError
from renderer.figures.drawing.lettering import number
from renderer.figures.drawing.marks import Box, Fill, Lines, Pen
from renderer.figures.drawing.palette import INK, PAPER, RULE, SLATE, VERMILION, hex_of
from renderer.figures.drawing.panel import HIDDEN_DASH, Panel, edges_of, rectangle
from renderer.figures.drawing.sheet import WIDE, Key, Sheet
from renderer.figures.options import FigureOptions
from renderer.figures.stages.frustum import FRUSTUM, SIGHT_LINE, draw_eye, frustum_of
from renderer.figures.stages.onlooker import beside_camera
from renderer.figures.stages.scenery import draw_picture, draw_scene, face_name, image_panel
from renderer.pipeline import Pipeline
from renderer.reports.pixel import PixelStory, pixel_story

_RAY = Pen(VERMILION, 2.2)
_MOST_HITS, _ROW = 10, 22
_SHOWING = ("visible", "blended")


def pixel_figure(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    x, y = options.x, options.y
    if x is None or y is None:
        raise RequestError("", 'The stage "pixel" takes both x and y.')
    story = pixel_story(pipeline, x, y)
    summary = "The ray through its centre, and all that it meets, nearest first."
    sheet = Sheet(f"Pixel ({x}, {y})", summary, options, pipeline.limits, WIDE)
    outside, beside = sheet.row(500, ["", ""], [2.1, 1])
    _draw_ray(sheet, outside, pipeline, story, (x + 0.5, y + 0.5))
    picture = image_panel(sheet, beside._replace(bottom=beside.top + 210), pipeline)
    draw_picture(picture, pipeline, Pen(INK, 0.7))
    picture.dots((x + 0.5, y + 0.5), PAPER, 7)
    picture.dots((x + 0.5, y + 0.5), VERMILION, 5.5, PAPER, "pixel")
    _list_hits(sheet, beside._replace(top=beside.top + 228), pipeline, story)
    showing = [hit.outcome in _SHOWING for hit in story.hits[:_MOST_HITS]]
    sheet.key(
        Key("the ray", _RAY),
        Key("inside or behind a solid", Pen(VERMILION, 1.3, HIDDEN_DASH)),
        Key("the window", FRUSTUM),
        *[Key("a hit that shows", is_dot=True)] * any(showing),
        *[Key("a hit that does not show", Pen(INK), PAPER, is_dot=True)] * (not all(showing)),
    )
    return sheet


def _draw_ray(sheet: Sheet, box: Box, pipeline: Pipeline, story: PixelStory, pixel: tuple[float, float]) -> None:
    world, frustum, (left, top, width, height) = pipeline.world, frustum_of(pipeline), pipeline.view.viewport
    shares = (pixel[0] - left) / width, (pixel[1] - top) / height
    near, far = (corners[3] + shares @ (corners[[2, 0]] - corners[3]) for corners in (frustum.near, frustum.far))
    start = frustum.eye if frustum.is_perspective else near
    ahead = (far - start) / np.linalg.norm(far - start)
    end = start + 1.12 * ((np.vstack([world.positions, near]) - start) @ ahead).max() * ahead
    points = np.vstack([world.positions, frustum.near, start, end])
    panel = Panel(sheet, box, points, beside_camera(sheet, pipeline), 36)
    hits = story.hits[:_MOST_HITS]
    for turn, hit in enumerate(hits):
        look = (PAPER, INK) if hit.outcome in _SHOWING else (INK, PAPER)
        panel.label(hit.world, str(turn + 1), look[0], 13, toward=(0, -1), bold=True, badge=look[1], role="number")
    draw_scene(panel, world, world.positions)
    panel.outline(frustum.near, FRUSTUM, "near")
    if frustum.is_perspective:
        panel.lines([(start, corner) for corner in frustum.near], SIGHT_LINE, "projector")
        draw_eye(panel, start)
    panel.arrow(start, end, _RAY, role="ray")
    panel.dots(near, VERMILION, 3.5)
    for hit in hits:
        panel.dots(hit.world, INK, 4.5, None if hit.outcome in _SHOWING else PAPER, "hit")


def _list_hits(sheet: Sheet, box: Box, pipeline: Pipeline, story: PixelStory) -> None:
    left, top, right, _ = box
    swatch, color = rectangle(left, top - 8, left + 26, top + 8), hex_of(np.divide(story.color[:3], 255))
    sheet.marks += [Fill([swatch], color), Lines(edges_of(swatch), Pen(SLATE, 0.8))]
    sheet.write(left + 34, top, f"Its colour is {color}.", 14)
    rows = [
        (str(turn + 1), face_name(pipeline.world, hit.object, hit.face), number(hit.depth), hit.outcome)
        for turn, hit in enumerate(story.hits[:_MOST_HITS])
    ]
    for line, (turn, name, depth, outcome) in enumerate([("", "face", "depth", "outcome"), *rows] if rows else []):
        y, color, bold = top + 28 + line * _ROW, INK if line else SLATE, outcome in _SHOWING
        sheet.write(left + 16, y, turn, 14, color, "end", bold=True)
        sheet.write(left + 26, y, name, 14, color, bold=bold, room=120)
        sheet.write(right - 76, y, depth, 14, color, "end", bold=bold, room=62)
        sheet.write(right - 62, y, outcome, 14, color, bold=bold, role="outcome" if line else "")
        sheet.marks.append(Lines(np.array([[(left, y + _ROW / 2), (right, y + _ROW / 2)]]), Pen(RULE, 0.8)))
    if not rows:
        sheet.write(left, top + 28, "The ray meets nothing.", 14, SLATE)
    elif more := len(story.hits) - len(rows):
        sheet.write(left + 26, top + 28 + (len(rows) + 1) * _ROW, f"and {more:,} more", 14, SLATE)
