"""Clipping: what is kept and what is cut away, and one face plane by plane."""

from itertools import pairwise

import numpy as np

from renderer.base.arrays import Array, Flags, Floats
from renderer.figures.drawing.clip_step import CUT, CUT_PEN, KEPT, STEP_KEY, draw_boundary, draw_cut
from renderer.figures.drawing.lettering import counted
from renderer.figures.drawing.marks import Pen
from renderer.figures.drawing.page import Polygons
from renderer.figures.drawing.palette import PURPLE, VERMILION, rgb
from renderer.figures.drawing.panel import Panel
from renderer.figures.drawing.sheet import WIDE, Key, Sheet
from renderer.figures.drawing.slices import slice_of
from renderer.figures.drawing.solids import draw_solids
from renderer.figures.options import FigureOptions
from renderer.figures.stages.frustum import draw_eye, draw_frustum, frustum_of, tint_frustum
from renderer.figures.stages.onlooker import beside_camera, camera_axes, upward
from renderer.figures.stages.scenery import (
    MOST_LABELS,
    chosen_face,
    draw_strokes,
    face_name,
    in_view,
    name_objects,
    own_strokes,
    stroke_ends,
)
from renderer.geometry.clipping import NEW_CORNER, clip_outline
from renderer.geometry.vectors import perpendicular, unit
from renderer.pipeline import Pipeline
from renderer.reports.summary import face_fates
from renderer.stages.outlines import clip_outlines
from renderer.stages.screen import corners_of, plane_names

# To show the whole view volume, the scene may be drawn this many times smaller. Past that, the volume is cropped.
_MOST_SHRINKING = 1.5
_PLANES_OF_THE_VOLUME = 6
_OWN_PLANE = Pen(PURPLE, 1.6, (8, 4))


def clipped_figure(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    face = chosen_face(pipeline.world, options)
    return _whole_scene(pipeline, options) if face is None else _plane_by_plane(pipeline, options, face)


def _whole_scene(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    world, stats, frustum = pipeline.world, face_fates(pipeline)[1], frustum_of(pipeline)
    whole = stats.polygons_in - stats.clipped - stats.discarded
    summary = f"Of {counted(stats.polygons_in, 'face')}: {whole:,} inside, {stats.clipped:,} cut, "
    sheet = Sheet("Clipping", f"{summary}{stats.discarded:,} discarded.", options, pipeline.limits)
    points = np.vstack([world.positions, frustum.near, frustum.eye])
    box, axes = sheet.box(540), beside_camera(sheet, pipeline, elevation=20)
    panel, whole_volume = (Panel(sheet, box, each, axes, 36) for each in (points, np.vstack([points, frustum.far])))
    if whole_volume.unit < _MOST_SHRINKING * panel.unit:
        panel = whole_volume
    tint_frustum(panel, frustum)
    faces, kept = in_view(pipeline, np.arange(world.faces.rows))
    polygons = Polygons.in_order(kept.world[:, :3], kept.starts, np.tile(rgb(KEPT), (len(faces), 1)))
    is_left = np.isin(np.arange(world.faces.rows), faces)
    cuts = [_cut_away_by(pipeline, plane, is_left) for plane in range(len(pipeline.projector.planes))]
    for beyond, parts in [_discarded(pipeline, is_left), *cuts]:
        faces, polygons = np.append(faces, beyond), polygons.joined(parts)
    shown, whole_count = draw_solids(panel, polygons), len(kept.lengths)
    if len(faces) - whole_count <= MOST_LABELS:
        for part in range(whole_count, len(faces)):
            panel.outline(polygons.points[polygons.faces.row(part)], Pen(VERMILION, 1.6), "cut")
    draw_strokes(panel, world.positions[world.linework.segments], world.linework.is_point, VERMILION)
    strokes = own_strokes(pipeline)
    draw_strokes(panel, stroke_ends(pipeline, strokes), strokes["is_point"])
    draw_frustum(panel, frustum)
    own_key = [Key("a plane of clip_planes", _OWN_PLANE)] * _draw_own_planes(panel, pipeline)
    draw_eye(panel, frustum.eye)
    name_objects(panel, world, np.append(world.face_objects[faces], -1)[shown])
    strokes_key = [Key("lines cut away", CUT_PEN._replace(dash=None))] * bool(len(world.linework.segments))
    sheet.key(Key("kept", fill=KEPT), Key("cut away", Pen(VERMILION, 1.6), CUT), *strokes_key, *frustum.key, *own_key)
    return sheet


def _draw_own_planes(panel: Panel, pipeline: Pipeline) -> bool:
    """Each where it passes through the scene's bounds. Returns whether any does."""
    low, high = pipeline.world.bounds
    spare = 0.08 * (high - low).max()
    planes = _planes_in_world(pipeline)[_PLANES_OF_THE_VOLUME:]
    sections = [section for plane in planes if len(section := slice_of(plane, low - spare, high + spare))]
    for section in sections:
        panel.outline(section, _OWN_PLANE, "plane")
    return bool(sections)


def _planes_in_world(pipeline: Pipeline) -> Floats:
    projector = pipeline.projector
    return np.asarray(projector.planes[:, :4] @ projector.rows[:4] + projector.planes[:, 4:])


def _discarded(pipeline: Pipeline, is_left: Flags) -> tuple[Array, Polygons]:
    """Each in one piece, though it may have taken several planes to be rid of it."""
    faces = np.flatnonzero(~is_left)
    rows = pipeline.world.faces.take(faces)
    corners = pipeline.world.positions[rows.items]
    return faces, Polygons.in_order(corners, rows.starts, np.tile(rgb(CUT), (len(faces), 1)))


def _cut_away_by(pipeline: Pipeline, plane: int, is_left: Flags) -> tuple[Array, Polygons]:
    """What the planes before it left, clipped to this plane's other side: the faces, and those parts of them."""
    world, planes = pipeline.world, pipeline.projector.planes
    is_beyond = pipeline.screen.outcodes >> plane & 1 != 0
    faces = np.flatnonzero(is_beyond.any() and is_left & world.any_of_face(is_beyond[world.triangles].any(axis=1)))
    projector = pipeline.projector._replace(planes=np.vstack([planes[:plane], -planes[plane]]))
    parts = clip_outlines(world.positions, world.faces.take(faces), projector)
    left = np.flatnonzero(parts.lengths)
    parts = parts.take(left)
    return faces[left], Polygons.in_order(parts.world[:, :3], parts.starts, np.tile(rgb(CUT), (len(left), 1)))


def _plane_by_plane(pipeline: Pipeline, options: FigureOptions, face: int) -> Sheet:
    world, projector, names = pipeline.world, pipeline.projector, plane_names(pipeline.projector)
    vertices = world.faces.row(face)
    pipeline.check_answer_size(len(vertices) * len(names))
    outlines = [(corners_of(world.positions[vertices], projector), vertices)]
    for plane in range(len(names)):
        outlines.append(clip_outline(projector.planes, plane, *outlines[-1]))
    changes = [_change(before, after) for (before, _), (after, _) in pairwise(outlines)]
    captions = [
        f"Before: {counted(len(vertices), 'corner')}",
        *(f"{name}: {change}" for name, change in zip(names, changes, strict=True)),
        f"After: {counted(len(outlines[-1][0]), 'corner')}",
    ]
    title = f"Clipping {face_name(world, *world.name_of(face))}, plane by plane"
    summary = "Sutherland-Hodgman hands what each plane leaves to the next. The face is seen square on."
    sheet, axes = Sheet(title, summary, options, pipeline.limits, WIDE), _square_on(pipeline, face)
    in_world = _planes_in_world(pipeline)
    first = int(world.object_vertices[world.face_objects[face]])
    stages = [outlines[0], *outlines, outlines[-1]]
    for turn, box in enumerate(sheet.grid(captions, 0.9)):
        # The first panel and the last show an outline alone.
        (before, _), (after, sources) = stages[turn : turn + 2]
        panel, corners = Panel(sheet, box, world.positions[vertices], axes, 34), after[:, 4:7]
        if 0 < turn <= len(names):
            draw_boundary(panel, in_world[turn - 1], world.positions[vertices[:1]].reshape(-1))
        draw_cut(panel, before[:, 4:7], corners, sources == NEW_CORNER)
        for corner, source in zip(corners, sources.tolist() if len(sources) <= MOST_LABELS else [], strict=False):
            if source != NEW_CORNER:
                panel.label(corner, str(source - first), size=14, toward=panel.away(corner, corners.mean(axis=0)))
        panel.frame()
    sheet.key(*STEP_KEY)
    return sheet


def _change(before: Floats, after: Floats) -> str:
    if np.array_equal(before, after):
        return "no change" if len(after) else "nothing to cut"
    return f"cuts it to {counted(len(after), 'corner')}" if len(after) else "all cut away"


def _square_on(pipeline: Pipeline, face: int) -> Floats:
    """Axes that show the side that the camera sees, as upright as it stands in the world."""
    world, eye, (_, up, back) = pipeline.world, pipeline.view.eye, camera_axes(pipeline)
    up = upward(pipeline) if abs(world.face_normals[face] @ upward(pipeline)) < 0.95 else up
    normal = world.face_normals[face] if world.face_normals[face].any() else back
    normal = normal if normal @ (eye[:3] - eye[3] * world.face_centers[face]) >= 0 else -normal
    right = np.cross(up, normal)
    right = unit(right) if np.linalg.norm(right) > 1e-6 else perpendicular(normal)
    return np.array([right, np.cross(normal, right), normal])
