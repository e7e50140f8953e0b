"""From the command's arguments to the scene, the views and the layout. Nothing is written until these are sound."""

import hashlib
import itertools
from pathlib import Path
from typing import NamedTuple

import numpy as np
import orjson

from renderer import Limits, RequestError
from renderer.options import ViewOptions
from renderer.output.frames import Frames
from renderer.output.png16 import MOST_COUNTS, finest_unit
from renderer.scene.frames import FramesRequest
from renderer.scene.request import ImageOptions
from renderer.scene.validation import parse
from renderer.version import __version__
from service.cli.dataset.cameras.made import shots_around, shots_of
from service.cli.dataset.cameras.reading import read_cameras
from service.cli.dataset.layouts.bop import Bop
from service.cli.dataset.layouts.coco import Coco
from service.cli.dataset.layouts.layout import Layout
from service.cli.dataset.layouts.nerf import Nerf
from service.cli.dataset.scenery import Scenery, bop_id, bop_name, read_bop_models, read_source
from service.cli.dataset.shots import Shot
from service.cli.terminal import say
from service.store.folder import id_of

_LAYOUTS: dict[str, type[Layout]] = {"coco": Coco, "bop": Bop, "nerf": Nerf}
# Most tools expect thousandths. They serve while the farthest depth is at least this many counts.
_USUAL_UNIT, _FEWEST_COUNTS = 0.001, 250


class Wishes(NamedTuple):
    """The command's own flags."""

    layout: str
    cameras: Path | None
    views: int | None
    seed: int | None
    hemisphere: bool
    distance: float | None
    obj_id: int | None
    by: str
    models: list[str]
    """Each as ID=FILE."""


class Plan(NamedTuple):
    scenery: Scenery
    layout: Layout
    shots: list[Shot]

    def identity(self) -> str:
        """A hash of all that decides the files."""
        scenery = self.scenery
        models = {name: id_of(files) for name, files in scenery.files.items()}
        digest = hashlib.sha256(scenery.text or b"")
        digest.update(repr((__version__, models, scenery.options.model_dump(), self.layout)).encode())
        for shot in self.shots:
            digest.update(orjson.dumps(shot, lambda part: part.tolist() if isinstance(part, np.ndarray) else [*part]))
        return digest.hexdigest()


def plan(source: Path, wishes: Wishes, options: ViewOptions, limits: Limits) -> Plan:
    _check(wishes, options)
    shots, chosen = [], options.model_dump()
    if wishes.cameras:
        width, height = (chosen[side] or chosen["size"] for side in ("width", "height"))
        obj_id = bop_id(source.stem) if wishes.obj_id is None else wishes.obj_id
        shots = read_cameras(wishes.cameras, width, height, obj_id)
    if obj_ids := {instance.obj_id for shot in shots for instance in shot.instances}:
        text, files = None, read_bop_models(source, obj_ids)
    else:
        text, files = read_source(source, dict(each.split("=", 1) for each in wishes.models))
        if wishes.obj_id is not None:
            if text is not None or wishes.layout != "bop":
                raise RequestError("", "--obj-id goes with a model file, in --layout bop or a BOP scene's --cameras.")
            files = {bop_name(wishes.obj_id): files[source.stem]}
    scenery, kind = Scenery(text, files, options, limits, wishes.layout == "nerf"), _LAYOUTS[wishes.layout]
    request, image = scenery.whole.request, scenery.whole.request.image
    shots = [shot.set_like(request.camera) for shot in shots] or _made_shots(scenery, wishes)
    if image.format not in (None, "png", "jpeg", "webp"):
        raise RequestError("", f"A dataset's pictures are png, jpeg or webp, not {image.format}.")
    for warning in kind.warnings(request, shots):
        say(f"warning: {warning}")
    if any(kind.describable(shot.sensor) != shot.sensor for shot in shots):
        say(f"warning: The {wishes.layout} layout cannot describe this distortion or skew, so it is left out.")
        shots = [shot._replace(sensor=kind.describable(shot.sensor)) for shot in shots]
    _check_sensors(shots, limits)
    unit = image.depth_unit if "depth_unit" in image.model_fields_set else _depth_unit(scenery, shots)
    more = tuple(dict.fromkeys(name for name in (image.buffer, *(image.buffers or ())) if name != "color"))
    return Plan(scenery, kind(image.format or "png", unit, more, wishes.by == "part"), shots)


def _check(wishes: Wishes, options: ViewOptions) -> None:
    if wishes.layout not in _LAYOUTS:
        raise RequestError("", "Give a --layout of coco, bop or nerf.")
    if wishes.by not in ("object", "part"):
        raise RequestError("", "Give --by object or --by part.")
    if not all("=" in each for each in wishes.models):
        raise RequestError("", "Give --model as ID=FILE, where ID is that of a model mesh in the request.")
    if wishes.cameras and wishes.views:
        raise RequestError("", "Give either --cameras or --views, not both.")
    if not wishes.views and (wishes.seed is not None or wishes.hemisphere or wishes.distance is not None):
        raise RequestError("", "--seed, --hemisphere and --distance go with --views.")
    if wishes.distance is not None and not 0 < wishes.distance < 1e30:
        raise RequestError("", "Give a --distance above 0.")
    if wishes.by == "part" and wishes.layout != "coco":
        raise RequestError("", "--by part goes with --layout coco.")
    if aims := options.given("view", "azimuth", "elevation", "projection", "camera"):
        raise RequestError("", f"A dataset has cameras of its own, so --{aims[0]} has no use. Leave it out.")
    if wishes.cameras and (framing := options.given("fov", "margin")):
        raise RequestError("", f"The file of --cameras gives each lens, so --{framing[0]} has no use. Leave it out.")
    if (wishes.cameras or wishes.views) and options.given("turntable"):
        raise RequestError("", f"Give either --{'cameras' if wishes.cameras else 'views'} or --turntable, not both.")


def _made_shots(scenery: Scenery, wishes: Wishes) -> list[Shot]:
    whole = scenery.whole
    if wishes.views:
        return shots_around(
            whole, wishes.views, wishes.seed or 0, hemisphere=wishes.hemisphere, distance=wishes.distance
        )
    if isinstance(whole.request, FramesRequest):
        return shots_of(Frames(whole.request, whole))
    raise RequestError("", "Give --views N, or --cameras with a file, or a request that has cameras or a turntable.")


def _check_sensors(shots: list[Shot], limits: Limits) -> None:
    for sensor, shot in {shot.sensor: shot for shot in shots}.items():
        try:
            shot.camera()
            parse(ImageOptions, {"width": sensor.width, "height": sensor.height})
            limits.check("max_pixels", sensor.width * sensor.height, "pixels", "/image")
        except RequestError as error:
            raise RequestError("", f"View {shot.number}: {error}") from None


def _depth_unit(scenery: Scenery, shots: list[Shot]) -> float:
    """One for all the views, in which the far corners of the scene's box fit."""
    meshes = {each.obj_id: scenery.model(bop_name(each.obj_id)).mesh for shot in shots for each in shot.instances}
    points = {obj_id: mesh.vertices for obj_id, mesh in meshes.items()} | {-1: scenery.whole.world.positions}
    corners = {
        key: np.array(list(itertools.product(*zip(each.min(axis=0), each.max(axis=0), strict=True), [1.0]))).T
        for key, each in points.items()
        if len(each)
    }
    depths = (
        min(float((shot.camera_from_world[2] @ matrix @ corners[key]).max()), shot.far or np.inf)
        for shot in shots
        for key, matrix in shot.instances or [(-1, np.eye(4))]
        if key in corners
    )
    farthest = max(depths, default=0)
    is_usual = farthest <= 0 or _FEWEST_COUNTS <= farthest / _USUAL_UNIT <= MOST_COUNTS
    return _USUAL_UNIT if is_usual else finest_unit(farthest)
