"""Wavefront OBJ: its polygons, lines and points. Free-form curves and surfaces are not read."""

from dataclasses import replace

import numpy as np

from renderer.base.arrays import Array, Floats, Ints, Ragged, Singles, starts_from
from renderer.formats.colors import UNCOLORED, full_scale, linear_colors
from renderer.formats.encodings import plain_text
from renderer.formats.finishing import welded_if_soup
from renderer.formats.model import Contents, FileError, Part
from renderer.formats.mtl import read_surfaces
from renderer.formats.smoothing import FLAT, UNSTATED, with_smoothing_groups
from renderer.formats.table import Table, read_table
from renderer.formats.upload import Upload
from renderer.scene.mesh import CornerValues, Mesh

_READ = ("v", "vt", "vn", "f", "fo", "l", "p", "o", "g", "s", "usemtl", "mtllib")
_HARMLESS = ("vp", "mg", "lod", "bevel", "c_interp", "d_interp", "usemap", "maplib", "shadow_obj", "trace_obj")
_BYTES_PER_NAME, _BYTES_PER_NUMBER, _BYTES_PER_SMOOTHED_CORNER = 512, 20, 48


def read(data: bytes, name: str, upload: Upload) -> Contents:
    table = read_table(plain_text(data), upload)
    upload.budget.allow(int(table.begins("o", "g", "usemtl", "mtllib").sum()) * _BYTES_PER_NAME, "for its names")
    upload.budget.allow(len(table.numbers) * _BYTES_PER_NUMBER, "to read the text")
    _report_unread(table, upload)
    vertex_lines = table.lines("v")
    faces = _Elements(table, table.lines("f", "fo"))
    lines, points = _Elements(table, table.lines("l")), _Elements(table, table.lines("p"))
    if faces.rows and faces.lines[-1] == len(table) - 1:
        table.require(faces.lines[-1:], np.diff(faces.starts[-2:]) >= 3, "A face needs three corners")
    vertices = table.columns(vertex_lines, 3)
    if faces.rows or lines.rows:  # A point cloud may have gaps.
        table.require(vertex_lines, np.isfinite(vertices @ np.ones(3)), "Coordinates must be finite")

    materials, numbers = _materials(table, np.concatenate([faces.lines, lines.lines, points.corner_lines]))
    libraries = [table.argument(line) for line in table.lines("mtllib")]
    uvs = faces.attribute(1, "vt", _uvs(table), upload)
    mesh = Mesh(
        vertices,
        Ragged(faces.starts, faces.vertices(vertex_lines)),
        Ragged(lines.starts, lines.vertices(vertex_lines)),
        points.vertices(vertex_lines),
        normals=faces.attribute(2, "vn", table.columns(table.lines("vn"), 3), upload),
        uvs=(uvs,) if uvs else (),
        vertex_colors=_colors(table, vertex_lines),
        surfaces=read_surfaces(materials, libraries, name, upload, has_uvs=uvs is not None),
        element_surfaces=numbers,
    )
    if not faces.rows and len(normal_lines := table.lines("vn")) == len(vertices):  # A cloud lists one for each point.
        mesh = replace(mesh, normals=CornerValues(table.columns(normal_lines, 3).astype(np.float32), mesh.faces.items))
    mesh = welded_if_soup(mesh)
    if faces.rows and len(switches := table.lines("s")):
        upload.budget.allow(len(mesh.faces.items) * _BYTES_PER_SMOOTHED_CORNER, "for its smoothing groups")
        mesh = with_smoothing_groups(mesh, _smoothing_groups(table, switches, faces.lines, upload))
    return Contents(mesh, _parts(table, faces.lines))


class _Elements:
    """The faces, the lines or the points: rows of corners, each `vertex/uv/normal`."""

    def __init__(self, table: Table, lines: Array) -> None:
        self.table = table
        self.lines = lines[table.widths(lines) > 0]
        self.rows = len(self.lines)
        positions = table.positions(self.lines)
        self._numbers, self._slots = table.numbers[positions], table.slots[positions]
        firsts = starts_from(table.widths(self.lines))
        table.require(self.lines, self._slots[firsts[:-1]] == 0, "A corner must begin with its vertex")
        self._corners_before = starts_from(self._slots == 0)
        self.starts = self._corners_before[firsts]
        self.corner_lines = np.repeat(self.lines.astype(np.int32), np.diff(self.starts))

    def vertices(self, vertex_lines: Array) -> Ints:
        numbers = self._numbers[self._slots == 0]
        self.table.require(self.corner_lines, numbers == np.floor(numbers), "An index must be a whole number")
        indices = _resolved(numbers, self.corner_lines, vertex_lines)
        known = f"There are {len(vertex_lines):,} vertices, and their indices count from 1"
        self.table.require(self.corner_lines, indices >= 0, known)
        return indices

    def attribute(self, slot: int, keyword: str, values: Floats, upload: Upload) -> CornerValues | None:
        """Corners that have none get zeros."""
        given = np.flatnonzero(self._slots == slot)
        if not len(given) or not len(values):
            return None
        corners = self._corners_before[given] - 1
        found = _resolved(self._numbers[given], self.corner_lines[corners], self.table.lines(keyword))
        if found.min() < 0:
            place = self.table.place(self.corner_lines[corners[np.argmin(found)]])
            upload.warn(f"At {place}: A corner uses a {keyword} that is not in the file. It goes without.")
        index = np.full(self.starts[-1], len(values), np.int32)
        index[corners] = np.where(found < 0, len(values), found)
        return CornerValues(np.vstack([values, np.zeros(values.shape[1])]), index)


def _resolved(numbers: Floats, lines: Array, definitions: Array) -> Ints:
    """0-based indices, or -1. A negative number counts back from the last definition above its line."""
    indices = numbers - 1
    relative = np.flatnonzero(numbers < 0)
    indices[relative] = numbers[relative] + np.searchsorted(definitions, lines[relative])
    indices[~((indices >= 0) & (indices < len(definitions)))] = -1
    return indices.astype(np.int32)


def _uvs(table: Table) -> Floats:
    lines = table.lines("vt")
    uvs = np.ones((len(lines), 2))
    uvs[:, :1] = table.columns(lines, 1)
    has_v = table.widths(lines) > 1
    uvs[has_v, 1:] -= table.columns(lines[has_v], 1, first=1)
    return uvs


def _colors(table: Table, vertex_lines: Array) -> Singles | None:
    """`v x y z r g b`. A lone fourth number is a weight for curves, and no concern of polygons."""
    colored = table.widths(vertex_lines) >= 6
    if not colored.any():
        return None
    given = table.columns(vertex_lines[colored], 3, first=3)
    colors = np.full((len(vertex_lines), 3), UNCOLORED)
    colors[colored] = given / full_scale(given)
    return linear_colors(colors)


def _materials(table: Table, element_lines: Array) -> tuple[list[str | None], Ints | None]:
    """The materials in use, with None for none, and which of them each element has."""
    switches = table.lines("usemtl")
    if not len(switches) or not len(element_lines):
        return [None], None
    runs = np.searchsorted(switches, element_lines)
    names: dict[str | None, int] = {}
    numbers = np.zeros(len(switches) + 1, np.int32)
    for run in np.flatnonzero(np.bincount(runs)).tolist():
        numbers[run] = names.setdefault(table.argument(switches[run - 1]) if run else None, len(names))
    return list(names), numbers[runs]


def _smoothing_groups(table: Table, switches: Array, face_lines: Array, upload: Upload) -> Array:
    """For each face. A group is a number; 0 and `off` are none. Some programs write `on`, which is taken as 1."""
    given = table.widths(switches) > 0
    numbers = np.zeros(len(switches))
    numbers[given] = table.numbers[table.starts[switches[given]]]
    words = np.flatnonzero(np.isnan(numbers))
    upload.budget.allow(len(words) * _BYTES_PER_NAME, "for its smoothing groups")
    numbers[words] = [table.argument(line).lower() not in ("off", "null") for line in switches[words]]
    groups = np.where(numbers == 0, FLAT, np.unique(numbers, return_inverse=True)[1] + 1)
    return np.append(UNSTATED, groups)[np.searchsorted(switches, face_lines)]


def _parts(table: Table, face_lines: Array) -> list[Part] | None:
    headings = table.lines("o", "g")
    if not len(headings):
        return None
    counts = np.bincount(np.searchsorted(headings, face_lines))
    firsts = starts_from(counts)
    return [
        Part(table.argument(headings[run - 1]) if run else "", int(firsts[run]), int(counts[run]))
        for run in np.flatnonzero(counts).tolist()
    ]


def _report_unread(table: Table, upload: Upload) -> None:
    if table.begins("curv", "surf").any() and not table.begins("f", "fo", "l", "p").any():
        raise FileError("It holds only free-form curves or surfaces (NURBS). Export it as polygons.")
    unread = np.flatnonzero(~table.begins(*_READ, *_HARMLESS))
    if len(unread) and not table.begins("v").any():
        raise FileError(f"It holds no geometry: no line begins with v, and {table.place(unread[0])}, is not OBJ.")
    if len(unread):
        upload.warn(f"Lines of an unknown kind are ignored: {len(unread):,}, from {table.place(unread[0])}.")
