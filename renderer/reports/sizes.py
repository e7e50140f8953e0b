"""Refusing an answer that would be too long from the meshes' counts, before any of them is built."""

from collections.abc import Callable

from renderer.pipeline import Pipeline
from renderer.scene.mesh import Counts


def check_counts(pipeline: Pipeline, of_mesh: Callable[[Counts], int], *, of_object: int = 0) -> None:
    """Given how many items an answer lists for each mesh in the scene, and for each object."""
    scene = pipeline.request.scene.flat
    pipeline.check_answer_size(scene.total(lambda spec: of_mesh(spec.counts())) + of_object * len(scene.items))
