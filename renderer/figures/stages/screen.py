"""Projection: the scene in the cube of NDC, the window beside the viewport, and how depth is squeezed."""

from functools import partial

import numpy as np

from renderer.base.arrays import Floats
from renderer.figures.drawing.guides import BOX_EDGES, GRID, box_corners, draw_axes, multiples, round_step, viewpoint
from renderer.figures.drawing.lettering import coordinates, number
from renderer.figures.drawing.marks import Box, Pen
from renderer.figures.drawing.page import Polygons
from renderer.figures.drawing.palette import BLUE, INK, SAND, SLATE, WASH
from renderer.figures.drawing.panel import Y_DOWN, Panel, rectangle
from renderer.figures.drawing.sheet import WIDE, WIDTH, Sheet
from renderer.figures.drawing.solids import draw_solids
from renderer.figures.options import FigureOptions
from renderer.figures.stages.frustum import FRUSTUM, frustum_of
from renderer.figures.stages.scenery import (
    MOST_LABELS,
    chosen_face,
    draw_picture,
    draw_strokes,
    face_colors,
    in_view,
    name_objects,
    ndc_of,
    number_vertices,
    on_screen,
    own_strokes,
    pixels_of,
    stroke_ends,
)
from renderer.geometry.transforms import transform_points
from renderer.pipeline import Pipeline
from renderer.reports.summary import warnings_for

_HEADINGS = {
    None: ("Projection", "Dividing by w makes the view volume a cube, whose front is then stretched to the viewport."),
    "cube": ("Normalised device coordinates", "Dividing by w makes the view volume a cube, and near things large."),
    "viewport": ("Window and viewport", "The window on the near plane is mapped to the viewport, and y turns over."),
    "depth": ("Depth after projection", "NDC z against the distance in front of the camera."),
}
# A parallel projection leaves w at 1.
_PARALLEL_SUMMARIES = {
    None: "The projection makes the view volume a cube, whose front is then stretched to the viewport.",
    "cube": "The projection makes the view volume a cube. It is parallel, so sizes do not change with distance.",
}
_WINDOWS = ["The window, in camera space", "The viewport, in pixels"]


def screen_space_figure(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    title, summary = _HEADINGS[options.panel]
    if not pipeline.view.eye[3]:
        summary = _PARALLEL_SUMMARIES.get(options.panel, summary)
    sheet = Sheet(title, summary, options, pipeline.limits, WIDE if options.panel is None else WIDTH)
    if options.panel == "cube":
        _draw_cube(sheet, sheet.box(560), pipeline)
    elif options.panel == "depth":
        _draw_depth(sheet, sheet.box(460), pipeline)
    elif options.panel is None:
        cube, plot = sheet.row(350, ["The cube of NDC", "NDC z against distance"])
        _draw_cube(sheet, cube, pipeline)
        _draw_depth(sheet, plot, pipeline)
    if options.panel in (None, "viewport"):
        window, viewport = sheet.row(350 if options.panel else 290, _WINDOWS)
        _draw_window(sheet, window, pipeline)
        _draw_viewport(sheet, viewport, pipeline)
    return sheet


def screen_space_warnings(pipeline: Pipeline) -> list[str]:
    unbent = "This figure leaves out the lens's distortion, so its pixels are not those of the picture."
    return warnings_for(pipeline) + [unbent] * pipeline.request.camera.distorts


def _draw_cube(sheet: Sheet, box: Box, pipeline: Pipeline) -> None:
    world, (near, far) = pipeline.world, pipeline.request.camera.projection.depth_range
    cube = box_corners((-1, -1, near), (1, 1, far))
    # Near is drawn in front and the sides equally long, whatever numbers z runs over.
    axes = viewpoint(sheet, (0, 1, 0), 28, 18) * (1, 1, 2 / (near - far))
    panel = Panel(sheet, box, cube, axes, 30)
    panel.fill([cube[[4, 5, 7, 6]]], WASH)
    faces, outlines = in_view(pipeline, np.arange(world.faces.rows))
    corners = ndc_of(pipeline, outlines.world[:, :3])
    shown = draw_solids(panel, Polygons.in_order(corners, outlines.starts, face_colors(world)[faces]))
    strokes = own_strokes(pipeline)
    draw_strokes(panel, ndc_of(pipeline, stroke_ends(pipeline, strokes)), strokes["is_point"])
    panel.lines(cube[BOX_EDGES], FRUSTUM, "cube")
    draw_axes(panel, cube[0], 0.7 * cube[0] + 0.3 * cube[[1, 2, 4]])
    for corner in cube[[0, 7]]:
        panel.dots(corner, BLUE, 3.5)
        panel.label(corner, coordinates(corner), BLUE, 14, toward=panel.away(corner, cube.mean(axis=0)))
    panel.label(cube[1], "near", BLUE, 14, toward=(0, 1))
    panel.label(cube[5], "far", BLUE, 14, toward=(1, 0.3))
    number_vertices(panel, pipeline, partial(ndc_of, pipeline))
    name_objects(panel, world, np.append(world.face_objects[faces], -1)[shown])


def _draw_window(sheet: Sheet, box: Box, pipeline: Pipeline) -> None:
    window = transform_points(pipeline.view.camera_from_world, frustum_of(pipeline).near)[:, :2]
    panel = Panel(sheet, box, window, margin=26)
    x, y, width, height = pipeline.view.viewport

    def in_window(pixels: Floats) -> Floats:
        shares = (pixels[..., :2] - (x, y)) / (width, height)
        return np.asarray(window[3] + shares @ (window[[2, 0]] - window[3]))

    polygons, strokes = on_screen(pipeline)[1], own_strokes(pipeline)
    points = np.column_stack([in_window(polygons.points), polygons.points[:, 2] * np.ptp(window) / max(width, height)])
    draw_solids(panel, polygons._replace(points=points), shaded=False)
    panel.surface = None
    draw_strokes(panel, in_window(strokes["pixel"]), strokes["is_point"])
    _draw_border(panel, window, "window")
    number_vertices(panel, pipeline, lambda corners: in_window(pixels_of(pipeline, corners)))


def _draw_viewport(sheet: Sheet, box: Box, pipeline: Pipeline) -> None:
    image, (x, y, width, height) = pipeline.request.image, pipeline.view.viewport
    viewport = rectangle(x, y + height, x + width, y)
    panel = Panel(sheet, box, np.vstack([viewport, rectangle(0, 0, image.width, image.height)]), Y_DOWN, 26)
    draw_picture(panel, pipeline)
    _draw_border(panel, viewport, "viewport")
    number_vertices(panel, pipeline, partial(pixels_of, pipeline))


def _draw_border(panel: Panel, corners: Floats, role: str) -> None:
    panel.outline(corners, FRUSTUM._replace(width=1.8), role)
    panel.dots(corners[::2], BLUE, 3.5)
    for corner, toward in zip(corners[::2], ((0.3, 1), (-0.3, -1)), strict=True):
        panel.label(corner, coordinates(corner), BLUE, 14, toward=toward)


def _draw_depth(sheet: Sheet, box: Box, pipeline: Pipeline) -> None:
    frustum, row = frustum_of(pipeline), pipeline.view.depth_from_world
    # Closer together toward the near plane, where the curve bends.
    shares = np.linspace(0, 1, 121)[:, None] ** 3
    points = (1 - shares) * frustum.near.mean(axis=0) + shares * frustum.far.mean(axis=0)
    curve = np.column_stack([points @ row[:3] + row[3], ndc_of(pipeline, points)[:, 2]])
    bottom, top = sorted(pipeline.request.camera.projection.depth_range)
    left, right = min(curve[:, 0].min(), 0), curve[:, 0].max()
    plot = Box(box.left + 58, box.top + 12, box.right - 16, box.bottom - 48)
    axes = np.diag([plot.width / (right - left), plot.height / (top - bottom), 1])
    panel = Panel(sheet, plot, rectangle(left, top, right, bottom), axes, 0)

    depths = pipeline.world.positions @ row[:3] + row[3]
    if len(depths):
        first, last = np.clip((depths.min(), depths.max()), curve[:, 0].min(), right)
        panel.fill([rectangle(first, top, last, bottom)], SAND, "scene")
        panel.label(((first + last) / 2, bottom + 0.07 * (top - bottom)), "the scene", SLATE, 14, toward=(0, 0))
    for x in multiples(left, right, round_step(right - left, int(plot.width / 56))):
        panel.lines([[(x, bottom), (x, top)]], GRID)
        sheet.write(panel.on_page((x, 0))[0], plot.bottom + 13, number(x), 13, SLATE, "middle", role="tick")
    for y in np.linspace(bottom, top, 5):
        panel.lines([[(left, y), (right, y)]], GRID)
        sheet.write(plot.left - 7, panel.on_page((0, y))[1], number(y), 13, SLATE, "end", role="tick")
    panel.outline(rectangle(left, top, right, bottom), Pen(SLATE, 1.0), "plot")
    sheet.write(plot.center[0], plot.bottom + 36, "distance in front of the camera", 14, INK, "middle")
    sheet.write(box.left + 4, plot.center[1], "z", 15, INK, bold=True)
    panel.path(curve, Pen(BLUE, 2.4), "depth")
    if (face := chosen_face(pipeline.world, sheet.options)) is not None:
        vertices = pipeline.world.faces.row(face)[:MOST_LABELS]
        heights = ndc_of(pipeline, pipeline.world.positions[vertices])[:, 2]
        panel.dots(np.column_stack([depths[vertices], heights]), radius=3.2, role="vertex")
    for name, point in [("near", curve[0]), ("far", curve[-1])][: 2 - frustum.is_cut_short]:
        panel.dots(point, BLUE)
        panel.label(
            point,
            f"{name} = {number(point[0])}",
            BLUE,
            14,
            toward=(1, -0.6) if (name == "near") == (curve[0, 1] < curve[-1, 1]) else (-1, 0.9),
        )
