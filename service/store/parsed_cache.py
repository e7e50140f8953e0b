"""Stored models, parsed when they are first used and then kept in a cache that is bounded in bytes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from renderer import Limits
from renderer.base.cache import ByteCache
from renderer.formats.reading import ModelFile, read_model
from renderer.geometry.extents import extent
from renderer.reports.answer import Answer, Part, Rows3
from renderer.scene.stored import UnknownModelError, unknown_model
from service.runtime.settings import Settings
from service.store.folder import Store, id_of

Weigh = Callable[[int], None]

# Drawing a model leaves its world with it, and that holds about as much again.
_HELD_PER_MODEL_BYTE = 2
_HELD_BY_ANY_MODEL = 16384


@dataclass
class ModelPart(Part):
    name: str
    """Of the object, group or node in the file."""
    first_face: int
    faces: int


@dataclass
class ModelPlate(Part):
    number: int
    """For `plate`."""
    name: str
    parts: list[int]
    """The places in `parts` of what stands on it."""


@dataclass
class ModelDescription(Answer):
    id: str
    """For a mesh: `{"type": "model", "id": ...}`."""
    format: str
    vertices: int
    faces: int
    triangles: int
    bounds: Rows3
    """The least and the greatest x, y and z."""
    up: Literal["y", "z"]
    """The axis that points up in the file. A scene's camera does not follow it by itself."""
    parts: list[ModelPart]
    unit: float | None
    """The length of one of the model's units in metres, such as 0.001; null if the file does not state it."""
    plates: list[ModelPlate]
    """Of a slicer's project, those that hold anything."""


def describe(model_id: str, model: ModelFile) -> ModelDescription:
    mesh = model.mesh
    bounds = np.array(extent(mesh.vertices, np.eye(4))) if len(mesh.vertices) else np.zeros((2, 3))
    counts = len(mesh.vertices), mesh.face_count, len(mesh.triangles)
    parts = [ModelPart(*part) for part in model.parts]
    plates = [ModelPlate(*plate) for plate in model.plates]
    return ModelDescription(
        model.warnings, model_id, model.format, *counts, bounds, model.up, parts, model.unit, plates
    )


class Models:
    def __init__(self, settings: Settings) -> None:
        self._store = Store(settings.data_dir, settings.max_store_bytes)
        self._cache: ByteCache[str, ModelFile] = ByteCache(settings.model_cache_bytes)

    @property
    def cached_bytes(self) -> int:
        return self._cache.nbytes

    def __contains__(self, model_id: str) -> bool:
        return model_id in self._store

    def find(self, model_id: str, limits: Limits, weigh: Weigh = lambda _: None) -> ModelFile | None:
        """`weigh` is told the size of the files before they are read."""
        # The store is asked every time, because another process may have deleted the model.
        if model_id not in self._store:
            self._cache.discard(model_id)
            return None

        def load() -> tuple[ModelFile, int]:
            weigh(self._store.size_of(model_id) or 0)
            if (files := self._store.read(model_id)) is None:
                raise unknown_model(model_id)
            return _with_size(read_model(files, limits))

        try:
            return self._cache.get(model_id, load)
        except UnknownModelError:
            return None

    def add(self, files: Mapping[str, bytes], limits: Limits) -> ModelDescription:
        """Only what can be read is kept."""
        model_id = id_of(files)
        model = self.find(model_id, limits) or read_model(files, limits)
        description = describe(model_id, model)
        self._store.write(model_id, files)
        self._cache.get(model_id, lambda: _with_size(model))
        return description

    def delete(self, model_id: str) -> bool:
        self._cache.discard(model_id)
        return self._store.delete(model_id)


def _with_size(model: ModelFile) -> tuple[ModelFile, int]:
    return model, _HELD_PER_MODEL_BYTE * model.nbytes + _HELD_BY_ANY_MODEL
