"""The named parts of a scene's model files."""

from itertools import pairwise

import numpy as np

from renderer.base.arrays import Ints
from renderer.formats.model import ModelFile, Part
from renderer.scene.scene import Scene
from renderer.stages.world import World


def parts_of(scene: Scene) -> list[list[Part]]:
    """For each object. Only a model file has any."""
    flat = scene.flat
    models = [spec.loaded if spec and spec.type == "model" else None for spec in flat.specs]
    of_specs = [model.parts if isinstance(model, ModelFile) else [] for model in models]
    return [of_specs[number] for number in flat.spec_numbers]


def face_parts(scene: Scene, world: World) -> Ints:
    """For each face, its part's number within its object."""
    if world.draft:
        return face_parts(scene, world.draft.source)[world.draft.source_faces]
    numbers = np.zeros(world.faces.rows, np.int32)
    for parts, (first, end) in zip(parts_of(scene), pairwise(world.object_faces.tolist()), strict=False):
        if len(parts) > 1:
            starts = [part.first_face for part in parts[1:]]
            numbers[first:end] = np.searchsorted(starts, world.face_numbers[first:end], side="right")
    return numbers
