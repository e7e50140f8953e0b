"""Geomview's OFF, `[ST][C][N][4][n]OFF`, as text and binary."""

import re
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Floats, Ints, Ragged, ranges, starts_from
from renderer.formats.colors import UNCOLORED, full_scale, linear_colors
from renderer.formats.encodings import plain_text
from renderer.formats.finishing import as_indices, from_bottom_left, welded_if_soup
from renderer.formats.model import Contents, FileError
from renderer.formats.records import Body, Field, list_starts
from renderer.formats.table import Table, read_table
from renderer.formats.upload import Upload
from renderer.scene.mesh import CornerValues, Mesh
from renderer.scene.surface import Surface

# Letter case matters only between NOFF and nOFF. The counts may follow with no space, as in the ModelNet collection.
KEYWORD = re.compile(
    rb"(?i)(?:\s|#[^\r\n]*+)*+(ST)?(C)?((?!(?-i:nOFF))N)?(C)?(4)?(n)?OFF(?![a-z])(?:[ \t]+(BINARY)[^\n]*\n)?"
)
_INT, _FLOAT = np.dtype(np.int32), np.dtype(np.float32)


class _Layout(NamedTuple):
    """What each vertex has, in this order."""

    dimensions: int = 3
    homogeneous: bool = False
    normal: bool = False
    color: bool = False
    uv: bool = False

    def width(self, color_width: int = 4) -> int:
        return self.dimensions + self.homogeneous + 3 * self.normal + color_width * self.color + 2 * self.uv


class _Faces(NamedTuple):
    lengths: Ints
    indices: Array
    color_lengths: Ints
    colors: Array


def read(data: bytes, name: str, upload: Upload) -> Contents:
    keyword = KEYWORD.match(data)
    if not (keyword and keyword[7]):
        data = plain_text(data)
        keyword = KEYWORD.match(data)
    uv, color, normal, late_color, homogeneous, sized, binary = map(bool, keyword.groups() if keyword else [None] * 7)
    layout = _Layout(3, homogeneous, normal, color or late_color, uv)
    first = keyword.end() if keyword else 0
    if binary:
        return Contents(_mesh(*_read_binary(np.frombuffer(data, np.uint8)[first:], layout, sized, upload)))
    return Contents(_mesh(*_read_text(read_table(data, upload, first), layout, sized, upload)))


def _counts(numbers: Array, layout: _Layout, sized: bool) -> tuple[_Layout, int, int]:
    wanted = numbers[: 2 + sized]
    if len(wanted) < 2 + sized or not (np.isfinite(wanted) & (wanted >= 0) & (wanted == np.floor(wanted))).all():
        raise FileError("It must begin with its counts of vertices and faces, as whole numbers.")
    if sized and wanted[0] not in (2, 3):
        raise FileError(f"Its vertices have {wanted[0]:.0f} dimensions. Only 2 or 3 can be drawn.")
    return layout._replace(dimensions=int(wanted[0])) if sized else layout, int(wanted[-2]), int(wanted[-1])


def _read_text(table: Table, layout: _Layout, sized: bool, upload: Upload) -> tuple[_Layout, Array, _Faces]:
    table.require_numbers()
    layout, vertex_count, face_count = _counts(table.numbers, layout, sized)
    first = table.line_of(1 + sized) + 1
    if table.starts[first] == 2 + sized and first < len(table) and table.starts[first + 1] == 3 + sized:
        first += 1  # The count of edges, on a line of its own.
    end = first + vertex_count
    if end + face_count <= len(table):
        lines = np.arange(first, end)
        narrowest = int(table.widths(lines).min(initial=layout.width()))
        rows = table.columns(lines, max(narrowest, layout._replace(color=False).width()))
    else:  # Either lines are missing, or several vertices share one.
        last = int(table.starts[first]) + vertex_count * layout.width()
        end = table.line_of(min(last, len(table.numbers)))
        if table.starts[end] != last or end + face_count != len(table):
            counts = f"{vertex_count:,} vertices and {face_count:,} faces"
            raise FileError(f"It is truncated, or a count is wrong: {len(table) - first:,} lines cannot hold {counts}.")
        rows = table.numbers[table.starts[first] : last].reshape(vertex_count, layout.width())
    if end + face_count < len(table):
        upload.warn(f"The file goes on after the faces that it counts, from {table.place(end + face_count)}.")
    lines = np.arange(end, end + face_count)
    firsts, widths = table.starts[lines] + 1, table.widths(lines) - 1
    counted = table.numbers[firsts - 1]
    fine = (counted >= 0) & (counted <= widths) & (counted == np.floor(counted))
    table.require(lines, fine, "A face is its number of corners, then that many indices")
    lengths = counted.astype(np.int32)
    indices, colors = table.numbers[ranges(firsts, lengths)], table.numbers[ranges(firsts + lengths, widths - lengths)]
    return layout, rows, _Faces(lengths, indices, widths - lengths, colors)


def _read_binary(data: Array, layout: _Layout, sized: bool, upload: Upload) -> tuple[_Layout, Array, _Faces]:
    """Geomview's is big-endian. PMP's is little-endian, and its faces have no count of colours."""
    start = 4 * (3 + sized)
    if len(data) < start:
        raise FileError("It is truncated: it ends before its counts.")
    big, little = (data[: start - 4].view(order) for order in (">u4", "<u4"))
    big_endian = bool(big.max() <= little.max())
    layout, vertex_count, face_count = _counts(big if big_endian else little, layout, sized)
    body = Body(data[start:], upload.budget, big_endian)
    vertices = body.read([Field(str(column), _FLOAT) for column in range(layout.width())], vertex_count, "vertices")
    if not vertices:
        raise FileError("It holds no geometry: it counts no vertices.")
    rows = np.stack([column.values for column in vertices.values()], axis=1).astype(np.float64)
    fields = [Field("indices", _INT, _INT), Field("colors", _FLOAT, _INT)]
    faces = body.read(fields if big_endian else fields[:1], face_count, "faces")
    none = np.zeros(face_count, np.int32), np.empty(0)
    indices, colors = (
        (np.diff(list_starts(faces[key])), faces[key].values) if key in faces else none for key in ("indices", "colors")
    )
    return layout, rows, _Faces(*indices, *colors)


def _mesh(layout: _Layout, rows: Array, faces: _Faces) -> Mesh:
    vertices = np.zeros((len(rows), 3))
    vertices[:, : layout.dimensions] = rows[:, : layout.dimensions]
    if layout.homogeneous:
        vertices /= rows[:, layout.dimensions, None]
    rest = rows[:, layout.dimensions + layout.homogeneous :]
    colors = rest[:, 3 * layout.normal : rest.shape[1] - 2 * layout.uv]
    indices = as_indices(faces.indices, len(rows), "A face")

    def having(chosen: Array) -> Ragged:
        return Ragged(starts_from(faces.lengths[chosen]), indices[np.repeat(chosen, faces.lengths)])

    polygons = having(faces.lengths > 2)
    face_colors = _face_colors(faces)
    has_colors = layout.color and colors.shape[1] >= 3 and face_colors is None
    mesh = Mesh(
        vertices,
        polygons,
        having(faces.lengths == 2),
        having(faces.lengths == 1).items,
        normals=CornerValues(rest[:, :3], polygons.items) if layout.normal else None,
        uvs=(CornerValues(from_bottom_left(rest[:, -2:]), polygons.items),) if layout.uv else (),
        vertex_colors=linear_colors(_scaled(colors)) if has_colors else None,
        face_colors=None if face_colors is None else linear_colors(face_colors[faces.lengths > 2]),
        surfaces=(Surface(double_sided=True),),
    )
    return welded_if_soup(mesh)


def _face_colors(faces: _Faces) -> Floats | None:
    """A lone number indexes a colour map that is not in the file, so it counts as no colour."""
    if not ((faces.color_lengths >= 3) & (faces.lengths > 2)).any():
        return None
    colors = np.tile([UNCOLORED, UNCOLORED, UNCOLORED, 1.0], (len(faces.lengths), 1))
    firsts = starts_from(faces.color_lengths)[:-1]
    for width, chosen in ((3, faces.color_lengths == 3), (4, faces.color_lengths > 3)):
        colors[chosen, :width] = _scaled(faces.colors[firsts[chosen, None] + np.arange(width)])
    return colors


def _scaled(colors: Array) -> Floats:
    """To 0..1, with alpha on its own scale. In a file with both kinds, those with a fraction are there already."""
    rgb, alpha = colors[:, :3], colors[:, 3:4]
    has_fraction = ((rgb > 0) & (rgb < 1)).any(axis=1, keepdims=True)
    is_fraction = (alpha < 1) | (has_fraction & (alpha == 1))
    return np.hstack(
        [np.where(has_fraction, rgb, rgb / full_scale(rgb)), np.where(is_fraction, alpha, alpha / full_scale(alpha))]
    )
