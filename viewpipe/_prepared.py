"""A scene that is built once and drawn many times."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, Unpack

from renderer.base.errors import RequestError, pointer_to
from renderer.base.lazy import lazy
from renderer.frame import Frame
from renderer.option_table import DrawOptions
from renderer.pipeline import Pipeline
from renderer.scene.request import RenderRequest
from renderer.scene.scene import SceneObject
from renderer.scene.steps import Step as ParsedStep
from renderer.scene.validation import parse, suggest
from renderer.stages.world import moved_world
from renderer.stages.world_cache import world_of
from renderer.wording import in_pythons_words
from viewpipe._aliases import Rows
from viewpipe._frames import drawn
from viewpipe._loading import Loader, upright
from viewpipe.types import Camera, Step


class PreparedScene:
    """What `prepare` gives. It never changes, so threads may share it, and earlier frames stay as they were."""

    def __init__(self, document: Any, request: RenderRequest, loader: Loader) -> None:
        document = loader.options.applied_to(document)
        self._sections = {name: document[name] for name in ("camera", "pipeline", "image")}
        self._scene, self._limits, self._with_defaults = request.scene, loader.limits, loader.with_defaults
        self._up = request.camera.up if loader.up or loader.options.given("up") else None
        self._world = world_of(request.scene, loader.limits)

    def __repr__(self) -> str:
        return f"<PreparedScene: {len(self._world.objects):,} objects, {self._world.faces.rows:,} faces>"

    def render(
        self,
        camera: Camera | None = None,
        transforms: Mapping[Any, Sequence[Step | Rows] | Step | Rows] | None = None,
        **options: Unpack[DrawOptions],
    ) -> Frame:
        """Draw it, with another `camera` or with other `transforms` for objects of these names or numbers.

        Each takes the place of the prepared one, for this frame alone. So do the `options`, all but those
        that change materials.
        """
        with in_pythons_words():
            loader = Loader(self._limits, None, options)
            if fixed := loader.options.given("time", "animation"):
                raise TypeError(f"A file's pose is part of a prepared scene. Give {fixed[0]} to prepare.")
            if fixed := loader.options.given("color", "double_sided"):
                raise TypeError(f"Materials are part of a prepared scene. Give {fixed[0]} to prepare.")
            aimed = {} if camera is None else loader.converted({"camera": upright(camera, self._up)})
            document = loader.options.applied_to(self._sections | aimed | {"scene": {"objects": []}})
            request = parse(RenderRequest, self._with_defaults(document))
            changed = request.scene.model_fields_set - {"objects"}
            scene = self._scene.model_copy(update={name: getattr(request.scene, name) for name in changed})
            steps = {} if transforms is None else self._steps(transforms, loader)
            world = moved_world(self._world, steps) if steps else self._world
            return drawn(Pipeline(request.model_copy(update={"scene": scene}), self._limits, world))

    def _steps(self, transforms: Mapping[Any, Any], loader: Loader) -> dict[int, tuple[ParsedStep, ...]]:
        if not isinstance(transforms, Mapping):
            raise TypeError("Give transforms by the objects' names or numbers, as in transforms={0: matrix}.")
        steps = {}
        for key, transform in transforms.items():
            try:
                steps[self._number(key)] = parse(SceneObject, loader.converted({"transform": transform})).transform
            except RequestError as error:
                pointer, detail = error.problems[0]
                raise RequestError(pointer_to("transforms", key) + pointer.removeprefix("/transform"), detail) from None
        return steps

    def _number(self, key: object) -> int:
        count = len(self._world.objects)
        if isinstance(key, Integral):
            if not 0 <= int(key) < count:
                raise RequestError("", f"There is no object {key}: the scene has {count}, numbered from 0.")
            return int(key)
        numbers = self._numbers_by_name.get(key, []) if isinstance(key, str) else []
        if len(numbers) > 1:
            raise RequestError("", f"Objects {numbers[0]} and {numbers[1]} both have this name. Give a number.")
        if not numbers:
            names = list(self._numbers_by_name)[:50]
            advice = suggest(key, names, "The names are") if names else "Give its number."
            raise RequestError("", f"No object is named {key!r}. {advice}")
        return numbers[0]

    @lazy
    def _numbers_by_name(self) -> dict[str, list[int]]:
        numbers: dict[str, list[int]] = {}
        for number, name in enumerate(self._world.objects.names):
            if name is not None:
                numbers.setdefault(name, []).append(number)
        return numbers
