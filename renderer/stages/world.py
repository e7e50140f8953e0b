"""The world stage: every object's mesh, transformed and laid end to end in one set of arrays."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Flags, Floats, Ints, Ragged, Singles, owners, starts_from
from renderer.base.jit import kernel
from renderer.base.lazy import lazy
from renderer.geometry import polygons
from renderer.geometry.extents import extent
from renderer.geometry.transforms import cofactors, is_affine, transform_points
from renderer.geometry.vectors import ROUNDING, affine, dot, length, normalized, put_vector, scaled, vector_at
from renderer.scene.fields import LARGEST
from renderer.scene.mesh import CornerValues, Mesh
from renderer.scene.surface import Surface
from renderer.stages.objects import Overrides, PlacedObject, out_of_range

PLAIN_COLOR = (0.62, 0.67, 0.74, 1.0)
WHITE = (1.0, 1.0, 1.0, 1.0)


class Linework(NamedTuple):
    """Lines and points, as strokes: a stroke is one segment of a line, or a point."""

    segments: Ints
    """(S, 2) vertices."""
    is_point: Flags
    objects: Ints
    numbers: Ints
    """Within the object, following its faces."""
    surfaces: Ints


@dataclass(frozen=True, eq=False)
class World:
    """Indices run through the whole scene."""

    objects: list[PlacedObject]
    meshes: list[Mesh]
    """Each object's, rewound if the object is mirrored."""
    object_vertices: Ints
    """(N + 1,): where each object's vertices start."""
    object_faces: Ints
    """(N + 1,): where each object's faces start."""
    positions: Floats
    faces: Ragged
    """Counter-clockwise from outside, in a mirrored object too."""
    face_objects: Ints
    face_surfaces: Ints
    face_triangles: Ints
    """(F + 1,): where each face's triangles start."""
    triangles: Ints
    triangle_faces: Ints
    normals: Singles
    triangle_normals: Ints
    vertex_colors: Singles
    """(V, 4), linear; empty if no mesh has any."""
    face_colors: Singles
    """(F, 4), linear; empty if no mesh has any."""
    linework: Linework
    surfaces: list[Surface]

    @lazy
    def bounds(self) -> tuple[Floats, Floats]:
        return extent(self.positions, np.eye(4)) if len(self.positions) else (np.zeros(3), np.zeros(3))

    @lazy
    def face_numbers(self) -> Ints:
        """Each face's number within its own object."""
        return np.arange(self.faces.rows, dtype=np.int32) - self.object_faces[self.face_objects]

    @lazy
    def face_normals(self) -> Floats:
        return polygons.face_normals(self.positions, self.faces)

    @lazy
    def face_centers(self) -> Floats:
        return polygons.face_centers(self.positions, self.faces)

    def name_of(self, face: int | np.integer) -> tuple[int, int]:
        """A face as answers name it: its object, and its number there."""
        return int(self.face_objects[face]), int(self.face_numbers[face])

    def any_of_face(self, of_triangles: Flags) -> Flags:
        """For each face, whether something holds for any of its triangles."""
        return np.diff(starts_from(of_triangles)[self.face_triangles]) > 0

    @lazy
    def double_sided(self) -> Flags:
        """For each face."""
        return np.array([surface.double_sided for surface in self.surfaces], np.bool_)[self.face_surfaces]

    @lazy
    def has_twin(self) -> Flags:
        """For each face: whether its mesh has another on the same corners, wound the other way."""
        return _Copies(self.meshes).join(lambda mesh: mesh.has_twin)

    @lazy
    def uvs(self) -> tuple[Singles, Ints]:
        """Texture coordinates, and which of them each corner has: (sets, T, 3). There are only the sets in use."""
        maps = [each for surface in self.surfaces for each in surface.maps if each]
        values, places = [np.zeros((0, 2), np.float32)], [np.zeros((0, len(self.triangles), 3), np.int32)]
        for number in range(max((each.uv_set + 1 for each in maps), default=0)):
            own, at = _Copies(self.meshes).join_uvs(number)
            places.append(at[None] + np.int32(sum(map(len, values))))
            values.append(own)
        return np.concatenate(values), np.concatenate(places)

    @lazy
    def see_through(self) -> Flags:
        """For each face: whether it may let something behind it show."""
        least, solid_from = np.array([(each.least_alpha, each.solid_from) for each in self.surfaces]).reshape(-1, 2).T
        tints = [colors[:, 3].min(initial=1) for colors in (self.face_colors, self.vertex_colors)]
        if (least * tints[0] * tints[1] >= solid_from).all():
            return np.zeros(self.faces.rows, np.bool_)
        alphas = least[self.face_surfaces]
        if tints[0] < 1:
            alphas *= self.face_colors[:, 3]
        if tints[1] < 1:
            at_corners = np.append(self.vertex_colors[self.faces.items, 3], 1)
            alphas *= np.minimum.reduceat(at_corners, self.faces.starts[:-1])
        return np.asarray(alphas < solid_from[self.face_surfaces])


def build_world(objects: list[PlacedObject]) -> World:
    meshes, matrices, normal_matrices = _upright(objects)
    copies = _Copies(meshes)
    object_vertices = copies.starts(lambda mesh: mesh.vertices)
    object_faces = copies.starts(lambda mesh: mesh.faces.starts[1:])
    object_normals = copies.starts(lambda mesh: mesh.shading_normals.values)
    positions = copies.join(lambda mesh: mesh.vertices)
    normals = copies.join(lambda mesh: mesh.shading_normals.values)
    if not (matrices == np.eye(4)).all():
        positions, normals = positions.copy(), normals.copy()
        _move(matrices, object_vertices, positions, normal_matrices, object_normals, normals)

    surfaces, first_surfaces = _surfaces(objects)
    face_objects = owners(object_faces)
    world = World(
        objects,
        meshes,
        object_vertices,
        object_faces,
        positions,
        faces=Ragged(
            copies.join_starts(lambda mesh: mesh.faces.starts),
            copies.join(lambda mesh: mesh.faces.items, object_vertices),
        ),
        face_objects=face_objects,
        face_surfaces=copies.join(lambda mesh: mesh.surface_numbers[: mesh.faces.rows], first_surfaces),
        face_triangles=copies.join_starts(lambda mesh: mesh.triangulation[0]),
        triangles=copies.join(lambda mesh: mesh.triangles, object_vertices),
        triangle_faces=copies.join(lambda mesh: mesh.triangle_faces, object_faces),
        normals=normals,
        triangle_normals=copies.join(lambda mesh: mesh.by_triangle(mesh.shading_normals.index), object_normals),
        vertex_colors=copies.join_colors(lambda mesh: mesh.vertex_colors, lambda mesh: len(mesh.vertices)),
        face_colors=copies.join_colors(lambda mesh: mesh.face_colors, lambda mesh: mesh.faces.rows),
        linework=Linework(
            segments=copies.join(lambda mesh: mesh.strokes[0], object_vertices),
            is_point=copies.join(lambda mesh: mesh.strokes[1] >= mesh.faces.rows + mesh.lines.rows),
            objects=owners(copies.starts(lambda mesh: mesh.strokes[0])),
            numbers=copies.join(lambda mesh: mesh.strokes[1]),
            surfaces=copies.join(lambda mesh: mesh.surface_numbers[mesh.strokes[1]], first_surfaces),
        ),
        surfaces=surfaces,
    )
    if np.abs(world.bounds).max() > LARGEST:
        vertex = np.argmax(np.abs(positions).max(axis=1))
        raise out_of_range(objects[owners(object_vertices)[vertex]])
    return world


def texture_warnings(world: World) -> list[str]:
    if any(surface.texture for surface in world.surfaces):
        for number, item in enumerate(world.objects):
            if "texture" in dict(item.material) and item.mesh.faces.rows and not item.mesh.uv_sets:
                return [f"Object {number} has a texture but its mesh has no uvs, so it shows just one colour of it."]
    return []


def _surfaces(objects: list[PlacedObject]) -> tuple[list[Surface], Ints]:
    """The scene's surfaces, and where each object's begin. Instances with one material share theirs."""
    surfaces: list[Surface] = []
    firsts: dict[tuple[Mesh, Overrides], int] = {}
    for _, _, mesh, _, material in objects:
        if (mesh, material) not in firsts:
            firsts[mesh, material] = len(surfaces)
            surfaces += [_colored(surface.changed(dict(material)), mesh) for surface in mesh.surfaces]
    return surfaces, np.array([firsts[item.mesh, item.material] for item in objects], np.int32)


def _colored(surface: Surface, mesh: Mesh) -> Surface:
    if surface.color is not None:
        return surface
    has_colors = surface.texture or mesh.vertex_colors is not None or mesh.face_colors is not None
    return replace(surface, color=WHITE if has_colors else PLAIN_COLOR)


def _upright(objects: list[PlacedObject]) -> tuple[list[Mesh], Floats, Floats]:
    """Each object's mesh, with affine matrices for its points and its normals that keep the outside outside."""
    meshes = [item.mesh for item in objects]
    matrices = np.array([item.world_from_object for item in objects]).reshape(-1, 4, 4)
    for index, item in enumerate(objects):
        if not is_affine(item.world_from_object):
            meshes[index], matrices[index] = _projected(item), np.eye(4)
    normal_matrices, determinants = cofactors(matrices)
    # A flattening map has no handedness, whatever sign rounding gives its determinant.
    mirrored = determinants < -ROUNDING * np.linalg.norm(matrices[:, :3, :3], axis=1).prod(axis=1)
    normal_matrices[mirrored] *= -1
    meshes = [mesh.rewound if flip else mesh for mesh, flip in zip(meshes, mirrored.tolist(), strict=True)]
    return meshes, matrices, np.ascontiguousarray(normal_matrices)


def _projected(item: PlacedObject) -> Mesh:
    """No one matrix carries normals through a projective map, so they are computed afresh."""
    vertices = transform_points(item.world_from_object, item.mesh.vertices)
    if not (np.abs(vertices) <= LARGEST).all():
        raise out_of_range(item)
    mesh = item.mesh.rewound if np.linalg.det(item.world_from_object) < 0 else item.mesh
    return replace(mesh, vertices=vertices, normals=None)


class _Copies:
    """Lays one array of each object's mesh end to end. A scene of one mesh shares its arrays."""

    def __init__(self, meshes: list[Mesh]) -> None:
        self._meshes = meshes
        self._distinct = set(meshes)

    def _parts(self, part: Callable[[Mesh], Array]) -> list[Array]:
        of_mesh = {mesh: part(mesh) for mesh in self._distinct}
        return [of_mesh[mesh] for mesh in self._meshes]

    def starts(self, part: Callable[[Mesh], Array]) -> Ints:
        return starts_from([len(array) for array in self._parts(part)])

    def join(self, part: Callable[[Mesh], Array], shifts: Ints | None = None) -> Array:
        """With `shifts`, the arrays hold indices, and each object's are raised by its shift."""
        parts = self._parts(part) or [part(Mesh(np.empty((0, 3))))]
        if len(parts) == 1:
            return parts[0]
        joined = np.concatenate(parts)
        if shifts is not None:
            joined.reshape(-1)[:] += np.repeat(shifts[: len(parts)], [array.size for array in parts])
        return joined

    def join_starts(self, part: Callable[[Mesh], Ints]) -> Ints:
        if len(self._meshes) == 1:
            return part(self._meshes[0])
        return starts_from(self.join(lambda mesh: np.diff(part(mesh))))

    def join_uvs(self, number: int) -> tuple[Singles, Ints]:
        """One set of texture coordinates and its (T, 3) indices. A mesh without it is all at (0, 0)."""

        def own(mesh: Mesh) -> CornerValues:
            if number < len(mesh.uv_sets):
                return mesh.uv_sets[number]
            return CornerValues(np.zeros((1, 2), np.float32), np.zeros_like(mesh.faces.items))

        shifts = self.starts(lambda mesh: own(mesh).values)
        return self.join(lambda mesh: own(mesh).values), self.join(
            lambda mesh: mesh.by_triangle(own(mesh).index), shifts
        )

    def join_colors(self, part: Callable[[Mesh], Singles | None], count: Callable[[Mesh], int]) -> Singles:
        if all(part(mesh) is None for mesh in self._distinct):
            return np.empty((0, 4), np.float32)
        return self.join(lambda mesh: np.ones((count(mesh), 4), np.float32) if (own := part(mesh)) is None else own)


@kernel
def _move(
    matrices: Floats,
    vertex_starts: Ints,
    positions: Floats,
    normal_matrices: Floats,
    normal_starts: Ints,
    normals: Singles,
) -> None:
    for index in range(len(matrices)):
        matrix = matrices[index]
        for vertex in range(vertex_starts[index], vertex_starts[index + 1]):
            point = vector_at(positions, vertex)
            put_vector(
                positions, vertex, (affine(matrix, 0, point), affine(matrix, 1, point), affine(matrix, 2, point))
            )
        matrix = normal_matrices[index]
        for normal in range(normal_starts[index], normal_starts[index + 1]):
            old = vector_at(normals, normal)
            new = dot(vector_at(matrix, 0), old), dot(vector_at(matrix, 1), old), dot(vector_at(matrix, 2), old)
            put_vector(normals, normal, scaled(normalized(new), length(old)))
