"""Buffers, the views into them, and the typed arrays that accessors make of those."""

from typing import Any

import numpy as np

from renderer.base.arrays import Array
from renderer.base.data_uris import content_of, is_data_uri
from renderer.formats.gltf.schema import Accessor, BufferView, Meshopt, Root, item
from renderer.formats.model import FileError, quoted
from renderer.formats.upload import Upload

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5124: "<i4", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}


class Document:
    """A glTF file with its data. Buffers and accessors are read when first used, and once."""

    def __init__(self, root: Root, binary: memoryview | None, name: str, upload: Upload) -> None:
        self.root = root
        self.name = name
        self.upload = upload
        self._binary = binary
        self._buffers: dict[int, memoryview] = {}
        self._unpacked: dict[int, memoryview] = {}
        self._arrays: dict[int, Array] = {}

    def view(self, index: int) -> memoryview:
        view = item(self.root.buffer_views, index, "bufferView")
        packed = view.extensions and (view.extensions.meshopt or view.extensions.earlier_meshopt)
        if not packed:
            return self._bytes(view, index)
        if index not in self._unpacked:
            from renderer.formats.gltf.meshopt import decompress

            self._unpacked[index] = decompress(self._bytes(packed, index), packed, self.upload.budget)
        return self._unpacked[index]

    def _bytes(self, view: BufferView | Meshopt, index: int) -> memoryview:
        if view.buffer not in self._buffers:
            self._buffers[view.buffer] = self._buffer(view.buffer)
        buffer, end = self._buffers[view.buffer], view.byte_offset + view.byte_length
        if end > len(buffer):
            sizes = f"bufferView {index} ends at byte {end:,}, and the buffer has {len(buffer):,}"
            raise FileError(f"Buffer {view.buffer} is truncated, or a length is wrong: {sizes}.")
        return buffer[view.byte_offset : end]

    def array(self, index: int, role: str, *widths: int) -> Array:
        """(count, width), for an accessor that must have one of these widths. Not to be written to."""
        accessor = item(self.root.accessors, index, "accessor")
        if _WIDTHS.get(accessor.type) not in widths or accessor.component_type not in _COMPONENTS:
            kind = f"{quoted(accessor.type)} of componentType {accessor.component_type}"
            raise FileError(f"Accessor {index} is {kind}, which cannot serve as {role}.")
        if index not in self._arrays:
            self._arrays[index] = self._decode(accessor, index)
        return self._arrays[index]

    def _buffer(self, index: int) -> memoryview:
        uri = item(self.root.buffers, index, "buffer").uri
        if uri is None:
            if self._binary is None:
                raise FileError(f"Buffer {index} has no uri, and there is no binary chunk.")
            return self._binary
        if is_data_uri(uri):
            return memoryview(decode_data_uri(uri))
        found = self.upload.find(uri, self.name)
        if found is None:
            advice = "Send it along, in a zip or as another file, or export one .glb."
            raise FileError(f"Its geometry is in {quoted(uri)}, which is not among the uploaded files. {advice}")
        return memoryview(self.upload.files[found])

    def _decode(self, accessor: Accessor, index: int) -> Array:
        dtype, width = np.dtype(_COMPONENTS[accessor.component_type]), _WIDTHS[accessor.type]
        shape = (accessor.count, width)
        stored = None
        if accessor.buffer_view is not None:
            stored = self._stored(accessor.buffer_view, accessor.byte_offset, shape, dtype, index)
        if stored is None or accessor.sparse or accessor.normalized:
            self.upload.budget.spend(accessor.count * width * 4, "for its accessors")
        values = np.zeros(shape, dtype) if stored is None else stored
        if sparse := accessor.sparse:
            where, what = sparse.indices, sparse.values
            row_type = np.dtype(_COMPONENTS[where.component_type])
            rows = self._stored(where.buffer_view, where.byte_offset, (sparse.count, 1), row_type, index)[:, 0]
            if len(rows) and rows.max() >= accessor.count:
                raise FileError(f"Accessor {index} replaces element {rows.max()}, but has {accessor.count:,}.")
            values = values.copy()
            values[rows] = self._stored(what.buffer_view, what.byte_offset, (sparse.count, width), dtype, index)
        return normalized(values) if accessor.normalized else values

    def _stored(self, view: int, offset: int, shape: tuple[int, int], dtype: np.dtype[Any], accessor: int) -> Array:
        data = self.view(view)
        count, size = shape[0], shape[1] * dtype.itemsize
        stride = self.root.buffer_views[view].byte_stride or size
        if not count:
            return np.empty(shape, dtype)
        if stride < size and count > 1:
            raise FileError(f"The byteStride of bufferView {view} is less than an element of accessor {accessor}.")
        if offset + (count - 1) * stride + size > len(data):
            raise FileError(f"Accessor {accessor} counts {count:,} elements, more than bufferView {view} holds.")
        return np.ndarray(shape, dtype, data, offset, (stride, dtype.itemsize))


def normalized(values: Array) -> Array:
    """Integers as fractions of their type's range."""
    if values.dtype.kind == "f":
        return values
    return np.maximum(values.astype(np.float32) / np.float32(np.iinfo(values.dtype).max), np.float32(-1))  # type: ignore[no-any-return]


def as_declared(values: Array, accessor: Accessor) -> Array:
    """What a decoder gave in a type of its own choice, as the accessor's type and `normalized` mean it."""
    dtype = np.dtype(_COMPONENTS.get(accessor.component_type, "<f4"))
    is_scaled_already = values.dtype.kind == "f" and np.abs(values).max(initial=0) < 2
    if dtype.kind == "f" or is_scaled_already:
        return values
    return normalized(values.astype(dtype)) if accessor.normalized else values.astype(dtype)


def decode_data_uri(uri: str) -> bytes:
    try:
        return content_of(uri)
    except ValueError:
        raise FileError("A data URI is truncated, or is not valid base64.") from None
