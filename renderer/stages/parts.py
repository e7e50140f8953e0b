"""The named parts of a scene's model files."""

from itertools import pairwise

import numpy as np

from renderer.base.arrays import Ints
from renderer.formats.model import ModelFile, Part
from renderer.scene.scene import Scene
from renderer.stages.world import Linework, World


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


def linework_parts(world: World, of_faces: Ints, linework: Linework) -> Ints:
    """An edge or a vertex that a style draws is in the part of its face. A mesh's own lines and points get 0."""
    if not (len(linework.objects) and of_faces.any()):
        return np.zeros_like(linework.objects)
    faces = world.faces_named(linework.objects, linework.numbers).clip(max=len(of_faces) - 1)
    is_of_face = (world.face_objects[faces] == linework.objects) & (world.face_numbers[faces] == linework.numbers)
    return np.where(is_of_face, of_faces[faces], np.int32(0))


def part_warnings(scene: Scene, world: World) -> list[str]:
    """For an answer that tells parts apart."""
    parts = parts_of(scene)
    for number in np.unique(world.linework.objects).tolist():
        if len(parts[number]) > 1:
            return [f"Only faces are divided into parts, so the lines and points of object {number} count as part 0."]
    return []
