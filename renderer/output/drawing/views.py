"""The usual sheet of a technical drawing: front, top and side, aligned and at one scale, and an isometric view."""

import numpy as np

from renderer.base.arrays import Bytes, Floats
from renderer.base.errors import RequestError
from renderer.geometry.drafting.cutting_line import cutting_line
from renderer.geometry.extents import extent
from renderer.geometry.vectors import unit
from renderer.output.drawing.page import Cell, arranged
from renderer.pipeline import Pipeline
from renderer.scene.camera import Camera
from renderer.scene.projection import Orthographic
from renderer.scene.request import PipelineOptions
from renderer.stages.camera import view_of
from renderer.stages.drafting.draft import drafted
from renderer.stages.world import World

# The column and the row of each view. In third angle a view lies on the side that it was seen from.
_VIEWS = ("front", "top", "right", "isometric")
_LAYOUTS = {"third_angle": [(0, 1), (0, 0), (1, 1), (1, 0)], "first_angle": [(1, 0), (1, 1), (0, 0), (0, 1)]}
# The share of the picture's width or height that the views fill.
_FILL = 0.82
# How far the mark of a cutting plane reaches into a view's margin.
_OVERHANG = 0.8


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
    sizes, windows, margin = _frames(whole, cameras, np.array(places))
    drawings, cells = _as_is_customary(whole, cameras, _OVERHANG * margin), []
    for camera, place, (width, height), window, (options, world) in zip(
        cameras, places, sizes, windows, drawings, strict=True
    ):
        own = image.model_copy(update={"sheet": None, "width": width, "height": height, "fit": "stretch"})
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


def _as_is_customary(whole: Pipeline, cameras: list[Camera], overhang: float) -> list[tuple[PipelineOptions, World]]:
    """The view along a section's axis looks into the cut. The other two show the whole part, and one marks the cut.

    Sections and the pictorial view have no hidden edges.
    """
    options, world, section = whole.options, whole.world, whole.options.parsed_section
    plain = options.model_copy(update={"hidden_edges": "none"})
    if not (section and options.section and world.draft):
        return [(options, world)] * 3 + [(plain, world)]
    source, plane = world.draft.source, world.draft.planes[-1]
    views = [view_of(world, camera, whole.request.image) for camera in cameras[:3]]
    toward_eyes = np.array([view.eye[section.axis] for view in views])
    is_edge_on = np.abs(toward_eyes) < 1e-9
    uncut = options.model_copy(update={"section": None, "caps": options.has_caps})
    drawings = []
    for toward_eye, shows_all in zip(toward_eyes, is_edge_on, strict=True):
        if shows_all:
            drawings.append((uncut, source))
        elif toward_eye * plane.normal[section.axis] < 0:
            drawings.append((plain, world))
        else:
            own = ("+" if toward_eye > 0 else "-") + options.section.lstrip("+- ")
            drawings.append((plain.model_copy(update={"section": own}), source))
    if options.draws_edges and is_edge_on.any() and len(source.triangles):
        marked = int(is_edge_on.argmax())
        looks = -np.sign(toward_eyes[~is_edge_on][0]) * np.eye(3)[section.axis]
        marks = _cutting_marks(source, views[marked].eye[:3], np.array(plane.point), looks, overhang)
        request = whole.request.model_copy(update={"pipeline": uncut})
        drawings[marked] = uncut, drafted(source, request, whole.limits, marks)
    return [*drawings, (plain, world)]


def _cutting_marks(world: World, toward_eye: Floats, point: Floats, looks: Floats, overhang: float) -> Floats:
    """(N, 2, 3) lines before the part, for a section through a point that is seen in the direction `looks`."""
    axes = np.array([np.cross(looks, unit(toward_eye)), looks, unit(toward_eye)])
    places = world.positions @ axes.T
    marks = cutting_line(places[:, 0].min(), places[:, 0].max(), overhang)
    return np.asarray(marks @ axes[:2] + np.array([point @ looks, places[:, 2].max()]) @ axes[1:])


def _frames(
    whole: Pipeline, cameras: list[Camera], places: Floats
) -> tuple[list[list[int]], list[Orthographic], float]:
    """Each view's size in pixels, and its window; and the least margin that a window leaves round the part."""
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
    return (ends - firsts).astype(int).tolist(), windows, float(spare.min()) / 2
