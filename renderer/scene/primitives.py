"""Ready-made shapes. By default each just fits the unit box, centred on the origin, with its axis along +y.

A texture lies upright and unmirrored on each side of a box, on a plane and on a cap. It wraps once round a round
shape, with its middle toward +z.
"""

from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from renderer.base.arrays import Floats, Ragged, Singles, Vec3, starts_from
from renderer.geometry.vectors import cos_sin
from renderer.scene.fields import WHOLE, Model, Positive, fixed_length, one_or_several
from renderer.scene.mesh import CornerValues, Counts, Mesh, distinct_corners

_Three = Annotated[tuple[Positive, Positive, Positive], fixed_length(3)]
_Two = Annotated[tuple[Positive, Positive], fixed_length(2)]
Segments = Annotated[int, Field(ge=3, le=8192), WHOLE]

_MOST_SHARED_TRIANGLES = 10_000
_TORUS_RADIUS = 0.375
_BOX_CORNERS = [[x, y, z] for x in (-0.5, 0.5) for y in (-0.5, 0.5) for z in (-0.5, 0.5)]
_BOX_FACES = [[4, 6, 7, 5], [0, 1, 3, 2], [2, 3, 7, 6], [0, 4, 5, 1], [1, 5, 7, 3], [0, 2, 6, 4]]
_SQUARE = [[0, 1], [1, 1], [1, 0], [0, 0]]
_BOX_UV_AT = [1, 2, 3, 0, 0, 1, 2, 3, 3, 0, 1, 2, 0, 1, 2, 3, 0, 1, 2, 3, 1, 2, 3, 0]


class Box(Model):
    """Six quads, facing +x, -x, +y, -y, +z and -z."""

    type: Literal["box"]
    """The type of mesh."""
    size: Annotated[_Three, one_or_several(3, Positive, _Three)] = (1, 1, 1)
    """One length, or one each for x, y and z."""

    def size_in_triangles(self) -> int:
        return 12

    def counts(self) -> Counts:
        return Counts(8, 6, 24)

    def build(self) -> Mesh:
        axes = np.array([sign * axis for axis in np.eye(3) for sign in (1, -1)], np.float32)
        normals = CornerValues(axes, np.arange(24, dtype=np.int32) // 4)
        return Mesh(np.array(_BOX_CORNERS) * self.size, Ragged.from_lists(_BOX_FACES), normals=normals, unwrap=_box_uvs)


class Plane(Model):
    """A grid of quads in y = 0, facing +y."""

    type: Literal["plane"]
    """The type of mesh."""
    size: Annotated[_Two, one_or_several(2, Positive, _Two)] = (1, 1)
    """One length, or one each for x and z."""
    segments: Annotated[int, Field(ge=1, le=8192), WHOLE] = 1
    """Quads along each side."""

    def size_in_triangles(self) -> int:
        return 2 * self.segments**2

    def counts(self) -> Counts:
        return Counts((self.segments + 1) ** 2, self.segments**2, 4 * self.segments**2)

    def build(self) -> Mesh:
        steps = np.linspace(-0.5, 0.5, self.segments + 1)
        x, z = np.meshgrid(steps * self.size[0], steps * self.size[1])
        faces = Ragged.from_table(_quads(np.arange(x.size).reshape(x.shape)))
        normals = CornerValues(np.array([[0, 1, 0]], np.float32), np.zeros_like(faces.items))
        vertices = np.stack([x, np.zeros_like(x), z], axis=-1).reshape(-1, 3)
        return Mesh(
            vertices,
            faces,
            normals=normals,
            unwrap=lambda: CornerValues(_uv_grid(steps + 0.5, steps + 0.5), faces.items),
        )


class Sphere(Model):
    """Rings of quads from the top down, with triangles at the poles."""

    type: Literal["sphere"]
    """The type of mesh."""
    radius: Positive = 0.5
    """The radius."""
    segments: Segments = 64
    """Faces round the equator. There are half as many rings."""

    def size_in_triangles(self) -> int:
        return self.segments**2

    @property
    def _rings(self) -> int:
        return max(self.segments // 2, 2)

    def counts(self) -> Counts:
        faces = self._rings * self.segments
        return Counts(faces - self.segments + 2, faces, 4 * faces - 2 * self.segments)

    def build(self) -> Mesh:
        rings = self._rings
        outward = np.array([cos_sin(180 * ring / rings)[::-1] for ring in range(rings + 1)])
        return _revolve(outward * self.radius, outward, self.segments)


class Cylinder(Model):
    """The side's quads, then the top and the bottom."""

    type: Literal["cylinder"]
    """The type of mesh."""
    radius: Positive = 0.5
    """The radius."""
    height: Positive = 1
    """The length along y."""
    segments: Segments = 64
    """Faces round the axis."""

    def size_in_triangles(self) -> int:
        return 4 * self.segments

    def counts(self) -> Counts:
        return Counts(2 * self.segments, self.segments + 2, 6 * self.segments)

    def build(self) -> Mesh:
        profile = np.array([[self.radius, self.height / 2], [self.radius, -self.height / 2]])
        return _revolve(profile, np.array([[1.0, 0.0]] * 2), self.segments)


class Cone(Model):
    """The side's triangles, then the base. The tip is at the top."""

    type: Literal["cone"]
    """The type of mesh."""
    radius: Positive = 0.5
    """The radius of the base."""
    height: Positive = 1
    """The length along y."""
    segments: Segments = 64
    """Faces round the axis."""

    def size_in_triangles(self) -> int:
        return 2 * self.segments

    def counts(self) -> Counts:
        return Counts(self.segments + 1, self.segments + 1, 4 * self.segments)

    def build(self) -> Mesh:
        profile = np.array([[0, self.height / 2], [self.radius, -self.height / 2]])
        outward = np.array([self.height, self.radius]) / np.hypot(self.height, self.radius)
        # A short normal at the tip has no say in the blend, so the side is smooth right up to it.
        return _revolve(profile, np.array([outward * 1e-4, outward]), self.segments)


class Torus(Model):
    """A ring of quads round the y axis."""

    type: Literal["torus"]
    """The type of mesh."""
    radius: Positive = _TORUS_RADIUS
    """From the axis to the middle of the tube."""
    tube_radius: Positive | None = None
    """The tube's own radius; by default a third of `radius`."""
    segments: Segments = 64
    """Faces round the axis. There are half as many round the tube."""

    def size_in_triangles(self) -> int:
        return self.segments**2

    @property
    def _rings(self) -> int:
        return max(self.segments // 2, 3)

    def counts(self) -> Counts:
        faces = self._rings * self.segments
        return Counts(faces, faces, 4 * faces)

    def build(self) -> Mesh:
        rings = self._rings
        outward = np.array([cos_sin(-360 * ring / rings) for ring in range(rings)])
        profile = outward * (self.tube_radius or self.radius / 3) + [self.radius, 0]
        return _revolve(profile, outward, self.segments, closed=True)


Primitive = Box | Plane | Sphere | Cylinder | Cone | Torus


def unit_mesh(spec: Primitive) -> tuple[Mesh, Vec3] | None:
    """The shape at its default size, which all scenes share, and the factors that stretch it to this one's.

    None if it is too fine to keep, or if no stretch gives it.
    """
    if spec.type == "box":
        return _default_mesh(Box, "box"), spec.size
    if spec.size_in_triangles() > _MOST_SHARED_TRIANGLES:
        return None
    if spec.type == "plane":
        stretch = spec.size[0], 1.0, spec.size[1]
    elif spec.type == "sphere":
        stretch = (2 * spec.radius,) * 3
    elif spec.type != "torus":
        stretch = 2 * spec.radius, spec.height, 2 * spec.radius
    elif spec.tube_radius is None:
        stretch = (spec.radius / _TORUS_RADIUS,) * 3
    else:
        return None
    return _default_mesh(type(spec), spec.type, segments=spec.segments), stretch


@lru_cache(maxsize=16)
def _default_mesh(shape: type[Primitive], name: str, **fields: int) -> Mesh:
    return shape.model_validate({"type": name, **fields}).build()


def _box_uvs() -> CornerValues:
    return CornerValues(np.array(_SQUARE, np.float32), np.array(_BOX_UV_AT, np.int32))


def _uv_grid(across: Floats, down: Floats) -> Singles:
    return np.stack(np.meshgrid(across, down), axis=-1).reshape(-1, 2).astype(np.float32)


def _quads(grid: np.typing.NDArray[np.int64]) -> np.typing.NDArray[np.int64]:
    """(N, 4) cells of a grid of indices, counter-clockwise when its rows run down and its columns right."""
    return np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=-1).reshape(-1, 4)


def _revolve(profile: Floats, outward: Floats, segments: int, *, closed: bool = False) -> Mesh:
    """Turn a profile of (radius, y) points, with their normals, about the y axis.

    An open profile runs from the top down. An end on the axis is one vertex, and any other gets a cap.
    """
    cos, sin = np.array([cos_sin(360 * step / segments) for step in range(segments)]).T

    def turned(points: Floats) -> Floats:
        radius, y = points[:, :1], points[:, 1:]
        return np.stack([radius * sin, np.broadcast_to(y, (len(y), segments)), radius * cos], axis=-1).reshape(-1, 3)

    is_vertex = np.ones((len(profile), segments), np.bool_)
    is_vertex[profile[:, 0] == 0, 1:] = False
    vertex_at = (np.cumsum(is_vertex) - 1).astype(np.int32)
    grid = np.arange(is_vertex.size).reshape(is_vertex.shape)
    side = _quads(np.pad(grid, ((0, int(closed)), (0, 1)), mode="wrap"))
    ends = () if closed else ((grid[0], 0), (grid[-1, ::-1], 1))
    caps = [(ring, facing) for ring, facing in ends if is_vertex.flat[ring].all()]
    faces = Ragged(
        starts_from([4] * len(side) + [segments] * len(caps)),
        vertex_at[np.concatenate([side.reshape(-1), *(ring for ring, _ in caps)])],
    )
    normals = np.concatenate([turned(outward), [[0, 1, 0], [0, -1, 0]]]).astype(np.float32)
    normal_at = np.concatenate([side.reshape(-1), *(np.full(segments, grid.size + facing) for _, facing in caps)])
    keep = distinct_corners(faces)

    def unwrap() -> CornerValues:
        rows = len(profile) + closed
        # The ring starts at +z. A torus's profile starts on its outer equator, which gets the texture's middle.
        across, down = np.linspace(0.5, 1.5, segments + 1), np.linspace(0, 1, rows) + closed / 2
        corners = _uv_grid(across, down)[_quads(np.arange(rows * (segments + 1)).reshape(rows, -1))]
        corners -= np.floor(corners.mean(axis=1, keepdims=True))
        discs = [np.stack([sin, cos * (1 - 2 * facing)], axis=1)[ring % segments] / 2 + 0.5 for ring, facing in caps]
        values = np.concatenate([corners.reshape(-1, 2), *discs])[keep].astype(np.float32)
        return CornerValues(values, np.arange(len(values), dtype=np.int32))

    return Mesh(
        turned(profile)[is_vertex.reshape(-1)],
        Ragged(starts_from(keep)[faces.starts], faces.items[keep]),
        normals=CornerValues(normals, normal_at[keep].astype(np.int32)),
        unwrap=unwrap,
    )
