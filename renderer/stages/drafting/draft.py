"""The world as a drawing needs it. This depends on no camera, so all the frames of a request share it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Array, Floats, owners
from renderer.base.limits import Limits
from renderer.geometry.drafting.hatching import hatch
from renderer.scene.request import ClipPlane, PipelineOptions, RenderRequest
from renderer.stages.camera import view_of
from renderer.stages.drafting.caps import with_caps
from renderer.stages.drafting.cuts import Cap, Outline, Plane, cap_of, outline_of, plane_of
from renderer.stages.drafting.solids import NO_CROSSINGS, joints_of, resolution_of, solids_of
from renderer.stages.world import CREASE, CUT, HATCH, MARK, Draft, World

# So many lines of hatching would span the diagonal of the caps.
_HATCH_LINES = 45
# On paper: the least and the greatest distance between them, in millimetres.
_HATCH_MILLIMETERS = (1.5, 4.0)
_TOO_TANGLED = "The lines where surfaces pass through each other are left out: too many faces overlap."


class _Lines(NamedTuple):
    ends: Floats
    """(N, 2, 3)."""
    triangles: Array
    """(N,) or (N, 2): those of the source that each line belongs to."""
    kind: int


def drafted(source: World, request: RenderRequest, limits: Limits, marks: Floats | None = None) -> World:
    """With caps, and with the lines that are no edge of any face. The source itself if there is nothing to add.

    `marks` are (N, 2, 3) further lines, which belong to no part.
    """
    options = request.pipeline
    clip_planes = [*options.clip_planes, *_section_planes(source, request)]
    # The plain sorts paint one of two crossing faces over the other, so their pictures have no joint.
    has_joints = options.draws_edges and (options.is_exact or not options.fills_faces)
    joints = joints_of(source, limits) if has_joints else NO_CROSSINGS
    if not clip_planes and joints and not len(joints.ends) and marks is None:
        return source
    planes = [plane_of(each, source) for each in clip_planes]
    caps, lines, warnings = _cut(source, planes, options, limits)
    world, is_cap = source, np.zeros(source.faces.rows, np.bool_)
    source_faces = np.arange(source.faces.rows, dtype=np.int32)
    if caps:
        added = sum(len(cap.regions.triangles) for cap in caps)
        limits.check("max_triangles", len(source.triangles) + added, "triangles with its caps", "/pipeline/caps")
        world, is_cap, source_faces = with_caps(source, caps, options.cap_color)
        if options.draws_edges:
            lines += _cap_lines(caps, _hatch_spacing(caps, request.image.millimeters_per_unit), limits)
    if marks is not None:
        lines.append(_Lines(marks, np.zeros(len(marks), np.int32), MARK))
    lines = [*lines, _Lines(*(joints or NO_CROSSINGS), CREASE)] if options.draws_edges else []
    return _with_lines(
        world,
        Draft(source, clip_planes, is_cap, source_faces),
        lines,
        warnings if joints else [*warnings, _TOO_TANGLED],
    )


def in_object_space(world: World, of_source: Floats) -> Floats:
    """Every vertex of a draft in its object's own space, given those of its source."""
    assert world.draft
    vertices, of_objects = world.from_source(of_source), owners(world.object_vertices)
    is_added = ~world.from_source(np.ones(len(of_source), np.bool_))
    objects = np.concatenate([of_objects, world.face_objects[world.draft.faces[:, 0]].repeat(2)])[is_added]
    used, places = np.unique(objects, return_inverse=True)
    inverses = np.linalg.pinv(world.objects.world_from_object[used], rcond=1e-30)[places]
    added = np.einsum("nij,nj->ni", inverses[..., :3], world.positions[is_added]) + inverses[..., 3]
    vertices[is_added] = added[:, :3] / added[:, 3:]
    return vertices


def _section_planes(world: World, request: RenderRequest) -> list[ClipPlane]:
    if not (section := request.pipeline.parsed_section):
        return []
    low, high = (float(corner[section.axis]) for corner in world.bounds)
    place, side = low + (high - low) * section.place / 100 if section.is_percent else section.place, section.side
    if not side:
        eye = view_of(world, request.camera, request.image).eye
        side = -1 if eye[section.axis] - eye[3] * place < -1e-9 * (high - low if eye[3] else 1) else 1
    axis, place = np.eye(3)[section.axis], _clear_of_faces(world, section.axis, place, side)
    return [ClipPlane.model_construct(point=tuple(axis * place), normal=tuple(axis * -side + 0.0))]


def _clear_of_faces(world: World, axis: int, place: float, side: int) -> float:
    """A place a hair away from any faces that lie in the plane, so that rounding does not decide which are cut.

    A floor stays whole. But a face whose solid is removed goes with it, or it would be left as a skin with a cap.
    """
    near = 10 * resolution_of(world)
    is_on = np.abs(world.positions[:, axis] - place) <= near
    if not is_on.any():
        return place
    a, b, c = world.positions[world.triangles[is_on[world.triangles].all(axis=1)]].transpose(1, 0, 2)
    areas = np.cross(b - a, c - a)[:, axis] * side
    areas = areas[np.abs(areas) > near * math.dist(*world.bounds)]
    if not len(areas) or world.bounds[1][axis] - world.bounds[0][axis] < 4 * near:
        return place
    return place + 2 * near * (-side if (areas < 0).any() else side)


def _cut(
    world: World, planes: list[Plane], options: PipelineOptions, limits: Limits
) -> tuple[list[Cap], list[_Lines], list[str]]:
    """The caps, the outlines of the cuts that have none, and warnings."""
    solids = solids_of(world) if planes and options.has_caps and len(world.triangles) else None
    caps, lines, warnings = [], [], []
    for plane in planes:
        deadline.check()
        outline = outline_of(world.positions, solids.triangles if solids else world.triangles, plane)
        if options.section and plane is planes[-1] and not len(outline.triangles) and not _parts_strokes(world, plane):
            warnings.append(f"The section {options.section!r} cuts nothing: {_extent(world, plane)}.")
        if solids:
            is_closed = solids.is_closed[solids.shells[outline.triangles]]
            if is_closed.any():
                caps.append(cap_of(world, solids, plane, Outline._make(each[is_closed] for each in outline), limits))
            outline = Outline(outline.segments[~is_closed], solids.sources[outline.triangles[~is_closed]])
        lines.append(_Lines(plane.placed(outline.segments), outline.triangles, CUT))
    if solids and len(uncapped := np.concatenate([each.triangles for each in lines])):
        warnings.append(_open_warning(np.unique(world.face_objects[world.triangle_faces[uncapped]])))
    return [cap for cap in caps if len(cap.regions.triangles)], lines, warnings


def _parts_strokes(world: World, plane: Plane) -> bool:
    """Whether the scene's own lines and points lie on both sides of a plane."""
    is_kept = (world.positions @ plane.normal + plane.offset >= 0)[world.linework.segments]
    return bool(is_kept.any() and not is_kept.all())


def _extent(world: World, plane: Plane) -> str:
    axis = int(np.abs(plane.normal).argmax())
    low, high = (0 if abs(end[axis]) < resolution_of(world) else end[axis] for end in world.bounds)
    return f"{'xyz'[axis]} runs from {low:g} to {high:g}"


def _open_warning(objects: Array) -> str:
    others = f" So it is with {len(objects) - 1:,} more." if len(objects) > 1 else ""
    return f"Object {objects[0]} has an open mesh, which encloses no solid, so the cut there has no cap.{others}"


def _hatch_spacing(caps: list[Cap], millimeters_per_unit: float | None) -> float:
    size = max(math.hypot(*np.ptp(cap.regions.points, axis=0)) for cap in caps)
    if not millimeters_per_unit:
        return size / _HATCH_LINES
    on_paper = float(np.clip(size / _HATCH_LINES * millimeters_per_unit, *_HATCH_MILLIMETERS))
    return float(np.clip(on_paper / millimeters_per_unit, size / 1000, size / 6))


def _cap_lines(caps: list[Cap], spacing: float, limits: Limits) -> Iterator[_Lines]:
    for number, (plane, regions, sources) in enumerate(caps):
        yield _Lines(plane.placed(regions.borders), sources[regions.border_shells], CUT)
        segments, shells = hatch(regions.borders, regions.border_shells, spacing, limits)
        yield _Lines(plane.placed(segments), sources[shells], HATCH)
        for other in caps[number + 1 :]:
            deadline.check()
            fold = outline_of(plane.placed(regions.points), regions.triangles, other.plane)
            yield _Lines(other.plane.placed(fold.segments), sources[regions.triangle_shells[fold.triangles]], CUT)


def _with_lines(world: World, draft: Draft, lines: list[_Lines], warnings: list[str]) -> World:
    """Their ends become vertices, after those of all the objects."""
    source, lines = draft.source, lines or [_Lines(*NO_CROSSINGS, CREASE)]
    ends = np.concatenate([each.ends for each in lines]).reshape(-1, 3)
    triangles = np.concatenate([np.column_stack([each.triangles] * 2)[:, :2] for each in lines])
    draft = draft._replace(
        segments=len(world.positions) + np.arange(len(ends), dtype=np.int32).reshape(-1, 2),
        kinds=np.repeat([each.kind for each in lines], [len(each.ends) for each in lines]).astype(np.uint8),
        faces=np.flatnonzero(~draft.is_cap).astype(np.int32)[source.triangle_faces[triangles]],
    )
    colors = world.vertex_colors
    if len(colors):
        colors = np.concatenate([colors, source.vertex_colors[source.triangles[triangles[:, 0], 0].repeat(2)]])
    result = replace(world, positions=np.concatenate([world.positions, ends]), vertex_colors=colors, draft=draft)
    vars(result).update(
        {name: vars(world)[name] for name in ("face_numbers", "has_twin", "uvs") if name in vars(world)}
    )
    vars(result).update(bounds=source.bounds, subject=source.subject, warnings=[*source.warnings, *warnings])
    return result
