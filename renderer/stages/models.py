"""Finding the model files that a scene names."""

from renderer.base.errors import pointer_to
from renderer.base.limits import Limits
from renderer.scene.scene import FlatScene, Scene, path_of
from renderer.scene.stored import FindModel, Loaded, unknown_model


def attach_models(scene: Scene, find: FindModel, limits: Limits) -> None:
    """Give each `model` mesh that an object uses its file. This comes before any stage."""
    flat = FlatScene(scene)
    found: dict[str, Loaded] = {}
    triangles = 0
    for number, spec in enumerate(flat.specs):
        if spec is not None and spec.type == "model":
            is_new = spec.id not in found
            loaded = find(spec.id) if is_new else found[spec.id]
            if loaded is None:
                name = flat.items[number].mesh
                place = ("meshes", name) if isinstance(name, str) else (*path_of(flat.parents, number), "mesh")
                raise unknown_model(spec.id, pointer_to("scene", *place, "id"))
            found[spec.id] = loaded
            spec.attach(loaded)
            triangles += loaded.mesh.size_in_triangles
            if is_new:  # As they come, so that a list of ids cannot load the whole store.
                limits.check("max_triangles", triangles, "triangles", "/scene/objects")
    if found:
        limits.check("max_triangles", triangles, "triangles", "/scene/objects")
