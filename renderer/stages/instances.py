"""Laying a copy of its mesh for each object end to end, and moving the copies into place."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Array, Flags, Floats, Ints, Singles, starts_from
from renderer.base.jit import kernel
from renderer.geometry.transforms import NOISE, transform_points
from renderer.geometry.vectors import ROUNDING, affine, cross, dot, length, normalized, put_vector, scaled, vector_at
from renderer.scene.fields import LARGEST
from renderer.scene.mesh import CornerValues, Mesh
from renderer.stages.objects import NO_MESH, Objects

_IDENTITY = np.eye(4)
# A float32 normal cannot tell a thinner shape from this one, and its products stay far from underflow.
_THINNEST = 1e-20
# Of w, across a mesh, under a matrix that is taken for affine.
_MOST_DRIFT = 1e-3


class Instances:
    """Joins one array of each object's mesh. Python visits only the distinct meshes; a lone one shares its arrays."""

    def __init__(self, meshes: list[Mesh], numbers: Ints) -> None:
        self.meshes, self.numbers = meshes or [NO_MESH], numbers
        # Groups have nothing to join.
        filled = np.array([len(mesh.vertices) > 0 for mesh in self.meshes])[numbers]
        self.shares_arrays = np.count_nonzero(filled) == 1
        self._first = int(filled.argmax()) if self.shares_arrays else 0

    def starts(self, count: Callable[[Mesh], int]) -> Ints:
        return starts_from(np.array([count(mesh) for mesh in self.meshes])[self.numbers])

    def join(self, part: Callable[[Mesh], Array], shifts: Ints | None = None) -> Array:
        """Of 32-bit or 64-bit numbers. With `shifts` they are indices, and each object's are raised by its shift."""
        if self.shares_arrays and (shifts is None or not shifts[self._first]):
            return part(self.meshes[self.numbers[self._first]])
        parts = [part(mesh) for mesh in self.meshes]
        deadline.check()
        pool, counts = np.concatenate(parts), np.array([len(each) for each in parts])
        is_each_once = len(parts) == len(self.numbers) and (self.numbers == np.arange(len(parts))).all()
        joined = pool if is_each_once else np.empty((counts[self.numbers].sum(), *pool.shape[1:]), pool.dtype)
        if len(joined):
            words = [array.reshape(-1).view(np.int32) for array in (pool, joined)]
            firsts = starts_from(counts).astype(np.int64) * (len(words[0]) // len(pool))
            _repeat(words[0], firsts, self.numbers, np.zeros_like(self.numbers) if shifts is None else shifts, words[1])
        return joined

    def join_flags(self, part: Callable[[Mesh], Flags]) -> Flags:
        return self.join(lambda mesh: part(mesh).astype(np.int32)).astype(np.bool_)

    def join_starts(self, part: Callable[[Mesh], Ints]) -> Ints:
        if self.shares_arrays:
            return self.join(part)
        firsts = self.starts(lambda mesh: part(mesh)[-1])
        return np.append(self.join(lambda mesh: part(mesh)[:-1], firsts[:-1]), firsts[-1])

    def join_uvs(self, number: int) -> tuple[Singles, Ints]:
        """One set of texture coordinates and its (T, 3) indices. A mesh without it is all at (0, 0)."""

        def own(mesh: Mesh) -> CornerValues:
            if number < len(mesh.uv_sets):
                return mesh.uv_sets[number]
            return CornerValues(np.zeros((min(len(mesh.vertices), 1), 2), np.float32), np.zeros_like(mesh.faces.items))

        firsts = self.starts(lambda mesh: len(own(mesh).values))[:-1]
        values = self.join(lambda mesh: own(mesh).values)
        return values, self.join(lambda mesh: mesh.by_triangle(own(mesh).index), firsts)

    def join_colors(self, part: Callable[[Mesh], Singles | None], count: Callable[[Mesh], int]) -> Singles:
        if all(part(mesh) is None for mesh in self.meshes):
            return np.empty((0, 4), np.float32)
        return self.join(lambda mesh: np.ones((count(mesh), 4), np.float32) if (own := part(mesh)) is None else own)


class Placement(NamedTuple):
    """Each object's mesh, with an affine matrix under which its outside stays outside."""

    instances: Instances
    stretches: Floats
    matrices: Floats
    handedness: Floats

    def geometry(self, vertex_starts: Ints, normal_starts: Ints) -> tuple[Floats, Singles]:
        """The positions and the normals in world space."""
        positions = self.instances.join(lambda mesh: mesh.vertices)
        normals = self.instances.join(lambda mesh: mesh.shading_normals.values)
        if (self.matrices == _IDENTITY).all() and (self.stretches == 1).all():
            return positions, normals
        if self.instances.shares_arrays:
            positions, normals = positions.copy(), normals.copy()
        _move(self.stretches, self.matrices, self.handedness, vertex_starts, positions, normal_starts, normals)
        return positions, normals


def upright(objects: Objects) -> Placement:
    meshes, numbers = list(objects.meshes), objects.mesh_numbers
    stretches, matrices = objects.stretches, objects.world_from_object
    if projective := _projective(objects):
        numbers, stretches, matrices = numbers.copy(), stretches.copy(), matrices.copy()
        numbers[projective] = len(meshes) + np.arange(len(projective))
        stretches[projective], matrices[projective] = 1, _IDENTITY
        meshes += [_projected(objects, number) for number in projective]
    linear = matrices[:, :3, :3]
    # A flattening map has no handedness, whatever sign rounding gives its determinant.
    with np.errstate(all="ignore"):
        mirrored = np.linalg.det(linear) < -ROUNDING * np.sqrt(np.einsum("nij,nij->nj", linear, linear)).prod(axis=1)
    if projective or mirrored.any():
        used, places = np.unique(2 * numbers + mirrored, return_inverse=True)
        numbers = places.astype(np.int32)
        meshes = [meshes[each // 2].rewound if each % 2 else meshes[each // 2] for each in used.tolist()]
    return Placement(Instances(meshes, numbers), stretches, matrices, 1.0 - 2.0 * mirrored)


def _projective(objects: Objects) -> list[int]:
    """The objects whose last row is more than rounding, in itself or by what it does to their mesh."""
    errors = np.abs(objects.world_from_object[:, 3] - _IDENTITY[3])
    if not errors.any():
        return []
    reach = np.array([np.abs(mesh.vertices).max(axis=0, initial=0) for mesh in objects.meshes])[objects.mesh_numbers]
    drift = (errors[:, :3] * reach * objects.stretches).sum(axis=1)
    return np.flatnonzero((errors.max(axis=1) > NOISE) | (drift > _MOST_DRIFT)).tolist()


def _projected(objects: Objects, number: int) -> Mesh:
    """No one matrix carries normals through a projective map, so they are computed afresh."""
    deadline.check()
    _, mesh, matrix = objects[number]
    vertices = transform_points(matrix, objects.vertices_of(number))
    if not (np.abs(vertices) <= LARGEST).all():
        raise objects.out_of_range(number)
    return replace(mesh.rewound if np.linalg.det(matrix) < 0 else mesh, vertices=vertices, normals=None)


@kernel
def _repeat(pool: Ints, firsts: Array, numbers: Ints, shifts: Ints, joined: Ints) -> None:
    at = 0
    for index in range(len(numbers)):
        part, shift = pool[firsts[numbers[index]] : firsts[numbers[index] + 1]], shifts[index]
        copy = joined[at:]
        for word in range(len(part)):
            copy[word] = part[word] + shift
        at += len(part)


@kernel
def _move(
    stretches: Floats,
    matrices: Floats,
    handedness: Floats,
    vertex_starts: Ints,
    positions: Floats,
    normal_starts: Ints,
    normals: Singles,
) -> None:
    for index in range(len(matrices)):
        matrix, (wide, high, deep) = matrices[index], vector_at(stretches, index)
        for vertex in range(vertex_starts[index], vertex_starts[index + 1]):
            x, y, z = vector_at(positions, vertex)
            point = x * wide, y * high, z * deep
            put_vector(
                positions, vertex, (affine(matrix, 0, point), affine(matrix, 1, point), affine(matrix, 2, point))
            )
        # Cofactors carry normals as the inverse transpose does, and exist for a map that flattens.
        a, b, c = vector_at(matrix, 0), vector_at(matrix, 1), vector_at(matrix, 2)
        a, b, c = cross(b, c), cross(c, a), cross(a, b)
        least = min(wide, high, deep)
        wide, high, deep = max(least / wide, _THINNEST), max(least / high, _THINNEST), max(least / deep, _THINNEST)
        for normal in range(normal_starts[index], normal_starts[index + 1]):
            old = vector_at(normals, normal)
            own = old[0] * wide, old[1] * high, old[2] * deep
            new = normalized((dot(a, own), dot(b, own), dot(c, own)))
            put_vector(normals, normal, scaled(new, handedness[index] * length(old)))
