"""The scene from outside, in the world's axes and in the camera's."""

from functools import partial

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.errors import RequestError
from renderer.figures.drawing.guides import (
    GRID,
    MATRIX_ROW,
    draw_axes,
    draw_compass,
    draw_matrix,
    ground_lines,
    viewpoint,
)
from renderer.figures.drawing.lettering import coordinates, counted, number
from renderer.figures.drawing.marks import Pen
from renderer.figures.drawing.palette import GREY, INK
from renderer.figures.drawing.panel import Panel
from renderer.figures.drawing.sheet import WIDE, Key, Sheet
from renderer.figures.options import FigureOptions
from renderer.figures.stages.frustum import Frustum, draw_eye, draw_frustum, frustum_of, tint_frustum
from renderer.figures.stages.onlooker import beside_camera, camera_axes, in_camera_space, is_indoors, upward
from renderer.figures.stages.scenery import draw_scene, number_vertices
from renderer.geometry.transforms import transform_points
from renderer.pipeline import Pipeline
from renderer.reports.matrices import matrices
from renderer.stages.world import World

# In pixels.
_ARROW, _HEIGHT = 62, 540


def world_space_figure(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    size = _contents(pipeline.world)
    try:
        frustum = frustum_of(pipeline)
    except RequestError:  # World space needs no camera.
        sheet = Sheet("World space", f"{size}.", options, pipeline.limits)
        _draw_world(sheet, pipeline, None, _HEIGHT)
        return sheet
    summary = f"{size}. The camera stands at {coordinates(frustum.eye)} and looks along \N{MINUS SIGN}w."
    sheet = Sheet("World space", summary, options, pipeline.limits)
    _draw_world(sheet, pipeline, frustum, _HEIGHT)
    return sheet


def _contents(world: World) -> str:
    points = int(np.count_nonzero(world.linework.is_point))
    counts = {"face": world.faces.rows, "segment": len(world.linework.segments) - points, "point": points}
    parts = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
    return counted(len(world.objects), "object") + f" with {parts}" * bool(parts)


def matrices_figure(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    summary = "The rows of the view matrix are the camera's axes u, v and w. The projection takes its volume to a cube."
    sheet, answer = Sheet("From the world to pixels", summary, options, pipeline.limits, WIDE), matrices(pipeline)
    _draw_world(sheet, pipeline, frustum_of(pipeline), 480)
    sheet.height += 8
    captions = ["view: world to camera", "projection: camera to clip", "viewport: NDC to pixels"]
    boxes = sheet.row(4 * MATRIX_ROW + 4, captions, [1.15, 1.1, 0.85])
    for box, name in zip(boxes, ("view", "projection", "viewport"), strict=True):
        draw_matrix(sheet, box, getattr(answer, name), name, is_centred=False)
    return sheet


def camera_space_figure(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    view, world = pipeline.view, pipeline.world
    summary = "The camera is at the origin and looks along \N{MINUS SIGN}z."
    if view.near is not None and view.far is not None:
        summary += f" It sees from z = {number(-view.near)} to z = {number(-view.far)}."
    sheet = Sheet("Camera space", summary, options, pipeline.limits)
    frustum = frustum_of(pipeline).carried(view.camera_from_world)
    positions = transform_points(view.camera_from_world, world.positions)
    points = np.vstack([positions, _framed(pipeline, frustum), np.zeros(3)])
    panel = Panel(sheet, sheet.box(_HEIGHT), points, in_camera_space(sheet, pipeline), 30)
    panel = _with_room_for_axes(panel, points, np.zeros(3))
    tint_frustum(panel, frustum)
    draw_scene(panel, world, positions)
    axis = Pen(GREY, 1.0, (10, 4))
    panel.lines([[(0, 0, 0), (0, 0, frustum.far[:, 2].min())]], axis)
    draw_frustum(panel, frustum)
    draw_axes(panel, np.zeros(3), _ARROW * panel.unit * np.eye(3), ("x = u", "y = v", "z = w"))
    draw_eye(panel, np.zeros(3))
    number_vertices(panel, pipeline, partial(transform_points, view.camera_from_world))
    sheet.key(*frustum.key, Key("line of sight", axis))
    return sheet


def _draw_world(sheet: Sheet, pipeline: Pipeline, frustum: Frustum | None, height: int) -> None:
    world, up = pipeline.world, upward(pipeline) if frustum else np.array([0.0, 1, 0])
    axes = beside_camera(sheet, pipeline) if frustum else viewpoint(sheet, up, 35, 25)
    low, high = world.bounds
    size = float((high - low).max())
    # An origin far from the scene is left out, and a compass shows the axes.
    has_origin = 0 < size >= np.maximum(low, -high).max()
    if has_origin:
        low, high = np.minimum(low, 0), np.maximum(high, 0)
    ground, step = _ground(low, high, up)
    tips = np.diag(high + 0.22 * size) if has_origin else np.empty((0, 3))
    points = np.vstack([world.positions, ground.reshape(-1, 3), tips, _framed(pipeline, frustum) if frustum else low])
    panel = Panel(sheet, sheet.box(height), points, axes, 30)
    if frustum:
        panel = _with_room_for_axes(panel, points, frustum.eye)
        tint_frustum(panel, frustum)
    panel.lines(ground, GRID._replace(color="#c5cdd5"), "ground")
    draw_scene(panel, world, world.positions)
    if has_origin:
        draw_axes(panel, np.zeros(3), tips)
    else:
        draw_compass(panel)
    if frustum:
        draw_frustum(panel, frustum)
        for name, axis in zip("uvw", camera_axes(pipeline), strict=True):
            panel.arrow(
                frustum.eye, frustum.eye + 0.8 * _ARROW * panel.unit * axis, Pen(INK, 1.8), name, name, on_top=True
            )
        draw_eye(panel, frustum.eye)
    number_vertices(panel, pipeline)
    sheet.key(*(frustum.key if frustum else []), Key(f"grid of {number(step)}", Pen(GREY, 0.8)))


def _framed(pipeline: Pipeline, frustum: Frustum) -> Floats:
    """Seen from among walls the volume is much larger than the scene, so it runs off the panel."""
    return np.vstack([frustum.near, frustum.eye]) if is_indoors(pipeline) else frustum.points


def _with_room_for_axes(panel: Panel, points: Floats, eye: Floats) -> Panel:
    around = eye + (_ARROW + 16) * panel.unit * np.vstack([panel.axes, -panel.axes])
    return Panel(panel.sheet, panel.box, np.vstack([points, around]), panel.axes, 30)


def _ground(low: Floats, high: Floats, up: Floats) -> tuple[Floats, float]:
    upright = int(np.argmax(np.abs(up)))
    segments, step = ground_lines(low, high, upright)
    segments[..., upright] = (low if up[upright] > 0 else high)[upright]
    return segments, step
