"""The scene's tree of objects as a table, with each one's mesh, matrix and material settled."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Floats, Ints, Vec3
from renderer.base.errors import RequestError, pointer_to
from renderer.base.limits import Limits
from renderer.geometry.transforms import transform_points
from renderer.scene.composition import compose, compose_all
from renderer.scene.fields import LARGEST
from renderer.scene.mesh import Mesh
from renderer.scene.primitives import unit_mesh
from renderer.scene.scene import NO_PARENT, FlatScene, MeshSpec, path_of
from renderer.scene.small_meshes import derive_together
from renderer.scene.steps import Step, table_of
from renderer.stages.textures import InlineTextures

# The fields of `Surface` that an object and its ancestors set.
Overrides = tuple[tuple[str, Any], ...]

NO_MESH = Mesh(np.empty((0, 3)))
_UNSTRETCHED = (1.0, 1.0, 1.0)


class PlacedObject(NamedTuple):
    name: str | None
    mesh: Mesh
    """Before its stretch."""
    world_from_object: Floats


@dataclass(frozen=True, eq=False)
class Objects:
    """Columns, in the order of the objects' numbers: depth first, groups included."""

    names: list[str | None]
    parents: Ints
    meshes: list[Mesh]
    """Each distinct one."""
    mesh_numbers: Ints
    stretches: Floats
    """(N, 3) factors that give a mesh its size, so that primitives of any size can share one."""
    materials: list[Overrides]
    parent_from_object: Floats
    world_from_object: Floats
    centered: dict[int, Sequence[Step]]
    """The transforms that have a step about "center", and so depend on those of the object's descendants."""
    warnings: list[str]
    """What the readers had to say about the scene's files."""

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, number: int) -> PlacedObject:
        return PlacedObject(self.names[number], self.meshes[self.mesh_numbers[number]], self.world_from_object[number])

    def __iter__(self) -> Iterator[PlacedObject]:
        return map(self.__getitem__, range(len(self)))

    def vertices_of(self, number: int) -> Floats:
        """In the object's own space."""
        return np.asarray(self[number].mesh.vertices * self.stretches[number])

    def out_of_range(self, number: int) -> RequestError:
        detail = f"This object's transform, with its parents', takes it to infinity or beyond {LARGEST:g}."
        return RequestError(pointer_to("scene", *path_of(self.parents.tolist(), number), "transform"), detail)

    def transformed(self, transforms: Mapping[int, Sequence[Step]]) -> "Objects":
        """With other transforms for the objects of these numbers."""
        own, numbers = self.parent_from_object.copy(), np.fromiter(transforms, np.intp)
        centered = {number: steps for number, steps in self.centered.items() if number not in transforms}
        with np.errstate(all="ignore"):
            own[numbers], unsettled = compose_all(list(transforms.values()))
            centered |= {number: transforms[number] for number in numbers[unsettled].tolist()}
            for number in sorted(centered, reverse=True):
                deadline.check()
                own[number] = compose(centered[number], self._family_vertices(own, number))
            matrices = self._through_ancestors(own, 0, len(self), NO_PARENT)
        return replace(self, parent_from_object=own, world_from_object=matrices, centered=centered)

    def _family_vertices(self, own: Floats, head: int) -> Floats:
        """Those of an object and its descendants, in its own space."""
        end = head + 1
        while end < len(self) and self.parents[end] >= head:
            end += 1
        matrices = enumerate(self._through_ancestors(own, head + 1, end, head), head + 1)
        descendants = [transform_points(matrix, self.vertices_of(number)) for number, matrix in matrices]
        return np.concatenate([self.vertices_of(head), *descendants])

    def _through_ancestors(self, own: Floats, first: int, end: int, top: int) -> Floats:
        """For a range of objects, the matrices to the space of their ancestor `top`: a generation at a time."""
        matrices = reached = own[first:end].copy()
        rising, owners = np.arange(end - first), np.arange(first, end, dtype=np.int32)
        while len(rising):
            deadline.check()
            if not np.abs(reached).max() <= LARGEST:
                raise self.out_of_range(int(owners[np.argmin((np.abs(reached) <= LARGEST).all(axis=(1, 2)))]))
            owners = self.parents[owners]
            rising, owners = rising[owners != top], owners[owners != top]
            matrices[rising] = reached = own[owners] @ matrices[rising]
        return matrices


def place_objects(scene: FlatScene, limits: Limits) -> Objects:
    items = scene.items
    resting = np.broadcast_to(np.eye(4), (len(items), 4, 4))
    objects = Objects(
        [item.name for item in items],
        np.array(scene.parents, np.int32),
        *_meshes(scene),
        _materials(scene, limits),
        parent_from_object=resting,
        world_from_object=resting,
        centered={},
        warnings=list(dict.fromkeys(warning for model in scene.models() for warning in model.warnings)),
    )
    return objects.transformed({number: item.transform for number, item in enumerate(items) if item.transform})


def _meshes(scene: FlatScene) -> tuple[list[Mesh], Ints, Floats]:
    """The distinct meshes; and each object's, with its stretch."""
    numbers: dict[Mesh, int] = {}
    built: dict[MeshSpec, Mesh] = {}
    inline: list[Mesh] = []

    def shape_of(spec: MeshSpec | None) -> tuple[Mesh, Vec3]:
        if spec is None:
            return NO_MESH, _UNSTRETCHED
        if spec.type == "model":
            return spec.build(), _UNSTRETCHED
        if spec.type == "polygons":
            deadline.check()
            inline.append(spec.build())
            return inline[-1], _UNSTRETCHED
        if shared := unit_mesh(spec):
            return shared
        deadline.check()
        if spec not in built:
            built[spec] = spec.build()
        return built[spec], _UNSTRETCHED

    shapes, row_of = list(map(shape_of, scene.specs)), np.array(scene.spec_numbers, np.intp)
    derive_together(inline)
    mesh_numbers = np.array([numbers.setdefault(mesh, len(numbers)) for mesh, _ in shapes], np.int32)
    stretches = table_of([stretch for _, stretch in shapes], 3)
    return list(numbers), mesh_numbers[row_of], stretches[row_of]


def _materials(scene: FlatScene, limits: Limits) -> list[Overrides]:
    textures = InlineTextures(limits)
    materials: list[Overrides] = []
    for item, parent in zip(scene.items, scene.parents, strict=True):
        material = () if parent == NO_PARENT else materials[parent]
        if item.material is not None:
            try:
                material = tuple((dict(material) | textures.changes(item.material)).items())
            except RequestError as error:
                place = pointer_to("scene", *path_of(scene.parents, len(materials)), "material", "texture")
                raise RequestError(place, error.problems[0].detail) from None
        materials.append(material)
    return materials
