"""XYZ and PTS: a point to a line. No standard says what follows x, y and z, so a heading or the values must tell."""

import re

import numpy as np

from renderer.base.arrays import Array, Singles
from renderer.base.pieces import pieces_of
from renderer.formats.clouds.cloud import allow_points, byte_colors
from renderer.formats.colors import linear_colors
from renderer.formats.encodings import plain_text
from renderer.formats.model import Contents, FileError, quoted
from renderer.formats.table import Table, read_table
from renderer.formats.upload import Upload
from renderer.scene.mesh import Mesh

_SAMPLE = 1 << 16
_ROW = re.compile(
    rb"""(?im)^[ \t"']*+[-+]?(?:[.0-9][-+.,0-9e"']{0,99}?|nan|inf)[ \t,;|][ \t,;|"']*+(?:[-+.0-9]|nan\b|inf\b).*"""
)
_SPACED_DECIMAL_COMMAS = re.compile(rb"[0-9][ \t]++[-+0-9]")
_EMPTY_CELL = re.compile(rb"[,;|\r\n][ \t]*+[,;|][ \t]*+[-+.0-9]")
# These would pass for comments.
_SPREADSHEET_ERROR = re.compile(rb"#(?:N/A|DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?)")
_NUMBER = re.compile(r"[-+]?[.0-9][-+.,0-9e]*+")
# Where the colour may begin, by the count of columns. The others are an intensity, an alpha or a normal.
_COLOR_COLUMNS = {6: (3,), 7: (4, 3), 9: (3, 6), 10: (4, 7, 3)}
_POSITION_NAMES = (("x", "y", "z"), ("easting", "northing", "elevation"), ("easting", "northing", "height"))
_COLOR_NAMES = (("r", "g", "b"), ("red", "green", "blue"), ("rf", "gf", "bf"))


def read(data: bytes, name: str, upload: Upload) -> Contents:
    text = plain_text(data)
    opening = text[:_SAMPLE].replace(b"\r", b"\n")
    first_row = _ROW.search(opening)
    if not first_row:
        raise FileError("It holds no geometry: no line begins with x, y and z. A molecule's XYZ file is not read.")
    if error := _SPREADSHEET_ERROR.search(text):
        raise FileError(f"A cell holds {quoted(error[0].decode())}. Give every point all of its numbers.")
    table = read_table(_spaced(text, first_row[0].partition(b"#")[0]), upload, first_row.start())
    before, width = opening[: first_row.start()], max(int(table.starts[1]), 3)
    names = _heading(before, width)
    rows = _rows(table, width, names, upload)
    vertices = rows[:, _named(names, _POSITION_NAMES) or slice(3)]
    counts = re.findall(rb"(?m)^[ \t]*+([0-9]{1,18})[ \t]*+$", before)
    if counts and int(counts[-1]) > len(rows):
        upload.warn(f"It counts {int(counts[-1]):,} points, but holds {len(rows):,}, so it may be truncated.")
    return Contents(Mesh(vertices, vertex_colors=_colors(rows, names, vertices)))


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


def _rows(table: Table, width: int, names: list[str], upload: Upload) -> Array:
    """(N, columns). A line of one number counts the points of a further scan."""
    if not names or table.keywords.any():
        table.require_numbers()
    widths = np.diff(table.starts)
    allow_points(len(table), upload.budget)
    is_point = widths == width
    if is_point.all():
        rows = table.numbers.reshape(-1, width)
    else:
        lines = np.arange(len(table))
        is_count = (widths == 1) & (lines > 0) & (lines < len(table) - 1)
        table.require(lines, is_point | is_count, f"It needs {width} numbers")
        rows = table.numbers.compress(np.repeat(is_point, widths)).reshape(-1, width)
    # Under a heading, the columns that are not used may hold labels.
    for column in _named(names, _POSITION_NAMES) + _named(names, _COLOR_NAMES):
        table.require(np.flatnonzero(is_point), ~np.isnan(rows[:, column]), f"Its {names[column]} is not a number")
    return rows


def _heading(before: bytes, width: int) -> list[str]:
    """The columns' names, if a line before the points gives them."""
    names: list[str] = []
    for line in before.decode(errors="replace").split("\n"):
        cells = _cells(line.lower())
        is_remark = line.lstrip().startswith("#")
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        if len(cells) == width and numbers >= width - 1 and not is_remark and "//" not in line:
            raise FileError(f"Its first row, {quoted(line)}, holds something that is not a number.")
        if position := _named(cells, _POSITION_NAMES):
            names = cells if len(cells) == width else []
            if not (names or is_remark or position == [0, 1, 2] or width == 3):
                raise FileError(f"Its heading, {quoted(line)}, names {len(cells)} columns, but its rows have {width}.")
    return names


def _cells(line: str) -> list[str]:
    """Without a label, quotes or units. If no spaces part the columns, a name may have some, or be empty."""
    line = re.sub(r"""\([^()]*+\)|\[[^][]*+\]|["']|^[^:,;|]*+:""", "", line).lstrip("/# ").rstrip(",;| \t")
    mark = next((mark for mark in ";|\t," if mark in line), None)
    return [cell.strip() for cell in line.split(mark)]


def _named(names: list[str], spellings: tuple[tuple[str, ...], ...]) -> list[int]:
    """The places of three columns, or none."""
    return next(([names.index(name) for name in each] for each in spellings if set(each) <= set(names)), [])


def _colors(rows: Array, names: list[str], vertices: Array) -> Singles | None:
    """Points that the scanner did not see have no say."""
    is_seen = np.isfinite(vertices).all(axis=1)
    guesses = [[first, first + 1, first + 2] for first in _COLOR_COLUMNS.get(rows.shape[1], ())]
    for columns in filter(None, [_named(names, _COLOR_NAMES)] if names else guesses):
        values = rows[:, columns]
        values[~is_seen] = 0
        sample = values[np.flatnonzero(is_seen)[:1000]]
        if not values.min() >= 0 or (not names and np.allclose(np.linalg.norm(sample, axis=1), 1, atol=0.01)):
            continue
        if values.max() <= 1:
            return linear_colors(values) if values.any() else None
        if values.max() < 65536 and (values == np.rint(values)).all():
            return byte_colors((values if values.max() < 256 else values // 256).astype(np.uint8))
    return None
