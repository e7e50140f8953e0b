"""Triangles and normals for many small meshes at once. One by one, nearly all the time would go to calling numpy."""

from itertools import pairwise

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Ints, Ragged, owners, starts_from
from renderer.scene.mesh import CornerValues, Mesh

_MOST_CORNERS = 1000
_FEWEST_MESHES, _MOST_MESHES = 4, 1000


def derive_together(meshes: list[Mesh]) -> None:
    """Fill in lazy properties of meshes that nothing has used yet, with what they would have come to."""
    alike: dict[float, list[Mesh]] = {}
    for mesh in meshes:
        if 0 < len(mesh.faces.items) <= _MOST_CORNERS and len(mesh.vertices) <= _MOST_CORNERS:
            alike.setdefault(mesh.crease_angle, []).append(mesh)
    for group in alike.values():
        for first in range(0, len(group) - _FEWEST_MESHES + 1, _MOST_MESHES):
            deadline.check()
            _derive(group[first : first + _MOST_MESHES])


def _derive(meshes: list[Mesh]) -> None:
    """As the parts of one mesh, which share no vertex and so have no effect on one another."""
    first_vertices = starts_from([len(mesh.vertices) for mesh in meshes])
    first_faces = starts_from([mesh.faces.rows for mesh in meshes])
    first_corners = starts_from([len(mesh.faces.items) for mesh in meshes])
    corner_meshes, own_items = owners(first_corners), np.concatenate([mesh.faces.items for mesh in meshes])
    starts = np.concatenate([mesh.faces.starts[:-1] for mesh in meshes]) + first_corners[owners(first_faces)]
    faces = Ragged(np.append(starts, first_corners[-1]), own_items + first_vertices[corner_meshes])
    whole = Mesh(np.concatenate([mesh.vertices for mesh in meshes]), faces, crease_angle=meshes[0].crease_angle)

    face_triangles = whole.triangulation[0]
    first_triangles = face_triangles[first_faces]
    own_corners = whole.by_triangle(np.arange(len(own_items), dtype=np.int32) - first_corners[corner_meshes])
    triangles, own_faces = whole.by_triangle(own_items), whole.triangle_faces - first_faces[owners(first_triangles)]
    for mesh, own, (first, end) in zip(meshes, _slices(first_triangles), pairwise(first_faces.tolist()), strict=True):
        triangulation = face_triangles[first : end + 1] - own.start, own_corners[own]
        vars(mesh).update(triangulation=triangulation, triangles=triangles[own], triangle_faces=own_faces[own])

    if any(mesh.normals is None for mesh in meshes):
        values, index = whole.shading_normals
        used, places = np.unique(corner_meshes * np.int64(len(values)) + index, return_inverse=True)
        first_normals = np.searchsorted(used, np.arange(len(meshes) + 1) * len(values)).astype(np.int32)
        values, index = values[used % len(values)], places.astype(np.int32) - first_normals[corner_meshes]
        for mesh, normals, corners in zip(meshes, _slices(first_normals), _slices(first_corners), strict=True):
            if mesh.normals is None:
                vars(mesh)["shading_normals"] = CornerValues(values[normals], index[corners])


def _slices(starts: Ints) -> list[slice]:
    return [slice(first, end) for first, end in pairwise(starts.tolist())]
