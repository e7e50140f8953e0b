"""A label for each object that has a mesh, or for each of its parts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Array, Ints, starts_from
from renderer.labels.masks import Mask
from renderer.labels.silhouettes import silhouette_finders
from renderer.output.buffers import buffer_array
from renderer.pipeline import Pipeline
from renderer.stages.parts import face_parts, linework_parts, parts_of

_NO_PIXELS = np.empty(0, np.intp)


class Label(NamedTuple):
    object: int
    part: int
    part_name: str | None
    visible: Mask
    whole: Mask
    """In the image, were nothing in front."""

    @property
    def visible_fraction(self) -> float:
        return self.visible.area / (self.whole.area or 1)


def labels_of(pipeline: Pipeline, *, by_part: bool = False) -> Iterator[Label]:
    """In the order of the objects. Only one label's whole mask is held at a time, unless the lens distorts."""
    scene, image = pipeline.request.scene, pipeline.request.image
    flat = scene.flat
    parts = parts_of(scene) if by_part else [[]] * len(flat.items)
    counts = [0 if item.mesh is None else len(own) or 1 for item, own in zip(flat.items, parts, strict=True)]
    pipeline.check_answer_size(sum(counts))
    firsts = starts_from(counts)
    shown = _shown(pipeline, firsts, by_part)
    # Nothing hides a label that is alone.
    wholes = iter(shown) if len(shown) == 1 else _wholes(pipeline, firsts, by_part)
    for number, count in enumerate(counts):
        for part in range(count):
            deadline.check()
            visible, whole = shown[firsts[number] + part], next(wholes)
            masks = (Mask(pixels, image.width, image.height) for pixels in (visible, _union(whole, visible)))
            yield Label(number, part, parts[number][part].name if parts[number] else None, *masks)


def _shown(pipeline: Pipeline, firsts: Ints, by_part: bool) -> list[Array]:
    """Each label's visible pixels."""
    objects = buffer_array(pipeline, "object_id").T.ravel()
    pixels = np.flatnonzero(objects >= 0)
    if firsts[-1] == 1:
        return [pixels]
    labels = firsts[objects[pixels]] + (buffer_array(pipeline, "part_id").T.ravel()[pixels] if by_part else 0)
    return _grouped(pixels, labels, int(firsts[-1]))


def _wholes(pipeline: Pipeline, firsts: Ints, by_part: bool) -> Iterator[Array]:
    world = pipeline.world
    parts = face_parts(pipeline.request.scene, world) if by_part else np.zeros(world.faces.rows, np.int32)
    if not pipeline.request.camera.distorts:
        ((pinhole, silhouette),) = silhouette_finders(pipeline)
        for figures in figures_by_label(pinhole, firsts, parts):
            yield silhouette(figures) if len(figures) else _NO_PIXELS
        return
    pieces: list[list[Array]] = [[_NO_PIXELS] for _ in range(firsts[-1])]
    held = 0
    for pinhole, silhouette in silhouette_finders(pipeline):
        for own, figures in zip(pieces, figures_by_label(pinhole, firsts, parts), strict=True):
            if len(figures):
                own.append(silhouette(figures))
                held += own[-1].nbytes
                pipeline.limits.check("max_unpacked_bytes", held, "bytes for the objects' masks", "/scene/objects")
    yield from (_distinct(np.concatenate(own)) for own in pieces)


def figures_by_label(pinhole: Pipeline, firsts: Ints, parts: Ints) -> list[Array]:
    """`firsts` has each object's first label, and `parts` each face's part."""
    world, linework = pinhole.world, pinhole.linework
    drawn = pinhole.culled.drawn if pinhole.options.fills_faces else np.empty(0, np.int32)
    strokes = np.arange(len(pinhole.strokes), dtype=np.int32) + np.int32(len(world.triangles))
    faces = world.triangle_faces[drawn]
    of_linework = firsts[linework.objects] + linework_parts(world, parts, linework)
    labels = firsts[world.face_objects[faces]] + parts[faces], of_linework[pinhole.strokes["origin"]]
    return _grouped(np.concatenate([drawn, strokes]), np.concatenate(labels), int(firsts[-1]))


def _grouped(items: Array, labels: Array, count: int) -> list[Array]:
    order = labels.astype(np.min_scalar_type(count)).argsort(kind="stable")  # Short keys are sorted by radix.
    return np.split(items[order], np.bincount(labels, minlength=count).cumsum()[:-1]) if count else []


def _union(whole: Array, visible: Array) -> Array:
    """What shows is part of the whole, even where another algorithm drew it and rounded otherwise."""
    if whole is visible or not len(visible) or np.array_equal(whole, visible):
        return whole
    return _distinct(np.concatenate([whole, visible]))


def _distinct(pixels: Array) -> Array:
    pixels.sort(kind="stable")
    return np.asarray(pixels[np.diff(pixels, prepend=-1) != 0])
