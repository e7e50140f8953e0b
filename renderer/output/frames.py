"""The pipelines of a request for several frames. They share one world, and their shadow maps where they can."""

from collections.abc import Iterator

from renderer.base import deadline
from renderer.base.errors import RequestError
from renderer.pipeline import Pipeline
from renderer.scene.camera import Camera
from renderer.scene.frames import FramesRequest
from renderer.stages.camera import View, view_of
from renderer.stages.turntable import turntable_views


class Frames:
    """Every camera is checked at once. A frame is drawn when it is read, and is not kept."""

    def __init__(self, request: FramesRequest, whole: Pipeline) -> None:
        """`whole` is the request's own pipeline, which gives the world, the limits and the stopwatch."""
        self.request, self.limits, self.stopwatch, self._whole = request, whole.limits, whole.stopwatch, whole
        self.pointer = "/turntable/frames" if request.turntable else "/cameras"
        self.limits.check("max_frames", min(request.frame_count, 10**30), "frames", self.pointer)
        with self.stopwatch.timing("camera"):
            if request.turntable:
                self._views = turntable_views(whole.world, request.camera, request.turntable, request.image)
            else:
                self._views = [self._view(number, camera) for number, camera in enumerate(request.cameras or ())]

    def __len__(self) -> int:
        return len(self._views)

    def __iter__(self) -> Iterator[Pipeline]:
        for view, camera in zip(self._views, self.request.cameras or [self.request.camera] * len(self), strict=True):
            yield self._whole.seen_by(camera, view)

    def _view(self, number: int, camera: Camera) -> View:
        deadline.check()
        try:
            return view_of(self._whole.world, camera, self.request.image)
        except RequestError as error:
            pointer, detail = error.problems[0]
            raise RequestError(pointer.replace("/camera", f"/cameras/{number}", 1), detail) from None
