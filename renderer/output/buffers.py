"""Each buffer as an array, and as a picture to look at."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Bytes, Flags, Floats, Ints, Singles
from renderer.base.errors import RequestError
from renderer.base.lazy import per_owner
from renderer.pipeline import Pipeline
from renderer.raster.figures import NOTHING
from renderer.scene.choices import Buffer
from renderer.scene.request import RenderRequest
from renderer.shading.pixels.measures import id_buffer, position_buffer
from renderer.stages.instances import Instances
from renderer.stages.parts import face_parts, linework_parts
from renderer.stages.world import World

_GOLDEN_RATIO = (1 + 5**0.5) / 2


def needs_optics(request: RenderRequest) -> bool:
    """Whether the picture is more than `Pipeline.color`."""
    return request.camera.distorts or request.scene.has_background_image or bool(request.image.sheet)


def buffer_array(pipeline: Pipeline, buffer: Buffer) -> Array:
    if buffer == "color":
        return _color_through_optics(pipeline) if needs_optics(pipeline.request) else pipeline.color
    if pipeline.request.image.sheet:
        raise RequestError("/image/sheet", "A sheet holds colours only. For data buffers, draw each view alone.")
    measure, empty, _ = _DATA[buffer]
    if pipeline.request.camera.distorts:
        from renderer.optics.distorted import distorted_data

        return distorted_data(pipeline, measure, empty)
    with pipeline.stopwatch.timing("raster"):
        return measure(pipeline)


def buffer_picture(pipeline: Pipeline, buffer: Buffer) -> Bytes:
    """(H, W, 4). A data buffer is opaque, and black where nothing was drawn."""
    values = buffer_array(pipeline, buffer)
    if buffer == "color":
        return values
    drawn: Flags = (buffer_array(pipeline, "object_id") if pipeline.request.camera.distorts else pipeline.sources) >= 0
    picture = np.zeros((*drawn.shape, 4), np.uint8)
    picture[..., 3] = 255
    if drawn.any():
        picture[drawn, :3] = _DATA[buffer].shades(values[drawn]) * 255 + 0.5
    return picture


@per_owner
def _color_through_optics(pipeline: Pipeline) -> Bytes:
    from renderer.optics.distorted import distorted_color
    from renderer.output.drawing.views import sheet_picture

    if pipeline.request.image.sheet:
        picture = sheet_picture(pipeline)
    else:
        picture = distorted_color(pipeline) if pipeline.request.camera.distorts else pipeline.color
    if isinstance(background := pipeline.request.scene.background, tuple):
        return picture
    from renderer.optics.photograph import over_photograph

    return over_photograph(picture, background, pipeline.limits)


def _object_ids(pipeline: Pipeline) -> Ints:
    return _ids(pipeline, _triangle_objects(pipeline.world), pipeline.linework.objects)


def _face_ids(pipeline: Pipeline) -> Ints:
    return _ids(pipeline, _triangle_numbers(pipeline.world), pipeline.linework.numbers)


def _part_ids(pipeline: Pipeline) -> Ints:
    world = pipeline.world
    parts = face_parts(pipeline.request.scene, world)
    return _ids(pipeline, parts[world.triangle_faces], linework_parts(world, parts, pipeline.linework))


def _ids(pipeline: Pipeline, of_triangles: Ints, of_linework: Ints) -> Ints:
    origins = pipeline.strokes["origin"]
    of_figures = np.concatenate([of_triangles, of_linework[origins]]) if len(origins) else of_triangles
    return id_buffer(of_figures, pipeline.sources)


def _positions(pipeline: Pipeline) -> Singles:
    return position_buffer(pipeline.figures, pipeline.world.positions, pipeline.data_samples)


def _object_positions(pipeline: Pipeline) -> Singles:
    return position_buffer(pipeline.figures, _object_vertices(pipeline.world), pipeline.data_samples)


@per_owner
def _triangle_objects(world: World) -> Ints:
    return world.face_objects[world.triangle_faces]


@per_owner
def _triangle_numbers(world: World) -> Ints:
    return world.face_numbers[world.triangle_faces]


@per_owner
def _object_vertices(world: World) -> Floats:
    if world.draft:
        from renderer.stages.drafting.draft import in_object_space

        return in_object_space(world, _object_vertices(world.draft.source))
    objects = world.objects
    vertices = Instances(objects.meshes, objects.mesh_numbers).join(lambda mesh: mesh.vertices)
    return np.asarray(vertices * objects.stretches.repeat(np.diff(world.object_vertices), axis=0))


def _greys(depths: Singles) -> Array:
    """From white at the nearest to dark grey at the farthest."""
    nearest, span = float(depths.min()), float(depths.max()) - float(depths.min())
    return (1 - 0.8 * (depths - nearest) / (span or 1))[:, None]


def _directions(normals: Singles) -> Array:
    return normals / 2 + 0.5


def _places(points: Singles) -> Array:
    """x, y and z as red, green and blue, within the cube that holds what shows."""
    low, high = points.min(axis=0).astype(np.float64), points.max(axis=0).astype(np.float64)
    return np.asarray((points - (low + high) / 2) / ((high - low).max() or 1) + 0.5)


def _hues(ids: Ints) -> Floats:
    """Steps of the golden angle keep near numbers far apart in colour."""
    turns = (ids * _GOLDEN_RATIO % 1)[:, None] - np.arange(3) / 3
    return (0.6 + 0.38 * np.cos(2 * np.pi * turns)) * (1 - 0.17 * (ids % 3))[:, None]


class _DataBuffer(NamedTuple):
    measure: Callable[[Pipeline], Array]
    empty: Array
    shades: Callable[[Array], Array]


_NO_ID, _NOWHERE = np.array(NOTHING, np.int32), np.full(3, np.nan, np.float32)
_DATA: dict[Buffer, _DataBuffer] = {
    "depth": _DataBuffer(lambda pipeline: pipeline.depth, np.array(np.inf, np.float32), _greys),
    "normal": _DataBuffer(lambda pipeline: pipeline.normal, np.zeros(3, np.float32), _directions),
    "object_id": _DataBuffer(_object_ids, _NO_ID, _hues),
    "face_id": _DataBuffer(_face_ids, _NO_ID, _hues),
    "part_id": _DataBuffer(_part_ids, _NO_ID, _hues),
    "position": _DataBuffer(_positions, _NOWHERE, _places),
    "object_position": _DataBuffer(_object_positions, _NOWHERE, _places),
}
