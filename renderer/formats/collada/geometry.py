"""A <mesh>'s primitives. Each corner has an index for each input, and each input has a source of values."""

from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from renderer.base.arrays import Array, Floats, Ints, Ragged, owners, ranges, starts_from
from renderer.formats.assembly import BYTES_PER_MESH
from renderer.formats.collada.document import Document, whole
from renderer.formats.colors import linear_colors
from renderer.formats.finishing import as_indices, from_bottom_left, without_unused_vertices
from renderer.formats.model import FileError, quoted
from renderer.formats.welding import weld
from renderer.scene.mesh import CornerValues, Mesh

PRIMITIVES = ("triangles", "polylist", "polygons", "trifans", "tristrips", "lines", "linestrips")
_LEAST_WIDTHS = {"POSITION": 3, "NORMAL": 3, "TEXCOORD": 2, "COLOR": 3}
_BYTES_PER_CORNER = 32


def read_primitive(document: Document, primitive: Element, uv_set: str | None) -> Mesh | None:
    """As triangles or lines. `uv_set` is the set of texture coordinates that its material asks for."""
    width = max((whole(each, "offset") for each in primitive.findall("input")), default=0) + 1
    if primitive.find("ph") is not None:
        document.upload.warn("The holes in its polygons are drawn filled.")
    lists = [document.numbers(each) for each in primitive.iter("p")]
    if not sum(map(len, lists)):
        return None
    if any(len(each) % width for each in lists):
        raise FileError(f"A <{primitive.tag}> has {width} indices for each corner, but some are left over.")
    rows = np.concatenate(lists).reshape(-1, width)
    starts = _starts(document, primitive, np.array([len(each) // width for each in lists]))
    inputs = _inputs(document, primitive, uv_set)
    if "POSITION" not in inputs:
        raise FileError(f"A <{primitive.tag}> has no positions.")
    size = sum(values.nbytes for values, _ in inputs.values()) // 4 + len(rows) * _BYTES_PER_CORNER
    document.upload.budget.spend(BYTES_PER_MESH + size, "for its meshes")
    given = {
        name: (values, as_indices(rows[:, offset], len(values), f"The {name} of a <{primitive.tag}>"))
        for name, (values, offset) in inputs.items()
    }
    (vertices, items), colors = given["POSITION"], None
    if "COLOR" in given:  # A vertex is split where its colours differ.
        pairs, items = weld(np.stack([items, given["COLOR"][1]], axis=1))
        vertices, colors = vertices[pairs[:, 0]], linear_colors(given["COLOR"][0][pairs[:, 1], :4])
    mesh = Mesh(vertices[:, :3], vertex_colors=colors)
    if primitive.tag.startswith("line"):
        return without_unused_vertices(replace(mesh, lines=Ragged(starts, items)))
    corners = _triangle_corners(primitive.tag, mesh.vertices, Ragged(starts, items))
    if not len(corners):
        return None

    def at_corners(name: str) -> tuple[Array, Ints]:
        values, index = given[name]
        is_used = np.bincount(index, minlength=len(values)) > 0
        return values[is_used], starts_from(is_used)[index[corners]]

    mesh = replace(mesh, faces=Ragged.from_table(items[corners].reshape(-1, 3)))
    if "NORMAL" in given:
        values, index = at_corners("NORMAL")
        mesh = replace(mesh, normals=CornerValues(values[:, :3].astype(np.float32), index))
    if "TEXCOORD" in given:
        values, index = at_corners("TEXCOORD")
        mesh = replace(mesh, uvs=(CornerValues(from_bottom_left(values), index),))
    return without_unused_vertices(mesh)


def _starts(document: Document, primitive: Element, lengths: Array) -> Ints:
    """Where each polygon, strip or line begins among the corners."""
    total = int(lengths.sum())
    if size := {"triangles": 3, "lines": 2}.get(primitive.tag):
        lengths = np.full(total // size, size)
    elif primitive.tag == "polylist":
        lengths = document.numbers(primitive.find("vcount"))
    if lengths.sum() != total or (lengths < 0).any() or (lengths % 1).any():
        raise FileError(f"The {total:,} corners of a <{primitive.tag}> do not make whole faces.")
    return starts_from(lengths[lengths > 0].astype(np.int32))


def _triangle_corners(kind: str, vertices: Floats, faces: Ragged) -> Array:
    if kind in ("trifans", "tristrips"):
        counts = np.maximum(faces.lengths - 2, 0)
        firsts, at = faces.starts[owners(starts_from(counts))], ranges(faces.starts[:-1], counts)
        odd = (at - firsts) % 2
        corners = (firsts, at + 1, at + 2) if kind == "trifans" else (at + odd, at + 1 - odd, at + 2)
        return np.stack(corners, axis=1).reshape(-1)
    finite = np.ascontiguousarray(np.nan_to_num(vertices).clip(-1e30, 1e30)) if (faces.lengths != 3).any() else vertices
    return Mesh(finite, faces).by_triangle(np.arange(len(faces.items), dtype=np.int32)).reshape(-1)


def _inputs(document: Document, primitive: Element, uv_set: str | None) -> dict[str, tuple[Floats, int]]:
    """By meaning, its values and the place of its index. Of several sets, the first counts unless another is asked."""
    inputs: dict[str, tuple[Floats, int]] = {}
    for given in sorted(primitive.findall("input"), key=lambda each: uv_set is None or each.get("set") != uv_set):
        shared = document.find(given.get("source"), "vertices") if given.get("semantic") == "VERTEX" else None
        for each in [given] if shared is None else shared.findall("input"):
            meaning = each.get("semantic", "")
            if meaning in _LEAST_WIDTHS and meaning not in inputs:
                values = _source(document, each.get("source"))
                if len(values) and values.shape[1] >= _LEAST_WIDTHS[meaning]:
                    inputs[meaning] = values, whole(given, "offset")
                else:
                    document.upload.warn(f"The source {quoted(each.get('source', ''))} is missing or empty.")
    return inputs


def _source(document: Document, url: str | None) -> Floats:
    source = document.find(url, "source")
    if source is None:
        return np.empty((0, 0))
    numbers, accessor = document.numbers(source.find("float_array")), source.find("technique_common/accessor")
    stride, offset = (3, 0) if accessor is None else (max(whole(accessor, "stride", 1), 1), whole(accessor, "offset"))
    return numbers[offset:][: max(len(numbers) - offset, 0) // stride * stride].reshape(-1, stride)
