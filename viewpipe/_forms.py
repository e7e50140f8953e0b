"""Python's forms of a request's values, turned into those that the validator takes.

This runs before validation, and only for calls from Python. The service never imports it, so no request over HTTP can
make it open a path. What it does not recognise it leaves as it is, for the validator to point at.
"""

import os
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from viewpipe._files import content_of, is_content, is_loaded
from viewpipe._meshes import Fields, is_mesh_like, is_scene_like, mesh_and_material, objects_in
from viewpipe._values import as_png, data_uri, is_array, is_matrix, is_pillow_image, listed, unit_colors

Place = tuple[str | int, ...]

_COLORS = frozenset(("color", "emissive", "background", "edge_color"))
_LONG_COLORS = frozenset(("colors", "face_colors"))
_IMAGES = (("scene", "background", "image"), ("scene", "environment", "uri"))
_LONG_LISTS = frozenset(("vertices", "faces", "lines", "points", "normals", "uvs"))
_PLAIN = frozenset((str, int, float, bool, type(None)))


class Converter(ABC):
    """Serves one request, and never changes it. The renderer and the client each have their kind."""

    png_compression: int

    def __init__(self, models: Mapping[str, Any] | None = None, painted: Collection[str] = ()) -> None:
        """`painted` names the fields of the material that will be set for the whole scene."""
        self.models, self._painted = models or {}, painted
        self._named: Mapping[str, Any] = {}
        # What was made of each mesh and image. The original is kept, so that its id is not used again.
        self._made: dict[object, tuple[Any, Any]] = {}

    @abstractmethod
    def is_path(self, value: object) -> bool: ...

    @abstractmethod
    def model_id(self, source: Any) -> str:
        """Take in a model file, in any of its forms."""

    def colors(self, value: Any) -> Any:
        return unit_colors(value)

    def converted(self, document: Any) -> Any:
        try:
            return self._value(document, ())
        except RecursionError:
            refuse((), "This request is nested too deeply, or holds itself.")

    def _value(self, value: Any, place: Place) -> Any:
        if type(value) in _PLAIN:
            return value
        if isinstance(value, list | tuple):
            return [part if type(part) in _PLAIN else self._value(part, (*place, at)) for at, part in enumerate(value)]
        if isinstance(value, dict | Mapping):
            return {name: self._field(name, part, place) for name, part in value.items()}
        return listed(value)

    def _field(self, name: str, value: Any, owner: Place) -> Any:
        if type(value) in _PLAIN and name not in ("texture", "uri", "image"):
            return value
        place = (*owner, name)
        if name in _LONG_LISTS or name in _LONG_COLORS:
            value = self.colors(value) if name in _LONG_COLORS else value
            return np.asarray(value) if is_array(value) else value
        if name in _COLORS:
            return self._value(self.colors(value), place)
        if name == "transform":
            return self._value(steps_of(value), place)
        if place in _IMAGES:
            return self._image(value, place)
        if name == "texture":
            return self._texture(value, place)
        if name == "scene" and isinstance(value, Mapping):
            return self._scene(value, place)
        return self._value(value, place)

    def _scene(self, scene: Mapping[str, Any], place: Place) -> Fields:
        fields = dict(scene)
        meshes, objects = fields.pop("meshes", {}), fields.pop("objects", None)
        rest: Fields = self._value(fields, place)
        if isinstance(meshes, Mapping):
            self._named = {name: self._given(mesh) for name, mesh in meshes.items()}
            single = {name: mesh for name, mesh in self._named.items() if not is_scene_like(mesh)}
            meshes = {name: self._mesh(mesh, (*place, "meshes", name))[0] for name, mesh in single.items()}
        lists = {"meshes": meshes, "objects": self._objects(objects, (*place, "objects"), self._painted)}
        return rest | {name: value for name, value in lists.items() if name in scene}

    def _objects(self, items: Any, place: Place, inherited: Collection[str]) -> Any:
        """`inherited` names the fields of the material that their ancestors set."""
        if not isinstance(items, list | tuple):
            return items
        return [self._object(item, (*place, number), inherited) for number, item in enumerate(items)]

    def _object(self, item: Any, place: Place, inherited: Collection[str]) -> Any:
        if not isinstance(item, dict | Mapping):
            return item
        fields = {
            name: value if name in ("mesh", "children") else self._field(name, value, place)
            for name, value in item.items()
        }
        own = self._settle_mesh(fields, (*place, "mesh"))
        if (own or "children" in fields) and isinstance(material := fields.get("material") or {}, dict):
            given = {name: value for name, value in material.items() if value is not None}
            if own:
                fields["material"] = {name: value for name, value in own.items() if name not in inherited} | given
            inherited = {*inherited, *given}
        if "children" in fields:
            fields["children"] = self._objects(fields["children"], (*place, "children"), inherited)
        return fields

    def _settle_mesh(self, item: Fields, place: Place) -> Fields:
        """Convert an object's mesh in place. Returns the material that came with it."""
        mesh = item.get("mesh")
        is_named = isinstance(mesh, str) and mesh in self._named
        source = self._named[item["mesh"]] if is_named else self._given(mesh)
        if is_scene_like(source) and isinstance(children := item.get("children", ()), list | tuple):
            item.update(mesh=None, children=[*children, *objects_in(source)])
            return {}
        if is_named:
            return self._mesh(source, place)[1] if is_mesh_like(source) else {}
        item["mesh"], material = self._mesh(source, place)
        return material

    def _given(self, mesh: Any) -> Any:
        """`models` may hold a mesh that is no file, and then that takes the place of its id."""
        if self.models and isinstance(mesh, Mapping) and mesh == {"type": "model", "id": str(mesh.get("id"))}:
            source = self.models.get(mesh["id"])
            return source if is_mesh_like(source) or is_scene_like(source) else mesh
        return mesh

    def _mesh(self, mesh: Any, place: Place) -> tuple[Any, Fields]:
        """The mesh, and the material that came with it."""
        if mesh is None or isinstance(mesh, dict | Mapping):
            return self._value(mesh, place), {}
        key = ("mesh", Path(mesh) if self.is_path(mesh) else id(mesh))
        if key not in self._made:
            self._made[key] = mesh, self._foreign_mesh(mesh, place)
        made: tuple[Any, Fields] = self._made[key][1]
        return made

    def _foreign_mesh(self, mesh: Any, place: Place) -> tuple[Any, Fields]:
        if is_mesh_like(mesh):
            polygons, material = mesh_and_material(mesh)
            return self._value(polygons, place), self._value(material, place)
        if not (self.is_path(mesh) or is_content(mesh) or is_loaded(mesh)):
            return mesh, {}
        try:
            return {"type": "model", "id": self.model_id(mesh)}, {}
        except OSError as error:
            if isinstance(mesh, str) and "meshes" not in place[:2] and not os.path.lexists(mesh):
                refuse(place, self._no_such_mesh(mesh))
            refuse(place, _unreadable(error))
        except ValueError as error:
            refuse(place, str(error))

    def _no_such_mesh(self, name: str) -> str:
        from difflib import get_close_matches

        nearest = get_close_matches(name[:256], map(str, self._named), 1)
        advice = f" Did you mean {nearest[0]!r}?" if nearest else ""
        advice = advice or ("" if "." in name else ' For a primitive, write {"type": "box"}.')
        return f"{name[:256]!r} is neither a name in scene.meshes nor a file.{advice}"

    def _texture(self, texture: Any, place: Place) -> Any:
        if not isinstance(texture, Mapping):
            return self._image(texture, place)
        return {
            name: (self._image if name == "uri" else self._value)(value, (*place, name))
            for name, value in texture.items()
        }

    def _image(self, image: Any, place: Place) -> Any:
        is_path = self.is_path(image) and not (isinstance(image, str) and image[:5].lower() == "data:")
        if not (is_path or is_content(image) or is_array(image) or is_pillow_image(image)):
            return image
        key = ("image", Path(image) if is_path else id(image))
        if key not in self._made:
            try:
                if is_path or is_content(image):
                    content = Path(image).read_bytes() if is_path else content_of(image)
                else:
                    content = as_png(image, self.png_compression)
            except OSError as error:
                refuse(place, _unreadable(error))
            except ValueError as error:
                refuse(place, str(error))
            self._made[key] = image, data_uri(content)
        return self._made[key][1]


def steps_of(transform: Any) -> Any:
    """A transform may be a matrix or a single step, and any of its steps may be a matrix."""
    steps = [transform] if isinstance(transform, Mapping) or is_matrix(transform) else transform
    if not isinstance(steps, list | tuple):
        return steps
    return [{"type": "matrix", "rows": step} if is_matrix(step) else step for step in steps]


def refuse(place: Place, detail: str) -> NoReturn:
    from renderer.base.errors import RequestError, pointer_to

    raise RequestError(pointer_to(*place), detail) from None


def _unreadable(error: OSError) -> str:
    return f"{str(error.filename)[:256]!r} cannot be read: {error.strerror}." if error.filename else str(error)
