"""What a dataset shows. It travels to each worker once, as the files that it is read from."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from renderer import Limits, RequestError
from renderer.base.lazy import lazy
from renderer.formats.names import MODEL_SUFFIXES
from renderer.formats.reading import ModelFile, read_model
from renderer.geometry.vectors import perpendicular, unit
from renderer.options import ViewOptions
from renderer.pipeline import Pipeline
from renderer.scene.frames import FramesRequest, asks_for_frames
from renderer.scene.request import RenderRequest
from renderer.scene.scene import FlatScene, Scene, SceneObject
from renderer.scene.validation import parse
from renderer.side_files import with_side_files
from renderer.stages.camera import view_of
from renderer.stages.models import attach_models
from service.cli.dataset.shots import Instance, Shot
from service.cli.local import document_in, local_settings, read_input
from service.store.folder import Store

_BOP_NAME = re.compile(r"obj_(\d{1,18})")
# Intensity and the way that each travels: across, up and across again. None leaves a side without shape.
_LAMPS = ((0.55, (-0.5, -0.8, -0.4)), (0.35, (0.8, -0.3, -0.2)), (0.35, (-0.2, -0.2, 0.9)), (0.2, (0.1, 0.9, -0.2)))
_AMBIENT = 0.2


@dataclass
class Scenery:
    text: bytes | None
    """A request; or None to draw the first model."""
    files: dict[str, dict[str, bytes]]
    """Each model's, by its id."""
    options: ViewOptions
    limits: Limits
    is_for_reconstruction: bool
    """Then the default lights must stand still, and the default background is transparent."""
    _models: dict[str, ModelFile] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        return Scenery, (self.text, self.files, self.options, self.limits, self.is_for_reconstruction)

    @lazy
    def whole(self) -> Pipeline:
        if self.text is None:
            request = self.options.request_for(self.model(next(iter(self.files))), self.limits)
        else:
            document = document_in(self.text, self.options)
            request = parse(FramesRequest if asks_for_frames(document) else RenderRequest, document)
            attach_models(request.scene, self._find, self.limits)
        if self.is_for_reconstruction:
            request = request.model_copy(update={"scene": _for_reconstruction(request)})
            if self.text is None and not self.options.given("ambient_occlusion"):  # It changes with the view.
                plain = request.pipeline.model_copy(update={"ambient_occlusion": None})
                request = request.model_copy(update={"pipeline": plain})
        return Pipeline(request, self.limits)

    def model(self, model_id: str) -> ModelFile:
        if model_id not in self._models:
            self._models[model_id] = read_model(self.files[model_id], self.limits)
        return self._models[model_id]

    def names_of(self, number: int, flat: FlatScene) -> list[str]:
        """What an object that has a mesh goes by, with the best name for its kind first."""
        item, spec = flat.items[number], flat.specs[flat.spec_numbers[number]]
        assert spec is not None
        last = (spec.id or next(iter(self.files))) if spec.type == "model" else spec.type
        return [name for name in (item.mesh, item.name) if name and isinstance(name, str)] + [last]

    def pipelines(self, shots: Iterable[Shot]) -> Iterator[Pipeline]:
        """Those of one size share their shadow maps."""
        last = self.whole
        for shot in shots:
            request = self.whole.request
            shape = {"width": shot.sensor.width, "height": shot.sensor.height, "viewport": None, "pixel_aspect": 1}
            image = request.image.model_copy(update=shape | {"buffer": "color"})
            request = request.model_copy(update={"image": image})
            if shot.instances:
                last = Pipeline(request.model_copy(update={"scene": self._scene_of(shot.instances)}), self.limits)
            elif last is self.whole or last.request.image != request.image:
                last = Pipeline(request, self.limits, self.whole.world)
            camera = shot.camera(with_up=bool(request.scene.ground_shadow or request.scene.environment))
            yield last.seen_by(camera, view_of(last.world, camera, request.image))

    def _find(self, model_id: str) -> ModelFile | None:
        """A stored model joins `files`, so that workers need no store."""
        if model_id not in self.files:
            settings = local_settings()
            if (files := Store(settings.data_dir, settings.max_store_bytes).read(model_id)) is None:
                return None
            self.files[model_id] = files
        return self.model(model_id)

    def _scene_of(self, instances: Iterable[Instance]) -> Scene:
        usual, objects = self.whole.request.scene, []
        for obj_id, matrix in instances:
            steps = [{"type": "matrix", "rows": matrix.tolist()}]
            mesh, material = {"type": "model", "id": bop_name(obj_id)}, usual.objects[0].material
            objects.append(parse(SceneObject, {"mesh": mesh, "transform": steps, "material": material}))
        scene = Scene(objects=objects)
        scene = scene.model_copy(
            update={name: getattr(usual, name) for name in Scene.model_fields.keys() - {"objects"}}
        )
        attach_models(scene, self.model, self.limits)
        return scene


def bop_name(obj_id: int) -> str:
    return f"obj_{obj_id:06}"


def bop_id(name: str) -> int | None:
    return int(match[1]) if (match := _BOP_NAME.fullmatch(name)) else None


def read_source(source: Path, models: Mapping[str, str]) -> tuple[bytes | None, dict[str, dict[str, bytes]]]:
    """A `Scenery`'s text and files."""
    if source.is_dir():
        raise RequestError("", f"{source} is a folder. A folder of models goes only with the --cameras of a BOP scene.")
    content = read_input(source, source.read_bytes())
    if isinstance(content, bytes):
        return content, {name: with_side_files(Path(path), Path(path).read_bytes()) for name, path in models.items()}
    if models:
        raise RequestError("", "--model gives a request its models, and this is no request.")
    return None, {source.stem: content}


def read_bop_models(source: Path, obj_ids: set[int]) -> dict[str, dict[str, bytes]]:
    if source.is_dir():
        paths = {bop_id(path.stem): path for path in sorted(source.iterdir()) if path.suffix.lower() in MODEL_SUFFIXES}
    elif len(obj_ids) == 1:
        paths = dict.fromkeys(obj_ids, source)
    else:
        listed = ", ".join(map(str, sorted(obj_ids)))
        raise RequestError("", f"The scene has objects {listed}. Choose one by --obj-id, or give the models' folder.")
    files = {}
    for obj_id in sorted(obj_ids):
        if obj_id not in paths:
            raise RequestError("", f"{source} has no {bop_name(obj_id)}.ply, and the scene has that object.")
        content = read_input(paths[obj_id], paths[obj_id].read_bytes())
        if isinstance(content, bytes):
            raise RequestError(
                "", "A BOP scene gives the poses of models. Give a model or their folder, not a request."
            )
        files[bop_name(obj_id)] = content
    return files


def _for_reconstruction(request: RenderRequest) -> Scene:
    scene, up = request.scene, unit(request.camera.up)
    axes = np.array([perpendicular(up), up, np.cross(perpendicular(up), up)])
    lamps = [{"type": "directional", "intensity": power, "direction": (way @ axes).tolist()} for power, way in _LAMPS]
    lights = [{"type": "ambient", "intensity": _AMBIENT}, *lamps]
    usual = parse(Scene, {"objects": [], "lights": lights, "background": "transparent"})
    background = scene.background if "background" in scene.model_fields_set else usual.background
    has_studio = scene.lights is None and not scene.environment
    return scene.model_copy(update={"lights": usual.lights if has_studio else scene.lights, "background": background})
