"""A fast PNG writer: the Up filter, then ISA-L's deflate on strips of the image side by side.

Rendered pictures change little from row to row, so trying other filters does not pay. Strips have a fixed
size, which keeps the bytes the same on any number of threads.
"""

import struct

import numpy as np
from isal import isal_zlib

from renderer.base import parallel
from renderer.base.arrays import Bytes
from renderer.base.jit import kernel

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_ZLIB_HEADER = b"\x78\x01"
_ONE_STORED_BYTE = b"\x00\x01\x00\xfe\xff"
_RGB, _RGBA = 2, 6
_UP = 2
_PIXELS_IN_A_STRIP = 1 << 17
_LEVEL = 1
_ADLER_MODULUS = 65521


def encode_png(rgba: Bytes, *, alpha: bool) -> bytes:
    """From (H, W, 4). Without `alpha`, the fourth channel is left out."""
    height, width, _ = rgba.shape
    rows, step = rgba.reshape(height, -1), max(_PIXELS_IN_A_STRIP // width, 1)

    def deflate(strip: int) -> tuple[bytes, int, int]:
        first, end = strip * step, min(strip * step + step, height)
        filtered = np.empty((end - first, 1 + width * (4 if alpha else 3)), np.uint8)
        _filter_up(rows, first, alpha, np.zeros(4 * width, np.uint8), filtered)
        data = (b"" if strip else _ZLIB_HEADER) + deflated(filtered.reshape(-1), is_last=end == height)
        return chunk(b"IDAT", data), isal_zlib.adler32(filtered.data), filtered.size

    strips = parallel.run(deflate, -(-height // step))
    checksum = 1
    for _, adler, size in strips:
        checksum = _joined_adler(checksum, adler, size)
    return b"".join(
        [
            _SIGNATURE,
            chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, _RGBA if alpha else _RGB, 0, 0, 0)),
            *(data for data, _, _ in strips),
            chunk(b"IDAT", struct.pack(">I", checksum)),
            chunk(b"IEND", b""),
        ]
    )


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
def _filter_up(rows: Bytes, first: int, alpha: bool, zeros: Bytes, filtered: Bytes) -> None:
    for index in range(len(filtered)):
        row = rows[first + index]
        above = rows[first + index - 1] if first + index else zeros
        filtered[index, 0] = _UP
        out = filtered[index, 1:]
        if alpha:
            for at in range(len(row)):
                out[at] = row[at] - above[at]
        else:
            for pixel in range(len(row) // 4):
                out[3 * pixel] = row[4 * pixel] - above[4 * pixel]
                out[3 * pixel + 1] = row[4 * pixel + 1] - above[4 * pixel + 1]
                out[3 * pixel + 2] = row[4 * pixel + 2] - above[4 * pixel + 2]
