"""The forms that a value may take in Python, for type checkers. `types.py` builds the request out of them."""

import os
from collections.abc import Mapping, Sequence
from typing import IO, TYPE_CHECKING, Any, Protocol, TypeAlias, Union

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from PIL.Image import Image

    from renderer.formats.model import ModelFile


class ArrayLike(Protocol):
    """What numpy can take as an array, such as a tensor."""

    def __array__(self) -> NDArray[Any]: ...


class MeshLike(Protocol):
    """Such as a `trimesh.Trimesh`. It may also have `faces`, and colours."""

    @property
    def vertices(self) -> Any: ...


class SceneLike(Protocol):
    """Such as a `trimesh.Scene`."""

    @property
    def geometry(self) -> Mapping[str, Any]: ...

    @property
    def graph(self) -> Any: ...


Number: TypeAlias = float | np.floating[Any] | np.integer[Any]
Whole: TypeAlias = int | np.integer[Any]
Switch: TypeAlias = bool | np.bool_
Numbers: TypeAlias = Sequence[Number] | ArrayLike
Rows: TypeAlias = Sequence[Numbers] | ArrayLike
Color: TypeAlias = str | Numbers
Colors: TypeAlias = Sequence[Color] | ArrayLike

FilePath: TypeAlias = str | os.PathLike[str]
Content: TypeAlias = bytes | bytearray | memoryview | IO[bytes] | IO[str]
Files: TypeAlias = FilePath | Content | Sequence[FilePath] | Mapping[str, bytes]
"""A model file: its path, its content, the paths of it and its side files, or their contents by name."""
MeshSource: TypeAlias = Union[FilePath, Content, "ModelFile", MeshLike, SceneLike]
ImageSource: TypeAlias = Union[FilePath, Content, "Image", ArrayLike]
