"""The models of a BOP dataset. Its poses only turn and move, so any scale or mirroring goes into the model."""

import hashlib
import itertools
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.lazy import per_owner
from renderer.geometry.diameter import diameter
from renderer.scene.mesh import Mesh
from renderer.scene.surface import Surface
from renderer.stages.objects import NO_MESH
from renderer.stages.world import surfaces_of
from service.cli.dataset.scenery import Scenery, bop_id, bop_name
from service.cli.dataset.shots import Instance, rotation_in


class Shape(NamedTuple):
    name: str
    mesh: Mesh
    surfaces: list[Surface]
    stretch: Floats = np.eye(3)

    @property
    def vertices(self) -> Floats:
        return self.mesh.vertices @ self.stretch.T


class PosedShapes(NamedTuple):
    shapes: dict[int, Shape]
    """By `obj_id`."""
    instances: dict[int, Instance]
    """By the object's number."""


def given_shape(scenery: Scenery, obj_id: int) -> Shape:
    """A model of the BOP scene that the cameras come from."""
    mesh = scenery.model(bop_name(obj_id)).mesh
    return Shape(bop_name(obj_id), mesh, surfaces_of(mesh, scenery.whole.world.objects.materials[0]))


@per_owner
def posed_shapes(scenery: Scenery) -> PosedShapes:
    """Objects share a model if they differ only in pose and in material, textures aside."""
    objects, flat = scenery.whole.world.objects, scenery.whole.request.scene.flat
    contents = list(map(_digest, objects.meshes))
    kinds: dict[Hashable, tuple[Shape, dict[int, Floats]]] = {}
    for number, (_, mesh, matrix) in enumerate(objects):
        if mesh is NO_MESH:
            continue
        pose = matrix.copy()
        pose[:3, :3] = rotation_in(matrix[:3, :3])
        stretch = pose[:3, :3].T @ matrix[:3, :3] * objects.stretches[number]
        size, surfaces = float(np.abs(stretch).max()) or 1.0, surfaces_of(mesh, objects.materials[number])
        given = flat.items[number].mesh
        key = (
            given if isinstance(given, str) else getattr(given, "id", None),
            contents[objects.mesh_numbers[number]],
            tuple(surface.texture for surface in surfaces),
            f"{size:.6g} {((stretch / size).round(6) + 0.0).tolist()}",
        )
        names = scenery.names_of(number, flat)
        name = next((each for each in names if bop_id(each) is not None), names[0])
        kinds.setdefault(key, (Shape(name, mesh, surfaces, stretch), {}))[1][number] = pose
    by_id = dict(zip(_obj_ids([shape.name for shape, _ in kinds.values()]), kinds.values(), strict=True))
    instances = {number: Instance(key, pose) for key, (_, poses) in by_id.items() for number, pose in poses.items()}
    return PosedShapes({obj_id: by_id[obj_id][0] for obj_id in sorted(by_id)}, instances)


def info_of(shape: Shape) -> dict[str, Any]:
    vertices = shape.vertices if len(shape.mesh.vertices) else np.zeros((1, 3))
    values = [diameter(vertices), *vertices.min(axis=0).tolist(), *np.ptp(vertices, axis=0).tolist(), shape.name]
    return dict(zip(("diameter", "min_x", "min_y", "min_z", "size_x", "size_y", "size_z", "name"), values, strict=True))


def _digest(mesh: Mesh) -> bytes:
    arrays = mesh.vertices, mesh.triangles, mesh.vertex_colors, mesh.face_colors
    return hashlib.sha256(b"".join(each.tobytes() for each in arrays if each is not None)).digest()


def _obj_ids(names: list[str]) -> list[int]:
    """The first of a name like obj_000005 keeps that number. The others take those that are free, from 1."""
    named = list(map(bop_id, names))
    firsts = {obj_id: place for place, obj_id in reversed(list(enumerate(named)))}
    free = (obj_id for obj_id in itertools.count(1) if obj_id not in firsts)
    return [next(free) if own is None or firsts[own] != place else own for place, own in enumerate(named)]
