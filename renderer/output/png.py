"""A fast PNG writer: the Up filter, then ISA-L's deflate on strips of the image side by side.

Rendered pictures change little from row to row, so trying other filters does not pay. A strip's first row takes the
Sub filter, so that each strip can be packed as soon as it is drawn. Strips have a fixed size, which keeps the bytes the
same on any number of threads.
"""

import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from isal import isal_zlib

from renderer.base import parallel
from renderer.base.arrays import Array, Bytes
from renderer.base.jit import inline, kernel
from renderer.raster.grid import TILE_HEIGHT

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_ZLIB_HEADER = b"\x78\x01"
_ONE_STORED_BYTE = b"\x00\x01\x00\xfe\xff"
_GREY, _RGB, _RGBA = 0, 2, 6
_SUB, _UP = 1, 2
_PIXELS_IN_A_STRIP = 1 << 15
_LEVEL = 1
_ADLER_MODULUS = 65521


class Strip(NamedTuple):
    chunk: bytes
    checksum: int
    size: int
    """Of its filtered rows."""


class PngWriter:
    """For RGBA pixels. Without `alpha`, the fourth channel is left out."""

    def __init__(self, width: int, height: int, *, alpha: bool) -> None:
        self._width, self._height, self._alpha = width, height, alpha
        self.strip_height = -(-_PIXELS_IN_A_STRIP // (width * TILE_HEIGHT)) * TILE_HEIGHT

    def strip(self, number: int, rgba: Bytes) -> Strip:
        filtered = np.empty((len(rgba), 1 + self._width * (4 if self._alpha else 3)), np.uint8)
        _filter(rgba.reshape(len(rgba), -1), self._alpha, filtered)
        data = deflated(filtered.reshape(-1), is_last=(number + 1) * self.strip_height >= self._height)
        return Strip(
            chunk(b"IDAT", data if number else _ZLIB_HEADER + data), isal_zlib.adler32(filtered.data), filtered.size
        )

    def file(self, strips: Sequence[Strip]) -> bytes:
        checksum = 1
        for strip in strips:
            checksum = _joined_adler(checksum, strip.checksum, strip.size)
        header = struct.pack(">IIBBBBB", self._width, self._height, 8, _RGBA if self._alpha else _RGB, 0, 0, 0)
        ending = chunk(b"IDAT", struct.pack(">I", checksum)), chunk(b"IEND", b"")
        return b"".join([_SIGNATURE, chunk(b"IHDR", header), *(strip.chunk for strip in strips), *ending])


def encode_png(rgba: Bytes, *, alpha: bool) -> bytes:
    """From (H, W, 4)."""
    height, width, _ = rgba.shape
    writer = PngWriter(width, height, alpha=alpha)
    step = writer.strip_height
    return writer.file(
        parallel.run(lambda number: writer.strip(number, rgba[number * step :][:step]), -(-height // step))
    )


def encode_grey(values: Array) -> bytes:
    """From (H, W) of uint8 or uint16."""
    height, width = values.shape
    rows = values.astype(values.dtype.newbyteorder(">"), "C", copy=False).view(np.uint8)
    filtered = np.empty((height, 1 + rows.shape[1]), np.uint8)
    filtered[:, 0], filtered[0, 1:] = _UP, rows[0]
    np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
    checksum = struct.pack(">I", isal_zlib.adler32(filtered.data))
    data = b"".join([_ZLIB_HEADER, deflated(filtered.reshape(-1), is_last=True), checksum])
    header = struct.pack(">IIBBBBB", width, height, 8 * values.itemsize, _GREY, 0, 0, 0)
    return b"".join([_SIGNATURE, chunk(b"IHDR", header), chunk(b"IDAT", data), chunk(b"IEND", b"")])


def deflated(data: Bytes, *, is_last: bool) -> bytes:
    """Whole blocks of a deflate stream.

    Started with no history, ISA-L gives other bytes about once in 10,000 times, depending on where its state lies in
    memory. So the first byte is stored as it is, and serves as that history.
    """
    first = data[:1].tobytes()
    compressor = isal_zlib.compressobj(_LEVEL, wbits=-isal_zlib.MAX_WBITS, zdict=first)
    ending = isal_zlib.Z_FINISH if is_last else isal_zlib.Z_FULL_FLUSH
    return b"".join([_ONE_STORED_BYTE, first, compressor.compress(data[1:].data), compressor.flush(ending)])


def chunk(kind: bytes, data: bytes) -> bytes:
    return b"".join(
        [struct.pack(">I", len(data)), kind, data, struct.pack(">I", isal_zlib.crc32(data, isal_zlib.crc32(kind)))]
    )


def _joined_adler(first: int, second: int, second_size: int) -> int:
    """The Adler-32 of two blocks end to end, from that of each."""
    carried = (first & 0xFFFF) - 1
    low = (carried + (second & 0xFFFF)) % _ADLER_MODULUS
    high = ((first >> 16) + (second >> 16) + second_size * carried) % _ADLER_MODULUS
    return high << 16 | low


@kernel
def _filter(rows: Bytes, alpha: bool, filtered: Bytes) -> None:
    channels = 4 if alpha else 3
    filtered[0, 0] = _SUB
    for channel in range(channels):
        filtered[0, 1 + channel] = rows[0, channel]
    _subtract(rows[0][4:], rows[0][:-4], alpha, filtered[0][1 + channels :])
    for index in range(1, len(rows)):
        filtered[index, 0] = _UP
        _subtract(rows[index], rows[index - 1], alpha, filtered[index][1:])


@inline
def _subtract(row: Bytes, other: Bytes, alpha: bool, out: Bytes) -> None:
    if alpha:
        for at in range(len(row)):
            out[at] = row[at] - other[at]
    else:
        for pixel in range(len(row) // 4):
            out[3 * pixel] = row[4 * pixel] - other[4 * pixel]
            out[3 * pixel + 1] = row[4 * pixel + 1] - other[4 * pixel + 1]
            out[3 * pixel + 2] = row[4 * pixel + 2] - other[4 * pixel + 2]
