"""The encode stage: a picture or its buffers as the bytes of a file."""

import io
from typing import Any

import numpy as np

from renderer.base.arrays import Bytes
from renderer.base.errors import RequestError
from renderer.output.buffers import buffer_array, buffer_picture, needs_optics
from renderer.output.png import PngWriter, encode_png
from renderer.pipeline import Pipeline
from renderer.scene.choices import Format
from renderer.scene.request import ImageOptions, RenderRequest

MEDIA_TYPES: dict[Format, str] = {
    "png": "image/png",
    "jpeg": "image/jpeg",
    "webp": "image/webp",
    "svg": "image/svg+xml",
    "npy": "application/x-npy",
    "npz": "application/x-npz",
    "png16": "image/png",
}
_LARGEST_WEBP_SIDE = 16383
# Below this quality a JPEG keeps colour at half the resolution, which is the cheapest way to a smaller file.
_FULL_COLOR_FROM = 90


def encode(pipeline: Pipeline, file_format: Format) -> bytes:
    options = pipeline.request.image
    file = io.BytesIO()
    with pipeline.stopwatch.timing("encode"):
        if file_format == "png16":
            from renderer.output.png16 import encode_png16

            return encode_png16(pipeline)
        if file_format == "svg":
            from renderer.output.svg import encode_svg

            refuse_optics(pipeline.request, file_format)
            return encode_svg(pipeline)
        if file_format == "npy":
            np.save(file, buffer_array(pipeline, options.buffer))
        elif file_format == "npz":
            arrays: dict[str, Any] = {name: buffer_array(pipeline, name) for name in options.listed_buffers}
            np.savez(file, **arrays)
        elif file_format == "png" and _is_drawn_in_strips(pipeline):
            writer = PngWriter(options.width, options.height, alpha=has_alpha(pipeline.request))
            return writer.file(pipeline.color_in_strips(writer.strip_height, writer.strip))
        else:
            check_sides(file_format, options.width, options.height)
            rgba = buffer_picture(pipeline, options.buffer)
            return encode_rgba(rgba, file_format, options, alpha=has_alpha(pipeline.request))
        return file.getvalue()


def suffix_of(file_format: Format) -> str:
    return "png" if file_format == "png16" else file_format


def _is_drawn_in_strips(pipeline: Pipeline) -> bool:
    options = pipeline.request.image
    return options.buffer == "color" and not (options.palette or pipeline.has_color or needs_optics(pipeline.request))


def refuse_optics(request: RenderRequest, file_format: Format) -> None:
    name = file_format.upper()
    if request.camera.distorts:
        detail = f"{name} keeps edges straight, so it cannot show distortion or a fisheye lens. Use png."
        raise RequestError("/camera/projection/distortion", detail)
    if request.scene.has_background_image:
        raise RequestError("/scene/background", f"{name} takes a colour as its background, and no image. Use png.")


def check_sides(file_format: Format, width: int, height: int) -> None:
    if file_format == "webp" and max(width, height) > _LARGEST_WEBP_SIDE:
        raise RequestError("/image/format", f"WebP holds at most {_LARGEST_WEBP_SIDE} pixels a side. Use png.")


def has_alpha(request: RenderRequest) -> bool:
    scene = request.scene
    return request.image.buffer == "color" and scene.background_color[3] < 1 and not scene.has_background_image


def encode_rgba(rgba: Bytes, file_format: Format, options: ImageOptions, *, alpha: bool) -> bytes:
    palette = options.palette
    if file_format == "png" and not palette:
        return encode_png(rgba, alpha=alpha)
    # Importing Pillow takes longer than drawing a small picture.
    from PIL import Image

    from renderer.output.palette import indexed

    file = io.BytesIO()
    if file_format == "png" and palette:
        indexed(rgba, palette, alpha=alpha).save(file, "PNG")
    elif file_format == "webp":
        Image.fromarray(rgba).save(file, "WEBP", **webp_settings(options.quality))
    else:
        picture, quality = Image.fromarray(rgba), options.quality or 92
        if alpha:  # JPEG has none.
            picture = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture)
        picture.convert("RGB").save(file, "JPEG", quality=quality, subsampling=0 if quality >= _FULL_COLOR_FROM else 2)
    return file.getvalue()


def webp_settings(quality: int | None) -> dict[str, Any]:
    """For Pillow. Without loss, its `quality` is the effort to spend."""
    return {"quality": quality, "method": 2} if quality else {"lossless": True, "quality": 25, "method": 1}
