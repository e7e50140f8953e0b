"""The usual sheet of a technical drawing: front, top and side, aligned and at one scale, and an isometric view."""

import numpy as np

from renderer.base.arrays import Bytes, Floats
from renderer.base.errors import RequestError
from renderer.geometry.extents import extent
from renderer.output.drawing.page import Cell, arranged
from renderer.pipeline import Pipeline
from renderer.scene.camera import Camera
from renderer.scene.projection import Orthographic
from renderer.scene.request import PipelineOptions
from renderer.stages.camera import view_of
from renderer.stages.world import World

# The column and the row of each view. In third angle a view lies on the side that it was seen from.
_VIEWS = ("front", "top", "right", "isometric")
_LAYOUTS = {"third_angle": [(0, 1), (0, 0), (1, 1), (1, 0)], "first_angle": [(1, 0), (1, 1), (0, 0), (0, 1)]}
# The share of the picture's width or height that the views fill.
_FILL = 0.82


def standard_views(whole: Pipeline) -> list[Cell]:
    """In pixels, their pictures tile the request's."""
    request, image = whole.request, whole.request.image
    assert image.sheet
    if min(image.width, image.height) < 2:
        raise RequestError("/image/sheet", "A sheet needs at least 2 x 2 pixels.")
    places = _LAYOUTS[image.sheet]
    cameras = [Camera.model_validate({"orbit": name, "projection": {"type": "orthographic"}}) for name in _VIEWS]
    cameras[-1] = cameras[-1].model_copy(update={"orbit": request.camera.orbit or cameras[-1].orbit})
    aim = {"up": request.camera.up, "target": whole.world.subject.center}
    cameras = [camera.model_copy(update=aim) for camera in cameras]
    sizes, windows = _frames(whole, cameras, np.array(places))
    cells = []
    for name, camera, place, (width, height), window in zip(_VIEWS, cameras, places, sizes, windows, strict=True):
        own = image.model_copy(update={"sheet": None, "width": width, "height": height, "fit": "stretch"})
        options, world = _as_is_customary(whole, camera, is_pictorial=name == "isometric")
        changes = {"camera": camera.model_copy(update={"projection": window}), "pipeline": options, "image": own}
        cells.append(Cell(Pipeline(request.model_copy(update=changes), whole.limits, world, whole.stopwatch), *place))
    return cells


def sheet_picture(whole: Pipeline) -> Bytes:
    image = whole.request.image
    whole.limits.check("max_pixels", image.width * image.height, "pixels", "/image")
    sheet, whole.is_blank = np.empty((image.height, image.width, 4), np.uint8), True
    for pipeline, column, row in standard_views(whole):
        height, width, _ = pipeline.color.shape
        top, left = row * (image.height - height), column * (image.width - width)
        sheet[top : top + height, left : left + width] = pipeline.color
        whole.is_blank &= pipeline.is_blank
    return sheet


def _as_is_customary(whole: Pipeline, camera: Camera, *, is_pictorial: bool) -> tuple[PipelineOptions, World]:
    """A view that sees the section edge on shows the whole part. Sections and pictorial views have no hidden edges."""
    options, world, section = whole.options, whole.world, whole.options.parsed_section
    is_edge_on = section and abs(view_of(world, camera, whole.request.image).eye[section.axis]) < 1e-9
    if is_edge_on and world.draft and not is_pictorial:
        return options.model_copy(update={"section": None, "caps": options.has_caps}), world.draft.source
    return options.model_copy(update={"hidden_edges": "none"} if section or is_pictorial else {}), world


def _frames(whole: Pipeline, cameras: list[Camera], places: Floats) -> tuple[list[list[int]], list[Orthographic]]:
    """Each view's size in pixels, and its window."""
    world, image = whole.world, whole.request.image
    points = world.positions if len(world.positions) else np.zeros((1, 3))
    # About the target, with y down as on the page.
    boxes = np.array([extent(points, view_of(world, each, image).camera_from_world) for each in cameras])[..., :2]
    boxes[..., 1] = -boxes[:, ::-1, 1]
    # The fourth view is aligned with nothing, so it is centred in its cell.
    centering = np.zeros((len(boxes), 2))
    centering[-1] = -boxes[-1].mean(axis=0)
    boxes += centering[:, None]
    total, pixel = np.array([image.width, image.height]), np.array([image.pixel_aspect, 1])
    shifts, size = arranged(boxes, places, 0)
    pixel = pixel * (float((size / pixel / total).max()) / _FILL or 1.0)
    # What is left over makes three equal margins, across and down.
    spare = (total * pixel - size) / 3
    shifts += spare * (places + 1)
    border = np.where(places == 0, boxes[:, 1] + shifts, 0).max(axis=0) + spare / 2
    split = np.clip(np.round(border / pixel), 1, total - 1)
    firsts, ends = np.where(places == 0, 0, split), np.where(places == 0, split, total)
    sides = np.concatenate([firsts * pixel, ends * pixel], axis=1) - np.tile(shifts + centering, 2)
    windows = [
        Orthographic.model_construct(type="orthographic", left=left, right=right, bottom=-bottom, top=-top)
        for left, top, right, bottom in sides.tolist()
    ]
    return (ends - firsts).astype(int).tolist(), windows
