"""LAS 1.0 to 1.4, the format of airborne scanners, and LAZ, its compressed form."""

import re
import struct
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array
from renderer.formats.clouds.cloud import allow_points, bands, byte_colors
from renderer.formats.model import Contents, FileError
from renderer.formats.upload import Upload
from renderer.scene.mesh import Mesh

_HEADER = struct.Struct("<24xBB68xHIIBHI20x3d3d48x")
_LONG_HEADER = struct.Struct("<235xQIQ")
_RECORD, _LONG_RECORD = struct.Struct("<2x16sHH32x"), struct.Struct("<2x16sHQ32x")
# For each point format, its least size and where its colour is.
_SIZES = (20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67)
_COLOR_OFFSETS = {2: 20, 3: 28, 5: 28, 7: 30, 8: 30, 10: 30}
_COMPRESSED, _LASZIP, _GEO_KEYS, _WKT = 0x80, 22204, 34735, 2112
_LINEAR_UNITS_KEY = 3076
_EPSG_UNITS = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}
_WKT_UNIT = re.compile(
    rb'UNIT\[\s*+"(?!degree|radian|grad|unity)[^"]{0,99}+"\s*+,\s*+([0-9]{1,9}+(?:\.[0-9]++)?)', re.IGNORECASE
)
_MOST_RECORDS, _LONGEST_RECORD = 1000, 1 << 16


class _Layout(NamedTuple):
    first: int
    points: int
    size: int
    color_offset: int | None


def read(data: bytes, name: str, upload: Upload) -> Contents:
    if not data.startswith(b"LASF") or len(data) < _HEADER.size:
        raise FileError("It is truncated, or not a LAS file: it has no whole header.")
    _, minor, header_size, first, record_count, kind, size, count, *frame = _HEADER.unpack_from(data)
    records = _records(data, header_size, record_count, _RECORD)
    if minor >= 4 and min(header_size, len(data)) >= _LONG_HEADER.size:
        start, record_count, long_count = _LONG_HEADER.unpack_from(data)
        records |= _records(data, start, record_count, _LONG_RECORD)
        count = long_count or count
    number = kind & 0x3F
    if number >= len(_SIZES) or size < _SIZES[number]:
        raise FileError(f"Its points are of format {number} and {size} bytes, which LAS does not define.")
    if not count:
        raise FileError("It holds no geometry: its header counts no points.")
    allow_points(count, upload.budget)
    layout = _Layout(first, count, size, _COLOR_OFFSETS.get(number))
    if kind & _COMPRESSED:
        data, layout = _decompressed(data, layout, records, upload)
    steps = _field(data, layout, 0, "<i4")
    vertices = np.empty((count, 3))
    for band in bands(count):
        vertices[band] = steps[band] * frame[:3] + frame[3:]
    colors = None
    if layout.color_offset:
        # Sixteen bits are prescribed, but many files hold eight.
        low, high = (_field(data, layout, layout.color_offset + byte, "u1", 2) for byte in (0, 1))
        colors = byte_colors(high if high.any() else low)
    return Contents(Mesh(vertices, vertex_colors=colors), unit=_unit(records))


def _field(data: bytes, layout: _Layout, offset: int, dtype: str, step: int = 4) -> Array:
    if layout.first + layout.points * layout.size > len(data):
        raise FileError(
            f"It is truncated, or a count is wrong: it ends before the last of its {layout.points:,} points."
        )
    return np.ndarray((layout.points, 3), dtype, data, layout.first + offset, (layout.size, step))


def _records(data: bytes, at: int, count: int, head: struct.Struct) -> dict[int, bytes]:
    """The variable-length records that matter here, by their ids."""
    records = {}
    for _ in range(min(count, _MOST_RECORDS)):
        if at + head.size > len(data):
            break
        owner, number, length = head.unpack_from(data, at)
        at += head.size
        if owner.startswith((b"LASF_Projection", b"laszip")):
            records[number] = data[at : at + min(length, _LONGEST_RECORD)]
        at += length
    return records


def _decompressed(data: bytes, layout: _Layout, records: dict[int, bytes], upload: Upload) -> tuple[bytes, _Layout]:
    """With only the bytes of positions and colours."""
    from renderer.formats.native.process import convert

    if _LASZIP not in records:
        raise FileError("It is compressed, but lacks the record that says how.")
    kept = [*range(12), *(range(layout.color_offset, layout.color_offset + 6) if layout.color_offset else ())]
    points = convert("laz", data, upload.budget, layout.first, layout.points, layout.size, kept, records[_LASZIP].hex())
    return points, _Layout(0, layout.points, len(kept), layout.color_offset and 12)


def _unit(records: dict[int, bytes]) -> float | None:
    """That of x and y. There is none if they are longitude and latitude."""
    projection = re.split(rb"VERT_?C", records.get(_WKT, b""))[0]
    if b"PROJC" in projection and (units := _WKT_UNIT.findall(projection)):
        return float(units[-1]) or None
    keys = records.get(_GEO_KEYS, b"")
    for key, _, _, value in struct.iter_unpack("<4H", keys[: len(keys) // 8 * 8]):
        if key == _LINEAR_UNITS_KEY:
            return _EPSG_UNITS.get(value)
    return None
