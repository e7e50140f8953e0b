"""meshopt's bitstreams, written out by hand from its specification."""

import struct

import numpy as np
import pytest

from renderer.base.limits import Limits
from renderer.formats.gltf.meshopt import decompress
from renderer.formats.gltf.schema import Meshopt
from renderer.formats.upload import Budget
from tests.formats.checks import read, refusal
from tests.formats.samples import VERTICES, Gltf

# Three fresh vertices; a fresh one on the newest edge; a recent one on an older edge; and three that are spelt out.
TRIANGLES = b"\xe1\xf0\x00\x32\xff" + b"\xff\x08\x03\x01" + bytes(16), [0, 1, 2, 0, 2, 3, 2, 1, 1, 4, 2, 1]


def literally(rows):
    """Version 1, with every byte literal and every channel in exclusive-or mode."""
    rows = np.ascontiguousarray(rows).view(np.uint8)
    deltas, channels = rows ^ np.vstack([rows[:1], rows[:-1]]), rows.shape[1] // 4
    return b"\xa1" + b"\xff" * channels + deltas.T.tobytes() + (rows[0].tobytes() + b"\2" * channels).rjust(24, b"\0")


def decoded(stream, count, stride, dtype, mode="ATTRIBUTES", filter="NONE"):
    given = Meshopt(buffer=0, byteLength=len(stream), byteStride=stride, count=count, mode=mode, filter=filter)
    return np.frombuffer(decompress(memoryview(stream), given, Budget(Limits())), dtype).tolist()


def packed(name="KHR_meshopt_compression", triangles=TRIANGLES[0], count=5):
    gltf = Gltf(extensionsRequired=[name])
    streams = (literally(np.float32(VERTICES)), 12, count, "ATTRIBUTES"), (triangles, 2, 12, "TRIANGLES")
    for view, (stream, stride, number, mode) in enumerate(streams):
        place = gltf.tree["bufferViews"][gltf.view(stream)]
        gltf.tree["bufferViews"][view]["extensions"] = {
            name: place | {"byteStride": stride, "count": number, "mode": mode}
        }
    gltf.tree["accessors"][1]["count"] = 12
    return gltf.glb()


@pytest.mark.parametrize("vendor", ["EXT", "KHR"])
def test_a_packed_file(vendor):
    mesh = read(packed(f"{vendor}_meshopt_compression")).mesh
    assert (mesh.vertices.tolist(), mesh.faces.items.tolist()) == (VERTICES, TRIANGLES[1])


def test_damage_and_size():
    assert "meshopt buffer is damaged" in refusal(packed(triangles=TRIANGLES[0][:-1]))
    assert "VIEWPIPE_MAX_UNPACKED_BYTES" in refusal(packed(count=10**9))


def test_groups_of_two_bits_with_a_whole_byte_after_them():
    stream = b"\xa0" + b"\x01\x9c\0\0\0\x14" + bytes(3) + bytes(28) + b"\x05\1\2\3"
    assert decoded(stream, 3, 4, "u1") == [6, 1, 2, 3, 5, 1, 2, 3, 15, 1, 2, 3]


def test_indices_step_from_two_baselines():
    assert decoded(b"\xd1\x14\x81\x04\x02" + bytes(4), 3, 4, "<u4", "INDICES") == [5, 128, 4]


@pytest.mark.parametrize(
    ("name", "stored", "dtype", "expected"),
    [
        ("OCTAHEDRAL", struct.pack("4b", 7, 7, 7, 9), "i1", [0, 0, -127, 9]),
        ("QUATERNION", struct.pack("<4h", 0, 0, 127, 126), "<i2", [0, 23170, 23170, 0]),
        ("EXPONENTIAL", b"\xfd\xff\xff\xfe", "<f4", [-0.75]),
        ("COLOR", struct.pack("4b", 5, 5, -5, 15), "u1", [255, 0, 85, 255]),
    ],
)
def test_filters(name, stored, dtype, expected):
    assert decoded(literally(np.frombuffer(stored, np.uint8)[None]), 1, len(stored), dtype, filter=name) == expected
