"""What clipping leaves of each face, line and point.

The picture is clipped triangle by triangle. Here the same routine cuts each face's whole outline, so that
the answer holds no diagonal that the request did not.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Floats, Ints
from renderer.geometry.clipping import NEW_CORNER, clip_into_parts, clip_outline
from renderer.pipeline import Pipeline
from renderer.reports.answer import Answer, FaceName, Part, Rows2, Rows3, Rows4
from renderer.reports.sizes import check_counts
from renderer.reports.spaces import ndc_and_pixels
from renderer.reports.summary import warnings_for
from renderer.scene.mesh import Mesh
from renderer.stages.clip import clip_strokes
from renderer.stages.screen import FRUSTUM_NAMES, corners_of, plane_names


@dataclass
class ClippedShape(FaceName):
    status: Literal["inside", "clipped"]
    clip: Rows4
    """Each corner in OpenGL's clip space."""
    ndc: Rows3
    world: Rows3
    pixel: Rows2
    source: list[int | None]
    """Each corner's input vertex; null for one that a cut made."""


@dataclass
class ClipStep(Part):
    """Sutherland-Hodgman's outline after one plane, with the edges that join a concave face's parts."""

    plane: str
    """near, far, left, right, bottom, top, or clip_planes/N."""
    clip: Rows4
    ndc: Rows3
    world: Rows3
    source: list[int | None]


@dataclass
class SteppedShape(ClippedShape):
    steps: list[ClipStep]


@dataclass
class Clipped(Answer):
    polygons: list[ClippedShape | SteppedShape]
    """One for each face, or for each part of a concave face that was cut apart. Nothing is culled yet."""
    lines: list[ClippedShape]
    """One for each segment of a line."""
    points: list[ClippedShape]
    discarded: list[FaceName]
    """The faces, lines and points of which nothing is left."""


def clipped(pipeline: Pipeline, *, steps: bool = False) -> Clipped:
    outlines = 1 + steps * (len(FRUSTUM_NAMES) + len(pipeline.options.clip_planes) + bool(pipeline.options.section))
    check_counts(pipeline, lambda mesh: outlines * mesh.corners + 2 * mesh.strokes)
    world = pipeline.world
    corners, outcodes = corners_of(world.positions, pipeline.projector), pipeline.screen.outcodes
    polygons: list[ClippedShape] = []
    for face in range(world.faces.rows):
        deadline.check()
        vertices, name = world.faces.row(face), world.name_of(face)
        codes = outcodes[vertices]
        if len(vertices) < 3 or np.bitwise_and.reduce(codes):
            continue
        is_cut = bool(codes.any())
        whole = corners[vertices], vertices
        parts = clip_into_parts(pipeline.projector.planes, *whole) if is_cut else [whole]
        shapes = [_shape(pipeline, name, is_cut, *part) for part in parts]
        polygons += (
            [SteppedShape(**vars(each), steps=_steps(pipeline, name, *whole)) for each in shapes] if steps else shapes
        )
    lines, points = _strokes(pipeline, corners)
    left = {(shape.object, shape.face) for shape in (*polygons, *lines, *points)}
    discarded = [
        FaceName(number, element)
        for number, item in enumerate(world.objects)
        for element in _element_numbers(item.mesh)
        if (number, element) not in left
    ]
    return Clipped(warnings_for(pipeline), polygons, lines, points, discarded)


def _element_numbers(mesh: Mesh) -> Iterable[int]:
    return range(mesh.element_count) if mesh.face_numbers is None else dict.fromkeys(mesh.face_numbers.tolist())


def _steps(pipeline: Pipeline, name: tuple[int, int], corners: Floats, vertices: Ints) -> list[ClipStep]:
    steps = []
    for plane, plane_name in enumerate(plane_names(pipeline.projector)):
        corners, vertices = clip_outline(pipeline.projector.planes, plane, corners, vertices)
        shape = _shape(pipeline, name, True, corners, vertices)
        steps.append(ClipStep(plane_name, shape.clip, shape.ndc, shape.world, shape.source))
    return steps


def _strokes(pipeline: Pipeline, corners: Floats) -> tuple[list[ClippedShape], list[ClippedShape]]:
    linework = pipeline.world.linework
    lines, points = [], []
    for stroke in clip_strokes(pipeline.world.positions, linework.segments, linework.is_point, pipeline.projector):
        name = int(linework.objects[stroke["origin"]]), int(linework.numbers[stroke["origin"]])
        vertices, along = stroke["vertices"], stroke["along"]
        if stroke["is_point"]:
            points.append(_shape(pipeline, name, False, corners[vertices[:1]], vertices[:1]))
        else:
            moved = along != (0, 1)
            ends = np.stack([1 - along, along], axis=1) @ corners[vertices]
            lines.append(_shape(pipeline, name, bool(moved.any()), ends, np.where(moved, NEW_CORNER, vertices)))
    return lines, points


def _shape(pipeline: Pipeline, name: tuple[int, int], is_cut: bool, corners: Floats, vertices: Ints) -> ClippedShape:
    first = int(pipeline.world.object_vertices[name[0]])
    sources = [None if vertex == NEW_CORNER else vertex - first for vertex in vertices.tolist()]
    ndc, pixels = ndc_and_pixels(pipeline, corners[:, :4])
    return ClippedShape(*name, "clipped" if is_cut else "inside", corners[:, :4], ndc, corners[:, 4:7], pixels, sources)
