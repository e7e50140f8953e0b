"""Where the picture of a model file differs by default from that of a request, which gets only what it asks for."""

from collections.abc import Container, Iterator
from typing import Any

from renderer.formats.model import ModelFile
from renderer.scene.mesh import Mesh
from renderer.scene.request import ImageOptions, PipelineOptions
from renderer.scene.validation import parse

# Rounding a file's coordinates tilts the triangles of one flat face against each other by less than this.
_FLAT_DEGREES = 0.5
# A point this bright, in linear light, is lost on white. Some scanners write white where they have no colour.
_NEARLY_WHITE, _MOST_WHITE_SHARE, _POINTS_SAMPLED = 0.9, 0.2, 1000


def _defaults(model: ModelFile | None, pipeline: PipelineOptions, image: ImageOptions) -> Iterator[tuple[str, Any]]:
    """Fields of `pipeline`, given what the options ask for. One that would have no effect would be warned of."""
    if pipeline.lights_each_pixel:
        yield "ambient_occlusion", True
    is_drawing = pipeline.section or pipeline.draws_hidden_edges or image.sheet or image.millimeters_per_unit
    if pipeline.draws_outlines and is_drawing:
        yield "edge_angle", "auto"  # A technical drawing shows a round hole by its outline, not by its facets.
    elif pipeline.draws_outlines and (model is None or _is_triangulated(model)):
        yield "edge_angle", _FLAT_DEGREES


def _cloud_defaults(model: ModelFile | None, mesh: Container[str], is_lit: bool) -> Iterator[tuple[str, Any]]:
    if model:
        has_points, has_colors = len(model.mesh.points) > 0, _points_show_unshaded(model.mesh)
    else:
        has_points, has_colors = "points" in mesh, "colors" in mesh
    if has_points:
        yield "point_size", "auto"
        yield "shade_points", is_lit and not has_colors


def _points_show_unshaded(mesh: Mesh) -> bool:
    if mesh.vertex_colors is None or not len(mesh.points):
        return False
    sample = mesh.vertex_colors[mesh.points[:: len(mesh.points) // _POINTS_SAMPLED + 1], :3]
    return bool((sample.min(axis=1) > _NEARLY_WHITE).mean() <= _MOST_WHITE_SHARE)


def _is_triangulated(model: ModelFile) -> bool:
    """A file of quadrilaterals has no diagonals, and its edges are its maker's own."""
    lengths = model.mesh.faces.lengths
    return bool(2 * (lengths == 3).sum() >= len(lengths))


def with_file_defaults(document: dict[str, Any], model: ModelFile | None, mesh: Container[str] = ()) -> dict[str, Any]:
    """For a request that has had its options applied, which win.

    For a mesh that is no file, `model` is None and `mesh` names the fields that it has.
    """
    pipeline, image = parse(PipelineOptions, document["pipeline"]), parse(ImageOptions, document["image"])
    cloud = _cloud_defaults(model, mesh, pipeline.shading != "unlit")
    fields = dict([*_defaults(model, pipeline, image), *cloud]) | document["pipeline"]
    if pipeline.edge_angle == 0:  # This is how the diagonals are asked for.
        del fields["edge_angle"]
    return document | {"pipeline": fields}
