"""The default scene of a glTF file: its nodes, depth first, and where each puts its mesh."""

from collections.abc import Hashable, Iterator
from dataclasses import replace

import numpy as np

from renderer.base.arrays import Array, Floats
from renderer.formats.assembly import BYTES_PER_COPY, assemble
from renderer.formats.gltf.accessors import Document
from renderer.formats.gltf.animation import animation_names
from renderer.formats.gltf.cameras import cameras_in
from renderer.formats.gltf.container import open_container
from renderer.formats.gltf.materials import Materials
from renderer.formats.gltf.primitives import read_primitive
from renderer.formats.gltf.schema import Instancing, Node, Root, item
from renderer.formats.model import NOTHING, Animations, Contents, FileError, Part
from renderer.formats.upload import Upload
from renderer.scene.mesh import Mesh


def read(data: bytes, name: str, upload: Upload) -> Contents:
    root, binary = open_container(data, upload)
    if root.scenes and root.meshes and not item(root.scenes, root.scene, "scene").nodes:
        upload.warn(f"Its default scene, number {root.scene}, has no nodes, so nothing is drawn.")
        return Contents(NOTHING, [])
    if not root.nodes:  # A library of meshes: show them all.
        root = root.model_copy(update={"nodes": [Node(mesh=index) for index in range(len(root.meshes))], "scenes": ()})
    document = Document(root, binary, name, upload)
    materials = Materials(document)
    contents = read_scene(document, materials)
    if names := animation_names(root):
        return contents._replace(animations=Animations(names, dict(upload.files), name, materials.surfaces))
    return contents


def read_scene(document: Document, materials: Materials) -> Contents:
    root, upload = document.root, document.upload
    world, tops = _world_matrices(root)
    meshes: list[Mesh] = []
    built: dict[Hashable, range] = {}
    choices, matrices = [np.empty(0, np.int64)], [np.empty((0, 4, 4))]
    parts: list[Part] = []
    faces = 0
    for index in _shown_nodes(root, tops):
        node = root.nodes[index]
        if node.mesh is None:
            continue
        definition = item(root.meshes, node.mesh, "mesh")
        weights = node.weights or definition.weights
        skin = node.skin if any("JOINTS_0" in each.attributes for each in definition.primitives[:1]) else None
        key = (node.mesh, node.weights, skin)
        if key not in built:
            joints = None if skin is None else _joint_matrices(document, skin, world)
            made = [read_primitive(document, each, materials, weights, joints) for each in definition.primitives]
            first = len(meshes)
            meshes += filter(None, made)
            built[key] = range(first, len(meshes))
        # Joints place a skinned mesh in the world by themselves.
        placed = world[index, None] if skin is None else np.eye(4)[None]
        if node.extensions and node.extensions.instancing:
            placed = placed @ _instances(document, node.extensions.instancing)
        upload.budget.spend(len(placed) * len(built[key]) * BYTES_PER_COPY, "to place its meshes")
        choices.append(np.arange(built[key].start, built[key].stop).repeat(len(placed)))
        matrices.append(np.tile(placed, (len(built[key]), 1, 1)))
        count = len(placed) * sum(meshes[number].faces.rows for number in built[key])
        parts.append(Part(node.name or definition.name or f"node {index}", faces, count))
        faces += count
    if root.meshes and not parts:
        raise FileError("It shows no geometry: no visible node of its default scene uses any of its meshes.")
    mesh = assemble(meshes, np.concatenate(choices), np.concatenate(matrices), upload.budget)
    cameras = cameras_in(root, world, _shown_nodes(root, tops))
    return Contents(replace(mesh, crease_angle=0.0), parts, cameras=cameras)  # Without normals, glTF is flat.


def _world_matrices(root: Root) -> tuple[Floats, list[int]]:
    """Every node's, and the nodes that have no parent."""
    nodes = root.nodes
    children: set[int] = set()
    for node in nodes:
        for child in node.children:
            item(nodes, child, "node")
            if child in children:
                raise FileError(f"Node {child} has two parents, or lies on a cycle. Nodes must form trees.")
            children.add(child)
    world = _compose(
        np.array([node.translation for node in nodes]).reshape(-1, 3),
        np.array([node.rotation for node in nodes]).reshape(-1, 4),
        np.array([node.scale for node in nodes]).reshape(-1, 3),
    )
    for index, node in enumerate(nodes):
        if node.matrix:
            world[index, :3] = np.reshape(node.matrix, (4, 4)).T[:3]
    tops = [index for index in range(len(nodes)) if index not in children]
    reached = list(tops)
    for index in reached:
        for child in nodes[index].children:
            world[child] = world[index] @ world[child]
            reached.append(child)
    if len(reached) < len(nodes):
        raise FileError(f"Its nodes form a cycle, which node {min(children - set(reached))} lies on or under.")
    return world, tops


def _shown_nodes(root: Root, tops: list[int]) -> Iterator[int]:
    waiting = list(reversed(item(root.scenes, root.scene, "scene").nodes if root.scenes else tops))
    seen = set()
    while waiting:
        index = waiting.pop()
        node = item(root.nodes, index, "node")
        hidden = node.extensions and node.extensions.visibility and not node.extensions.visibility.visible
        if index not in seen and not hidden:
            seen.add(index)
            yield index
            waiting += reversed(node.children)


def _compose(translations: Array, rotations: Array, scales: Array) -> Floats:
    """(N, 4, 4): scale, then rotate by the quaternions, then translate."""
    x, y, z, w = rotations.astype(np.float64).T
    norms = x * x + y * y + z * z + w * w
    zero = np.zeros_like(x)
    crossing = np.array([[zero, -z, y], [z, zero, -x], [-y, x, zero]]).transpose(2, 0, 1)
    turning = (w[:, None, None] * crossing + crossing @ crossing) * 2 / np.where(norms > 0, norms, 1)[:, None, None]
    matrices = np.tile(np.eye(4), (len(x), 1, 1))
    matrices[:, :3, :3] = (np.eye(3) + turning) * scales[:, None, :]
    matrices[:, :3, 3] = translations
    return matrices


def _instances(document: Document, instancing: Instancing) -> Floats:
    defaults = {"TRANSLATION": (0, 0, 0), "ROTATION": (0, 0, 0, 1), "SCALE": (1, 1, 1)}
    given = {
        name: document.array(instancing.attributes[name], name, len(default))
        for name, default in defaults.items()
        if name in instancing.attributes
    }
    count, *others = {len(values) for values in given.values()} or {1}
    if others:
        raise FileError("The translations, rotations and scales of a node's instances differ in number.")
    document.upload.budget.spend(count * BYTES_PER_COPY, "to place its meshes")
    return _compose(*(np.broadcast_to(given.get(name, one), (count, len(one))) for name, one in defaults.items()))


def _joint_matrices(document: Document, index: int, world: Floats) -> Floats:
    skin = item(document.root.skins, index, "skin")
    item(document.root.nodes, max(skin.joints), "node")
    document.upload.budget.spend(len(skin.joints) * BYTES_PER_COPY, "to pose its skin")
    joints = world[list(skin.joints)]
    if skin.inverse_bind_matrices is None:
        return joints
    unbinding = document.array(skin.inverse_bind_matrices, "inverseBindMatrices", 16)
    if len(unbinding) < len(joints):
        raise FileError(f"Skin {index} has {len(joints)} joints, but {len(unbinding)} inverse bind matrices.")
    return joints @ unbinding[: len(joints)].reshape(-1, 4, 4).transpose(0, 2, 1)
