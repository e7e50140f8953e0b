"""A file's own tangents. A normal map was baked against these, and shows seams with any others."""

import numpy as np

from renderer.base.arrays import Record, Singles, Vec3, owners
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Lanes, Quad, gather_quad, gather_triple, load, load_places, where
from renderer.base.routines import routine
from renderer.geometry.interpolation import corner_values
from renderer.geometry.vectors import cross, scaled
from renderer.shading.batch import BATCH, BITANGENT, TANGENT
from renderer.shading.varyings.attributes import Attributes
from renderer.shading.varyings.frames import triangle_tangents
from renderer.shading.varyings.planes import SIDE, put_planes, with_one
from renderer.stages.world import World

NO_TANGENTS = np.empty((0, 4), np.float32)


def tangents_of(world: World) -> Singles:
    """(V, 4), as `Mesh.tangents` but in the world; empty if no mesh has any."""
    if all(mesh.tangents is None for mesh in world.instances.meshes):
        return NO_TANGENTS
    if world.draft:
        return world.from_source(tangents_of(world.draft.source))
    own = world.instances.join(
        lambda mesh: np.zeros((len(mesh.vertices), 4), np.float32) if mesh.tangents is None else mesh.tangents
    )
    objects = world.objects
    linear = objects.world_from_object[:, :3, :3] * objects.stretches[:, None, :]
    linear = linear / np.maximum(np.abs(linear).max(axis=(1, 2), keepdims=True), 1e-300)
    of_vertex = owners(world.object_vertices)
    directions = np.einsum("nij,nj->ni", linear.astype(np.float32)[of_vertex], own[:, :3])
    lengths = np.linalg.norm(directions, axis=1, keepdims=True)
    signs = own[:, 3] * np.where(np.linalg.det(linear) < 0, -1, 1)[of_vertex] * (lengths[:, 0] > 0)
    return np.column_stack([directions / np.where(lengths > 0, lengths, 1), signs]).astype(np.float32)


@routine(BATCH)
def set_up_own_tangents(batch: Record, attributes: Attributes, maps: Singles, tangents: Singles) -> None:
    """A corner that has none takes its triangle's."""
    for at in range(0, batch.triangle_count, LANES):
        triangles, side = load_places(batch.triangles, at), load(batch.weights, SIDE, at)
        right, up = triangle_tangents(attributes, maps, triangles, side)
        vertices = gather_triple(attributes.triangles, triangles)
        normals = corner_values(attributes.normals, attributes.normal_at, triangles)
        a = _frame(gather_quad(tangents, 4, vertices[0], 0), normals[0], side, right, up)
        b = _frame(gather_quad(tangents, 4, vertices[1], 0), normals[1], side, right, up)
        c = _frame(gather_quad(tangents, 4, vertices[2], 0), normals[2], side, right, up)
        put_planes(batch, TANGENT, at, a[0], b[0], c[0])
        put_planes(batch, BITANGENT, at, a[1], b[1], c[1])


@inline
def _frame(own: Quad, normal: Vec3, side: Lanes, right: Quad, up: Quad) -> tuple[Quad, Quad]:
    tangent, is_given = scaled((own[0], own[1], own[2]), side), own[3] != 0.0
    return _either(is_given, tangent, right), _either(is_given, scaled(cross(normal, tangent), own[3]), up)


@inline
def _either(is_given: Lanes, own: Vec3, other: Quad) -> Quad:
    return with_one(
        (where(is_given, own[0], other[0]), where(is_given, own[1], other[1]), where(is_given, own[2], other[2]))
    )
