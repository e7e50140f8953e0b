"""What a reader gives back, and what it raises."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from renderer.base.arrays import Array
from renderer.base.errors import RequestError
from renderer.scene.mesh import Mesh
from renderer.scene.surface import Surface

# What a mesh keeps for each corner once it has been drawn: its triangles, and the normals it computed.
_DERIVED_BYTES_PER_CORNER = 16
# For a file that says that nothing is to be drawn, unlike one in which no geometry was found.
NOTHING = Mesh(np.empty((0, 3)))


class FileError(RequestError):
    """What is wrong inside a file. `blaming` puts the file's name in front."""

    def __init__(self, cause: str) -> None:
        super().__init__("", cause)


@contextmanager
def blaming(name: str) -> Iterator[None]:
    try:
        yield
    except RequestError as error:
        raise RequestError("", f"{name[-200:]}: {error}" if name else str(error)) from None


class Part(NamedTuple):
    """A run of faces that the file names: an object, a group or a node."""

    name: str
    first_face: int
    faces: int


class FileCamera(NamedTuple):
    names: tuple[str, ...]
    """Its own, and its node's."""
    fields: dict[str, Any] | None
    """As a request gives a camera; None if it cannot be used."""


class Animations(NamedTuple):
    """A file's animations, and what it takes to read the file again in one of their poses."""

    names: tuple[str, ...]
    files: dict[str, bytes]
    main_file: str
    surfaces: dict[int | None, tuple[Surface, list[int]]]
    """Its materials, which are read only once."""


class Contents(NamedTuple):
    """A reader's result. Its mesh may break any of `Mesh`'s rules until it has been `finished`."""

    mesh: Mesh
    parts: list[Part] | None = None
    cameras: tuple[FileCamera, ...] = ()
    animations: Animations | None = None


@dataclass(frozen=True, eq=False)
class ModelFile:
    mesh: Mesh
    """The whole model, in the file's own units and axes, with transforms and instances applied."""
    format: str
    """`obj`, `stl`, `ply`, `off`, `gltf`, `glb` or `3mf`."""
    up: Literal["y", "z"]
    parts: list[Part]
    warnings: list[str]
    cameras: tuple[FileCamera, ...] = ()
    animations: Animations | None = None

    def __repr__(self) -> str:
        return f"<Model: {self.format}, {self.mesh.faces.rows:,} faces, {self.up} up>"

    @property
    def nbytes(self) -> int:
        """About how much memory it holds, textures and what drawing adds included."""
        mesh = self.mesh
        held: list[Array | None] = [mesh.vertices, *mesh.faces, *mesh.lines, mesh.points, *(mesh.normals or ())]
        held += [mesh.vertex_colors, mesh.face_colors, mesh.element_surfaces, mesh.point_numbers]
        held += [mesh.tangents, *(array for uvs in mesh.uvs for array in uvs)]
        sizes = {id(array): array.nbytes for array in held if isinstance(array, np.ndarray)}
        if self.animations:
            sizes |= {id(content): len(content) for content in self.animations.files.values()}
        bitmaps = {each.bitmap for surface in mesh.surfaces for each in surface.maps if each}
        textures = sum(each.texels.nbytes * 7 // 3 for each in bitmaps)  # Mipmaps take 4/3 as much again.
        return sum(sizes.values()) + textures + _DERIVED_BYTES_PER_CORNER * len(mesh.faces.items)


def quoted(text: str) -> str:
    """A piece of a file, made fit for a message."""
    return repr(text if len(text) <= 100 else text[:100] + "...")
