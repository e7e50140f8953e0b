"""Each object's vertices in world, camera and screen space."""

from dataclasses import dataclass

import numpy as np

from renderer.base.arrays import Floats, Ragged
from renderer.geometry.polygons import face_normals
from renderer.geometry.projections import depth_remap
from renderer.geometry.transforms import transform_points
from renderer.pipeline import Pipeline
from renderer.reports.answer import Answer, Part, Rows2, Rows3, Rows4
from renderer.reports.sizes import check_counts
from renderer.reports.summary import scene_warnings, warnings_for
from renderer.stages.calibration import calibration_of
from renderer.stages.screen import corners_of, pixel_times_w, plane_names


@dataclass
class ObjectGeometry(Part):
    object: int
    name: str | None
    vertices: Rows3
    """In input order."""
    faces: list[list[int]]
    """0-based, without padding, and counter-clockwise from outside: a mirrored object's are reversed."""
    face_normals: Rows3
    """Of unit length; zero for a face with no area."""


@dataclass
class WorldSpace(Answer):
    objects: list[ObjectGeometry]


@dataclass
class CameraSpace(WorldSpace):
    view: Rows4
    """From world space to camera space."""


@dataclass
class ObjectOnScreen(Part):
    object: int
    name: str | None
    clip: Rows4
    """Each vertex in OpenGL's clip space."""
    ndc: Rows3
    """Divided by w, with z running over `depth_range`. Null where w is 0."""
    pixel: Rows2
    """From the image's top left corner; a pixel's centre ends in .5. Null beyond what a distorting lens sees."""
    outside: list[list[str]]
    """The planes that each vertex lies beyond: near, far, left, right, bottom, top or clip_planes/N."""


@dataclass
class ScreenSpace(Answer):
    objects: list[ObjectOnScreen]


def world_space(pipeline: Pipeline) -> WorldSpace:
    _check_geometry_size(pipeline)
    world = pipeline.world
    return WorldSpace(scene_warnings(pipeline), _geometry(pipeline, world.positions, world.face_normals))


def camera_space(pipeline: Pipeline) -> CameraSpace:
    _check_geometry_size(pipeline)
    world, view = pipeline.world, pipeline.view.camera_from_world
    positions = transform_points(view, world.positions)
    # A view matrix that mirrors reverses the winding, and not the outside.
    normals = face_normals(positions, world.faces) * np.linalg.slogdet(view)[0]
    return CameraSpace(warnings_for(pipeline), _geometry(pipeline, positions, normals), view + 0.0)


def screen_space(pipeline: Pipeline) -> ScreenSpace:
    check_counts(pipeline, lambda mesh: mesh.vertices, of_object=1)
    world, names = pipeline.world, plane_names(pipeline.projector)
    clip = corners_of(world.positions, pipeline.projector)[:, :4]
    ndc, pixel = ndc_and_pixels(pipeline, clip)
    codes = pipeline.screen.outcodes.tolist()
    beyond = {code: [name for plane, name in enumerate(names) if code >> plane & 1] for code in set(codes)}
    objects = [
        ObjectOnScreen(number, item.name, clip[own], ndc[own], pixel[own], [beyond[code] for code in codes[own]])
        for number, item in enumerate(world.objects)
        for own in [slice(*world.object_vertices[number : number + 2])]
    ]
    return ScreenSpace(warnings_for(pipeline), objects)


def ndc_and_pixels(pipeline: Pipeline, clip: Floats) -> tuple[Floats, Floats]:
    """For (N, 4) points in clip space."""
    remap = depth_remap(*pipeline.request.camera.projection.depth_range)
    x, y, _, w = clip.T
    with np.errstate(all="ignore"):
        pixels = np.stack(pixel_times_w(pipeline.view.viewport, x, y, w), axis=1)
        ndc = clip @ remap[:3].T / w[:, None] + 0.0
        if pipeline.request.camera.distorts:
            return ndc, calibration_of(pipeline.request).pixels_of(np.column_stack([pixels, w]))
        return ndc, pixels / w[:, None]


def _check_geometry_size(pipeline: Pipeline) -> None:
    check_counts(pipeline, lambda mesh: mesh.vertices + mesh.faces, of_object=1)


def _geometry(pipeline: Pipeline, positions: Floats, normals: Floats) -> list[ObjectGeometry]:
    world = pipeline.world
    first_vertices = np.repeat(world.object_vertices[world.face_objects], world.faces.lengths)
    faces = Ragged(world.faces.starts, world.faces.items - first_vertices).to_lists()
    return [
        ObjectGeometry(number, item.name, positions[vertices] + 0.0, faces[own], normals[own] + 0.0)
        for number, item in enumerate(world.objects)
        for vertices in [slice(*world.object_vertices[number : number + 2])]
        for own in [slice(*world.object_faces[number : number + 2])]
    ]
