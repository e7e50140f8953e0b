"""The mesh: what inline polygons, primitives and model files all become."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Flags, Floats, Ints, Ragged, Singles, owners, ranges, starts_from
from renderer.base.lazy import lazy
from renderer.geometry.adjacency import smooth_normals
from renderer.geometry.polygons import normals_point_back, triangulate
from renderer.geometry.twins import twin_faces
from renderer.scene.surface import Surface

DEFAULT_CREASE_ANGLE = 30.0
NO_INDICES, NO_LISTS = np.empty(0, np.int32), Ragged.from_lists()


class CornerValues(NamedTuple):
    """Something that may differ between the faces at one vertex: corner c has `values[index[c]]`."""

    values: Singles
    index: Ints  # type: ignore[assignment]


class Counts(NamedTuple):
    """What a mesh has, or will have once it is built."""

    vertices: int
    faces: int
    corners: int
    strokes: int = 0


@dataclass(frozen=True, eq=False)
class Mesh:
    """Arrays are contiguous, and indices 0-based and in range: kernels check neither."""

    vertices: Floats
    """(V, 3)."""
    faces: Ragged = field(default_factory=Ragged.from_lists)
    """Vertex indices, counter-clockwise from outside. A face of fewer than three has no triangles."""
    lines: Ragged = field(default_factory=Ragged.from_lists)
    points: Ints = field(default_factory=lambda: np.empty(0, np.int32))
    normals: CornerValues | None = None
    """Where missing or zero, they are computed from `crease_angle`."""
    vertex_colors: Singles | None = None
    """(V, 4), linear."""
    face_colors: Singles | None = None
    """(F, 4), linear."""
    uvs: tuple[CornerValues, ...] = ()
    """Up to two sets of (N, 2) texture coordinates, with the origin at the top left."""
    tangents: Singles | None = None
    """(V, 4), for normal maps: the unit direction of their right, and the sign that glTF gives their up; 0 for none."""
    surfaces: tuple[Surface, ...] = (Surface(),)
    element_surfaces: Ints | None = None
    """Which surface each face, then each line, then each point has. None gives them all the first."""
    crease_angle: float = DEFAULT_CREASE_ANGLE
    unwrap: Callable[[], CornerValues] | None = None
    """In place of `uvs`: makes one set, should a texture need it."""
    point_numbers: Ints | None = None
    """Where a file's points were left out: each remaining one's place among them all, which answers number it by."""
    face_numbers: Ints | None = None
    """Where these are pieces of a file's faces, or only some of them: each one's number in answers. They never fall."""

    def numbered_faces(self) -> Ints:
        return np.arange(self.faces.rows, dtype=np.int32) if self.face_numbers is None else self.face_numbers

    @property
    def face_count(self) -> int:
        """With the pieces of a face counted as one."""
        if self.face_numbers is None:
            return self.faces.rows
        return int(np.count_nonzero(np.diff(self.face_numbers, prepend=-1)))

    def only_faces(self, rows: Array) -> "Mesh":
        """Of a mesh that has no lines or points. Every vertex stays."""
        corners = ranges(self.faces.starts[rows], self.faces.lengths[rows])
        return replace(
            self,
            faces=self.faces.take(rows),
            normals=self.normals and CornerValues(self.normals.values, self.normals.index[corners]),
            uvs=tuple(CornerValues(values, index[corners]) for values, index in self.uvs),
            face_colors=None if self.face_colors is None else self.face_colors[rows],
            element_surfaces=None if self.element_surfaces is None else self.element_surfaces[rows],
            face_numbers=None if self.face_numbers is None else self.face_numbers[rows],
        )

    def __getstate__(self) -> dict[str, object]:
        """`unwrap` may be a closure, which cannot be pickled."""
        return vars(self) | {"uvs": self.uv_sets, "unwrap": None}

    @lazy
    def uv_sets(self) -> tuple[CornerValues, ...]:
        return (self.unwrap(),) if self.unwrap and not self.uvs else self.uvs

    @lazy
    def triangulation(self) -> tuple[Ints, Ints | None]:
        """Where each face's triangles start, and their (T, 3) corners: None if every face is a triangle."""
        if (self.faces.lengths == 3).all():
            return np.arange(self.faces.rows + 1, dtype=np.int32), None
        return triangulate(self.vertices, self.faces)

    def by_triangle(self, per_corner: Ints) -> Ints:
        """(T, 3) from something that each corner of each face has."""
        corners = self.triangulation[1]
        return per_corner.reshape(-1, 3) if corners is None else per_corner[corners]

    @lazy
    def triangles(self) -> Ints:
        return self.by_triangle(self.faces.items)

    @lazy
    def triangle_faces(self) -> Ints:
        return owners(self.triangulation[0])

    @lazy
    def has_twin(self) -> Flags:
        return twin_faces(self.vertices, self.faces)

    @lazy
    def shading_normals(self) -> CornerValues:
        given = self.normals
        if given is None:
            return CornerValues(*smooth_normals(self.vertices, self.faces, self.crease_angle))
        usable = np.asarray(given.values.any(axis=1))[given.index]
        if usable.all():
            return given
        values, index = smooth_normals(self.vertices, self.faces, self.crease_angle)
        merged = np.where(usable, given.index, index + np.int32(len(given.values)))
        return CornerValues(np.concatenate([given.values, values]), merged)

    @property
    def has_vertex_normals(self) -> bool:
        """Whether the given normals are numbered as the vertices are, which is how points have theirs."""
        given = self.normals
        if given is None or len(given.values) < len(self.vertices):
            return False
        return np.array_equal(given.index, self.faces.items)

    @lazy
    def strokes(self) -> tuple[Ints, Ints]:
        """Each segment of each line, then each point as a segment from itself to itself.

        Returns their (S, 2) vertices and their numbers, which follow those of the faces.
        """
        if self.element_count == self.faces.rows:
            return NO_INDICES.reshape(0, 2), NO_INDICES
        lines = owners(self.lines.starts)
        joined = np.flatnonzero(lines[:-1] == lines[1:])
        segments = np.stack([self.lines.items[joined], self.lines.items[joined + 1]], axis=1)
        ends = np.concatenate([segments, np.stack([self.points, self.points], axis=1)])
        places = np.arange(len(self.points), dtype=np.int32) if self.point_numbers is None else self.point_numbers
        numbers = np.concatenate([lines[joined], self.lines.rows + places])
        return ends, numbers + np.int32(self.faces.rows)

    @lazy
    def size_in_triangles(self) -> int:
        """What it counts as toward the limit."""
        return max(len(self.triangles) + len(self.lines.items) + len(self.points), len(self.vertices) // 3)

    def counts(self) -> Counts:
        return Counts(len(self.vertices), self.faces.rows, len(self.faces.items), len(self.strokes[0]))

    @property
    def element_count(self) -> int:
        """Faces, lines and points together, with the numbers that points skip."""
        points = len(self.points) if self.point_numbers is None else int(self.point_numbers.max(initial=-1)) + 1
        return self.faces.rows + self.lines.rows + points

    @lazy
    def surface_numbers(self) -> Ints:
        return np.zeros(self.element_count, np.int32) if self.element_surfaces is None else self.element_surfaces

    @lazy
    def rewound(self) -> "Mesh":
        """Every face wound the other way from the same first corner, as a mirrored copy needs."""
        starts = self.faces.starts
        face = owners(starts)
        order = starts[face] + (starts[face] - np.arange(len(face))) % self.faces.lengths[face]
        normals = self.shading_normals
        return replace(
            self,
            faces=Ragged(starts, self.faces.items[order]),
            normals=CornerValues(normals.values, normals.index[order]),
            uvs=tuple(CornerValues(values, index[order]) for values, index in self.uv_sets),
        )


def with_normals_in_front(mesh: Mesh) -> Mesh:
    """Turn round the given normals of each face that is wound against them, or it would be lit from the wrong side."""
    if mesh.normals is None:
        return mesh
    values, index = mesh.normals
    point_back = normals_point_back(mesh.vertices, mesh.faces, values, index)
    if not point_back.any():
        return mesh
    turned = np.where(np.repeat(point_back, mesh.faces.lengths), index + np.int32(len(values)), index)
    return replace(mesh, normals=CornerValues(np.concatenate([values, -values]), turned))


def distinct_corners(faces: Ragged) -> Flags:
    """Which corners stay when those repeated as padding, or to close the loop, are dropped."""
    keep = np.ones(len(faces.items), np.bool_)
    keep[1:] = faces.items[1:] != faces.items[:-1]
    firsts = faces.starts[:-1]
    keep[firsts] = True
    if len(keep):
        lasts = np.flatnonzero(keep)[np.cumsum(keep)[faces.starts[1:] - 1] - 1]
        keep[lasts] = (faces.items[lasts] != faces.items[firsts]) | (lasts == firsts)
    return keep


def without_repeats(faces: Ragged) -> Ragged:
    if not np.count_nonzero(faces.items == faces.items[faces.successors()]):
        return faces
    keep = distinct_corners(faces)
    return Ragged(starts_from(keep)[faces.starts], faces.items[keep])
