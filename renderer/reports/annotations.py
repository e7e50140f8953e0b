"""Labels for training: each object's pixel counts, boxes, masks and pose."""

from dataclasses import dataclass

import numpy as np

from renderer.labels.labels import labels_of
from renderer.labels.masks import Box, Mask
from renderer.pipeline import Pipeline
from renderer.reports.answer import Answer, Part, Rows4
from renderer.reports.summary import warnings_for

_OPENCV_FROM_OPENGL = np.diag([1.0, -1.0, -1.0, 1.0])


@dataclass
class RunLengths(Part):
    """A mask as COCO has it, for `pycocotools.mask.decode`."""

    size: tuple[int, int]
    """[height, width]."""
    counts: str


@dataclass
class Annotation(Part):
    object: int
    name: str | None
    visible_pixels: int
    """Those at which `object_id` names it."""
    all_pixels: int
    """Those of the image that it would cover, were nothing in front."""
    visible_fraction: float
    """The first over the second; 0 if it is out of view."""
    visible_box: Box | None
    """[x, y, width, height] of its visible pixels; null if there are none."""
    box: Box | None
    """Of all its pixels."""
    camera_from_object: Rows4
    """To the camera space of `camera.convention`."""


@dataclass
class PartAnnotation(Annotation):
    part: int
    """As in `part_id`."""
    part_name: str | None
    """Null for a mesh that is no model file."""


@dataclass
class MaskedAnnotation(Annotation):
    visible_mask: RunLengths
    mask: RunLengths


@dataclass
class MaskedPartAnnotation(MaskedAnnotation, PartAnnotation):
    pass


@dataclass
class Annotations(Answer):
    objects: list[Annotation | PartAnnotation | MaskedAnnotation | MaskedPartAnnotation]
    """One for each object that has a mesh, or for each of its parts."""


def annotations(pipeline: Pipeline, *, masks: bool = False, by_part: bool = False) -> Annotations:
    objects, view = pipeline.world.objects, pipeline.view.camera_from_world
    if pipeline.request.camera.convention == "opencv":
        view = _OPENCV_FROM_OPENGL @ view
    kind: type = ((Annotation, PartAnnotation), (MaskedAnnotation, MaskedPartAnnotation))[bool(masks)][by_part]
    poses, listed, letters = view @ objects.world_from_object + 0.0, [], 0
    for label in labels_of(pipeline, by_part=by_part):
        number, part, part_name, visible, whole = label
        extras: dict[str, object] = {"part": part, "part_name": part_name} if by_part else {}
        if masks:
            shown, alone = _run_lengths(visible), _run_lengths(whole)
            extras |= {"visible_mask": shown, "mask": alone}
            letters += len(shown.counts) + len(alone.counts)
            # Twice over: the answer is then written out.
            pipeline.limits.check("max_unpacked_bytes", 2 * letters, "bytes for the masks", "/scene/objects")
        counts = visible.area, whole.area, label.visible_fraction
        listed.append(kind(number, objects.names[number], *counts, visible.box, whole.box, poses[number], **extras))
    return Annotations(warnings_for(pipeline, by_part=by_part), listed)


def _run_lengths(mask: Mask) -> RunLengths:
    return RunLengths((mask.height, mask.width), mask.coco_counts())
