"""Polygons and segments before and after clipping, and after each plane."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.limits import Limits
from renderer.figures.drawing.clip_step import BOUNDARY, CUT_PEN, KEPT, KEPT_PEN, STEP_KEY, draw_boundary, draw_cut
from renderer.figures.drawing.lettering import coordinates, counted, number
from renderer.figures.drawing.marks import Pen
from renderer.figures.drawing.palette import BLUE, INK, PAPER, SLATE
from renderer.figures.drawing.panel import Panel, in_space
from renderer.figures.drawing.sheet import WIDE, Key, Sheet
from renderer.figures.drawing.slices import slice_of
from renderer.figures.lessons.backdrop import Backdrop, clear_view
from renderer.figures.options import FigureOptions
from renderer.geometry.vectors import unit
from renderer.lessons.clip import ClipQuestion, ClipSteps, clip

_MOST_STEPS, _MOST_LABELS, _MOST_SHAPES = 12, 24, 500
_SEGMENT, _WINDOW = Pen(INK, 3.0), Pen(BLUE, 1.8)


class _State(NamedTuple):
    polygons: list[Floats]
    ranges: list[tuple[float, float]]
    """What is left of each segment."""


def clip_figure(question: ClipQuestion, options: FigureOptions, limits: Limits) -> Sheet:
    given, planes = question, question.rows()
    question = given.model_copy(
        update={"polygons": given.polygons[:_MOST_SHAPES], "segments": given.segments[:_MOST_SHAPES]}
    )
    steps = clip(question, limits, steps=True).steps
    assert steps
    segments = np.reshape([in_space(each) for each in question.segments], (-1, 2, 3))
    states = [_State([in_space(each) for each in question.polygons], [(0, 1)] * len(segments))]
    states += [_state(steps, plane) for plane in range(len(planes))]
    anchors = in_space(question.window or [(*each.point, 0)[:3] for each in question.planes or ()] or np.empty((0, 3)))
    points = np.vstack([*states[0].polygons, segments.reshape(-1, 3), anchors])
    is_flat, border = not points[:, 2].any() and not planes[:, 2].any(), "edge" if question.window else "plane"

    summary = f"Sutherland-Hodgman cuts polygons, and Liang-Barsky segments, by one {border} after another."
    if max(len(given.polygons), len(given.segments)) > _MOST_SHAPES:
        summary += f" The first {_MOST_SHAPES} of each are shown."
    sheet = Sheet(f"Clipping by {counted(len(planes), border)}", summary, options, limits, WIDE)
    normals = [np.cross(each[1] - each[0], each[2] - each[0]) for each in states[0].polygons[:3]]
    backdrop = Backdrop(points, None if is_flat else clear_view(sheet, normals=[*normals, *planes[:3, :3]]))
    shown = range(min(len(planes), _MOST_STEPS) if options.steps else 0)
    captions = ["Before", *(f"By {border} {plane}" for plane in shown), "After"]
    pairs = [(states[0], states[0]), *((states[plane], states[plane + 1]) for plane in shown), (states[0], states[-1])]
    for turn, (box, (before, after)) in enumerate(zip(sheet.grid(captions), pairs, strict=True)):
        panel, is_step = backdrop.panel(sheet, box), 0 < turn <= len(shown)
        for old, new in zip(before.polygons, after.polygons, strict=True):
            draw_cut(panel, old, new, ~(new[:, None] == old[:: 1 + len(old) // 1000]).all(axis=2).any(axis=1))
        if question.window:
            panel.outline(question.window, Pen(SLATE, 1.1) if is_step else _WINDOW, "window")
        for plane in planes[turn - 1 : turn] if is_step else [] if question.window else planes[:_MOST_STEPS]:
            _draw_plane(panel, plane, points, is_flat)
        _draw_segments(panel, segments, before, after, labelled=is_step)
        corners = [*after.polygons, *(_part(each, *left) for each, left in zip(segments, after.ranges, strict=True))]
        if not is_step and sum(map(len, corners)) <= _MOST_LABELS and box.width > 400:
            # A corner that two shapes share is labelled once.
            named = {
                coordinates(corner[: 2 if is_flat else 3]): (corner, shape) for shape in corners for corner in shape
            }
            for text, (corner, shape) in named.items():
                panel.label(corner, text, size=13, toward=panel.away(corner, shape.mean(axis=0)))
    limit = Key("the window", _WINDOW) if question.window and not shown else STEP_KEY[2]
    limit = limit._replace(text=limit.text.replace("plane", border) if is_flat else "a plane; the arrow points inside")
    sheet.key(
        Key("kept", KEPT_PEN, KEPT),
        STEP_KEY[1],
        limit,
        *STEP_KEY[3:],
        *[Key("segment", _SEGMENT)] * bool(len(segments)),
    )
    return sheet


def _state(steps: ClipSteps, plane: int) -> _State:
    ranges = [(each[plane].enters, each[plane].leaves) for each in steps.segments]
    return _State([in_space(each[plane]) for each in steps.polygons], ranges)


def _part(segment: Floats, enters: float, leaves: float) -> Floats:
    return np.asarray(segment[0] + np.outer((enters, leaves) if enters <= leaves else (), segment[1] - segment[0]))


def _draw_plane(panel: Panel, plane: Floats, points: Floats, is_flat: bool) -> None:
    spare = 0.08 * np.ptp(points, axis=0).max()
    if is_flat:
        draw_boundary(panel, plane, np.zeros(3))
    elif len(patch := slice_of(plane, points.min(axis=0) - spare, points.max(axis=0) + spare)):
        panel.outline(patch, BOUNDARY, "plane")
        panel.arrow(patch[0], patch[0] + 30 * panel.unit * unit(plane[:3]), BOUNDARY)


def _draw_segments(panel: Panel, segments: Floats, before: _State, after: _State, *, labelled: bool) -> None:
    for segment, old, new in zip(segments, before.ranges, after.ranges, strict=True):
        if old != new:
            panel.lines(_part(segment, *old), CUT_PEN._replace(width=1.8))
        panel.lines(ends := _part(segment, *new), _SEGMENT, "segment")
        for end, share, was in zip(ends, new, old, strict=False):
            panel.dots(end, INK, 3.2 if share == was else 4.5, None if share == was else PAPER)
            if labelled and share != was and len(segments) <= _MOST_LABELS:
                panel.label(end, f"t = {number(share)}", size=13)
