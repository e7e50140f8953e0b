"""XYZ and PTS: a point to a line. No standard says what follows x, y and z, so a heading or the values must tell."""

import re

import numpy as np

from renderer.base.arrays import Array, Singles
from renderer.base.pieces import pieces_of
from renderer.formats.clouds.cloud import allow_points, byte_colors
from renderer.formats.colors import linear_colors
from renderer.formats.encodings import plain_text
from renderer.formats.model import Contents, FileError
from renderer.formats.table import Table, read_table
from renderer.formats.upload import Upload
from renderer.scene.mesh import Mesh

_SAMPLE = 1 << 16
_ROW = re.compile(rb"""(?m)^[ \t"']*+[-+]?[.0-9][-+.,0-9eE"']*?[ \t,;|][ \t,;|"']*+[-+.0-9].*""")
_SPACED_DECIMAL_COMMAS = re.compile(rb"[0-9][ \t]++[-+0-9]")
_EMPTY_CELL = re.compile(rb"[,;|][ \t]*+[,;|][ \t,;|]*+[-+.0-9]|[\r\n][ \t]*+[,;|][ \t,;|]*+[-+.0-9]")
# Where the colour may begin, by the count of columns. The others are an intensity, an alpha or a normal.
_COLOR_COLUMNS = {6: (3,), 7: (4, 3), 9: (3, 6), 10: (4, 7, 3)}


def read(data: bytes, name: str, upload: Upload) -> Contents:
    text = plain_text(data)
    opening = text[:_SAMPLE].replace(b"\r", b"\n")
    first_row = _ROW.search(opening)
    if not first_row:
        raise FileError("It holds no geometry: no line begins with x, y and z. A molecule's XYZ file is not read.")
    table = read_table(_spaced(text, first_row[0].partition(b"#")[0]), upload, first_row.start())
    rows = _rows(table, upload)
    names = _heading(opening[: first_row.start()], rows.shape[1])
    vertices = rows[:, [names.index(axis) for axis in "xyz"]] if names else rows[:, :3]
    counts = re.findall(rb"(?m)^[ \t]*+([0-9]{1,18})[ \t]*+$", opening[: first_row.start()])
    if counts and int(counts[-1]) > len(rows):
        upload.warn(f"It counts {int(counts[-1]):,} points, but holds {len(rows):,}, so it may be truncated.")
    return Contents(Mesh(vertices, vertex_colors=_colors(rows, names)))


def _spaced(text: bytes, row: bytes) -> bytes:
    """With spaces for whatever parts the numbers of this row. A comma is a decimal one if something else does."""
    marks = bytes(mark for mark in b";|\"'" if mark in row)
    if (
        b"," in row
        and b";" not in row
        and b"|" not in row
        and not _SPACED_DECIMAL_COMMAS.search(row.replace(b'"', b""))
    ):
        if re.search(rb'"[-+0-9]++,[0-9]', row):
            raise FileError("Commas part its numbers, and are within them too. Save it with decimal points.")
        marks += b","
    if not marks:
        return text
    spaces = bytes.maketrans(marks, b" " * len(marks))
    pieces = []
    for piece in pieces_of(text):
        if _EMPTY_CELL.search(piece):
            raise FileError("A row has an empty cell before a number. Give every point all of its numbers.")
        pieces.append(piece.translate(spaces))
    return b"".join(pieces)


def _rows(table: Table, upload: Upload) -> Array:
    """(N, columns). A line of one number counts the points of a further scan."""
    table.require_numbers()
    widths = np.diff(table.starts)
    width = max(int(widths[0]), 3)
    allow_points(len(table), upload.budget)
    is_point = widths == width
    if is_point.all():
        return table.numbers.reshape(-1, width)
    lines = np.arange(len(table))
    is_count = (widths == 1) & (lines > 0) & (lines < len(table) - 1)
    table.require(lines, is_point | is_count, f"It needs {width} numbers")
    return table.numbers.compress(np.repeat(is_point, widths)).reshape(-1, width)


def _heading(before: bytes, width: int) -> list[str]:
    """The columns' names, if the last line before the points gives them."""
    lines = [line for line in before.decode(errors="replace").lower().split("\n") if re.search("[a-z]", line)]
    names = re.findall(r"[^\s,;|\"'/#]+", re.sub(r"\([^()]*\)|\[[^][]*\]", "", lines[-1])) if lines else []
    return names if len(names) == width and {"x", "y", "z"} <= set(names) else []


def _colors(rows: Array, names: list[str]) -> Singles | None:
    firsts = [names.index(red) for red in ("r", "red", "rf") if red in names[:-2]]
    for first in firsts if names else _COLOR_COLUMNS.get(rows.shape[1], ()):
        values = rows[:, first : first + 3]
        if not values.min() >= 0 or (not names and np.allclose(np.linalg.norm(values[:1000], axis=1), 1, atol=0.01)):
            continue
        if values.max() <= 1:
            return linear_colors(values) if values.any() else None
        if values.max() < 65536 and (values == np.rint(values)).all():
            return byte_colors((values if values.max() < 256 else values // 256).astype(np.uint8))
    return None
