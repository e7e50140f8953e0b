"""From the bytes of a .gltf or .glb file to its checked JSON."""

import re
import struct

import numpy as np
from pydantic import ValidationError
from pydantic_core import from_json

from renderer.base.errors import pointer_to
from renderer.base.json_faults import not_utf8, what_stands_at
from renderer.formats.encodings import as_utf8
from renderer.formats.gltf.schema import Preamble, Root
from renderer.formats.model import FileError, quoted
from renderer.formats.upload import Upload

EXTENSIONS = {
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
}
# Extensions that leave the geometry as it is, told by the subject that follows the vendor's prefix in their names.
_LEAVES_GEOMETRY = re.compile(
    r"[A-Z0-9]+_(?:materials?|textures?|techniques?|blend|packing|lights?|animation|interactivity|audio|physics"
    r"|collision|xmp|\w*metadata|(?:mesh|instance)_features|node_(?:hover|select)ability)(?:_|$)"
)
_GLB_HEADER, _CHUNK_HEADER = struct.Struct("<4sII"), struct.Struct("<I4s")
# What JSON weighs once it is Python objects.
_BYTES_PER_OBJECT, _BYTES_PER_VALUE = 1024, 96
# Pydantic describes all faults or none, at a kilobyte each.
_MOST_FAULTS = 1000


def open_container(data: bytes, upload: Upload) -> tuple[Root, memoryview | None]:
    """The JSON, and a GLB's binary chunk."""
    stored, binary = _chunks(data) if data.startswith(b"glTF") else (data, None)
    text = as_utf8(stored)
    size = text.count(b"{") * _BYTES_PER_OBJECT + (text.count(b",") + text.count(b"[")) * _BYTES_PER_VALUE
    upload.budget.spend(size, "to read its JSON")
    try:
        tree = from_json(text)
    except ValueError as error:
        raise FileError(_why_not_json(stored, text, str(error))) from None
    try:
        _check_support(Preamble.model_validate(tree), upload)
        return Root.model_validate(tree), binary
    except ValidationError as error:
        if error.error_count() > _MOST_FAULTS:
            raise FileError(f"It is not valid glTF in {error.error_count():,} places.") from None
        fault = error.errors(include_input=False)[0]
        raise FileError(f"It is not valid glTF at {quoted(pointer_to(*fault['loc']))}: {fault['msg']}.") from None


def _why_not_json(stored: bytes, text: bytes, message: str) -> str:
    if "EOF" in message:
        return f"It is truncated: {message}."
    # The second byte of a character in an East Asian code page may be a backslash.
    if "escape" in message and b"\0" not in stored and (cause := not_utf8(stored)):
        return f"It is not valid JSON: {cause}."
    found = ""
    if place := re.search(r"line (\d+) column (\d+)", message):
        line_starts = np.append(0, np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")) + 1)
        found = what_stands_at(text, max(int(line_starts[int(place[1]) - 1]) + int(place[2]) - 1, 0))
    return f"It is not valid JSON: {message}.{found}"


def _chunks(data: bytes) -> tuple[bytes, memoryview | None]:
    if len(data) < _GLB_HEADER.size + _CHUNK_HEADER.size:
        raise FileError("It is truncated: it ends within its header.")
    _, version, length = _GLB_HEADER.unpack_from(data)
    if version != 2:
        raise FileError(f"It is GLB version {version}. Only glTF 2 is read.")
    if length > len(data):
        raise FileError(f"It is truncated: its header counts {length:,} bytes, but it has {len(data):,}.")
    chunks: dict[bytes, memoryview] = {}
    at = _GLB_HEADER.size
    for _ in range(2):  # JSON comes first, and the binary chunk second if at all.
        if at + _CHUNK_HEADER.size <= length:
            size, kind = _CHUNK_HEADER.unpack_from(data, at)
            at += _CHUNK_HEADER.size + size
            if at > len(data):
                raise FileError(f"It is truncated: a chunk of {size:,} bytes runs past its end.")
            chunks[kind] = memoryview(data)[at - size : at]
    if b"JSON" not in chunks:
        raise FileError("It has no JSON chunk.")
    return bytes(chunks[b"JSON"]), chunks.get(b"BIN\0")


def _check_support(preamble: Preamble, upload: Upload) -> None:
    if preamble.asset and preamble.asset.version.partition(".")[0] != "2":
        raise FileError(f"It is glTF version {quoted(preamble.asset.version)}. Only glTF 2 is read.")
    required, used = set(preamble.extensions_required) - EXTENSIONS, set(preamble.extensions_used) - EXTENSIONS
    if needed := {name for name in required if not _LEAVES_GEOMETRY.match(name)}:
        raise FileError(
            f"It requires glTF extensions that are not supported: {_listed(needed)}. Export it without them."
        )
    if required:
        upload.warn(f"These required glTF extensions are ignored, which leaves the shape right: {_listed(required)}.")
    if used - required:
        upload.warn(f"These optional glTF extensions are ignored: {_listed(used - required)}.")


def _listed(names: set[str]) -> str:
    return ", ".join(map(quoted, sorted(names)[:10]))
