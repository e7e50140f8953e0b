"""The scene: objects, their meshes, and the lights."""

import difflib
from collections.abc import Callable, Sequence
from typing import Annotated, Self

from pydantic import model_validator

from renderer.base import deadline
from renderer.base.errors import shortened
from renderer.scene.background import Background
from renderer.scene.effects import Environment
from renderer.scene.fields import Model, Name, Part, Rgba, Switch, by_type, compact, empty, fault, name_or
from renderer.scene.lights import Fog, Lights
from renderer.scene.material import Material
from renderer.scene.polygons import Polygons
from renderer.scene.primitives import Box, Cone, Cylinder, Plane, Sphere, Torus
from renderer.scene.steps import Step
from renderer.scene.stored import Loaded, StoredModel

MeshSpec = Annotated[Polygons | Box | Sphere | Cylinder | Cone | Torus | Plane | StoredModel, *by_type("polygons")]
Path = tuple[str | int, ...]
NO_PARENT = -1


@compact
class SceneObject(Part):
    """A mesh placed in the scene, a group of other objects, or both."""

    name: Name | None = None
    """Repeated in answers."""
    mesh: Annotated[MeshSpec, name_or(MeshSpec)] | None = None
    """A mesh, or the name of one in `scene.meshes`."""
    transform: tuple[Step, ...] = ()
    """Steps, applied first to last, and before the parent's."""
    material: Material | None = None
    """Its fields override those inherited from the parent."""
    children: tuple["SceneObject", ...] = ()
    """Objects that move with this one."""


class Scene(Model):
    """What there is to see."""

    # A slot, which pydantic neither compares nor hands on to a copy that may have other objects.
    __slots__ = ("_flat",)

    meshes: dict[Name, MeshSpec] = empty(dict)
    """Meshes by name, for objects to share."""
    objects: list[SceneObject]
    """Numbered from 0, depth first, groups included."""
    lights: Lights | None = None
    """Exactly the lights to use. Left out, a studio rig follows the camera, unless there is an `environment`."""
    environment: Environment | None = None
    """A panorama that lights the scene. It takes the studio's place, and adds to `lights`."""
    ground_shadow: Switch = False
    """A soft shadow on an invisible floor under the scene, square to the camera's `up`."""
    background: Background = (1, 1, 1, 1)
    """Shows where nothing is drawn. White by default; may be "transparent", or `{"image": ...}`."""
    fog: Fog | None = None
    """Fades what is far away."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        object.__setattr__(self, "_flat", FlatScene(self))
        return self

    @property
    def background_color(self) -> Rgba:
        """What the pipeline draws on. An image is laid under the finished picture."""
        return self.background if isinstance(self.background, tuple) else (1.0, 1.0, 1.0, 0.0)

    @property
    def has_background_image(self) -> bool:
        return not isinstance(self.background, tuple)

    @property
    def flat(self) -> "FlatScene":
        return getattr(self, "_flat", None) or FlatScene(self)


class FlatScene:
    """A scene's objects in the order of their numbers, each with its parent's number and its mesh's."""

    def __init__(self, scene: Scene) -> None:
        self.items, self.parents = _flattened(scene.objects, NO_PARENT, [], [])
        self.specs: list[MeshSpec | None] = []
        """Each mesh that is used: a named one comes once. None stands for the groups."""
        self.spec_numbers: list[int] = []
        shared: dict[str | None, int] = {}
        for item in self.items:
            mesh, number = item.mesh, len(self.specs)
            if mesh is not None and not isinstance(mesh, str):
                self.specs.append(mesh)
            elif (number := shared.setdefault(mesh, number)) == len(self.specs):
                self.specs.append(None if mesh is None else self._named(scene, mesh))
            self.spec_numbers.append(number)

    def _named(self, scene: Scene, name: str) -> MeshSpec:
        if name not in scene.meshes:
            nearest = difflib.get_close_matches(shortened(name), scene.meshes, 1)
            advice = f"Did you mean {nearest[0]!r}?" if nearest else 'For a primitive, write {"type": "box"}.'
            detail = f"scene.meshes has no mesh named {shortened(name)!r}. {advice}"
            raise fault(detail, *path_of(self.parents, len(self.spec_numbers)), "mesh")
        return scene.meshes[name]

    def total(self, amount: Callable[[MeshSpec], int]) -> int:
        """Over every object's mesh."""
        amounts = [0 if spec is None else amount(spec) for spec in self.specs]
        return sum(map(amounts.__getitem__, self.spec_numbers))

    def models(self) -> list[Loaded]:
        """Each distinct file, once they are attached."""
        return list({spec.loaded: None for spec in self.specs if spec is not None and spec.type == "model"})


def path_of(parents: list[int], number: int) -> Path:
    """Where an object stands in the scene's document."""
    parent = parents[number]
    family = ("objects",) if parent == NO_PARENT else (*path_of(parents, parent), "children")
    return (*family, parents[:number].count(parent))


def _flattened(
    family: Sequence[SceneObject], parent: int, items: list[SceneObject], parents: list[int]
) -> tuple[list[SceneObject], list[int]]:
    deadline.check()
    for item in family:
        items.append(item)
        parents.append(parent)
        if item.children:
            _flattened(item.children, len(items) - 1, items, parents)
    return items, parents
