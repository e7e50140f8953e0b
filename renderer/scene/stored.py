"""A mesh that comes from a model file, which the request only names."""

from collections.abc import Callable
from typing import Annotated, Literal, Protocol

from pydantic import Field, PrivateAttr

from renderer.base.errors import RequestError
from renderer.scene.fields import Model, Name
from renderer.scene.mesh import Counts, Mesh


class UnknownModelError(RequestError):
    """No model has that id."""


class Loaded(Protocol):
    """A model file that has been read."""

    @property
    def mesh(self) -> Mesh: ...

    @property
    def warnings(self) -> list[str]: ...

    def on_plate(self, number: int | None) -> "Loaded": ...


FindModel = Callable[[str], Loaded | None]


class StoredModel(Model):
    """An uploaded model, as one object. It keeps its own materials, but for the fields that `material` sets."""

    type: Literal["model"]
    """The type of mesh."""
    id: Name
    """From `POST /v1/models`."""
    plate: Annotated[int, Field(ge=1)] | None = None
    """Of a slicer's project: the one plate to take, numbered from 1. Left out, the mesh holds every plate."""
    _loaded: Loaded = PrivateAttr()

    # Through the dictionary, because pydantic takes ten times as long to get or set a private attribute.
    def attach(self, loaded: Loaded) -> None:
        self.__pydantic_private__["_loaded"] = loaded  # type: ignore[index]

    @property
    def loaded(self) -> Loaded:
        return self.__pydantic_private__["_loaded"]  # type: ignore[index, no-any-return]

    def size_in_triangles(self) -> int:
        return self.loaded.mesh.size_in_triangles

    def counts(self) -> Counts:
        return self.loaded.mesh.counts()

    def build(self) -> Mesh:
        return self.loaded.mesh


def unknown_model(model_id: str, pointer: str = "") -> UnknownModelError:
    detail = f"There is no model {model_id[:80]!r}. Upload it with POST /v1/models, and use the id in the answer."
    return UnknownModelError(pointer, detail)
