"""Refusing an answer that would be too long from the meshes' counts, before any of them is built."""

from collections import Counter
from collections.abc import Callable

from renderer.pipeline import Pipeline
from renderer.scene.mesh import Counts
from renderer.scene.scene import FlatScene


def check_counts(pipeline: Pipeline, of_mesh: Callable[[Counts], int], *, of_object: int = 0) -> None:
    """Given how many items an answer lists for each mesh in the scene, and for each object."""
    scene = FlatScene(pipeline.request.scene)
    specs = {id(spec): spec for spec in scene.specs if spec is not None}
    copies = Counter(map(id, scene.specs))
    items = sum(copies[key] * of_mesh(spec.counts()) for key, spec in specs.items())
    pipeline.check_answer_size(items + of_object * len(scene.items))
