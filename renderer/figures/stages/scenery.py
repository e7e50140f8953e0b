"""The user's scene as figures show it: its faces in their own colours, its lines and points, and its names."""

from collections.abc import Callable

import numpy as np

from renderer.base.arrays import Array, Floats, Ints
from renderer.base.color import srgb_from_linear
from renderer.base.errors import RequestError
from renderer.figures.drawing.marks import Box, Pen
from renderer.figures.drawing.page import Polygons
from renderer.figures.drawing.palette import INK, RAMP, SLATE, lightened
from renderer.figures.drawing.panel import Y_DOWN, Panel, rectangle
from renderer.figures.drawing.sheet import MARGIN, Key, Sheet
from renderer.figures.drawing.solids import EDGE, draw_solids, name_region
from renderer.figures.options import FigureOptions
from renderer.figures.stages.onlooker import camera_axes
from renderer.pipeline import Pipeline
from renderer.reports.names import shortened
from renderer.reports.spaces import ndc_and_pixels
from renderer.scene.surface import Surface
from renderer.stages.outlines import Outlines, clip_outlines
from renderer.stages.screen import pixel_times_w
from renderer.stages.world import WHITE, World
from renderer.visibility.choice import order_polygons

MOST_LABELS = 60
RAMP_KEY = Key("painted first (pale) to last (dark)", stripes=RAMP)
_MOST_NAMES = 24
_MOST_STROKES, _MOST_HIDDEN_STROKES = 8000, 500


def face_colors(world: World) -> Floats:
    """One for each face, which stands for its texture and its vertices' colours too."""
    colors = np.reshape([_mean_color(surface) for surface in world.surfaces], (-1, 3))[world.face_surfaces]
    if len(world.face_colors):
        colors *= srgb_from_linear(world.face_colors[:, :3].clip(0, 1))
    if len(world.vertex_colors) and len(world.faces.items):
        firsts = world.faces.items.take(world.faces.starts[:-1], mode="clip")
        colors *= srgb_from_linear(world.vertex_colors[firsts, :3].clip(0, 1))
    return lightened(colors)


def _mean_color(surface: Surface) -> Floats:
    color = np.array((surface.color or WHITE)[:3])
    if surface.texture:
        texels = surface.texture.bitmap.texels
        color *= texels[:: 1 + len(texels) // 16, :: 1 + texels.shape[1] // 16, :3].mean(axis=(0, 1)) / 255
    return color


def in_view(pipeline: Pipeline, faces: Array) -> tuple[Ints, Outlines]:
    """Those of the faces of which clipping leaves something, and what it leaves."""
    outlines = clip_outlines(pipeline.world.positions, pipeline.world.faces.take(faces), pipeline.projector)
    left = np.flatnonzero(outlines.lengths)
    return faces[left], outlines.take(left)


def drawn_faces(pipeline: Pipeline) -> Array:
    return np.flatnonzero(pipeline.world.any_of_face(pipeline.sight.is_drawn))


def on_screen(pipeline: Pipeline, *, is_exact: bool = False) -> tuple[Ints, Polygons]:
    """The faces that are drawn, in the picture's pixels, with a z toward the camera.

    Unless `is_exact`, they hide one another as the request's visibility algorithm has it.
    """
    if not is_exact and pipeline.options.visibility in ("painter", "none"):
        # Each lies flat, above the one before, so that a wrong order gives the wrong picture here too.
        painting = order_polygons(pipeline.sight, pipeline.options.visibility)
        faces, outlines = painting.faces, painting.outlines
        nearness = np.repeat(np.arange(len(faces), dtype=np.float64), outlines.lengths)
    else:
        faces, outlines = in_view(pipeline, drawn_faces(pipeline))
        nearness = outlines.world @ pipeline.view.nearness_from_world / outlines.corners[:, 3]
    nearness = np.nan_to_num((nearness - nearness.min()) / np.ptp(nearness)) if len(nearness) else nearness
    # Shade comes from the world, since perspective has bent the faces' directions.
    facing = np.abs(pipeline.world.face_normals[faces] @ (np.array([-0.35, 0.6, 0.72]) @ camera_axes(pipeline)))
    colors = face_colors(pipeline.world)[faces] * (0.72 + 0.28 * facing)[:, None]
    points = np.column_stack([outlines.pixels(pipeline.projector), nearness * max(pipeline.view.viewport[2:])])
    return faces, Polygons.in_order(points, outlines.starts, colors)


def image_panel(sheet: Sheet, box: Box, pipeline: Pipeline, margin: float = 2) -> Panel:
    """Its space is the picture's pixels."""
    image = pipeline.request.image
    return Panel(sheet, box, rectangle(0, 0, image.width, image.height), Y_DOWN, margin)


def image_row(sheet: Sheet, pipeline: Pipeline) -> Panel:
    image = pipeline.request.image
    return image_panel(
        sheet, sheet.box(int(np.clip((sheet.width - 2 * MARGIN) * image.height / image.width, 120, 600))), pipeline
    )


def draw_picture(panel: Panel, pipeline: Pipeline, pen: Pen = EDGE, fade: float = 0, *, is_exact: bool = False) -> None:
    """In an `image_panel`, with a share `fade` of white."""
    image, strokes = pipeline.request.image, own_strokes(pipeline)
    polygons = on_screen(pipeline, is_exact=is_exact)[1]
    draw_solids(panel, polygons._replace(colors=fade + (1 - fade) * polygons.colors), shaded=False, pen=pen)
    panel.surface = None
    draw_strokes(panel, strokes["pixel"], strokes["is_point"])
    panel.outline(rectangle(0, 0, image.width, image.height), Pen(SLATE, 1.2), "image")


def own_strokes(pipeline: Pipeline) -> Array:
    """What clipping leaves of the scene's lines and points, without a style's."""
    strokes = pipeline.clipped_strokes
    return np.asarray(strokes[strokes["origin"] < len(pipeline.world.linework.segments)])


def stroke_ends(pipeline: Pipeline, strokes: Array) -> Floats:
    """(N, 2, 3), in world space."""
    ends, along = pipeline.world.positions[strokes["vertices"]], strokes["along"][..., None]
    return np.asarray((1 - along) * ends[:, :1] + along * ends[:, 1:])


def draw_strokes(panel: Panel, ends: Floats, is_point: Array, color: str = INK) -> None:
    """Of very many, an even sample."""
    every, is_few = 1 + len(ends) // _MOST_STROKES, len(ends) <= _MOST_HIDDEN_STROKES
    ends, is_point = ends[::every], is_point[::every]
    panel.lines(ends[~is_point], Pen(color, 1.6 if is_few else 0.7), "line", on_top=not is_few)
    panel.dots(ends[is_point, 0], color, 2.5 if is_few else 0.9, role="point")


def draw_scene(panel: Panel, world: World, positions: Floats, *, named: bool = True) -> None:
    """With its vertices at `positions`."""
    shown = draw_solids(panel, Polygons(positions, world.faces, face_colors(world)))
    draw_strokes(panel, positions[world.linework.segments], world.linework.is_point)
    if named:
        name_objects(panel, world, np.append(world.face_objects, -1)[shown])


def name_objects(panel: Panel, world: World, shown: Ints) -> None:
    """Given the object that shows at each pixel of the panel."""
    numbers = np.unique(shown[shown >= 0]).tolist()
    for number in numbers if len(numbers) <= _MOST_NAMES else []:
        name = world.objects.names[number] or (f"object {number}" if len(world.objects) > 1 else "")
        name_region(panel, shown, number, shortened(name), role="name")


def face_name(world: World, number: int, face: int) -> str:
    """As the BSP tree labels it."""
    item = world.objects[number]
    return shortened(item.name or str(number)) + (f":{face}" if item.mesh.element_count > 1 else "")


def chosen_face(world: World, options: FigureOptions) -> int | None:
    """The one that `object` and `face` name; either is 0 if only the other is given."""
    if options.object is None and options.face is None:
        return None
    number, face = options.object or 0, options.face or 0
    if number >= len(world.objects):
        raise RequestError("", f"There is no object {number}: the scene has {len(world.objects)}, counted from 0.")
    mesh = world.objects[number].mesh
    numbers = mesh.numbered_faces()
    if not (found := np.flatnonzero(numbers == face)).size:
        faces = f"{mesh.face_count}, counted from {numbers[0] if len(numbers) else 0}"
        raise RequestError("", f"There is no face {face}: object {number} has {faces}.")
    return int(world.object_faces[number] + found[0])


def number_vertices(panel: Panel, pipeline: Pipeline, carried: Callable[[Floats], Floats] = np.asarray) -> None:
    """Those of the chosen face, `carried` from the world into the panel's space. NaN stands for no place."""
    world = pipeline.world
    if (face := chosen_face(world, panel.sheet.options)) is not None:
        vertices = world.faces.row(face)
        corners, first = carried(world.positions[vertices]), int(world.object_vertices[world.face_objects[face]])
        outline = carried(in_view(pipeline, np.array([face]))[1].world[:, :3]) if np.isnan(corners).any() else corners
        panel.outline(outline, Pen(INK, 2.4), "chosen", on_top=len(corners) > MOST_LABELS)
        middle = np.nan_to_num(corners).mean(axis=0)
        panel.dots(corners[:MOST_LABELS], radius=3.2, role="vertex")
        for vertex, corner in zip(vertices[:MOST_LABELS].tolist(), corners, strict=False):
            panel.label(corner, str(vertex - first), toward=panel.away(corner, middle), bold=True)


def pixels_of(pipeline: Pipeline, points: Floats) -> Floats:
    """Of (N, 3) points in world space."""
    x, y, _, w = _clip_of(pipeline, points).T
    return np.asarray((np.array(pixel_times_w(pipeline.view.viewport, x, y, w)) / w).T)


def ndc_of(pipeline: Pipeline, points: Floats) -> Floats:
    """Of points in world space, with z running over the request's `depth_range`."""
    return ndc_and_pixels(pipeline, _clip_of(pipeline, points))[0].reshape(points.shape)


def _clip_of(pipeline: Pipeline, points: Floats) -> Floats:
    """NaN for a point that is not ahead of the eye, which the division by w would put on the wrong side."""
    matrix = pipeline.view.clip_from_world
    clip = points.reshape(-1, 3) @ matrix[:, :3].T + matrix[:, 3]
    return np.where(clip[:, 3:] > 0, clip, np.nan)
