"""Finding the model files that a scene names."""

from renderer.base.errors import pointer_to
from renderer.base.limits import Limits
from renderer.scene.scene import Scene, path_of
from renderer.scene.stored import FindModel, Loaded, unknown_model


def attach_models(scene: Scene, find: FindModel, limits: Limits) -> None:
    """Give each `model` mesh that an object uses its file. This comes before any stage."""
    flat = scene.flat
    found: dict[str, Loaded] = {}
    triangles = 0
    for number, spec in enumerate(flat.specs):
        if spec is None or spec.type != "model":
            continue
        if spec.id not in found:
            loaded = find(spec.id)
            if loaded is None:
                user = flat.spec_numbers.index(number)
                name = flat.items[user].mesh
                place = ("meshes", name) if isinstance(name, str) else (*path_of(flat.parents, user), "mesh")
                raise unknown_model(spec.id, pointer_to("scene", *place, "id"))
            found[spec.id] = loaded
            # As they come, so that a list of ids cannot load the whole store.
            triangles += loaded.mesh.size_in_triangles
            limits.check("max_triangles", triangles, "triangles", "/scene/objects")
        spec.attach(found[spec.id])
