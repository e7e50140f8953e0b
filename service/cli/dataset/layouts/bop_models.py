"""The models of a BOP dataset. Its poses only turn and move, so any scale or mirroring goes into the model."""

import hashlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.lazy import per_owner
from renderer.geometry.diameter import diameter
from renderer.scene.mesh import Mesh
from renderer.stages.objects import NO_MESH
from renderer.stages.world import World
from service.cli.dataset.shots import Instance, rotation_in


class Shape(NamedTuple):
    mesh: Mesh
    stretch: Floats = np.eye(3)

    @property
    def vertices(self) -> Floats:
        return self.mesh.vertices @ self.stretch.T


class PosedShapes(NamedTuple):
    shapes: dict[int, Shape]
    """By `obj_id`, from 1."""
    instances: dict[int, Instance]
    """By the object's number."""


@per_owner
def posed_shapes(world: World) -> PosedShapes:
    """Objects of the same shape and size share a model."""
    objects, found = world.objects, PosedShapes({}, {})
    contents = [hashlib.sha256(mesh.vertices.tobytes() + mesh.triangles.tobytes()).digest() for mesh in objects.meshes]
    ids: dict[tuple[bytes, str], int] = {}
    for number, (_, mesh, matrix) in enumerate(objects):
        if mesh is NO_MESH:
            continue
        pose = matrix.copy()
        pose[:3, :3] = rotation_in(matrix[:3, :3])
        stretch = pose[:3, :3].T @ matrix[:3, :3] * objects.stretches[number]
        size = float(np.abs(stretch).max()) or 1.0
        key = contents[objects.mesh_numbers[number]], f"{size:.6g} {((stretch / size).round(6) + 0.0).tolist()}"
        obj_id = ids.setdefault(key, len(ids) + 1)
        found.shapes.setdefault(obj_id, Shape(mesh, stretch))
        found.instances[number] = Instance(obj_id, pose)
    return found


def info_of(shape: Shape) -> dict[str, float]:
    vertices = shape.vertices if len(shape.mesh.vertices) else np.zeros((1, 3))
    values = [diameter(vertices), *vertices.min(axis=0).tolist(), *np.ptp(vertices, axis=0).tolist()]
    return dict(zip(("diameter", "min_x", "min_y", "min_z", "size_x", "size_y", "size_z"), values, strict=True))


def as_ply(shape: Shape) -> Iterator[bytes]:
    """With the vertex normals that BOP's renderers expect."""
    vertices, triangles = shape.vertices, shape.mesh.triangles[:, :: -1 if np.linalg.det(shape.stretch) < 0 else 1]
    first, second, third = vertices[triangles.T]
    normals = np.zeros_like(vertices)
    np.add.at(normals, triangles, np.cross(second - first, third - first)[:, None])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    faces = np.empty(len(triangles), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, triangles
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(vertices)}"]
    header += [f"property float {name}" for name in ("x", "y", "z", "nx", "ny", "nz")]
    header += [f"element face {len(faces)}", "property list uchar int vertex_indices", "end_header\n"]
    yield "\n".join(header).encode()
    yield np.hstack([vertices, normals]).astype("<f4").tobytes()
    yield faces.tobytes()
