"""Model files in a scene: finding them, and keeping their world from one request to the next."""

from collections.abc import Hashable
from weakref import WeakKeyDictionary

from renderer.base.errors import pointer_to
from renderer.base.limits import Limits
from renderer.scene.scene import Scene, walk
from renderer.scene.stored import FindModel, Loaded, StoredModel, unknown_model
from renderer.stages.objects import PlacedObject, place_objects
from renderer.stages.world import World, build_world

# A world is kept only while it is little more than its model: one copy of it, perhaps in a few groups.
_MOST_OBJECTS = 8
_last_worlds: WeakKeyDictionary[Loaded, tuple[Hashable, World]] = WeakKeyDictionary()


def attach_models(scene: Scene, find: FindModel, limits: Limits) -> None:
    """Give each `model` mesh that an object uses its file. This comes before any stage."""
    found: dict[str, Loaded | None] = {}
    triangles = 0
    for path, item in walk(scene.objects, ("scene", "objects")):
        if isinstance(spec := scene.mesh_of(item), StoredModel):
            loaded = found[spec.id] = found.get(spec.id) or find(spec.id)
            if loaded is None:
                place = ("scene", "meshes", item.mesh) if isinstance(item.mesh, str) else (*path, "mesh")
                raise unknown_model(spec.id, pointer_to(*place, "id"))
            spec.attach(loaded)
            # As they come, so that a list of ids cannot load the whole store.
            triangles += spec.size_in_triangles()
            limits.check("max_triangles", triangles, "triangles", "/scene/objects")


def model_warnings(scene: Scene) -> list[str]:
    """What the readers had to say about the scene's files."""
    specs = (scene.mesh_of(item) for _, item in walk(scene.objects, ()))
    files = dict.fromkeys(spec.loaded for spec in specs if isinstance(spec, StoredModel))
    return list(dict.fromkeys(warning for file in files for warning in file.warnings))


def world_of(scene: Scene, limits: Limits) -> World:
    """A scene of one model, placed and painted as it was last time, gets the same world at no cost."""
    objects = place_objects(scene, limits)
    if len(objects) > _MOST_OBJECTS or not all(map(_is_light, objects)):
        return build_world(objects)
    specs = [spec for _, item in walk(scene.objects, ()) if (spec := scene.mesh_of(item))]
    if len(specs) != 1 or not isinstance(specs[0], StoredModel):
        return build_world(objects)
    placing = tuple(
        (item.path, item.name, item.mesh, item.world_from_object.tobytes(), item.material) for item in objects
    )
    last = _last_worlds.get(specs[0].loaded)
    if last is None or last[0] != placing:
        last = _last_worlds[specs[0].loaded] = placing, build_world(objects)
    return last[1]


def _is_light(item: PlacedObject) -> bool:
    """Whether its material is plain numbers. A texture from a request must not outlive it."""
    return all(type(value) in (bool, int, float, str, tuple) for _, value in item.material)
