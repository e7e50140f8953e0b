"""KHR_draco_mesh_compression. Google's decoder does the work, once the sizes it will allocate are known."""

import io

from renderer.base.arrays import Array
from renderer.formats.gltf.accessors import Document, as_declared
from renderer.formats.gltf.schema import Draco, Primitive, item
from renderer.formats.model import FileError

_SIGNATURE = b"DRACO\x02\x02\x01"  # A triangle mesh in bitstream 2.2, the one that the extension prescribes.
_EDGEBREAKER, _HAS_METADATA = 1, 0x80
# The decoder's tables and its output, for each face and each point.
_BYTES_PER_ITEM = 128


def decompress(document: Document, primitive: Primitive, draco: Draco) -> tuple[dict[str, Array], Array]:
    """The attributes by name, and the (T, 3) triangles."""
    import DracoPy

    data = bytes(document.view(draco.buffer_view))
    faces, points = _declared_sizes(data)
    document.upload.budget.allow_triangles(faces)
    document.upload.budget.spend((faces + points) * _BYTES_PER_ITEM, "to decompress its Draco meshes")
    try:
        mesh = DracoPy.decode(data)
        decoded = {attribute["unique_id"]: attribute["data"] for attribute in mesh.attributes}
        triangles = mesh.faces.reshape(-1, 3)
    except Exception:  # Its errors share no base class.
        raise _damaged() from None
    attributes = {}
    for name, unique_id in draco.attributes.items():
        values = decoded.get(unique_id)
        if values is None:
            raise FileError(f"A Draco mesh lacks its attribute {unique_id}.")
        if name in primitive.attributes:
            accessor = item(document.root.accessors, primitive.attributes[name], "accessor")
            attributes[name] = as_declared(values, accessor)
    return attributes, triangles


def _damaged() -> FileError:
    return FileError("A Draco mesh is damaged or truncated, or is not a triangle mesh of bitstream 2.2.")


def _declared_sizes(data: bytes) -> tuple[int, int]:
    """Faces and points."""
    stream = io.BytesIO(data)
    header = stream.read(11)
    if len(header) < 11 or not header.startswith(_SIGNATURE):
        raise _damaged()
    if header[10] & _HAS_METADATA:
        for _ in range(_varint(stream)):
            _varint(stream)
            _skip_metadata(stream)
        _skip_metadata(stream)
    if header[8] != _EDGEBREAKER:
        return _varint(stream), _varint(stream)
    _byte(stream)
    points = _varint(stream)
    return _varint(stream), points


def _skip_metadata(stream: io.BytesIO, depth: int = 0) -> None:
    if depth > 32:
        raise _damaged()
    for _ in range(_varint(stream)):
        stream.read(_byte(stream))
        stream.read(_varint(stream))
    for _ in range(_varint(stream)):
        stream.read(_byte(stream))
        _skip_metadata(stream, depth + 1)


def _byte(stream: io.BytesIO) -> int:
    byte = stream.read(1)
    if not byte:
        raise _damaged()
    return byte[0]


def _varint(stream: io.BytesIO) -> int:
    value = 0
    for shift in range(0, 35, 7):
        byte = _byte(stream)
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value
    raise _damaged()
