"""The world stage: every object's mesh, transformed and laid end to end in one set of arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Bytes, Flags, Floats, Ints, Ragged, Singles, owners, ranges, starts_from
from renderer.base.lazy import lazy
from renderer.geometry import polygons
from renderer.geometry.extents import extent
from renderer.scene.fields import LARGEST
from renderer.scene.mesh import Mesh
from renderer.scene.request import ClipPlane
from renderer.scene.steps import Step
from renderer.scene.surface import Surface
from renderer.stages.framing import Subject
from renderer.stages.instances import Instances, upright
from renderer.stages.objects import Objects, Overrides

PLAIN_COLOR = (0.62, 0.67, 0.74, 1.0)
WHITE = (1.0, 1.0, 1.0, 1.0)
# The kinds of stroke: the scene's own, then a style's. Where two coincide, a drawing keeps the earlier kind.
OWN, CUT, SILHOUETTE, CREASE, HATCH, MARK = range(6)


class Linework(NamedTuple):
    """Lines and points, as strokes: a stroke is one segment of a line, or a point."""

    segments: Ints
    """(S, 2) vertices."""
    is_point: Flags
    objects: Ints
    numbers: Ints
    """Within the object, following its faces."""
    surfaces: Ints
    kinds: Bytes


_NONE = np.empty(0, np.int32)


class Draft(NamedTuple):
    """What `drafting/` has added to a world: caps among its faces, and lines on vertices after those of its objects."""

    source: "World"
    planes: Sequence[ClipPlane]
    """The request's, and its section."""
    is_cap: Flags
    """For each face."""
    source_faces: Ints
    """For each face: itself in the source, or for a cap one that was cut."""
    segments: Ints = _NONE.reshape(0, 2)
    kinds: Bytes = np.empty(0, np.uint8)
    faces: Ints = _NONE.reshape(0, 2)
    """(S, 2): the two that cross in each line, or twice the one that was cut."""


_NO_LINEWORK = Linework(_NONE.reshape(0, 2), np.empty(0, np.bool_), _NONE, _NONE, _NONE, np.empty(0, np.uint8))
# Those of a world's lazy properties that do not depend on its positions.
_WHEREVER_IT_STANDS = ("warnings", "face_numbers", "double_sided", "has_twin", "uvs", "see_through")


@dataclass(frozen=True, eq=False)
class World:
    """Indices run through the whole scene."""

    objects: Objects
    instances: Instances
    """Each object's mesh, rewound if the object is mirrored."""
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
    draft: Draft | None = None

    @lazy
    def bounds(self) -> tuple[Floats, Floats]:
        return extent(self.positions, np.eye(4)) if len(self.positions) else (np.zeros(3), np.zeros(3))

    @lazy
    def reach(self) -> float:
        """The greatest size of any coordinate."""
        return float(np.abs(self.bounds).max())

    @lazy
    def subject(self) -> Subject:
        return Subject(self.positions, *self.bounds)

    @lazy
    def warnings(self) -> list[str]:
        return [*self.objects.warnings, *_texture_warnings(self)]

    @lazy
    def face_numbers(self) -> Ints:
        """Each face's number within its own object. The pieces of a painted face share one."""
        if any(mesh.face_numbers is not None for mesh in self.instances.meshes):
            return self.instances.join(Mesh.numbered_faces)
        return np.arange(self.faces.rows, dtype=np.int32) - self.object_faces[self.face_objects]

    def faces_named(self, objects: Ints, numbers: Ints) -> Array:
        """The reverse of `name_of`. Of a face in pieces, it gives the first."""
        names = self.face_objects.astype(np.int64) << 32 | self.face_numbers
        return np.searchsorted(names, objects.astype(np.int64) << 32 | numbers)

    @lazy
    def face_normals(self) -> Floats:
        return polygons.face_normals(self.positions, self.faces)

    @lazy
    def face_centers(self) -> Floats:
        return polygons.face_centers(self.positions, self.faces)

    def from_source(self, values: Array) -> Array:
        """Rows for a draft's vertices from those for its source's, with zeros for the vertices that it added."""
        assert self.draft
        rows = np.zeros((len(self.positions), *values.shape[1:]), values.dtype)
        rows[ranges(self.object_vertices[:-1], np.diff(self.draft.source.object_vertices))] = values
        return rows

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
        return self.instances.join_flags(lambda mesh: mesh.has_twin)

    @lazy
    def uvs(self) -> tuple[Singles, Ints]:
        """Texture coordinates, and which of them each corner has: (sets, T, 3). There are only the sets in use."""
        maps = [each for surface in self.surfaces for each in surface.maps if each]
        values, places = [np.zeros((0, 2), np.float32)], [np.zeros((0, len(self.triangles), 3), np.int32)]
        for number in range(max((each.uv_set + 1 for each in maps), default=0)):
            own, at = self.instances.join_uvs(number)
            places.append(at[None] + np.int32(sum(map(len, values))))
            values.append(own)
        return np.concatenate(values), np.concatenate(places)

    @lazy
    def see_through(self) -> Flags:
        """For each face: whether it may let something behind it show."""
        return self._may_be_fainter([each.solid_from for each in self.surfaces])

    @lazy
    def holed(self) -> Flags:
        """For each face: whether there may be places where it does not show at all."""
        return self._may_be_fainter([each.shown_from for each in self.surfaces])

    def _may_be_fainter(self, alpha_of_surfaces: list[float]) -> Flags:
        least, bounds = np.array([each.least_alpha for each in self.surfaces]), np.array(alpha_of_surfaces)
        tints = [colors[:, 3].min(initial=1) for colors in (self.face_colors, self.vertex_colors)]
        if (least * tints[0] * tints[1] >= bounds).all():
            return np.zeros(self.faces.rows, np.bool_)
        alphas = least[self.face_surfaces]
        if tints[0] < 1:
            alphas *= self.face_colors[:, 3]
        if tints[1] < 1:
            at_corners = np.append(self.vertex_colors[self.faces.items, 3], 1)
            alphas *= np.minimum.reduceat(at_corners, self.faces.starts[:-1])
        return np.asarray(alphas < bounds[self.face_surfaces])


def build_world(objects: Objects) -> World:
    placement = upright(objects)
    copies = placement.instances
    object_vertices = copies.starts(lambda mesh: len(mesh.vertices))
    object_faces = copies.starts(lambda mesh: mesh.faces.rows)
    object_normals = copies.starts(lambda mesh: len(mesh.shading_normals.values))
    positions, normals = placement.geometry(object_vertices, object_normals)
    surfaces, first_surfaces = _surfaces(objects)
    world = World(
        objects,
        copies,
        object_vertices,
        object_faces,
        positions,
        faces=Ragged(
            copies.join_starts(lambda mesh: mesh.faces.starts),
            copies.join(lambda mesh: mesh.faces.items, object_vertices),
        ),
        face_objects=owners(object_faces),
        face_surfaces=copies.join(lambda mesh: mesh.surface_numbers[: mesh.faces.rows], first_surfaces),
        face_triangles=copies.join_starts(lambda mesh: mesh.triangulation[0]),
        triangles=copies.join(lambda mesh: mesh.triangles, object_vertices),
        triangle_faces=copies.join(lambda mesh: mesh.triangle_faces, object_faces),
        normals=normals,
        triangle_normals=copies.join(lambda mesh: mesh.by_triangle(mesh.shading_normals.index), object_normals),
        vertex_colors=copies.join_colors(lambda mesh: mesh.vertex_colors, lambda mesh: len(mesh.vertices)),
        face_colors=copies.join_colors(lambda mesh: mesh.face_colors, lambda mesh: mesh.faces.rows),
        linework=_linework(copies, object_vertices, first_surfaces),
        surfaces=surfaces,
    )
    return _in_range(world)


def moved_world(world: World, transforms: Mapping[int, Sequence[Step]]) -> World:
    """With other transforms for the objects of these numbers. If it can, it shares all but positions and normals."""
    world = world.draft.source if world.draft else world
    objects = world.objects.transformed(transforms)
    placement = upright(objects)
    copies = placement.instances
    if copies.meshes != world.instances.meshes or not np.array_equal(copies.numbers, world.instances.numbers):
        return build_world(objects)
    object_normals = copies.starts(lambda mesh: len(mesh.shading_normals.values))
    positions, normals = placement.geometry(world.object_vertices, object_normals)
    moved = replace(world, objects=objects, positions=positions, normals=normals)
    vars(moved).update({name: value for name, value in vars(world).copy().items() if name in _WHEREVER_IT_STANDS})
    return _in_range(moved)


def _in_range(world: World) -> World:
    if np.abs(world.bounds).max() > LARGEST:
        vertex = np.argmax(np.abs(world.positions).max(axis=1))
        raise world.objects.out_of_range(int(owners(world.object_vertices)[vertex]))
    return world


def _linework(copies: Instances, object_vertices: Ints, first_surfaces: Ints) -> Linework:
    if not any(mesh.element_count > mesh.faces.rows for mesh in copies.meshes):
        return _NO_LINEWORK
    numbers = copies.join(lambda mesh: mesh.strokes[1])
    objects = owners(copies.starts(lambda mesh: len(mesh.strokes[1])))
    first_points = np.array([mesh.faces.rows + mesh.lines.rows for mesh in copies.meshes], np.int32)[copies.numbers]
    return Linework(
        segments=copies.join(lambda mesh: mesh.strokes[0], object_vertices),
        is_point=numbers >= first_points[objects],
        objects=objects,
        numbers=numbers,
        surfaces=copies.join(lambda mesh: mesh.surface_numbers[mesh.strokes[1]], first_surfaces),
        kinds=np.full(len(numbers), OWN, np.uint8),
    )


def _texture_warnings(world: World) -> list[str]:
    if any(surface.texture for surface in world.surfaces):
        for number, material in enumerate(world.objects.materials):
            if "texture" in dict(material) and (mesh := world.objects[number].mesh).faces.rows and not mesh.uv_sets:
                return [f"Object {number} has a texture but its mesh has no uvs, so it shows just one colour of it."]
    return []


def _surfaces(objects: Objects) -> tuple[list[Surface], Ints]:
    """The scene's surfaces, and where each object's begin. Instances with one material share theirs."""
    surfaces: list[Surface] = []
    known: dict[tuple[int, Overrides], int] = {}
    firsts = []
    for look in zip(objects.mesh_numbers.tolist(), objects.materials, strict=True):
        firsts.append(known.setdefault(look, len(surfaces)))
        if firsts[-1] == len(surfaces):
            surfaces += surfaces_of(objects.meshes[look[0]], look[1])
    return surfaces, np.array(firsts, np.int32)


def surfaces_of(mesh: Mesh, material: Overrides) -> list[Surface]:
    """A mesh's own, as an object's material changes them. Each has a colour."""
    changes = dict(material)
    return [_colored(surface.changed(changes), mesh) for surface in mesh.surfaces]


def _colored(surface: Surface, mesh: Mesh) -> Surface:
    if surface.color is not None:
        return surface
    has_colors = surface.texture or mesh.vertex_colors is not None or mesh.face_colors is not None
    return surface.having({"color": WHITE if has_colors else PLAIN_COLOR})
