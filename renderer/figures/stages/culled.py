"""Culling: the faces that are kept and those that are dropped, with their normals."""

import numpy as np

from renderer.base.arrays import Array, Floats
from renderer.figures.drawing.guides import box_corners
from renderer.figures.drawing.lettering import counted
from renderer.figures.drawing.marks import Pen
from renderer.figures.drawing.page import Polygons
from renderer.figures.drawing.palette import INK, SAND, SKY, VERMILION, rgb
from renderer.figures.drawing.panel import HIDDEN_DASH, Panel
from renderer.figures.drawing.sheet import Key, Sheet
from renderer.figures.drawing.solids import draw_solids
from renderer.figures.options import FigureOptions
from renderer.figures.stages.onlooker import beside_camera, camera_axes
from renderer.figures.stages.scenery import in_view, name_objects
from renderer.figures.stages.viewer import draw_viewer
from renderer.pipeline import Pipeline
from renderer.reports.summary import face_fates
from renderer.stages.cull import BACK, FRONT, KEPT, SURVIVES

_KEPT_NORMAL, _CULLED_NORMAL = Pen("#003f66", 1.8), Pen(VERMILION, 1.4, (4, 3))
_MOST_NORMALS = 48
# To take in the camera, the scene may be drawn this many times smaller.
_MOST_SHRINKING = 1.4
_NORMAL = 46  # pixels


def culled_figure(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    world, fates = pipeline.world, face_fates(pipeline)[0]
    sheet = Sheet("Culling", _summary(pipeline), options, pipeline.limits)
    faces, outlines = in_view(pipeline, np.flatnonzero(fates & SURVIVES))
    is_kept, corners = fates[faces] & KEPT != 0, outlines.world[:, :3]
    box, axes, eye = sheet.box(500), beside_camera(sheet, pipeline, 72, 26), pipeline.view.eye
    panel = Panel(sheet, box, corners if len(corners) else box_corners(*world.bounds), axes, 60)
    if (
        eye[3]
        and (both := Panel(sheet, box, np.vstack([corners, eye[:3]]), axes, 60)).unit < _MOST_SHRINKING * panel.unit
    ):
        panel = both
    colors = np.where(is_kept[:, None], rgb(SKY), rgb(SAND))
    shown = draw_solids(panel, Polygons.in_order(corners, outlines.starts, colors))
    if len(faces):
        centers = np.add.reduceat(corners, outlines.starts[:-1]) / outlines.lengths[:, None]
        chosen = np.arange(len(faces))
        if len(faces) > _MOST_NORMALS:
            chosen = _spread(panel, centers)
        for each in chosen:
            tip = centers[each] + _NORMAL * panel.unit * world.face_normals[faces[each]]
            # One that is wholly hidden would only be clutter.
            if panel.shows(tip):
                pen, role = (_KEPT_NORMAL, "kept") if is_kept[each] else (_CULLED_NORMAL, "culled")
                panel.arrow(centers[each], tip, pen, role=role)
                panel.dots(centers[each][None][panel.shows([centers[each]])], pen.color, 2.4)
    if eye[3] and box.holds(*panel.on_page(eye[:3])[:2]):
        panel.arrow(eye[:3], eye[:3] - 60 * panel.unit * camera_axes(pipeline)[2], Pen(INK, 2.2), on_top=True)
    draw_viewer(panel, eye, "camera", INK)
    name_objects(panel, world, np.append(world.face_objects[faces], -1)[shown])
    sheet.key(
        *[Key("kept", fill=SKY), Key("its normal", _KEPT_NORMAL)] * bool(is_kept.any()),
        *[Key("culled", fill=SAND), Key("its normal", _CULLED_NORMAL)] * (not is_kept.all()),
        Key("hidden in this drawing", Pen(INK, 1, HIDDEN_DASH)),
    )
    return sheet


def _summary(pipeline: Pipeline) -> str:
    (fates, stats), culling = face_fates(pipeline), pipeline.options.culling
    counts = f"{counted(stats.drawn, 'face')} kept, {stats.culled:,} culled."
    if stats.discarded:
        counts += f" Clipping has already discarded {stats.discarded:,}."
    if culling == "none":
        return f"{counts}\nCulling is off."
    wanted, unwanted, way = (FRONT, BACK, "away from") if culling == "back" else (BACK, FRONT, "toward")
    rule = f"A face is culled if its normal points {way} the camera."
    if spared := np.count_nonzero(fates & (KEPT | wanted | unwanted) == KEPT | unwanted):
        rule += f" Here that would cull {spared:,} more, but two-sided faces are kept."
    return f"{counts}\n{rule}"


def _spread(panel: Panel, centers: Floats) -> Array:
    """Of the faces that show, one in each square of the page."""
    showing = np.flatnonzero(panel.shows(centers))
    squares = panel.on_page(centers[showing])[:, :2] / _NORMAL
    central_first = np.argsort(np.abs(squares % 1 - 0.5).max(axis=1))
    return np.asarray(showing[central_first[np.unique(squares[central_first] // 1 @ (1, 1000), return_index=True)[1]]])
