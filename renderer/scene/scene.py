"""The scene: objects, their meshes, and the lights."""

import difflib
from collections.abc import Iterator, Sequence
from typing import Annotated, Self

from pydantic import model_validator

from renderer.base import deadline
from renderer.scene.fields import Color, Model, Name, by_type, fault, name_or
from renderer.scene.lights import Fog, Lights
from renderer.scene.material import Material
from renderer.scene.polygons import Polygons
from renderer.scene.primitives import Box, Cone, Cylinder, Plane, Sphere, Torus
from renderer.scene.steps import Step
from renderer.scene.stored import StoredModel

MeshSpec = Annotated[Polygons | Box | Sphere | Cylinder | Cone | Torus | Plane | StoredModel, *by_type("polygons")]
Path = tuple[str | int, ...]


class SceneObject(Model):
    """A mesh placed in the scene, a group of other objects, or both."""

    name: Name | None = None
    """Repeated in answers."""
    mesh: Annotated[MeshSpec, name_or(MeshSpec)] | None = None
    """A mesh, or the name of one in `scene.meshes`."""
    transform: list[Step] = []
    """Steps, applied first to last, and before the parent's."""
    material: Material | None = None
    """Its fields override those inherited from the parent."""
    children: list["SceneObject"] = []
    """Objects that move with this one."""


class Scene(Model):
    """What there is to see."""

    meshes: dict[Name, MeshSpec] = {}
    """Meshes by name, for objects to share."""
    objects: list[SceneObject]
    """Numbered from 0, depth first, groups included."""
    lights: Lights | None = None
    """Exactly the lights to use. Left out, a studio rig follows the camera."""
    background: Color = (1, 1, 1, 1)
    """Shows where nothing is drawn. White by default; may be "transparent"."""
    fog: Fog | None = None
    """Fades what is far away."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for path, item in walk(self.objects, ("objects",)):
            if isinstance(item.mesh, str) and item.mesh not in self.meshes:
                nearest = difflib.get_close_matches(item.mesh[:256], self.meshes, 1)
                advice = f"Did you mean {nearest[0]!r}?" if nearest else 'For a primitive, write {"type": "box"}.'
                raise fault(f"scene.meshes has no mesh named {item.mesh[:256]!r}. {advice}", *path, "mesh")
        return self

    def mesh_of(self, item: SceneObject) -> MeshSpec | None:
        return self.meshes[item.mesh] if isinstance(item.mesh, str) else item.mesh


def walk(objects: Sequence[SceneObject], path: Path) -> Iterator[tuple[Path, SceneObject]]:
    """Each object with its place in the request, in the order of their numbers."""
    for index, item in enumerate(objects):
        deadline.check()
        yield (*path, index), item
        if item.children:
            yield from walk(item.children, (*path, index, "children"))
