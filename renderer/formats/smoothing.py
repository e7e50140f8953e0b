"""Smoothing groups: normals blend between the faces of one group, however sharp the edge, and nowhere else."""

from dataclasses import replace

import numpy as np

from renderer.base.arrays import Array, Ragged
from renderer.geometry.adjacency import smooth_normals
from renderer.scene.mesh import CornerValues, Mesh

FLAT, UNSTATED = 0, -1


def with_smoothing_groups(mesh: Mesh, groups: Array) -> Mesh:
    """`groups` has a number for each face. The file's own normals stay, and UNSTATED faces are left without."""
    given, corners = mesh.normals, mesh.faces.items
    has_own = np.zeros(len(corners), np.bool_) if given is None else np.asarray(given.values.any(axis=1))[given.index]
    wanted = ~has_own & np.repeat(groups != UNSTATED, mesh.faces.lengths)
    if not wanted.any():
        return mesh
    # Each group gets vertices of its own, and each flat face is a group by itself. That cuts the mesh between them.
    apart = np.where(groups == FLAT, groups.max() + 1 + np.arange(len(groups)), groups + 1).astype(np.int64)
    keys, items = np.unique(np.repeat(apart, mesh.faces.lengths) * len(mesh.vertices) + corners, return_inverse=True)
    vertices = np.ascontiguousarray(mesh.vertices[keys % len(mesh.vertices)], np.float64)
    values, index = smooth_normals(vertices, Ragged(mesh.faces.starts, items.astype(np.int32)), 180.0)
    others, other_index = given or (np.zeros((1, 3), np.float32), np.zeros_like(corners))
    merged = np.where(wanted, index, other_index + np.int32(len(values)))
    return replace(mesh, normals=CornerValues(np.concatenate([values, others]), merged))
