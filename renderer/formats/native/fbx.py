"""What assimp's Python binding leaves out of an FBX file: its unit, its up axis and its embedded images."""

import base64
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Literal

from renderer.base import deadline

_BINARY, _FIRST_NODE, _FIRST_WIDE_VERSION = b"Kaydara FBX Binary", 27, 7500
_TEXT_VIDEO = re.compile(rb'RelativeFilename: *+"([^"\r\n]{0,999}+)"\s*+Content: *+,?((?:\s*+"[^"]*+",?)++)')


class FbxExtras:
    def __init__(self, data: bytes) -> None:
        self.images: list[bytes] = []
        self._numbers: dict[bytes, int] = {}
        self._data = data
        is_binary = data.startswith(_BINARY)
        self._head = struct.Struct("<3QB" if int.from_bytes(data[23:27], "little") >= _FIRST_WIDE_VERSION else "<3IB")
        axis, centimetres = (self._setting(name, is_binary) for name in (b"UpAxis", b"UnitScaleFactor"))
        self.up: Literal["y", "z"] = "z" if axis == 2 else "y"
        self.unit = centimetres / 100 if centimetres and 1e-12 < centimetres < 1e12 else None
        for names, content in self._binary_videos() if is_binary else self._text_videos():
            if content:
                self._numbers |= dict.fromkeys(map(_base_name, names), len(self.images))
                self.images.append(content)

    def image_number(self, path: str) -> int | None:
        """assimp gives an embedded image's name, or `*` and a number."""
        if re.fullmatch(r"\*[0-9]{1,9}", path) and int(path[1:]) < len(self.images):
            return int(path[1:])
        return self._numbers.get(_base_name(path.encode(errors="replace")))

    def _setting(self, name: bytes, is_binary: bool) -> float | None:
        """A property is its name, three strings about its type, and its value."""
        if is_binary:
            opening = re.escape(b"S" + struct.pack("<I", len(name)) + name)
            found = re.search(opening + rb"(?:S.\0\0\0[^\0]{0,20}?){3}(?:I(.{4})|D(.{8}))", self._data, re.DOTALL)
            return found and float(struct.unpack("<i" if found[1] else "<d", found[1] or found[2])[0])
        found = re.search(rb'"%s"(?:, *+"\w{0,20}+"){3}, *+([0-9]{1,20}(?:\.[0-9]{0,20})?)' % name, self._data)
        return found and float(found[1])

    def _text_videos(self) -> Iterator[tuple[list[bytes], bytes]]:
        for found in _TEXT_VIDEO.finditer(self._data):
            with suppress(ValueError):
                yield [found[1]], b"".join(map(base64.b64decode, found[2].split(b'"')[1::2]))

    def _binary_videos(self) -> Iterator[tuple[list[bytes], bytes]]:
        for objects in self._nodes(_FIRST_NODE, len(self._data), b"Objects"):
            for video in self._nodes(*objects[1:], b"Video"):
                # Each of these has one value: a letter for its type, its length and its bytes.
                content, *names = (
                    b"".join(self._data[first + 5 : end] for first, end, _ in self._nodes(*video[1:], name))
                    for name in (b"Content", b"RelativeFilename", b"Filename", b"FileName")
                )
                yield names, content

    def _nodes(self, at: int, end: int, name: bytes) -> Iterator[tuple[int, int, int]]:
        """For each node of that name: where its values begin, where its children begin, and where it ends."""
        while at + self._head.size <= end:
            deadline.check()
            following, _, size, length = self._head.unpack_from(self._data, at)
            values = at + self._head.size + length
            if not values + size <= following <= end:
                return
            if self._data[values - length : values] == name:
                yield values, values + size, following
            at = following


def _base_name(path: bytes) -> bytes:
    return path.replace(b"\\", b"/").rpartition(b"/")[2].lower()
