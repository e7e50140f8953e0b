"""Finding the model files that a scene names."""

from renderer.base.errors import RequestError, pointer_to
from renderer.base.limits import Limits
from renderer.scene.scene import FlatScene, Scene, path_of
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
                raise unknown_model(spec.id, _pointer(flat, number, "id"))
            found[spec.id] = loaded
            # As they come, so that a list of ids cannot load the whole store.
            triangles += loaded.mesh.size_in_triangles
            limits.check("max_triangles", triangles, "triangles", "/scene/objects")
        try:
            spec.attach(found[spec.id] if spec.plate is None else found[spec.id].on_plate(spec.plate))
        except RequestError as error:
            raise RequestError(_pointer(flat, number, "plate"), str(error)) from None


def _pointer(flat: FlatScene, spec_number: int, field: str) -> str:
    user = flat.spec_numbers.index(spec_number)
    name = flat.items[user].mesh
    place = ("meshes", name) if isinstance(name, str) else (*path_of(flat.parents, user), "mesh")
    return pointer_to("scene", *place, field)
