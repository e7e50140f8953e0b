"""Other libraries' meshes, known by their attributes alone. The attributes are those of trimesh."""

from typing import Any

import numpy as np

Fields = dict[str, Any]


def is_mesh_like(value: object) -> bool:
    return hasattr(value, "vertices")


def is_scene_like(value: object) -> bool:
    return hasattr(value, "geometry") and hasattr(value, "graph")


def objects_in(scene: Any) -> list[Fields]:
    """One for each node that has a mesh, so that each keeps its own material."""
    nodes = {node: scene.graph[node] for node in scene.graph.nodes_geometry}
    return [
        {"name": str(node)[:256], "mesh": scene.geometry[name], "transform": matrix}
        for node, (matrix, name) in nodes.items()
    ]


def mesh_and_material(mesh: Any) -> tuple[Fields, Fields]:
    """The fields of a `polygons` mesh and of its material, still in Python's forms."""
    if hasattr(mesh, "entities"):
        return _polylines(mesh), {}
    fields = {"vertices": mesh.vertices}
    if getattr(mesh, "faces", None) is None:
        fields["points"] = np.arange(len(mesh.vertices))
    else:
        fields["faces"] = mesh.faces
    visual = getattr(mesh, "visual", None) or mesh
    # trimesh makes up colours of a kind that it was not given, so its `kind` says which to believe.
    kinds = [visual.kind] if hasattr(visual, "kind") else ["vertex", "face"]
    if "vertex" in kinds and _has(visual, "vertex_colors"):
        fields["colors"] = visual.vertex_colors
    elif "face" in kinds and _has(visual, "face_colors"):
        fields["face_colors"] = visual.face_colors
    if "texture" not in kinds:
        return fields, {}
    if _has(visual, "uv"):
        fields["uvs"] = np.asarray(visual.uv) * (1, -1) + (0, 1)  # Theirs count from the image's bottom.
    return fields, _material(visual.material, has_uvs="uvs" in fields)


def _polylines(path: Any) -> Fields:
    """From trimesh's Path2D or Path3D, such as a section. Arcs and splines come as short segments."""
    curves = [curve for entity in path.entities if len(curve := entity.discrete(path.vertices)) > 1]
    corners = np.concatenate(curves) if curves else np.empty((0, 3))
    ends = np.cumsum([len(curve) for curve in curves], dtype=int)
    return {
        "vertices": np.pad(corners, ((0, 0), (0, 3 - corners.shape[1]))),
        "lines": np.split(np.arange(len(corners)), ends)[:-1],
    }


def _has(owner: object, name: str) -> bool:
    values = getattr(owner, name, None)
    return values is not None and len(values) > 0


def _material(material: Any, *, has_uvs: bool) -> Fields:
    """From trimesh's SimpleMaterial, or its PBRMaterial."""
    from renderer.base.color import srgb_from_linear

    if not hasattr(material, "baseColorFactor"):
        image = getattr(material, "image", None)
        # With an image, `diffuse` is mostly trimesh's default grey, which would only darken it.
        return {"texture": image} if image and has_uvs else {"color": getattr(material, "diffuse", None)}
    fields: Fields = {}
    is_opaque = material.alphaMode in (None, "OPAQUE")
    if material.baseColorFactor is not None:
        *light, alpha = np.asarray(material.baseColorFactor) / 255
        fields["color"] = [*srgb_from_linear(light).clip(0, 1), 1 if is_opaque else alpha]
    if (image := material.baseColorTexture) and has_uvs:
        fields["texture"] = image.convert("RGB") if is_opaque and image.has_transparency_data else image
    if material.metallicRoughnessTexture is None:
        fields |= {"metallic": material.metallicFactor, "roughness": material.roughnessFactor}
    if material.alphaMode == "MASK":
        fields["alpha_cutoff"] = 0.5 if material.alphaCutoff is None else material.alphaCutoff
    return fields | ({"double_sided": True} if material.doubleSided else {})
