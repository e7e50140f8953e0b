"""The whole silhouettes of objects that reach past the image's edges, as BOP's toolkit measures them."""

import sys
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Flags, owners
from renderer.labels.labels import figures_by_label
from renderer.labels.masks import Box
from renderer.labels.silhouettes import Canvas, by_z_buffer
from renderer.pipeline import Pipeline
from renderer.stages.calibration import calibration_of, through_window
from renderer.stages.screen import FRUSTUM_NAMES

_SIDES = sum(1 << FRUSTUM_NAMES.index(side) for side in ("left", "right", "bottom", "top"))


class Extent(NamedTuple):
    area: int
    box: Box | None
    """In the image's pixels, so it may start below 0."""


def truncated_extents(pipeline: Pipeline) -> dict[int, Extent]:
    """By object, on a canvas that has another image's width and height on each side.

    The camera must be `intrinsics` with no distortion. An object wholly in the image, or off the canvas, is left out.
    """
    world, image = pipeline.world, pipeline.request.image
    of_vertices = owners(world.object_vertices)
    truncated = np.unique(of_vertices[pipeline.screen.outcodes[: len(of_vertices)] & _SIDES != 0])
    if not len(truncated):
        return {}
    wide, firsts = by_z_buffer(_widened(pipeline)), np.arange(len(world.object_faces), dtype=np.int32)
    canvas, extents = Canvas(wide), {}
    figures = figures_by_label(wide, firsts, np.zeros(wide.world.faces.rows, np.int32))
    for number in truncated.tolist():
        if len(figures[number]):
            is_covered, left, top = canvas.draw(figures[number])
            if is_covered.any():
                extents[number] = _extent(is_covered, left - image.width, top - image.height)
    return extents


def _widened(pipeline: Pipeline) -> Pipeline:
    request, matrix = pipeline.request, calibration_of(pipeline.request).matrix
    width, height = request.image.width, request.image.height
    matrix[:2, 2] += width, height
    view = through_window(pipeline.view, matrix, (0.0, 0.0, 3.0 * width, 3.0 * height))
    sections = {
        "image": request.image.model_copy(update={"width": 3 * width, "height": 3 * height}),
        "pipeline": request.pipeline.model_copy(update={"point_size": pipeline.point_size}),
    }
    return pipeline.part(request.model_copy(update=sections), view, replace(pipeline.limits, max_pixels=sys.maxsize))


def _extent(is_covered: Flags, left: int, top: int) -> Extent:
    columns, rows = (np.flatnonzero(is_covered.any(axis=axis)).tolist() for axis in (0, 1))
    box = left + columns[0], top + rows[0], columns[-1] + 1 - columns[0], rows[-1] + 1 - rows[0]
    return Extent(int(np.count_nonzero(is_covered)), box)
