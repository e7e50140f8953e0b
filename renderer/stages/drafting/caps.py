"""A world with caps among its faces. Each object's come after its own, so every later stage takes them as they are."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Flags, Floats, Ints, Ragged, owners, starts_from
from renderer.scene.fields import Rgba
from renderer.scene.surface import Surface
from renderer.stages.drafting.cuts import Cap
from renderer.stages.world import World


class _Triangles(NamedTuple):
    """Those of all caps, in the order of their objects. Each is a face, and has three vertices of its own."""

    corners: Floats
    normals: Floats
    planes: Array
    sources: Array


def with_caps(world: World, caps: list[Cap], color: Rgba | None) -> tuple[World, Flags, Ints]:
    """With `Draft.is_cap` and `Draft.source_faces`. The caps of one object at one plane have one face number."""
    added = _triangles_of(world, caps)
    count, faces = len(added.sources), world.triangle_faces[added.sources]
    objects = world.face_objects[faces]
    before = starts_from(np.bincount(objects, minlength=len(world.objects)))
    at_face, at_vertex = world.object_faces[objects + 1], world.object_vertices[objects + 1].repeat(3)
    at_triangle = world.face_triangles[at_face]

    def among_faces(old: Array, new: Array | float) -> Array:
        return np.insert(old, at_face, new, axis=0)

    def among_triangles(old: Array, new: Array) -> Array:
        return np.insert(old, at_triangle, new, axis=0)

    moved = np.arange(len(world.positions), dtype=np.int32) + 3 * before[owners(world.object_vertices)]
    vertices = at_vertex + np.arange(3 * count)
    face_triangles = starts_from(among_faces(np.diff(world.face_triangles), 1))
    surfaces, face_surfaces = _surfaces(world, faces, color)
    vertex_colors, face_colors = world.vertex_colors, world.face_colors
    if len(vertex_colors):
        tints = 1 if color else vertex_colors[world.triangles[added.sources, 0].repeat(3)]
        vertex_colors = np.insert(vertex_colors, at_vertex, tints, axis=0)
    if len(face_colors):
        face_colors = among_faces(face_colors, 1 if color else face_colors[faces])
    capped = replace(
        world,
        object_vertices=world.object_vertices + 3 * before,
        object_faces=world.object_faces + before,
        positions=np.insert(world.positions, at_vertex, added.corners.reshape(-1, 3), axis=0),
        faces=Ragged(
            starts_from(among_faces(world.faces.lengths, 3)),
            np.insert(moved[world.faces.items], world.faces.starts[at_face].repeat(3), vertices),
        ),
        face_objects=among_faces(world.face_objects, objects),
        face_surfaces=among_faces(world.face_surfaces, face_surfaces),
        face_triangles=face_triangles,
        triangles=among_triangles(moved[world.triangles], vertices.reshape(-1, 3)),
        triangle_faces=owners(face_triangles),
        normals=np.concatenate([world.normals, added.normals.astype(np.float32)]),
        triangle_normals=among_triangles(world.triangle_normals, len(world.normals) + np.arange(count)[:, None]),
        vertex_colors=vertex_colors,
        face_colors=face_colors,
        linework=world.linework._replace(segments=moved[world.linework.segments]),
        surfaces=surfaces,
    )
    # A world takes these from its meshes, which have no caps. A texture gives a cap its colour at one corner.
    uvs, uv_at = world.uvs
    vars(capped).update(
        face_numbers=among_faces(world.face_numbers, _numbers(world, objects, added.planes)),
        has_twin=among_faces(world.has_twin, False),
        uvs=(uvs, np.insert(uv_at, at_triangle, uv_at[:, added.sources, :1], axis=1)),
    )
    own = np.arange(world.faces.rows, dtype=np.int32)
    return capped, among_faces(np.zeros(len(own), np.bool_), True), among_faces(own, faces)


def _triangles_of(world: World, caps: list[Cap]) -> _Triangles:
    counts = [len(cap.regions.triangles) for cap in caps]
    triangles = _Triangles(
        np.concatenate([cap.plane.placed(cap.regions.points)[cap.regions.triangles] for cap in caps]),
        np.repeat([-cap.plane.normal for cap in caps], counts, axis=0),
        np.arange(len(caps)).repeat(counts),
        np.concatenate([cap.sources[cap.regions.triangle_shells] for cap in caps]),
    )
    order = np.argsort(world.face_objects[world.triangle_faces[triangles.sources]], kind="stable")
    return _Triangles._make(column[order] for column in triangles)


def _numbers(world: World, objects: Ints, planes: Array) -> Array:
    """Counted on from each object's faces, lines and points."""
    counts = [
        mesh.element_count if mesh.face_numbers is None else mesh.face_numbers.max(initial=-1) + 1
        for mesh in world.objects.meshes
    ]
    own = np.array(counts)[world.objects.mesh_numbers[objects]]
    caps = np.cumsum((np.diff(objects, prepend=-1) != 0) | (np.diff(planes, prepend=-1) != 0))
    return np.asarray(own + caps - caps[np.searchsorted(objects, objects)])


def _surfaces(world: World, faces: Ints, color: Rgba | None) -> tuple[list[Surface], Array]:
    """The world's surfaces with those of the caps, and which each cap has."""
    if color:
        return [*world.surfaces, Surface(color)], np.full(len(faces), len(world.surfaces))
    used, places = np.unique(world.face_surfaces[faces], return_inverse=True)
    plain = [world.surfaces[number].having({"normal_map": None, "occlusion_map": None}) for number in used]
    return [*world.surfaces, *plain], len(world.surfaces) + places
