"""Drawing in this process."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, Unpack, overload

from renderer.base.collector import uncollected
from renderer.base.errors import RequestError
from renderer.base.limits import Limits
from renderer.frame import Frame
from renderer.option_table import Options, StillOptions
from renderer.pipeline import Pipeline
from renderer.scene.frames import FramesRequest, asks_for_frames
from renderer.scene.request import BspRequest, RenderRequest
from renderer.wording import in_pythons_words
from viewpipe._aliases import Files, MeshSource, Whole
from viewpipe._frames import Frames, drawn
from viewpipe._loading import Loader, upright
from viewpipe._prepared import PreparedScene
from viewpipe.types import Camera, Request, Turntable

Source: TypeAlias = Request | MeshSource | Files
Models: TypeAlias = Mapping[str, MeshSource | Files]


@overload
def render(  # type: ignore[overload-overlap]
    source: Source,
    limits: Limits | None = None,
    models: Models | None = None,
    *,
    turntable: int,
    **options: Unpack[StillOptions],
) -> Frames: ...


@overload
def render(
    source: Source, limits: Limits | None = None, models: Models | None = None, **options: Unpack[Options]
) -> Frame: ...


def render(
    source: Source, limits: Limits | None = None, models: Models | None = None, **options: Any
) -> Frame | Frames:
    """Draw a request, a model file (a path, bytes or an open file), a loaded model, or a mesh such as trimesh's.

    >>> viewpipe.render("part.stl", width=512, view="top").save("part.png")
    >>> depth = viewpipe.render({"scene": {"objects": [{"mesh": {"type": "box"}}]}}).depth

    `options` replace the request's own fields. `models` holds what its `{"type": "model", "id": ...}` meshes name.
    With `turntable` the result is that many `Frames`, which save as an animation.
    Raises RequestError for what is invalid or past `limits`, and issues a RenderWarning if the picture is empty.
    """
    with in_pythons_words(), uncollected():
        loader = Loader(limits, models, options)
        if loader.options.given("turntable"):
            request = loader.parsed(FramesRequest, loader.document_for(source))
            return Frames(request, loader.limits, loader.options.joining())
        document = _for_one_picture(loader.document_for(source))
        kind = BspRequest if isinstance(document, dict) and "viewpoint" in document else RenderRequest
        return drawn(Pipeline(loader.parsed(kind, document), loader.limits))


def render_frames(
    source: Source,
    limits: Limits | None = None,
    models: Models | None = None,
    *,
    cameras: Sequence[Camera] | None = None,
    turntable: Whole | Turntable | None = None,
    **options: Unpack[StillOptions],
) -> Frames:
    """One scene from several `cameras`, or on a `turntable` of so many frames. A request may hold either itself.

    >>> for frame in viewpipe.render_frames("part.stl", cameras=[{"orbit": "front"}, {"orbit": "top"}]): ...
    >>> viewpipe.render_frames("part.stl", turntable=36).save("part.gif")

    The scene is built and the cameras are checked at once. Each frame is drawn when it is reached.
    """
    with in_pythons_words(), uncollected():
        loader = Loader(limits, models, options)
        document = loader.document_for(source)
        if isinstance(document, dict) and (cameras is not None or turntable is not None):
            if cameras is not None and loader.up:
                document, cameras = document | {"camera": {}}, [upright(camera, loader.up) for camera in cameras]
            turn = turntable if turntable is None or isinstance(turntable, Mapping) else {"frames": turntable}
            document = document | loader.converted({"cameras": cameras, "turntable": turn})
        return Frames(loader.parsed(FramesRequest, document), loader.limits)


def prepare(
    source: Source, limits: Limits | None = None, models: Models | None = None, **options: Unpack[StillOptions]
) -> PreparedScene:
    """Read, check and build a scene once, to draw it again and again. It takes what `render` takes.

    >>> scene = viewpipe.prepare("part.stl", buffer="depth")
    >>> depths = [scene.render(transforms={0: pose}).depth for pose in poses]
    """
    with in_pythons_words(), uncollected():
        loader = Loader(limits, models, options)
        document = loader.document_for(source)
        _for_one_picture(loader.options.applied_to(document))
        request = loader.parsed(RenderRequest, document)
        return PreparedScene(document, request, loader)


def _for_one_picture(document: object) -> object:
    if asks_for_frames(document):
        raise RequestError("", "A request with cameras or a turntable has several frames. Use render_frames.")
    return document
