"""FBX and 3DS, by way of assimp."""

import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, islice, pairwise
from typing import Any

import numpy as np

from renderer.base.arrays import Floats, Ragged
from renderer.formats.assembly import BYTES_PER_COPY, BYTES_PER_MESH, assemble
from renderer.formats.colors import as_rgba, fractions, linear_colors
from renderer.formats.finishing import as_indices, from_bottom_left
from renderer.formats.images import Images
from renderer.formats.model import Contents, FileError, Part
from renderer.formats.native.fbx import FbxExtras
from renderer.formats.native.process import convert
from renderer.formats.native.three_ds import MeshObject, mesh_objects
from renderer.formats.upload import Upload
from renderer.scene.mesh import CornerValues, Mesh
from renderer.scene.surface import Bitmap, Surface, TextureMap

# assimp's numbers for kinds of texture: that of a classic material, and that of a physically based one.
_COLOR, _EMISSION, _NORMALS = ("1", "12"), ("4", "14"), ("6", "13")
# What assimp calls the material of faces that have none, and a 3DS object that no node places.
_NO_MATERIAL, _NO_NODE = ("DefaultMaterial", "%%%DEFAULT"), "3DSMesh_"


def read_3ds(data: bytes, name: str, upload: Upload) -> Contents:
    converted = convert("assimp", data, upload.budget, "3ds")
    objects = list(islice(mesh_objects(data), upload.budget.limits.max_unpacked_bytes // BYTES_PER_MESH))
    return _contents(converted, _Materials(name, upload, FbxExtras(b"")), upload, objects)


def read_fbx(data: bytes, name: str, upload: Upload) -> Contents:
    converted = convert("assimp", data, upload.budget, "fbx")
    extras = FbxExtras(data)
    contents = _contents(converted, _Materials(name, upload, extras), upload)
    return contents._replace(up=extras.up, unit=extras.unit)


class _Materials:
    def __init__(self, name: str, upload: Upload, extras: FbxExtras) -> None:
        self._name, self._images, self._extras = name, Images(upload), extras
        self._embedded: dict[int, Bitmap | None] = {}

    def surface(self, given: dict[str, Any], has_uvs: bool) -> Surface:
        if given.get("NAME") in _NO_MATERIAL:
            return Surface(double_sided=True)
        paths = given.get("TEXTURES", {})
        texture, glow, normals = (
            self._map(paths, kinds) if has_uvs else None for kinds in (_COLOR, _EMISSION, _NORMALS)
        )
        # Without the map that says where it glows, all of it would.
        emissive = (0, 0, 0) if paths.keys() & _EMISSION else given.get("COLOR_EMISSIVE", (0, 0, 0))[:3]
        color = given.get("COLOR_DIFFUSE")
        shininess = float(np.fmax(given.get("SHININESS", 0), 0))
        return Surface(
            color=None if texture or color is None else as_rgba(color[:3]),  # A texture replaces the colour.
            opacity=float(fractions(given.get("OPACITY", 1))) or 1.0,
            roughness=(2 / (shininess + 2)) ** 0.25,
            emissive=as_rgba((1, 1, 1) if glow else emissive),
            double_sided=True,
            texture=texture,
            emissive_map=glow,
            normal_map=normals,
        )

    def _map(self, by_kind: dict[str, list[str]], kinds: tuple[str, ...]) -> TextureMap | None:
        paths = [path for kind in kinds for path in by_kind.get(kind, ())]
        if not paths:
            return None
        number = self._extras.image_number(paths[0])
        if number is None:
            bitmap = self._images.side_file(paths[0], self._name)
        else:
            if number not in self._embedded:
                self._embedded[number] = self._images.embedded(self._extras.images[number], f"in image {number}")
            bitmap = self._embedded[number]
        return TextureMap(bitmap) if bitmap else None


def _contents(converted: bytes, materials: _Materials, upload: Upload, objects: Sequence[MeshObject] = ()) -> Contents:
    end = converted.find(b"\n")
    upload.budget.allow(20 * end, "to read its nodes")
    scene = json.loads(converted[:end])
    upload.budget.spend(len(scene["meshes"]) * BYTES_PER_MESH, "for its meshes")
    meshes, rest = [], memoryview(converted)[end + 1 :]
    numbered = {str(number): each for number, each in enumerate(objects)}
    sources = [numbered.get(given["name"]) for given in scene["meshes"]]
    for given, source in zip(scene["meshes"], sources, strict=True):
        arrays = [rest[first:end] for first, end in pairwise(accumulate(given["sizes"], initial=0))]
        rest = rest[sum(given["sizes"]) :]
        surface = materials.surface(scene["materials"][given["material"]], len(arrays[3]) > 0)
        mesh = _mesh(arrays, given["faces"], surface)
        # assimp smooths every edge between faces that are in no group, even a cube's.
        meshes.append(replace(mesh, normals=None) if source and not source.has_smoothing_groups else mesh)
    world: list[Floats] = []
    choices, matrices, parts, faces = [], [], [], 0
    for name, parent, matrix, own in scene["nodes"]:
        upload.budget.spend((1 + len(own)) * BYTES_PER_COPY, "to place its meshes")
        # The root's matrix is assimp's own change of unit and axes.
        world.append(np.eye(4) if parent < 0 else world[parent] @ np.array(matrix))
        if own:
            choices += own
            matrices += [world[-1]] * len(own)
            source = sources[own[0]]
            label = source.name if source and name.startswith(_NO_NODE) else name
            parts.append(Part(label, faces, sum(meshes[number].faces.rows for number in own)))
            faces += parts[-1].faces
    return Contents(assemble(meshes, np.array(choices, np.int64), np.array(matrices), upload.budget), parts)


def _mesh(arrays: list[memoryview], faces: int, surface: Surface) -> Mesh:
    count = len(arrays[0]) // 12
    indices = as_indices(np.frombuffer(arrays[1], np.uint32), count, "A face")
    if not faces or len(indices) not in (faces, 2 * faces, 3 * faces):
        raise FileError("One of its meshes is damaged.")
    vertices, _, normals, uvs, colors = (np.frombuffer(each, np.float32) for each in arrays)
    positions, rows = vertices.reshape(-1, 3).astype(np.float64), Ragged.from_table(indices.reshape(faces, -1))
    tints = linear_colors(colors.reshape(count, -1)) if len(colors) and colors.reshape(count, -1)[:, :3].any() else None
    if len(indices) < 3 * faces:
        strokes: dict[str, Any] = {"points": indices} if len(indices) == faces else {"lines": rows}
        return Mesh(positions, vertex_colors=tints, surfaces=(surface,), **strokes)
    return Mesh(
        positions,
        rows,
        normals=CornerValues(normals.reshape(count, 3), rows.items) if len(normals) else None,
        uvs=(
            CornerValues(from_bottom_left(uvs.reshape(count, -1)[:, [0, -1 if len(uvs) == count else 1]]), rows.items),
        )
        if len(uvs)
        else (),
        vertex_colors=tints,
        surfaces=(surface,),
    )
