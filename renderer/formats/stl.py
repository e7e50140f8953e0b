"""STL, binary and text.

Facet normals are not read: they say nothing that the corners do not, and are often zero or wrong.
"""

import re

import numpy as np

from renderer.base.arrays import Array, Ragged, Singles, starts_from
from renderer.base.pieces import pieces_of
from renderer.formats.colors import UNCOLORED, as_rgba, linear_colors
from renderer.formats.encodings import plain_text
from renderer.formats.model import Contents, FileError, Part
from renderer.formats.table import Table, read_table
from renderer.formats.upload import Upload
from renderer.formats.welding import weld
from renderer.scene.mesh import Mesh
from renderer.scene.surface import Surface

_HEADER, _FIRST_FACET = 80, 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_SAMPLE = 1024
_CONTROL_CHARACTER = re.compile(rb"[\x00-\x08\x0e-\x19]")
_LOOP = re.compile(rb"(?i)outer\s+loop[\s\0]+vertex\s")
_STATEMENT = re.compile(rb"(?i)\b(?=(?:facet|outer|vertex|endloop|endfacet|endsolid)\b)")
_GAP = re.compile(rb"\W")
_BYTES_PER_SOLID = 1024


def has_exact_size(data: bytes) -> bool:
    """The one sure sign of a binary STL, whose header may say anything, even `solid`."""
    return len(data) == _FIRST_FACET + _declared(data) * _FACET.itemsize


def resembles_binary(data: bytes) -> bool:
    """For one of the wrong size: whether its first records look like facets."""
    if len(data) < _FIRST_FACET + _FACET.itemsize or _is_text(data):
        return False
    facets = np.frombuffer(data, _FACET, min(_present(data), 16), _FIRST_FACET)
    lengths, sizes = np.linalg.norm(facets["normal"], axis=1), np.abs(facets["corners"])
    normals_fit = (lengths == 0) | (np.abs(lengths - 1) < 0.01)
    return bool(normals_fit.all() and 1e-9 < sizes.max() < 1e9)


def read(data: bytes, name: str, upload: Upload) -> Contents:
    if not has_exact_size(data) and _is_text(data):
        return _read_text(plain_text(data).replace(b"\0", b" "), upload)
    return _read_binary(data, upload)


def _declared(data: bytes) -> int:
    return int.from_bytes(data[_HEADER:_FIRST_FACET], "little")


def _present(data: bytes) -> int:
    return (len(data) - _FIRST_FACET) // _FACET.itemsize


def _is_text(data: bytes) -> bool:
    """A binary file's count or facets are all but sure to hold a control character. So does text padded with NUL."""
    text = plain_text(data[:_SAMPLE])
    return bool(_LOOP.search(text)) or not _CONTROL_CHARACTER.search(text.partition(b"endfacet")[0])


def _read_binary(data: bytes, upload: Upload) -> Contents:
    if len(data) < _FIRST_FACET:
        raise FileError(f"It is truncated: a binary STL's header alone has {_FIRST_FACET} bytes.")
    declared, present = _declared(data), _present(data)
    counts = f"its header counts {declared:,} triangles, but it holds {present:,}"
    if declared > present:
        raise FileError(f"It is truncated, or its count is wrong: {counts}.")
    rest = data[_FIRST_FACET + declared * _FACET.itemsize :]
    if rest.strip(b"\0\r\n \x1a"):
        if len(rest) % _FACET.itemsize == 0:
            raise FileError(f"Its count is wrong: {counts}.")
        upload.warn(f"{len(rest):,} bytes after the last triangle are ignored.")
    upload.budget.allow_triangles(declared)
    facets = np.frombuffer(data, _FACET, declared, _FIRST_FACET)
    surface, face_colors = _colors(data[:_HEADER], facets["attribute"])
    starts = np.arange(0, 3 * declared + 1, 3, dtype=np.int32)
    return Contents(_mesh(facets["corners"], starts, surface, face_colors))


def _mesh(corners: Array, starts: Array, surface: Surface, face_colors: Singles | None = None) -> Mesh:
    vertices, indices = weld(corners)
    return Mesh(vertices, Ragged(starts, indices), surfaces=(surface,), face_colors=face_colors)


def _colors(header: bytes, attributes: Array) -> tuple[Surface, Singles | None]:
    """Five bits to a channel, by either of two customs.

    Materialise puts COLOR= and the part's colour in the header, red in the low bits, and clears the top
    bit for a facet with its own colour. VisCAM puts blue in the low bits, and sets the top bit.
    """
    given = re.search(rb"(?s)COLOR=(.{4})(?:.MATERIAL=(.{4}))?", header)
    flagged = attributes >= 0x8000
    if given:
        own, shifts = ~flagged, (0, 5, 10)
        overall = np.frombuffer(given[2] or given[1], np.uint8)[:3] / 255
    else:
        own, shifts = flagged, (10, 5, 0)
        overall = np.full(3, UNCOLORED)
    if not own.any() or _is_filler(attributes):
        return Surface(color=as_rgba(overall) if given else None, double_sided=True), None
    palette = (np.arange(0x8000)[:, None] >> shifts & 31) / 31
    choices = np.where(own, attributes & 0x7FFF, 0x8000)
    used = np.flatnonzero(np.bincount(choices))
    colors = np.vstack([palette, overall])[used]
    if len(used) == 1:
        return Surface(color=as_rgba(colors[0]), double_sided=True), None
    return Surface(double_sided=True), linear_colors(colors)[np.searchsorted(used, choices)]


def _is_filler(attributes: Array) -> bool:
    """Whether every facet has one word that a writer leaves there for no colour: the flag alone, or a byte twice."""
    word = int(attributes[0])
    return (word == 0x8000 or word >> 8 == word & 0xFF) and bool((attributes == word).all())


def _read_text(text: bytes, upload: Upload) -> Contents:
    table = read_table(text, upload)
    if len(table) < 7:  # Fewer lines than one facet has: perhaps all is on one line.
        upload.budget.allow(len(text) * 16, "to read the text")
        table = read_table(b"".join(_STATEMENT.sub(b"\n", piece) for piece in pieces_of(text, _GAP)), upload)
    corners, ends = table.lines("vertex"), table.lines("endfacet")
    facets = table.lines("facet")
    if len(facets) and (not len(ends) or ends[-1] < max(facets[-1], corners.max(initial=0))):
        raise FileError(f"It is truncated: the facet at {table.place(facets[-1])} does not end.")
    starts = starts_from(np.diff(np.searchsorted(corners, facets), append=len(corners)))
    if starts[-1] < len(corners):
        raise table.fault(corners[0], "This vertex is in no facet")
    table.require(facets, np.diff(starts) >= 3, "This facet has fewer than three vertices")
    if len(facets) and not table.begins("endsolid", "end")[ends[-1] :].any():
        raise FileError("It is truncated: there is no endsolid after the last facet.")
    mesh = _mesh(table.columns(corners, 3), starts, Surface(double_sided=True))
    return Contents(mesh, _solids(table, facets, upload))


def _solids(table: Table, facets: Array, upload: Upload) -> list[Part] | None:
    solids = table.lines("solid")
    upload.budget.allow(len(solids) * _BYTES_PER_SOLID, "for its solids")
    firsts = np.searchsorted(facets, solids)
    firsts[:1] = 0
    counts = np.diff(firsts, append=len(facets))
    named = zip(solids.tolist(), firsts.tolist(), counts.tolist(), strict=True)
    return [Part(table.argument(line), first, count) for line, first, count in named if count] or None
