"""EXT_ and KHR_meshopt_compression: a buffer view's bytes, from one of three codecs and then one of four filters."""

from collections.abc import Callable

import numpy as np

from renderer.base.arrays import Array, Bytes
from renderer.formats.gltf.meshopt_codecs import unpack_attributes, unpack_indices, unpack_triangles
from renderer.formats.gltf.schema import Meshopt
from renderer.formats.model import FileError
from renderer.formats.upload import Budget

_STRIDES = {"OCTAHEDRAL": (4, 8), "QUATERNION": (8,), "COLOR": (4, 8)}
_ATTRIBUTES_0, _ATTRIBUTES_1, _TRIANGLES, _INDICES = 0xA0, 0xA1, 0xE1, 0xD1
# A filter's float32 temporaries, for each byte that it gives.
_WORKING_BYTES = 16


def decompress(packed: memoryview, given: Meshopt, budget: Budget) -> memoryview:
    budget.spend(given.count * given.byte_stride, "to decompress its meshopt buffers")
    budget.allow(given.count * given.byte_stride * (_WORKING_BYTES if given.filter != "NONE" else 3), "to decode them")
    source = np.array(packed, np.uint8)
    if given.mode == "ATTRIBUTES":
        return _FILTERS[given.filter](_attributes(source, given)).reshape(-1).view(np.uint8).data
    return _indices(source, given).astype(f"<u{given.byte_stride}").view(np.uint8).data


def _require(is_sound: object) -> None:
    if not is_sound:
        raise FileError("A meshopt buffer is damaged or truncated.")


def _indices(source: Bytes, given: Meshopt) -> Array:
    _require(given.byte_stride in (2, 4))
    indices = np.empty(given.count, np.uint32)
    if given.mode == "INDICES":
        _require(len(source) >= 5 + given.count and source[0] == _INDICES)
        _require(unpack_indices(source, indices))
    else:
        _require(given.count % 3 == 0 and len(source) >= 17 + given.count // 3 and source[0] == _TRIANGLES)
        _require(unpack_triangles(source, indices, np.zeros((16, 2), np.int64), np.zeros(16, np.int64)))
    return indices


def _attributes(source: Bytes, given: Meshopt) -> Bytes:
    """The kernel unpacks each element's difference from the one before. Summing them is left to numpy."""
    stride = given.byte_stride
    _require(stride % 4 == 0 and stride in _STRIDES.get(given.filter, (stride,)))
    _require(len(source) and source[0] in (_ATTRIBUTES_0, _ATTRIBUTES_1))
    version = int(source[0]) - _ATTRIBUTES_0
    tail = stride + version * stride // 4
    end = len(source) - max(tail, 24 if version else 32)
    rows = np.zeros((1 + given.count, stride), np.uint8)
    _require(end > 0 and unpack_attributes(source[:end], version, rows[1:]))
    rows[0] = source[-tail:][:stride]
    modes = source[-tail:][stride:].tolist() if version else [0] * (stride // 4)
    for channel, mode in enumerate(modes):
        _require(mode < 2 or mode & 15 == 2)
        values = rows[:, 4 * channel : 4 * channel + 4].view(f"<u{1 << (mode & 15)}")
        deltas = values[1:]
        if mode < 2:
            deltas[:] = (deltas >> 1) ^ -(deltas & 1)
            np.add.accumulate(values, out=values)
        else:
            deltas[:] = deltas >> (mode >> 4) | deltas << (-(mode >> 4) & 31)
            np.bitwise_xor.accumulate(values, out=values)
    return rows[1:]


def _octahedral(rows: Bytes) -> Array:
    stored = rows.view(f"<i{rows.shape[1] // 4}")
    x, y = stored[:, :2].T / stored[:, 2].astype(np.float32)
    z = 1 - np.abs(x) - np.abs(y)
    fold = np.minimum(z, 0)
    vectors = np.stack([x - np.copysign(fold, x), y - np.copysign(fold, y), z], axis=1)
    stored[:, :3] = np.rint(vectors * np.iinfo(stored.dtype).max / np.linalg.norm(vectors, axis=1, keepdims=True))
    return stored


def _quaternion(rows: Bytes) -> Array:
    stored = rows.view("<i2")
    lesser = stored[:, :3] / ((stored[:, 3:] | 3) * np.float32(2**0.5))
    greatest = np.sqrt(np.maximum(1 - (lesser * lesser).sum(axis=1, keepdims=True), 0))
    places = ((stored[:, 3:] & 3) + np.arange(4, dtype=np.int16)) % 4
    np.put_along_axis(stored, places, np.rint(np.hstack([greatest, lesser]) * 32767), axis=1)
    return stored


def _exponential(rows: Bytes) -> Array:
    stored = rows.view("<i4")
    return np.asarray(np.ldexp((stored << 8 >> 8).astype(np.float32), stored >> 24))


def _color(rows: Bytes) -> Array:
    """Luma and two chromas. Alpha's highest set bit tells how many bits they have."""
    size = rows.shape[1] // 4
    stored = rows.view(f"<u{size}")
    luma, alpha = stored[:, ::3].T.astype(np.int32)
    orange, green = rows.view(f"<i{size}")[:, 1:3].T.astype(np.int32)
    full = (1 << np.frexp(alpha)[1]) - 1
    channels = luma + orange - green, luma + green, luma - orange - green, (alpha << 1 & full) | (alpha & 1)
    most = np.iinfo(stored.dtype).max
    for number, channel in enumerate(channels):
        stored[:, number] = np.rint(channel * (most / np.maximum(full, 1))).clip(0, most)
    return stored


_FILTERS: dict[str, Callable[[Bytes], Array]] = {
    "NONE": np.asarray,
    "OCTAHEDRAL": _octahedral,
    "QUATERNION": _quaternion,
    "EXPONENTIAL": _exponential,
    "COLOR": _color,
}
