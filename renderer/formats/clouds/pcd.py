"""PCD, the format of the Point Cloud Library and ROS: as text, binary, or compressed by LZF."""

import re
import struct
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from renderer.base.arrays import Array
from renderer.formats.clouds.cloud import allow_points, bands, byte_colors
from renderer.formats.clouds.lzf import decompress
from renderer.formats.encodings import plain_text
from renderer.formats.model import Contents, FileError
from renderer.formats.table import read_table
from renderer.formats.upload import Upload
from renderer.scene.mesh import Mesh

_DATA = re.compile(rb"(?i)[\r\n][ \t]*+DATA[ \t]++(ascii|binary_compressed|binary)[ \t]*+(?:\r\n|\r|\n)?")
_LONGEST_HEADER = 1 << 16
_TYPES = {f"{kind}{size}" for kind in "iu" for size in (1, 2, 4, 8)} | {"f4", "f8"}
_SIZES = struct.Struct("<II")
_WANTED = ("x", "y", "z", "rgb", "rgba")


class _Field(NamedTuple):
    name: str
    type: np.dtype[Any]
    repeats: int


def read(data: bytes, name: str, upload: Upload) -> Contents:
    end = _DATA.search(data, 0, _LONGEST_HEADER)
    if not end or end[1].lower() == b"ascii":
        data = plain_text(data)
        end = _DATA.search(data, 0, _LONGEST_HEADER)
    if not end:
        raise FileError("It is truncated, or not a PCD file: no DATA line says ascii, binary or binary_compressed.")
    fields, count = _header(plain_text(data[: end.start()]).decode(errors="replace").lower())
    allow_points(count, upload.budget)
    if end[1].lower() == b"ascii":
        columns = _from_text(data, end.end(), fields, count, upload)
    else:
        columns = _from_bytes(memoryview(data)[end.end() :], fields, count, b"_" in end[1], upload)
    vertices = np.empty((count, 3))
    for band in bands(count):
        for axis, field in enumerate("xyz"):
            vertices[band, axis] = columns[field][band]
    packed = columns.get("rgb", columns.get("rgba"))
    if packed is None or packed.itemsize != 4:
        return Contents(Mesh(vertices))
    return Contents(Mesh(vertices, vertex_colors=byte_colors(packed[:, None].view(np.uint8)[:, 2::-1])))


def _header(text: str) -> tuple[list[_Field], int]:
    text = text.replace("\0", " ")  # As among the numbers. Left on a field's name, it would hide that field.
    lines = {words[0]: words[1:] for line in text.splitlines() if (words := line.partition("#")[0].split())}
    names = lines.get("fields") or lines.get("columns", [])
    if not {"x", "y", "z"} <= set(names):
        raise FileError("It holds no geometry: its FIELDS line does not name x, y and z.")
    sizes, kinds, repeats = (
        lines.get(key, [usual] * len(names)) for key, usual in (("size", "4"), ("type", "f"), ("count", "1"))
    )
    types = [kind + size for kind, size in zip(kinds, sizes, strict=False)]
    if not len(names) == len(sizes) == len(kinds) == len(repeats) or not set(types) <= _TYPES:
        raise FileError("Its SIZE, TYPE and COUNT lines do not each give one valid value for each field.")
    fields = [
        _Field(name, np.dtype(f"<{kind}"), _count([n], "COUNT"))
        for name, kind, n in zip(names, types, repeats, strict=True)
    ]
    if "points" in lines:
        return fields, _count(lines["points"], "POINTS")
    return fields, _count(lines.get("width", []), "WIDTH") * _count(lines.get("height", ["1"]), "HEIGHT")


def _count(words: list[str], key: str) -> int:
    if not re.fullmatch(r"0{0,9}[1-9][0-9]{0,17}", " ".join(words)):
        raise FileError(f"Its {key} line must give a whole number of at least 1.")
    return int(words[0])


def _truncated(count: int) -> FileError:
    return FileError(f"It is truncated, or a count is wrong: it ends before the last of its {count:,} points.")


def _from_text(text: bytes, first: int, fields: list[_Field], count: int, upload: Upload) -> dict[str, Array]:
    table = read_table(text, upload, first)
    table.require_numbers()
    *places, width = accumulate((field.repeats for field in fields), initial=0)
    table.require(np.arange(len(table)), np.diff(table.starts) == width, f"It needs {width} numbers")
    if len(table) < count:
        raise _truncated(count)
    if len(table) > count:
        upload.warn("The file goes on after the points that its header counts. The rest is ignored.")
    rows = table.numbers.reshape(-1, width)[:count]
    columns = {field.name: rows[:, place] for field, place in zip(fields, places, strict=True) if field.name in _WANTED}
    first_row = table.wording(0).split()
    for field, place in zip(fields, places, strict=True):
        if field.name in ("rgb", "rgba"):
            is_float = field.type.kind == "f" and not "".join(first_row[place : place + 1]).isdigit()
            columns[field.name] = _packed_colors(rows[:, place], is_float)
    return columns


def _packed_colors(values: Array, is_float: bool) -> Array:
    """A colour's four bytes are written as the float that has them, or as an integer, even under TYPE F."""
    as_floats = values.astype("<f4").view("<u4")
    if is_float:
        return as_floats
    return np.where((values == np.rint(values)) & (values >= 0) & (values < 2**32), values.astype("<u4"), as_floats)


def _from_bytes(
    body: memoryview, fields: list[_Field], count: int, is_packed: bool, upload: Upload
) -> dict[str, Array]:
    """Compressed data holds one field after another, and not one point after another."""
    if is_packed:
        fields = [field for field in fields if field.name != "_"]
    *places, size = accumulate((field.type.itemsize * field.repeats for field in fields), initial=0)
    if is_packed:
        body = _decompressed(body, count * size, upload)
    if len(body) < count * size:
        raise _truncated(count)
    return {
        name: np.ndarray(count, kind, body, *((place * count, kind.itemsize * repeats) if is_packed else (place, size)))
        for (name, kind, repeats), place in zip(fields, places, strict=True)
        if name in _WANTED
    }


def _decompressed(body: memoryview, size: int, upload: Upload) -> memoryview:
    upload.budget.spend(size, "to decompress its points")
    if len(body) >= _SIZES.size:
        packed_size, stated = _SIZES.unpack_from(body)
        plain = np.empty(size, np.uint8)
        if stated == size and decompress(np.frombuffer(body[_SIZES.size :][:packed_size], np.uint8), plain):
            return plain.data
    raise FileError("Its compressed points are damaged or truncated, or are not those that its header describes.")
