"""The matrices that carry a vertex from its mesh to its pixel."""

from dataclasses import dataclass

from renderer.geometry.projections import depth_remap
from renderer.geometry.transforms import normal_matrix
from renderer.pipeline import Pipeline
from renderer.reports.answer import Answer, Part, Rows3, Rows4, Vector3
from renderer.reports.sizes import check_counts
from renderer.reports.summary import warnings_for


@dataclass
class Basis(Part):
    """The camera's axes in world space."""

    u: Vector3
    """To the right."""
    v: Vector3
    """Up."""
    w: Vector3
    """Backward: the camera looks along -w."""


@dataclass
class ObjectMatrices(Part):
    object: int
    name: str | None
    model: Rows4
    """From the mesh's space to world space."""
    normal: Rows3 | None
    """The inverse transpose of the model matrix's linear part; null if that flattens or is projective."""
    clip_from_object: Rows4
    """To OpenGL's clip space, whatever `depth_range`."""


@dataclass
class Matrices(Answer):
    view: Rows4
    """From world space to camera space."""
    projection: Rows4
    """From camera space to clip space, with NDC z running over `depth_range`."""
    viewport: Rows4
    """From OpenGL's NDC to pixels, and to a z from 0 to 1."""
    basis: Basis
    near: float | None
    """As given or fitted; null where a `matrix` has no such plane across the camera's axis."""
    far: float | None
    objects: list[ObjectMatrices]


def matrices(pipeline: Pipeline) -> Matrices:
    check_counts(pipeline, lambda _: 0, of_object=1)
    view = pipeline.view
    objects = [
        ObjectMatrices(number, item.name, model + 0.0, normal_matrix(model), view.clip_from_world @ model + 0.0)
        for number, item in enumerate(pipeline.world.objects)
        for model in [item.world_from_object]
    ]
    # Adding zero turns -0.0 into 0.0.
    projection = depth_remap(*pipeline.request.camera.projection.depth_range) @ view.clip_from_camera + 0.0
    basis = Basis(*(view.camera_from_world[:3, :3] + 0.0))
    return Matrices(
        warnings_for(pipeline),
        view.camera_from_world + 0.0,
        projection,
        view.pixel_from_ndc,
        basis,
        view.near,
        view.far,
        objects,
    )
