"""One glTF primitive as a mesh, in the pose that its morph weights and its skin give it."""

from collections.abc import Sequence

import numpy as np

from renderer.base.arrays import Array, Floats, Ints, Ragged, starts_from
from renderer.formats.assembly import BYTES_PER_MESH
from renderer.formats.finishing import as_indices
from renderer.formats.gltf.accessors import Document, normalized
from renderer.formats.gltf.draco import decompress
from renderer.formats.gltf.materials import Materials
from renderer.formats.gltf.schema import Primitive
from renderer.formats.model import FileError
from renderer.geometry.transforms import cofactors
from renderer.scene.mesh import CornerValues, Mesh

_POINTS, _LINES, _LINE_LOOP, _LINE_STRIP, _TRIANGLES, _TRIANGLE_STRIP, _TRIANGLE_FAN = range(7)
# The price of handling an array at all, so that the budget bounds the time spent on tiny ones.
_LEAST_BYTES = 512


def read_primitive(
    document: Document, primitive: Primitive, materials: Materials, weights: Sequence[float], joints: Floats | None
) -> Mesh | None:
    """None where there is nothing to draw. `joints` are the (J, 4, 4) matrices of its skin."""
    document.upload.budget.spend(BYTES_PER_MESH + len(primitive.targets) * _LEAST_BYTES, "for its primitives")
    if "POSITION" not in primitive.attributes:
        return None
    attributes = _Attributes(document, primitive, weights)
    if not len(attributes.indices):
        return None
    vertices, normals = attributes.required("POSITION", 3), attributes.get("NORMAL", 3)
    faces, lines, points = _elements(attributes.mode, attributes.indices)
    surface, uv_sets = materials.surface(primitive.material)
    tangents = _tangents(attributes) if surface.normal_map and normals is not None else None
    if joints is not None and "JOINTS_0" in primitive.attributes:
        matrices = _skin_matrices(attributes, joints, len(vertices))
        vertices, normals, faces = _posed(matrices, vertices, normals, faces)
        tangents = None if tangents is None else _posed_tangents(matrices[:, :, :3], tangents)
    if not uv_sets and "TEXCOORD_0" in primitive.attributes:
        uv_sets = [0]  # For a texture that a request puts on it.
    uvs = [attributes.get(f"TEXCOORD_{number}", 2) for number in uv_sets]
    no_uvs = np.zeros((len(vertices), 2), np.float32)
    colors = attributes.get("COLOR_0", 3, 4)
    if colors is not None:
        colors = colors[:, :3] if primitive.material is None else colors  # The default material is opaque.
        colors = np.pad(normalized(colors), ((0, 0), (0, 4 - colors.shape[1])), constant_values=1)
    mesh = Mesh(
        vertices,
        faces,
        lines,
        points,
        normals=None if normals is None else CornerValues(normals, faces.items),
        uvs=tuple(CornerValues(no_uvs if uv is None else uv, faces.items) for uv in uvs),
        tangents=tangents,
        vertex_colors=colors,
        surfaces=(surface,),
    )
    return mesh if mesh.element_count else None


class _Attributes:
    """A primitive's attributes, morphed, for only the vertices that it uses: many may share one long accessor."""

    def __init__(self, document: Document, primitive: Primitive, weights: Sequence[float]) -> None:
        self.document = document
        self.mode: int = primitive.mode
        self._primitive = primitive
        self._targets = [(weight, target) for weight, target in zip(weights, primitive.targets, strict=False) if weight]
        self._decompressed: dict[str, Array] = {}
        indices = None
        if primitive.extensions and primitive.extensions.draco:
            self._decompressed, indices = decompress(document, primitive, primitive.extensions.draco)
            self.mode = _TRIANGLES
        elif primitive.indices is not None:
            indices = document.array(primitive.indices, "indices", 1)
        self._count = len(self._stored("POSITION", 3))
        corners = self._count if indices is None else indices.size
        document.upload.budget.allow_triangles(corners // 3)
        document.upload.budget.spend(corners * (4 if self.mode == _TRIANGLES else 16), "for its primitives")
        self._used: Array | slice = slice(None)
        if indices is None:
            self.indices = np.arange(self._count, dtype=np.int32)
        else:
            self._keep_used(as_indices(indices.reshape(-1), self._count, "A primitive"))

    def _keep_used(self, indices: Ints) -> None:
        if len(indices) < self._count:
            self._used, inverse = np.unique(indices, return_inverse=True)
            self.indices = inverse.astype(np.int32)
            return
        used = np.zeros(self._count, np.bool_)
        used[indices] = True
        self.indices = indices
        if not used.all():
            self._used, self.indices = np.flatnonzero(used), starts_from(used)[indices]

    def get(self, name: str, *widths: int) -> Array | None:
        return self.required(name, *widths) if name in self._primitive.attributes else None

    def required(self, name: str, *widths: int) -> Array:
        values = self._select(self._stored(name, *widths), name)
        for weight, target in self._targets:
            if name in target:
                width = 3 if name == "TANGENT" else values.shape[1]  # A tangent's sign is not morphed.
                shifts = self._select(self.document.array(target[name], f"a morph target's {name}", width), name)
                values = values.astype(np.float64)
                values[:, :width] += weight * shifts.astype(np.float64)
        return values

    def _stored(self, name: str, *widths: int) -> Array:
        if name not in self._primitive.attributes:
            raise FileError(f"A primitive lacks its {name}.")
        values = self._decompressed.get(name)
        if values is None:
            return self.document.array(self._primitive.attributes[name], name, *widths)
        if values.ndim != 2 or values.shape[1] not in widths:
            raise FileError(f"A Draco mesh's {name} has the wrong number of components.")
        return values

    def _select(self, values: Array, name: str) -> Array:
        if len(values) < self._count:
            raise FileError(f"A primitive has {self._count:,} positions, but only {len(values):,} of {name}.")
        selected = values[: self._count][self._used]
        self.document.upload.budget.spend(max(selected.size * 4, _LEAST_BYTES), "for its primitives")
        return selected


def _tangents(attributes: _Attributes) -> Array | None:
    try:
        return attributes.get("TANGENT", 4)
    except FileError as error:
        attributes.document.upload.warn(f"Its tangents are ignored. {error}")
        return None


def _elements(mode: int, indices: Ints) -> tuple[Ragged, Ragged, Ints]:
    """Faces, lines and points."""
    none = Ragged.from_lists()
    if mode == _POINTS:
        return none, none, indices
    if mode in (_LINE_LOOP, _LINE_STRIP):
        line = np.append(indices, indices[0]) if mode == _LINE_LOOP else indices
        return none, Ragged.from_table(line[None]) if len(indices) > 1 else none, none.items
    if mode == _LINES:
        return none, Ragged.from_table(indices[: len(indices) // 2 * 2].reshape(-1, 2)), none.items
    if mode == _TRIANGLES:
        return Ragged.from_table(indices[: len(indices) // 3 * 3].reshape(-1, 3)), none, none.items
    step = np.arange(len(indices) - 2)
    if mode == _TRIANGLE_STRIP:
        corners = [step, step + 1 + step % 2, step + 2 - step % 2]
    else:
        corners = [step + 1, step + 2, np.zeros_like(step)]
    return Ragged.from_table(indices[np.stack(corners, axis=1)]), none, none.items


def _skin_matrices(attributes: _Attributes, joints: Floats, count: int) -> Floats:
    """(count, 3, 4): linear blend skinning."""
    attributes.document.upload.budget.allow(count * 384, "to pose its skin")
    blended, total = np.zeros((count, 3, 4)), np.zeros(count)
    number = 0
    while (chosen := attributes.get(f"JOINTS_{number}", 4)) is not None:
        weights = attributes.required(f"WEIGHTS_{number}", 4).astype(np.float64)
        chosen = np.where(weights != 0, chosen, 0).astype(np.int64)
        if chosen.min() < 0 or chosen.max() >= len(joints):
            raise FileError(f"A vertex follows joint {chosen.max()}, but its skin has {len(joints)} joints.")
        for column in range(4):
            blended += joints[chosen[:, column], :3] * weights[:, column, None, None]
        total += weights.sum(axis=1)
        number += 1
    blended[total == 0], total[total == 0] = np.eye(4)[:3], 1
    return blended / total[:, None, None]


def _posed(
    matrices: Floats, vertices: Array, normals: Array | None, faces: Ragged
) -> tuple[Array, Array | None, Ragged]:
    """Each vertex under its own matrix. A triangle that they mirror is rewound, to keep its outside outside."""
    minors, determinants = cofactors(matrices)
    if normals is not None:
        normals = np.einsum("nij,nj->ni", minors / determinants[:, None, None], normals)
    triangles = faces.items.reshape(-1, 3)
    mirrored = determinants[triangles].sum(axis=1, keepdims=True) < 0
    faces = Ragged.from_table(np.where(mirrored, triangles[:, [0, 2, 1]], triangles))
    return np.einsum("nij,nj->ni", matrices[:, :, :3], vertices) + matrices[:, :, 3], normals, faces


def _posed_tangents(linear: Floats, tangents: Array) -> Floats:
    signs = tangents[:, 3] * np.sign(np.linalg.det(linear))
    return np.column_stack([np.einsum("nij,nj->ni", linear, tangents[:, :3]), signs])
