"""A picture through a lens that distorts, put together from pinhole pictures that the pipeline draws.

Colour is resampled from them. The data buffers are not: each pixel's own ray is tested against the triangles, and
what it hits is measured there.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from renderer.base.arrays import Array, Bytes, Flags, Ints
from renderer.base.lazy import per_owner
from renderer.optics.casting import cast, no_hits
from renderer.optics.mixing import sampled
from renderer.optics.patches import Patch, patches_of
from renderer.pipeline import Pipeline
from renderer.raster.figures import NOTHING
from renderer.stages.calibration import calibration_of, through_window


def distorted_color(pipeline: Pipeline) -> Bytes:
    image = _filled(pipeline, (np.array(pipeline.request.scene.background_color) * 255 + 0.5).astype(np.uint8))
    pipeline.is_blank = True
    for patch, pinhole in pinholes(pipeline):
        with pipeline.stopwatch.timing("raster"):
            image.view(np.uint32).put(
                image_pixels(pipeline, patch), sampled(pinhole.color, patch.places).view(np.uint32)
            )
        pipeline.is_blank &= pinhole.is_blank
    return image


def distorted_data(pipeline: Pipeline, measure: Callable[[Pipeline], Array], empty: Array) -> Array:
    """`measure` gives a buffer of a pinhole's pipeline, and `empty` is its value where nothing is."""
    image, found = _filled(pipeline, empty), _sources(pipeline)
    pipeline.is_blank = all((sources == NOTHING).all() for sources in found)
    for (patch, pinhole), sources in zip(pinholes(pipeline), found, strict=True):
        pinhole.measure_at(patch.places, sources)
        image.reshape(-1, *empty.shape)[image_pixels(pipeline, patch)] = measure(pinhole)[0]
    return image


def pinholes(pipeline: Pipeline) -> Iterator[tuple[Patch, Pipeline]]:
    request, options = pipeline.request, pipeline.options
    straight = request.camera.projection.model_copy(update={"distortion": None, "lens": "standard"})
    camera = request.camera.model_copy(update={"projection": straight})
    # A patch's picture is larger than its part of the image, which has been checked.
    limits = replace(pipeline.limits, max_pixels=sys.maxsize)
    for patch in _patches(pipeline):
        size = {"width": patch.width, "height": patch.height, "viewport": None}
        sizes = {"line_width": options.line_width, "point_size": pipeline.point_size}
        pen = {name: min(size * patch.density, 256) for name, size in sizes.items()}
        sections = {"image": request.image.model_copy(update=size), "pipeline": options.model_copy(update=pen)}
        view = through_window(pipeline.view, patch.pixel_from_slopes, (0.0, 0.0, patch.width + 0.0, patch.height + 0.0))
        yield patch, pipeline.part(request.model_copy(update=sections | {"camera": camera}), view, limits)


def image_pixels(pipeline: Pipeline, patch: Patch) -> Ints:
    """A patch's pixels, counted row by row through the whole image."""
    image = pipeline.request.image
    if not image.viewport:
        return patch.pixels
    x, y, width, _ = image.viewport
    return (patch.pixels // width + y) * image.width + patch.pixels % width + x


def needs_raster(pinhole: Pipeline) -> Flags:
    """For each figure, and last for NOTHING: whether only the rasteriser knows where it shows."""
    options, world, triangles = pinhole.options, pinhole.world, len(pinhole.world.triangles)
    needs = np.full(triangles + len(pinhole.strokes) + 1, not (options.is_exact and options.fills_faces))
    needs[triangles:-1] = True
    if world.holed.any():
        needs[:triangles] |= world.holed[world.triangle_faces]
    return needs


@per_owner
def _patches(pipeline: Pipeline) -> list[Patch]:
    image = pipeline.request.image
    pipeline.limits.check("max_pixels", image.width * image.height, "pixels", "/image")
    with pipeline.stopwatch.timing("camera"):
        return patches_of(calibration_of(pipeline.request))


@per_owner
def _sources(pipeline: Pipeline) -> list[Ints]:
    with pipeline.stopwatch.timing("raster"):
        return [_sources_of_rays(*each) for each in pinholes(pipeline)]


def _sources_of_rays(patch: Patch, pinhole: Pipeline) -> Ints:
    hits, culled, needs = no_hits(patch), pinhole.culled, needs_raster(pinhole)
    cast(patch, pinhole.screen, culled.fates, culled.drawn[~needs[culled.drawn]], hits)
    if not needs.any():
        return hits.triangles
    columns, rows = patch.places.astype(np.intp)
    nearby = pinhole.sources[rows, columns]
    return np.where(needs[nearby], nearby, hits.triangles)


def _filled(pipeline: Pipeline, value: Array) -> Array:
    image = pipeline.request.image
    _patches(pipeline)  # Which refuses an image that is too large.
    return np.tile(value, (image.height, image.width, *[1] * value.ndim))
