"""A model as BOP's renderers read it: a PLY with a normal at each vertex, and a colour or a place in one texture."""

from collections.abc import Iterator

import numpy as np

from renderer.base.arrays import Array, Bytes, Floats, Ints
from renderer.base.color import linear_from_srgb, srgb_from_linear
from renderer.output.png import encode_png
from renderer.scene.mesh import Mesh
from renderer.scene.surface import TextureMap
from service.cli.dataset.layouts.bop_models import Shape

Columns = dict[str, Array]
"""A PLY's properties, by name."""

# Barycentric coordinates inside a triangle, in no pattern that a texture's could line up with.
_SAMPLES = np.random.default_rng(0).dirichlet((2, 2, 2), 12)


def model_files(stem: str, shape: Shape) -> Iterator[tuple[str, list[bytes]]]:
    """By name, in pieces. A model with several textures gets their colours at its vertices."""
    mesh = shape.mesh
    of_corners = mesh.surface_numbers[mesh.triangle_faces].repeat(3)
    textures = {number: shape.surfaces[number].texture for number in np.unique(of_corners).tolist()}
    colors = _corner_colors(shape, of_corners)
    texture = next(iter(textures.values()), None)
    if texture and all(each == texture for each in textures.values()) and not np.ptp(colors, axis=0).any():
        u, v = _corner_uvs(mesh, texture, np.arange(len(colors))).astype("<f4").T
        columns = {"texture_u": u, "texture_v": 1 - v}
        yield f"{stem}.ply", _ply(shape, columns, {}, [f"comment TextureFile {stem}.png"])
        yield f"{stem}.png", [encode_png(_tinted(texture.bitmap.texels, colors[0]), alpha=False)]
        return
    for number, own in textures.items():
        if own:
            corners = np.flatnonzero(of_corners == number)
            colors[corners] *= _means_round(mesh.triangles.ravel()[corners], _corner_uvs(mesh, own, corners), own)
    yield f"{stem}.ply", _ply(shape, _as_columns(colors), _as_columns(_vertex_colors(shape)), [])


def _ply(shape: Shape, of_corners: Columns, of_vertices: Columns, comments: list[str]) -> list[bytes]:
    """A vertex is repeated where its corners differ. One that no face has takes `of_vertices`, or zeros."""
    positions, corners = shape.vertices, shape.mesh.triangles.ravel()
    alone = np.flatnonzero(np.bincount(corners, minlength=len(positions)) == 0)
    columns = {
        name: np.concatenate([values, of_vertices[name][alone] if of_vertices else np.zeros(len(alone), values.dtype)])
        for name, values in of_corners.items()
    }
    vertices = np.concatenate([corners, alone])
    kept, renumbered = _distinct([vertices, *columns.values()])
    winding = -1 if np.linalg.det(shape.stretch) < 0 else 1
    geometry = np.hstack([positions, _normals(positions, shape.mesh.triangles[:, ::winding])])[vertices[kept]]
    table = dict(zip(("x", "y", "z", "nx", "ny", "nz"), geometry.astype("<f4").T, strict=True))
    table |= {name: values[kept] for name, values in columns.items()}
    faces = np.empty(len(corners) // 3, [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, renumbered[: len(corners)].reshape(-1, 3)[:, ::winding]
    header = ["ply", "format binary_little_endian 1.0", *comments, f"element vertex {len(kept)}"]
    header += [f"property {'uchar' if values.dtype == np.uint8 else 'float'} {name}" for name, values in table.items()]
    header += [f"element face {len(faces)}", "property list uchar int vertex_indices", "end_header\n"]
    return ["\n".join(header).encode(), np.rec.fromarrays(list(table.values())).tobytes(), faces.tobytes()]


def _distinct(columns: list[Array]) -> tuple[Array, Array]:
    """One of each set of equal rows, in the order of the first column; and each row's place among those."""
    order, is_new = np.lexsort(columns[::-1]), np.arange(len(columns[0])) == 0
    for values in columns:
        is_new[1:] |= values[order[1:]] != values[order[:-1]]
    places = np.empty_like(order)
    places[order] = is_new.cumsum() - 1
    return order[is_new], places


def _normals(positions: Floats, triangles: Ints) -> Floats:
    first, second, third = positions[triangles.T]
    normals = np.zeros_like(positions)
    np.add.at(normals, triangles, np.cross(second - first, third - first)[:, None])
    return np.asarray(normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300))


def _surface_colors(shape: Shape) -> Floats:
    return linear_from_srgb(np.array([surface.color for surface in shape.surfaces]))[:, :3]


def _corner_colors(shape: Shape, surfaces: Ints) -> Floats:
    """Linear, and before any texture."""
    mesh, colors = shape.mesh, _surface_colors(shape)[surfaces]
    if mesh.vertex_colors is not None:
        colors *= mesh.vertex_colors[mesh.triangles.ravel(), :3]
    if mesh.face_colors is not None:
        colors *= mesh.face_colors[mesh.triangle_faces.repeat(3), :3]
    return colors


def _vertex_colors(shape: Shape) -> Floats:
    own = shape.mesh.vertex_colors
    return np.asarray(_surface_colors(shape)[0] * (np.ones_like(shape.mesh.vertices) if own is None else own[:, :3]))


def _corner_uvs(mesh: Mesh, texture: TextureMap, corners: Array) -> Floats:
    uvs = np.zeros((len(corners), 2))
    if texture.uv_set < len(mesh.uv_sets):
        values, index = mesh.uv_sets[texture.uv_set]
        uvs[:] = values[mesh.by_triangle(index).ravel()[corners]]
    transform = np.reshape(texture.transform, (2, 3))
    return np.asarray(uvs @ transform[:, :2].T + transform[:, 2])


def _means_round(vertices: Ints, uvs: Floats, texture: TextureMap) -> Floats:
    """For each corner of some triangles: the texture's mean over those that meet at its vertex.

    The texel at the corner itself would not do: on a wall of bricks, that is mortar.
    """
    means = np.mean([_texels_at(texture, weights @ uvs.reshape(-1, 3, 2)) for weights in _SAMPLES], axis=0)
    _, groups, counts = np.unique(vertices, return_inverse=True, return_counts=True)
    return np.column_stack([np.bincount(groups, channel.repeat(3)) / counts for channel in means.T])[groups]


def _texels_at(texture: TextureMap, uvs: Floats) -> Floats:
    """The nearest, as linear colours."""
    texels, places = texture.bitmap.texels, []
    for along, wrap, size in zip(uvs.T, texture.wrap, texels.shape[1::-1], strict=True):
        inside = {"repeat": along % 1, "clamp": along, "mirror": 1 - np.abs(along % 2 - 1)}[wrap]
        places.append((inside * size).clip(0, size - 1).astype(np.intp))
    return linear_from_srgb(texels[places[1], places[0], :3] / 255)


def _tinted(texels: Bytes, color: Floats) -> Bytes:
    table, tinted = _as_bytes(linear_from_srgb(np.arange(256)[:, None].repeat(3, axis=1) / 255) * color), texels.copy()
    for channel in range(3):
        tinted[..., channel] = table[:, channel][texels[..., channel]]
    return tinted


def _as_columns(colors: Floats) -> Columns:
    return dict(zip(("red", "green", "blue"), _as_bytes(colors).T, strict=True))


def _as_bytes(light: Floats) -> Bytes:
    return (srgb_from_linear(light.clip(0, 1)) * 255 + 0.5).astype(np.uint8)
