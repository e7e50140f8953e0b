"""Many placed copies of many triangle meshes, made into one mesh.

The work is done mesh by mesh, for all of its copies at once, so a copy costs no Python.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from renderer.base.arrays import Array, Floats, Ints, Ragged, starts_from
from renderer.formats.colors import UNCOLORED, linear_colors
from renderer.formats.model import FileError
from renderer.formats.upload import Budget
from renderer.geometry.transforms import cofactors
from renderer.scene.mesh import CornerValues, Mesh
from renderer.scene.surface import Surface

# What the Python objects of one mesh weigh, generously: this also bounds the time spent on tiny ones.
BYTES_PER_MESH = 8192
BYTES_PER_COPY = 256


def assemble(meshes: Sequence[Mesh], choices: Array, matrices: Floats, budget: Budget) -> Mesh:
    """Copy i is `meshes[choices[i]]` under the affine `matrices[i]`. Elements keep the order of the copies."""
    if not len(choices):
        raise FileError("It holds no geometry: no faces, lines or points.")
    _check_size(meshes, np.bincount(choices, minlength=len(meshes)).tolist(), budget)
    minors, determinants = cofactors(matrices)
    mirrored = determinants < 0
    minors[mirrored] *= -1
    largest = np.abs(minors).max(axis=(1, 2), keepdims=True)  # Only directions matter, and float32 must hold them.
    turns = (minors / np.where(largest > 0, largest, 1)).astype(np.float32)
    kinds, choices = np.unique(2 * choices + mirrored, return_inverse=True)
    copies = _Copies([_rewound(meshes[kind // 2]) if kind % 2 else meshes[kind // 2] for kind in kinds], choices)

    vertices, firsts = copies.join(lambda mesh: mesh.vertices, np.float64, matrices[:, :3])
    corners = copies.join(lambda mesh: mesh.faces.items, np.int32, firsts)[0]
    line_lengths = copies.join(lambda mesh: mesh.lines.lengths, np.int32)[0]

    def attribute(pick: Callable[[Mesh], CornerValues | None], width: int, by: Array | None = None) -> CornerValues:
        def filled(mesh: Mesh) -> CornerValues:
            return pick(mesh) or CornerValues(np.zeros((len(mesh.vertices), width), np.float32), mesh.faces.items)

        values, shifts = copies.join(lambda mesh: filled(mesh).values, np.float32, by)
        if all(filled(mesh).index is mesh.faces.items for mesh in copies.meshes):
            return CornerValues(values, corners)
        return CornerValues(values, copies.join(lambda mesh: filled(mesh).index, np.int32, shifts)[0])

    def uv_set(number: int) -> CornerValues:
        return attribute(lambda mesh: mesh.uvs[number] if number < len(mesh.uvs) else None, 2)

    has_colors = any(mesh.vertex_colors is not None for mesh in copies.meshes)
    surfaces, element_surfaces = _surfaces(copies)
    return Mesh(
        vertices,
        Ragged(np.arange(0, len(corners) + 1, 3, dtype=np.int32), corners),
        Ragged(starts_from(line_lengths), copies.join(lambda mesh: mesh.lines.items, np.int32, firsts)[0]),
        copies.join(lambda mesh: mesh.points, np.int32, firsts)[0],
        normals=attribute(lambda mesh: mesh.normals, 3, turns) if any(mesh.normals for mesh in copies.meshes) else None,
        uvs=tuple(map(uv_set, range(max(len(mesh.uvs) for mesh in copies.meshes)))),
        tangents=_tangents(copies, matrices, mirrored),
        vertex_colors=copies.join(_colors, np.float32)[0] if has_colors else None,
        surfaces=surfaces,
        element_surfaces=element_surfaces,
        face_numbers=_face_numbers(copies),
    )


class _Copies:
    def __init__(self, meshes: list[Mesh], choices: Array) -> None:
        self.meshes = meshes
        self.choices = choices
        self._by_mesh = np.split(np.argsort(choices, kind="stable"), np.cumsum(np.bincount(choices))[:-1])

    def join(self, pick: Callable[[Mesh], Array], dtype: Any, by: Array | None = None) -> tuple[Array, Ints]:
        """One array of each copy, end to end, and where each begins.

        `by` holds for each copy a number to add, or a 3x3 or 3x4 matrix to apply.
        """
        arrays = [pick(mesh) for mesh in self.meshes]
        firsts = starts_from(np.array([len(array) for array in arrays])[self.choices])
        joined = np.empty((firsts[-1], *arrays[0].shape[1:]), dtype)
        for array, copies in zip(arrays, self._by_mesh, strict=True):
            if not len(array):
                continue
            if copies[-1] - copies[0] == len(copies) - 1:  # They are neighbours, so they can be made in place.
                place = joined[firsts[copies[0]] : firsts[copies[-1] + 1]].reshape(len(copies), *array.shape)
                _make_copies(array, None if by is None else by[copies], place)
            else:
                made = np.empty((len(copies), *array.shape), dtype)
                _make_copies(array, None if by is None else by[copies], made)
                rows: Array = firsts[copies, None] + np.arange(len(array), dtype=np.int32)
                joined[rows] = made
        return joined, firsts


def _make_copies(array: Array, by: Array | None, copies: Array) -> None:
    if by is None:
        copies[:] = array
    elif by.ndim == 1:
        np.add(array, by[:, None], out=copies)
    else:
        np.matmul(array.astype(copies.dtype, copy=False), by[:, :, :3].transpose(0, 2, 1).copy(), out=copies)
        if by.shape[2] == 4:
            copies += by[:, None, :, 3]


def _check_size(meshes: Sequence[Mesh], copies: list[int], budget: Budget) -> None:
    placed = [(mesh, count) for mesh, count in zip(meshes, copies, strict=True) if count]
    strokes = sum(count * (len(mesh.lines.items) - mesh.lines.rows + len(mesh.points)) for mesh, count in placed)
    triangles = sum(count * mesh.faces.rows for mesh, count in placed)
    budget.allow_triangles(triangles + strokes)
    per_vertex = 24 + 12 * any(mesh.normals for mesh, _ in placed) + 8 * max(len(mesh.uvs) for mesh, _ in placed)
    per_vertex += 16 * any(mesh.vertex_colors is not None for mesh, _ in placed)
    per_vertex += 32 * any(mesh.tangents is not None for mesh, _ in placed)
    vertices = sum(count * len(mesh.vertices) for mesh, count in placed)
    budget.allow(vertices * per_vertex + (triangles + strokes) * 20, "for all the copies of its meshes")


def _rewound(mesh: Mesh) -> Mesh:
    """Unlike `Mesh.rewound`, this computes no normals and keeps shared indices shared."""

    def flipped(corners: Ints) -> Ints:
        return corners.reshape(-1, 3)[:, [0, 2, 1]].reshape(-1)

    def follow(given: CornerValues) -> CornerValues:
        return CornerValues(given.values, items if given.index is mesh.faces.items else flipped(given.index))

    items = flipped(mesh.faces.items)
    normals = mesh.normals and follow(mesh.normals)
    return replace(mesh, faces=Ragged(mesh.faces.starts, items), normals=normals, uvs=tuple(map(follow, mesh.uvs)))


def _tangents(copies: _Copies, matrices: Floats, mirrored: Array) -> Array | None:
    """They lie in the surface, so they go where its edges go. A mirror swaps the side on which their up lies."""
    if all(mesh.tangents is None for mesh in copies.meshes):
        return None

    def own(mesh: Mesh) -> Array:
        return np.zeros((len(mesh.vertices), 4), np.float32) if mesh.tangents is None else mesh.tangents

    linear = matrices[:, :3, :3] / np.maximum(np.abs(matrices[:, :3, :3]).max(axis=(1, 2), keepdims=True), 1e-300)
    directions, firsts = copies.join(lambda mesh: own(mesh)[:, :3], np.float32, linear.astype(np.float32))
    signs = copies.join(lambda mesh: own(mesh)[:, 3], np.float32)[0]
    return np.column_stack([directions, np.where(np.repeat(mirrored, np.diff(firsts)), -signs, signs)])


def _colors(mesh: Mesh) -> Array:
    if mesh.vertex_colors is not None:
        return mesh.vertex_colors
    plain = all(surface.color is None and surface.texture is None for surface in mesh.surfaces)
    return np.broadcast_to(linear_colors(np.full((1, 3), UNCOLORED if plain else 1.0)), (len(mesh.vertices), 4))


def _face_numbers(copies: _Copies) -> Ints | None:
    if all(mesh.face_numbers is None for mesh in copies.meshes):
        return None
    firsts = starts_from(np.array([mesh.face_count for mesh in copies.meshes])[copies.choices])
    return copies.join(Mesh.numbered_faces, np.int32, firsts)[0]


def _surfaces(copies: _Copies) -> tuple[tuple[Surface, ...], Ints | None]:
    numbers: dict[Surface, int] = {}
    renumbering = {
        mesh: np.array([numbers.setdefault(surface, len(numbers)) for surface in mesh.surfaces], np.int32)
        for mesh in copies.meshes
    }
    if len(numbers) == 1:
        return tuple(numbers), None
    renumbered = {
        mesh: np.split(new[mesh.surface_numbers], [mesh.faces.rows, mesh.faces.rows + mesh.lines.rows])
        for mesh, new in renumbering.items()
    }

    def of_kind(kind: int) -> Array:
        return copies.join(lambda mesh: renumbered[mesh][kind], np.int32)[0]

    return tuple(numbers), np.concatenate([of_kind(kind) for kind in range(3)])
