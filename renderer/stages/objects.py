"""The scene's tree of objects as a flat list, each with its mesh, matrix and material settled."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Floats
from renderer.base.errors import RequestError, pointer_to
from renderer.base.limits import Limits
from renderer.geometry.transforms import transform_points
from renderer.scene.fields import LARGEST
from renderer.scene.mesh import Mesh
from renderer.scene.scene import Path, Scene, SceneObject, walk
from renderer.scene.steps import compose
from renderer.stages.textures import InlineTextures

# The fields of `Surface` that an object and its ancestors set.
Overrides = tuple[tuple[str, Any], ...]

_NO_MESH = Mesh(np.empty((0, 3)))


class PlacedObject(NamedTuple):
    path: Path
    """Where it stands in the request."""
    name: str | None
    mesh: Mesh
    world_from_object: Floats
    material: Overrides


def place_objects(scene: Scene, limits: Limits) -> list[PlacedObject]:
    """In the order of their numbers: depth first, groups included."""
    specs = [spec for _, item in walk(scene.objects, ()) if (spec := scene.mesh_of(item))]
    limits.check("max_triangles", sum(spec.size_in_triangles() for spec in specs), "triangles", "/scene/objects")
    built: dict[Any, Mesh] = {}
    textures = InlineTextures(limits)

    def mesh_of(item: SceneObject) -> Mesh:
        spec = scene.mesh_of(item)
        if spec is None:
            return _NO_MESH
        # Equal primitives share one mesh, as if they had been given a name.
        key = id(spec) if spec.type == "polygons" else spec
        if key not in built:
            built[key] = spec.build()
        return built[key]

    def place(items: Sequence[SceneObject], path: Path, inherited: Overrides) -> Iterator[PlacedObject]:
        """Matrices lead to the space that `items` stand in; each ancestor then applies its own."""
        for index, item in enumerate(items):
            deadline.check()
            here = (*path, index)
            changes = item.material and textures.changes(item.material, here)
            material = tuple((dict(inherited) | changes).items()) if changes else inherited
            family = [PlacedObject(here, item.name, mesh_of(item), np.eye(4), material)]
            family += place(item.children, (*here, "children"), material)
            yield from _transformed(family, item) if item.transform else family

    with np.errstate(all="ignore"):
        return list(place(scene.objects, ("scene", "objects"), ()))


def _transformed(family: list[PlacedObject], head: SceneObject) -> list[PlacedObject]:
    def vertices() -> Floats:
        return np.concatenate([transform_points(each.world_from_object, each.mesh.vertices) for each in family])

    matrix = compose(head.transform, vertices)
    moved = [each._replace(world_from_object=matrix @ each.world_from_object) for each in family]
    if not all(np.abs(each.world_from_object).max() <= LARGEST for each in moved):
        raise out_of_range(family[0])
    return moved


def out_of_range(item: PlacedObject) -> RequestError:
    detail = f"This object's transform, with its parents', takes it to infinity or beyond {LARGEST:g}."
    return RequestError(pointer_to(*item.path, "transform"), detail)
