"""A mesh given vertex by vertex."""

from collections.abc import Hashable
from typing import Annotated, Any, Literal, Self, cast

import numpy as np
from pydantic import model_validator

from renderer.base.arrays import Floats, Ints, Ragged, Singles
from renderer.base.color import linear_from_srgb
from renderer.scene.bulk import Colors, Faces, Indices, Pairs, Polylines, Positions, Vectors, place_of
from renderer.scene.fields import WHOLE, Angle, Model, angle_within, fault
from renderer.scene.mesh import (
    DEFAULT_CREASE_ANGLE,
    NO_INDICES,
    NO_LISTS,
    CornerValues,
    Counts,
    Mesh,
    with_normals_in_front,
    without_repeats,
)


class Polygons(Model):
    """Faces, lines and points on a list of vertices."""

    type: Literal["polygons"] = "polygons"
    """The default type of mesh."""
    vertices: Positions
    """Each [x, y, z], or homogeneous [x, y, z, w]."""
    faces: Faces | None = None
    """Vertex indices, counter-clockwise seen from outside. A face may be concave, warped or padded with repeats."""
    lines: Polylines | None = None
    """Polylines of vertex indices."""
    points: Indices | None = None
    """The vertices to draw as points."""
    index_base: Annotated[Literal[0, 1], WHOLE] = 0
    """The index of the first vertex. Answers count from 0 either way."""
    normals: Vectors | None = None
    """One for each vertex. Missing or zero normals are computed."""
    colors: Colors | None = None
    """One for each vertex; multiplies the material's colour."""
    uvs: Pairs | None = None
    """One [u, v] for each vertex: its place in the texture, from [0, 0] at the top left to [1, 1]."""
    face_colors: Colors | None = None
    """One for each face; multiplies the material's colour."""
    crease_angle: Annotated[Angle, angle_within(0, 180, ends=True)] = DEFAULT_CREASE_ANGLE
    """Computed normals are smoothed across edges flatter than this."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        vertex_count, face_count = len(self.vertices), self.faces.rows if self.faces else 0
        for name, count, each in (
            ("normals", vertex_count, "vertex"),
            ("colors", vertex_count, "vertex"),
            ("uvs", vertex_count, "vertex"),
            ("face_colors", face_count, "face"),
        ):
            values = getattr(self, name)
            if values is not None and len(values) != count:
                raise fault(f"Give one for each {each}: {count}, not {len(values)}.", name)
        for name, lists in (("faces", self.faces), ("lines", self.lines)):
            if lists:
                self._check_indices(name, lists.items, lists.starts)
        if self.points is not None:
            self._check_indices("points", self.points, None)
        return self

    def _check_indices(self, name: str, indices: Ints, starts: Ints | None) -> None:
        count, base = len(self.vertices), self.index_base
        wrong = (indices - base if base else indices).view(np.uint32) >= count  # Unsigned, -1 is past the end.
        if not np.count_nonzero(wrong):
            return
        position = int(np.argmax(wrong))
        index = int(indices[position])
        detail = f"There is no vertex {index}: the mesh has {count}, numbered from {base}."
        if index in (0, count) and count:
            detail += f" If your indices count from {1 - base}, set index_base to {1 - base}."
        raise fault(detail, name, *((position,) if starts is None else place_of(starts, position)))

    def size_in_triangles(self) -> int:
        corners = len(self.faces.items) - 2 * self.faces.rows if self.faces else 0
        strokes = (len(self.lines.items) if self.lines else 0) + (0 if self.points is None else len(self.points))
        # Vertices that nothing uses cost memory too.
        return max(corners + strokes, len(self.vertices) // 3)

    def counts(self) -> Counts:
        return self._as_given().counts()  # Its lists are in memory already, and this derives nothing from them.

    def content(self) -> Hashable:
        """Equal for two meshes that say the same."""
        return tuple(map(_hashable, vars(self).values()))

    def build(self) -> Mesh:
        return with_normals_in_front(self._as_given())

    def _as_given(self) -> Mesh:
        faces = without_repeats(self._from_zero(self.faces))
        return Mesh(
            self.vertices,
            faces,
            self._from_zero(self.lines),
            NO_INDICES if self.points is None else self.points - np.int32(self.index_base),
            normals=None if self.normals is None else CornerValues(_directions(self.normals), faces.items),
            vertex_colors=_linear(self.colors),
            face_colors=_linear(self.face_colors),
            uvs=() if self.uvs is None else (CornerValues(self.uvs.astype(np.float32), faces.items),),
            crease_angle=self.crease_angle,
        )

    def _from_zero(self, lists: Ragged | None) -> Ragged:
        return Ragged(lists.starts, lists.items - 1) if lists and self.index_base else lists or NO_LISTS


def _hashable(value: Any) -> Hashable:
    if isinstance(value, Ragged):
        return value.starts.tobytes(), value.items.tobytes()
    return value.tobytes() if isinstance(value, np.ndarray) else cast(Hashable, value)


def _linear(colors: Floats | None) -> Singles | None:
    return None if colors is None else linear_from_srgb(colors).astype(np.float32)


def _directions(vectors: Floats) -> Singles:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    units: Floats = vectors / np.where(lengths > 0, lengths, 1)
    return units.astype(np.float32)
