"""What a reader gives back, and what it raises."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from renderer.base.arrays import Array
from renderer.base.errors import MissingReaderError, RequestError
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
        kind = MissingReaderError if isinstance(error, MissingReaderError) else RequestError
        raise kind("", f"{name[-200:]}: {error}" if name else str(error)) from None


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


class Plate(NamedTuple):
    """One build plate of a slicer's project."""

    number: int
    name: str
    parts: list[int]
    """Their places among the model's parts."""


class Contents(NamedTuple):
    """A reader's result. Its mesh may break any of `Mesh`'s rules until it has been `finished`."""

    mesh: Mesh
    parts: list[Part] | None = None
    cameras: tuple[FileCamera, ...] = ()
    animations: Animations | None = None
    up: Literal["y", "z"] | None = None
    """If the file says, and not its format."""
    unit: float | None = None
    plates: tuple[Plate, ...] = ()


@dataclass(frozen=True, eq=False)
class ModelFile:
    mesh: Mesh
    """The whole model, in the file's own units and axes, with transforms and instances applied."""
    format: str
    """Such as `obj`, `glb` or `step`."""
    up: Literal["y", "z"]
    parts: list[Part]
    warnings: list[str]
    cameras: tuple[FileCamera, ...] = ()
    animations: Animations | None = None
    unit: float | None = None
    """The length of one of its units in metres, if the file states it."""
    plates: tuple[Plate, ...] = ()
    _on_plates: dict[int | None, "ModelFile"] = field(default_factory=dict, init=False)

    def on_plate(self, number: int | None) -> "ModelFile":
        """With only the faces on one plate, which keep their numbers. None is the first, with a warning of others."""
        from renderer.formats.plates import on_plate

        if not self.plates and number in (None, 1):
            return self
        if number not in self._on_plates:
            self._on_plates[number] = on_plate(self, number)
        return self._on_plates[number]

    def __repr__(self) -> str:
        return f"<Model: {self.format}, {self.mesh.face_count:,} faces, {self.up} up>"

    @property
    def nbytes(self) -> int:
        """About how much memory it holds, textures and what drawing adds included."""
        mesh = self.mesh
        held: list[Array | None] = [mesh.vertices, *mesh.faces, *mesh.lines, mesh.points, *(mesh.normals or ())]
        held += [mesh.vertex_colors, mesh.face_colors, mesh.element_surfaces, mesh.point_numbers, mesh.face_numbers]
        held += [mesh.tangents, *(array for uvs in mesh.uvs for array in uvs)]
        sizes = {id(array): array.nbytes for array in held if isinstance(array, np.ndarray)}
        if self.animations:
            sizes |= {id(content): len(content) for content in self.animations.files.values()}
        bitmaps = {each.bitmap for surface in mesh.surfaces for each in surface.maps if each}
        textures = sum(each.texels.nbytes * 7 // 3 for each in bitmaps)  # Mipmaps take 4/3 as much again.
        geometry = sum(sizes.values()) + _DERIVED_BYTES_PER_CORNER * len(mesh.faces.items)
        return geometry * (2 if self.plates else 1) + textures  # Each plate that is drawn is a copy.


def quoted(text: str) -> str:
    """A piece of a file, made fit for a message. The end of a long one is kept, since a path has its file there."""
    return repr(text if len(text) <= 100 else f"{text[:50]}...{text[-50:]}")
