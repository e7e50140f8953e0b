"""Depths and ids as true values in a PNG of 16-bit grey, in which 0 stands for nothing."""

import math

import numpy as np

from renderer.base.arrays import Array, Ints, Singles
from renderer.base.errors import RequestError
from renderer.output.buffers import buffer_array
from renderer.output.png import encode_grey
from renderer.pipeline import Pipeline

MOST_COUNTS = 65535
_USE_NPY = 'The format "npy" holds any value.'


def encode_png16(pipeline: Pipeline) -> bytes:
    image = pipeline.request.image
    if image.buffer == "depth":
        return encode_grey(depth_counts(buffer_array(pipeline, "depth"), image.depth_unit))
    if image.buffer.endswith("_id"):
        return encode_grey(_id_counts(buffer_array(pipeline, image.buffer), image.buffer))
    detail = f"png16 holds depth, object_id, face_id or part_id, and the buffer is {image.buffer}."
    raise RequestError("/image/buffer", f'{detail} For that, use the format "png" or "npy".')


def finest_unit(farthest: float) -> float:
    """The least power of ten in which this depth fits."""
    return float(f"1e{math.ceil(math.log10(farthest / MOST_COUNTS))}")


def depth_counts(depth: Singles, unit: float) -> Array:
    is_drawn = np.isfinite(depth)
    depths = depth[is_drawn].astype(np.float64)
    if len(depths) and not (float(depths.min()) / unit >= 0.5 and float(depths.max()) / unit < MOST_COUNTS + 0.5):
        raise _misfit(float(depths.min()), float(depths.max()), unit)
    counts = np.zeros(depth.shape, np.uint16)
    counts[is_drawn] = depths / unit + 0.5
    return counts


def _misfit(nearest: float, farthest: float, unit: float) -> RequestError:
    detail = f"Depths run from {nearest:.6g} to {farthest:.6g}, and png16 holds 1 to {MOST_COUNTS} counts of {unit:g}."
    if nearest > 0:
        for better in (finest_unit(farthest), float(f"{1.06 * farthest / MOST_COUNTS:.2g}")):
            if nearest / better >= 0.5:
                return RequestError("/image/depth_unit", f"{detail} A depth_unit of {better:g} would fit.")
    return RequestError("/image/depth_unit", f"{detail} No unit fits both ends. {_USE_NPY}")


def _id_counts(ids: Ints, buffer: str) -> Array:
    if ids.max() >= MOST_COUNTS:
        detail = f"A {buffer} in this picture is {ids.max()}, and png16 holds ids up to {MOST_COUNTS - 1}."
        raise RequestError("/image/format", f"{detail} {_USE_NPY}")
    return (ids + 1).astype(np.uint16)
