"""What assimp loses of a 3DS file's objects: their names, and which of them are meant to be flat."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from renderer.base import deadline
from renderer.formats.encodings import as_utf8

_HEAD = struct.Struct("<HI")
_EDITOR, _OBJECT, _MESH, _FACES, _SMOOTHING_GROUPS = 0x3D3D, 0x4000, 0x4100, 0x4120, 0x4150
_BYTES_PER_FACE, _LONGEST_NAME = 8, 256


class MeshObject(NamedTuple):
    name: str
    has_smoothing_groups: bool


def mesh_objects(data: bytes) -> Iterator[MeshObject]:
    """In the file's order, by which assimp numbers them."""
    for editor in _chunks(memoryview(data)[_HEAD.size :], _EDITOR):
        for block in _chunks(editor, _OBJECT):
            name = bytes(block[:_LONGEST_NAME]).partition(b"\0")[0]
            for mesh in _chunks(block[len(name) + 1 :], _MESH):
                yield MeshObject(as_utf8(name).decode(errors="replace"), _has_smoothing_groups(mesh))


def _has_smoothing_groups(mesh: memoryview) -> bool:
    for faces in _chunks(mesh, _FACES):
        end_of_faces = 2 + _BYTES_PER_FACE * int.from_bytes(faces[:2], "little")
        if any(bytes(groups).strip(b"\0") for groups in _chunks(faces[end_of_faces:], _SMOOTHING_GROUPS)):
            return True
    return False


def _chunks(rest: memoryview, wanted: int) -> Iterator[memoryview]:
    """The contents of the chunks of one kind. A chunk's size includes its head."""
    while len(rest) >= _HEAD.size:
        deadline.check()
        kind, size = _HEAD.unpack_from(rest)
        if size < _HEAD.size:
            return
        if kind == wanted:
            yield rest[_HEAD.size : size]
        rest = rest[size:]
