"""Stanford PLY. The format fixes no property names, so these are the ones that programs write."""

from dataclasses import replace

import numpy as np

from renderer.base.arrays import Array, Ints, Ragged, Singles, owners, ranges, starts_from
from renderer.formats.colors import full_scale, integer_scale, linear_colors
from renderer.formats.finishing import as_indices, from_bottom_left, welded_if_soup
from renderer.formats.images import Images
from renderer.formats.model import Contents, FileError
from renderer.formats.ply_elements import Element, read_elements
from renderer.formats.records import Column, list_starts
from renderer.formats.splats import unpacked_splats
from renderer.formats.upload import Upload
from renderer.scene.mesh import CornerValues, Mesh
from renderer.scene.surface import Surface, TextureMap

_RGB = ("red green blue", "diffuse_red diffuse_green diffuse_blue", "r g b")
_UV = ("s t", "u v", "texture_u texture_v", "texture_s texture_t")
# Gaussian splats keep their colour as the weight of the constant spherical harmonic, 1 / (2 sqrt(pi)).
_CONSTANT_HARMONIC = 0.5 / np.sqrt(np.pi)
_BYTES_PER_STRIP_INDEX = 64
_NONE = Element("")
_PLAIN = Surface(double_sided=True)


def read(data: bytes, name: str, upload: Upload) -> Contents:
    elements, textures = read_elements(data, upload)
    vertex, face = elements.get("vertex", _NONE), elements.get("face", _NONE)
    vertices = _scalars(vertex, "x y z")
    if vertices is None and "packed_position" in vertex.columns:
        return Contents(unpacked_splats(vertex, elements.get("chunk", _NONE), upload.budget))
    if vertices is None:
        raise FileError("It holds no geometry: there are no vertex rows with x, y and z.")
    faces, kept = _faces(face, len(vertices))
    face_colors = _colors(face)
    strips = _strips(elements.get("tristrips", _NONE), len(vertices), upload)
    if len(strips):
        faces = Ragged(starts_from(np.append(faces.lengths, [3] * len(strips))), np.append(faces.items, strips))
        face, face_colors = _NONE, None
    edges = _scalars(elements.get("edge", _NONE), "vertex1 vertex2")
    normals = _scalars(vertex, "nx ny nz", "normal_x normal_y normal_z")
    uvs = _uvs(vertex, face, faces)
    mesh = Mesh(
        vertices,
        faces,
        Ragged.from_lists() if edges is None else Ragged.from_table(as_indices(edges, len(vertices), "An edge")),
        normals=None if normals is None else CornerValues(normals, faces.items),
        uvs=(uvs,) if uvs else (),
        surfaces=(_PLAIN,),
    )
    images = Images(upload)
    bitmaps = [images.side_file(texture, name) for texture in textures] if uvs else []
    if any(bitmaps):
        surfaces = tuple(replace(_PLAIN, texture=TextureMap(bitmap) if bitmap else None) for bitmap in bitmaps)
        mesh = replace(mesh, surfaces=surfaces, element_surfaces=_texture_numbers(face, kept, mesh, len(surfaces)))
    else:
        mesh = _colored(mesh, _colors(vertex), None if face_colors is None else face_colors[kept])
    return Contents(welded_if_soup(mesh))


def _scalars(element: Element, *spellings: str) -> Array | None:
    """(rows, names) for the first set of names that the element has."""
    for spelling in spellings:
        columns = [element.columns.get(name) for name in spelling.split()]
        values = [column.values for column in columns if column and column.lengths is None]
        if len(values) == len(columns):
            return np.stack(values, axis=1)
    return None


def _index_lists(element: Element) -> Column | None:
    named = element.columns.get("vertex_indices") or element.columns.get("vertex_index")
    lists = named or next((column for column in element.columns.values() if column.lengths is not None), None)
    if element.rows and (lists is None or lists.lengths is None):
        raise FileError(f"Its {element.name} rows have no list of vertex_indices.")
    return lists


def _faces(face: Element, vertex_count: int) -> tuple[Ragged, Array]:
    """The faces that have any corners, and which rows those are."""
    lists = _index_lists(face)
    if lists is None:
        return Ragged.from_lists(), np.empty(0, np.bool_)
    starts = list_starts(lists)
    kept = starts[1:] > starts[:-1]
    if not kept.all():
        starts = np.unique(starts)
    return Ragged(starts, as_indices(lists.values, vertex_count, "A face")), kept


def _strips(element: Element, vertex_count: int, upload: Upload) -> Ints:
    """(T, 3). An index of -1 starts another strip, and so does each row."""
    lists = _index_lists(element)
    if lists is None:
        return np.empty((0, 3), np.int32)
    upload.budget.allow(len(lists.values) * _BYTES_PER_STRIP_INDEX, "for its strips")
    numbers = np.insert(lists.values.astype(np.float64), list_starts(lists), -1)
    breaks = np.flatnonzero(numbers == -1)
    counts = np.maximum(np.diff(breaks) - 3, 0)
    firsts = ranges(breaks[:-1] + 1, counts)
    odd = (firsts - breaks[owners(starts_from(counts))] - 1) % 2
    corners = np.stack([firsts + odd, firsts + 1 - odd, firsts + 2], axis=1)
    triangles = as_indices(numbers[corners], vertex_count, "A strip")
    # Repeated indices only join one strip to the next.
    distinct: Ints = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    return distinct


def _uvs(vertex: Element, face: Element, faces: Ragged) -> CornerValues | None:
    by_corner = face.columns.get("texcoord")
    if by_corner and by_corner.lengths is not None and len(by_corner.values):
        lists = _index_lists(face)
        assert lists is not None
        lengths = np.diff(list_starts(lists))
        whole = by_corner.lengths == 2 * lengths
        uvs = np.zeros((len(faces.items), 2))
        uvs[np.repeat(whole, lengths)] = by_corner.values[np.repeat(whole, by_corner.lengths)].reshape(-1, 2)
        index = np.arange(len(uvs), dtype=np.int32)
    elif (by_vertex := _scalars(vertex, *_UV)) is not None:
        uvs, index = by_vertex, faces.items
    else:
        return None
    return CornerValues(from_bottom_left(uvs), index)


def _texture_numbers(face: Element, kept: Array, mesh: Mesh, count: int) -> Ints | None:
    given = _scalars(face, "texnumber")
    if given is None:
        return None
    numbers = np.zeros(mesh.element_count, np.int32)
    numbers[: mesh.faces.rows] = np.nan_to_num(given[kept, 0].astype(np.float64)).clip(0, count - 1)
    return numbers


def _colors(element: Element) -> Singles | None:
    for rgb in _RGB:
        alphas = ("alpha", "diffuse_alpha", "a") if rgb == "r g b" else ("alpha", "diffuse_alpha")
        colors = _scalars(element, *(f"{rgb} {alpha}" for alpha in alphas), rgb)
        if colors is not None:
            declared = next(field.type for field in element.fields if field.name == rgb.split()[0])
            scale = full_scale if declared.kind == "f" else integer_scale
            return linear_colors(colors, 255 if declared.itemsize == 1 else scale(colors[:, :3]))
    harmonics = _scalars(element, "f_dc_0 f_dc_1 f_dc_2")
    return None if harmonics is None else linear_colors(0.5 + _CONSTANT_HARMONIC * harmonics)


def _colored(mesh: Mesh, by_vertex: Singles | None, by_face: Singles | None) -> Mesh:
    """Programs write both kinds, and leave the one that is not meant at a single colour."""
    if by_face is None or (by_vertex is not None and (by_vertex != by_vertex[0]).any()):
        return replace(mesh, vertex_colors=by_vertex)
    if by_vertex is not None and (by_face == 1).all():
        return replace(mesh, vertex_colors=by_vertex)
    return replace(mesh, face_colors=by_face)
