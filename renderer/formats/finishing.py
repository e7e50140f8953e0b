"""The one door that every reader's mesh goes through, since the kernels behind it check nothing."""

from dataclasses import replace
from typing import Any

import numpy as np

from renderer.base.arrays import Array, Flags, Ints, Ragged, Singles, starts_from
from renderer.formats.colors import fractions
from renderer.formats.model import NOTHING, FileError
from renderer.formats.upload import Upload
from renderer.formats.welding import weld
from renderer.scene.fields import LARGEST
from renderer.scene.mesh import CornerValues, Mesh

# Beyond this a float32 cannot tell one repeat of a texture from the next.
_LARGEST_UV = 1e7


def as_indices(numbers: Array, count: int, owner: str) -> Ints:
    """Check numbers of any type that are to index `count` vertices."""
    if numbers.size and not (numbers.min() >= 0 and numbers.max() < count):
        wrong = numbers[~((numbers >= 0) & (numbers < count))].flat[0]
        raise FileError(f"{owner} uses vertex {wrong:.0f}, but there are {count:,} vertices, numbered from 0.")
    indices = numbers.astype(np.int32, order="C")
    if numbers.dtype.kind == "f" and (indices != numbers).any():
        raise FileError(f"{owner} uses vertex {numbers[indices != numbers].flat[0]}, which is not a whole number.")
    return indices


def from_bottom_left(uvs: Array) -> Singles:
    """Texture coordinates whose v runs upward, as a mesh keeps them."""
    return np.stack([uvs[:, 0], 1.0 - uvs[:, 1]], axis=1).astype(np.float32)


def finished(mesh: Mesh, upload: Upload) -> Mesh:
    """Make a mesh keep `Mesh`'s rules. Its indices are in range already, and no face is empty."""
    if mesh is NOTHING:
        return mesh
    if not mesh.element_count:  # A point cloud.
        mesh = replace(mesh, points=np.arange(len(mesh.vertices), dtype=np.int32), element_surfaces=None)
    mesh = _without_unseen_points(mesh, upload)
    if not mesh.element_count:
        raise FileError("It holds no geometry: no faces, lines or points.")
    triangles = int(np.maximum(mesh.faces.lengths - 2, 0).sum())
    upload.budget.allow_triangles(triangles + len(mesh.lines.items) - mesh.lines.rows + len(mesh.points))
    mesh = without_unused_vertices(mesh)
    if not (mesh.vertices.min() >= -LARGEST and mesh.vertices.max() <= LARGEST):
        wrong = mesh.vertices[np.argmin(_usable(mesh.vertices))].tolist()
        raise FileError(f"A vertex lies at {wrong}. Coordinates must be finite, and within {LARGEST:g}.")
    indices: dict[int, Ints] = {}

    def ints(array: Array) -> Ints:
        """Attributes that share their indices go on sharing them."""
        return indices.setdefault(id(array), _native(array, np.int32))

    normals = mesh.normals if mesh.faces.rows or (len(mesh.points) and mesh.has_vertex_normals) else None
    return replace(
        mesh,
        vertices=_native(mesh.vertices, np.float64),
        faces=Ragged(ints(mesh.faces.starts), ints(mesh.faces.items)),
        lines=Ragged(ints(mesh.lines.starts), ints(mesh.lines.items)),
        points=ints(mesh.points),
        normals=normals and CornerValues(_unit_or_zero(normals.values), ints(normals.index)),
        uvs=tuple(CornerValues(_bounded(values), ints(index)) for values, index in mesh.uvs if mesh.faces.rows),
        tangents=None if mesh.tangents is None else _tangents(mesh.tangents),
        vertex_colors=_colors(mesh.vertex_colors),
        face_colors=_colors(mesh.face_colors) if mesh.faces.rows else None,
        element_surfaces=None if mesh.element_surfaces is None else ints(mesh.element_surfaces),
    )


def welded_if_soup(mesh: Mesh) -> Mesh:
    """Where no face shares a vertex and normals must be computed, join the vertices that are alike."""
    if mesh.normals or len(mesh.vertices) != len(mesh.faces.items) or mesh.element_count != mesh.faces.rows:
        return mesh
    colors = mesh.vertex_colors
    distinct, numbers = weld(mesh.vertices if colors is None else np.hstack([mesh.vertices, colors]))
    faces = Ragged(mesh.faces.starts, numbers[mesh.faces.items])
    return replace(
        mesh, vertices=distinct[:, :3], faces=faces, vertex_colors=None if colors is None else distinct[:, 3:]
    )


def _without_unseen_points(mesh: Mesh, upload: Upload) -> Mesh:
    """Scanners write NaN where they saw nothing. The other points keep their numbers, which are a camera's pixels."""
    if not len(mesh.points):
        return mesh
    seen = np.flatnonzero(_usable(mesh.vertices)[mesh.points]).astype(np.int32)
    if len(seen) == len(mesh.points):
        return mesh
    if not len(seen) and len(mesh.points) == mesh.element_count:
        raise FileError("It holds no geometry: none of its points has a finite position.")
    upload.warn(f"Points with no finite position are left out: {len(mesh.points) - len(seen):,}.")
    mesh = replace(mesh, points=mesh.points[seen], point_numbers=seen)
    surfaces = mesh.element_surfaces
    return replace(mesh, element_surfaces=None if surfaces is None else surfaces[: mesh.element_count])


def _usable(vertices: Array) -> Flags:
    within = np.abs(vertices) <= LARGEST
    usable: Flags = within[:, 0] & within[:, 1] & within[:, 2]
    return usable


def without_unused_vertices(mesh: Mesh) -> Mesh:
    """They are never drawn, but they would count in the bounds that the camera is fitted to."""
    used = np.zeros(len(mesh.vertices), np.bool_)
    for indices in (mesh.faces.items, mesh.lines.items, mesh.points):
        used[indices] = True
    if used.all():
        return mesh
    numbers, normals = starts_from(used), mesh.normals
    if normals and len(mesh.points) and mesh.has_vertex_normals:
        normals = CornerValues(normals.values[: len(used)][used], numbers[mesh.faces.items])
    return replace(
        mesh,
        vertices=mesh.vertices[used],
        normals=normals,
        tangents=None if mesh.tangents is None else mesh.tangents[used],
        vertex_colors=None if mesh.vertex_colors is None else mesh.vertex_colors[used],
        faces=Ragged(mesh.faces.starts, numbers[mesh.faces.items]),
        lines=Ragged(mesh.lines.starts, numbers[mesh.lines.items]),
        points=numbers[mesh.points],
    )


def _native(array: Array, dtype: Any) -> Array:
    # A read-only or unaligned array is another type to numba, which would compile every kernel again.
    return np.require(array, dtype, ["C_CONTIGUOUS", "ALIGNED", "WRITEABLE"])


def _unit_or_zero(normals: Array) -> Singles:
    lengths = np.sqrt(np.einsum("ij,ij->i", normals, normals, dtype=np.float64))
    units = np.empty(normals.shape, np.float32)
    np.divide(normals, lengths[:, None], out=units)
    units[~((lengths > 1e-100) & (lengths < np.inf))] = 0
    return units


def _tangents(tangents: Array) -> Singles:
    directions = _unit_or_zero(tangents[:, :3])
    signs = np.where(tangents[:, 3] < 0, -1, 1) * directions.any(axis=1)
    return _native(np.column_stack([directions, signs]), np.float32)


def _bounded(uvs: Array) -> Singles:
    return _native(np.where(np.abs(uvs) <= _LARGEST_UV, uvs, 0), np.float32)


def _colors(colors: Array | None) -> Singles | None:
    return None if colors is None else _native(fractions(colors), np.float32)
