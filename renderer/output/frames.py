"""The pipelines of a request for several frames. They share one world, and their shadow maps where they can."""

import copy
from collections.abc import Iterator

from renderer.base import deadline
from renderer.base.errors import RequestError
from renderer.pipeline import Pipeline
from renderer.scene.camera import Camera
from renderer.scene.choices import Format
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
                self._views = turntable_views(
                    whole.framed(request.camera), request.camera, request.turntable, request.image
                )
            else:
                self._views = [self._view(number, camera) for number, camera in enumerate(request.cameras or ())]

    def __len__(self) -> int:
        return len(self._views)

    def __getitem__(self, number: int) -> Pipeline:
        view, cameras = self._views[number], self.request.cameras
        return self._whole.seen_by(cameras[number] if cameras else self.request.camera, view)

    def __iter__(self) -> Iterator[Pipeline]:
        return map(self.__getitem__, range(len(self)))

    def in_format(self, file_format: Format) -> "Frames":
        """The same frames, as if the request had named another format for the file that they are joined in."""
        other, image = copy.copy(self), self.request.image
        changes = {"format": file_format, "palette": image.palette if file_format == "png" else None}
        other.request = self.request.model_copy(update={"image": image.model_copy(update=changes)})
        return other

    def _view(self, number: int, camera: Camera) -> View:
        deadline.check()
        try:
            return view_of(self._whole.framed(camera), camera, self.request.image)
        except RequestError as error:
            pointer, detail = error.problems[0]
            raise RequestError(pointer.replace("/camera", f"/cameras/{number}", 1), detail) from None
