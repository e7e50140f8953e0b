"""Several frames in one picture: an animated PNG, GIF or WebP, or a contact sheet."""

import io
import math
import struct
from collections.abc import Callable, Iterable, Iterator
from typing import Literal

import numpy as np
from PIL import Image

from renderer.base import deadline
from renderer.base.arrays import Bytes
from renderer.base.errors import RequestError
from renderer.geometry.pixels import MAX_IMAGE_SIDE
from renderer.output.buffers import buffer_picture
from renderer.output.encode import MEDIA_TYPES, check_sides, encode_rgba, has_alpha, refuse_optics, webp_settings
from renderer.output.frames import Frames
from renderer.output.palette import indexed
from renderer.output.png import chunk, encode_png
from renderer.output.svg import encode_svg_sheet
from renderer.pipeline import Pipeline
from renderer.scene.choices import Format

Joining = Literal["apng", "gif", "webp", "sheet"]
ANIMATION_TYPES = {"apng": "image/apng", "gif": "image/gif", "webp": "image/webp"}

# A GIF's palette is chosen from about so many pixels, taken evenly from all its frames.
_PALETTE_SAMPLE = 250_000
# The signature and the header chunk.
_PNG_HEAD = 33


def join_frames(frames: Frames, joining: Joining, drawn: Callable[[Pipeline], None]) -> tuple[bytes, str]:
    """The file and its media type. `drawn` is given each frame's pipeline once it has its picture."""
    request, image = frames.request, frames.request.image
    if image.format == "svg" and joining == "sheet":
        for pipeline in frames:
            refuse_optics(pipeline.request, "svg")
        with frames.stopwatch.timing("encode"):
            return encode_svg_sheet(frames, _columns(frames), drawn), MEDIA_TYPES["svg"]
    if image.format not in (None, "png", "jpeg", "webp"):
        raise RequestError("/image/format", f"Frames in {image.format} cannot be joined as {joining}. Ask for a zip.")

    def pictures() -> Iterator[Bytes]:
        for pipeline in frames:
            yield buffer_picture(pipeline, image.buffer)
            drawn(pipeline)

    with frames.stopwatch.timing("encode"):
        if joining == "sheet":
            return _sheet(frames, pictures(), image.format or "png"), MEDIA_TYPES[image.format or "png"]
        pixels, advice = len(frames) * image.width * image.height, "Ask for fewer or smaller frames, or for a zip."
        frames.limits.check("max_animation_pixels", pixels, "pixels in all its frames", frames.pointer, advice)
        milliseconds = round(1000 / request.fps)
        if joining == "apng":
            content = _apng(pictures(), len(frames), milliseconds, alpha=has_alpha(request))
        elif joining == "gif":
            content = _gif(list(pictures()), milliseconds, image.palette or 256, alpha=has_alpha(request))
        else:
            check_sides("webp", image.width, image.height)
            first, *rest = map(Image.fromarray, pictures())
            content = _saved(first, "WEBP", rest, duration=milliseconds, **webp_settings(image.quality))
        return content, ANIMATION_TYPES[joining]


def _columns(frames: Frames) -> int:
    return min(frames.request.columns or math.isqrt(len(frames) - 1) + 1, len(frames))


def _sheet(frames: Frames, pictures: Iterable[Bytes], file_format: Format) -> bytes:
    """Row by row. Cells that are left over show the background."""
    request, width, height = frames.request, frames.request.image.width, frames.request.image.height
    columns = _columns(frames)
    wide, high = columns * width, math.ceil(len(frames) / columns) * height
    if max(wide, high) > MAX_IMAGE_SIDE:
        detail = f"The sheet would be {wide} x {high}, and a side is at most {MAX_IMAGE_SIDE} pixels."
        raise RequestError("/image", f"{detail} Ask for fewer or smaller frames, or set columns.")
    check_sides(file_format, wide, high)
    frames.limits.check("max_pixels", wide * high, "pixels in the sheet", "/image")
    sheet = np.empty((high, wide, 4), np.uint8)
    sheet[:] = np.array(request.scene.background_color if request.image.buffer == "color" else (0, 0, 0, 1)) * 255 + 0.5
    for number, picture in enumerate(pictures):
        top, left = number // columns * height, number % columns * width
        sheet[top : top + height, left : left + width] = picture
    return encode_rgba(sheet, file_format, request.image, alpha=has_alpha(request))


def _apng(pictures: Iterable[Bytes], count: int, milliseconds: int, *, alpha: bool) -> bytes:
    """Each frame is the data of a still PNG, and replaces the one before."""
    parts: list[bytes] = []
    for number, picture in enumerate(pictures):
        still, (height, width, _) = encode_png(picture, alpha=alpha), picture.shape
        data = b"".join(_image_data(still))
        if not number:
            parts += [still[:_PNG_HEAD], chunk(b"acTL", struct.pack(">II", count, 0))]
        control = struct.pack(">5I2H2B", max(2 * number - 1, 0), width, height, 0, 0, milliseconds, 1000, 0, 0)
        parts.append(chunk(b"fcTL", control))
        parts.append(chunk(b"fdAT", struct.pack(">I", 2 * number) + data) if number else chunk(b"IDAT", data))
    return b"".join([*parts, chunk(b"IEND", b"")])


def _image_data(png: bytes) -> Iterator[bytes]:
    at = _PNG_HEAD
    while at < len(png):
        size, kind = struct.unpack_from(">I4s", png, at)
        if kind == b"IDAT":
            yield png[at + 8 : at + 8 + size]
        at += 12 + size


def _gif(pictures: list[Bytes], milliseconds: int, size: int, *, alpha: bool) -> bytes:
    """One palette serves every frame, so that colours do not flicker. A pixel is either opaque or transparent."""
    step = math.isqrt(len(pictures) * pictures[0].size // 4 // _PALETTE_SAMPLE) + 1
    sample = np.concatenate([each[::step, ::step].reshape(-1, 4) for each in pictures])
    sample = sample[sample[:, 3] >= min(sample[:, 3].max(), 128)]
    sample[:, 3] = 255
    chosen = indexed(sample[None], max(size - alpha, 2), alpha=False)
    colors = np.array(chosen.getpalette(), np.uint8).reshape(-1, 3)
    commonest = int(np.bincount(np.asarray(chosen).ravel()).argmax())

    def reduced(picture: Bytes) -> Image.Image:
        deadline.check()
        places = np.array(Image.fromarray(picture).convert("RGB").quantize(palette=chosen, dither=Image.Dither.NONE))
        # Pillow matches colours only roughly, which would show on a plain background.
        places[picture.view(np.uint32)[..., 0] & 0xFFFFFF == int.from_bytes(colors[commonest], "little")] = commonest
        if alpha:
            places[picture[..., 3] < 128] = len(colors)
        frame = Image.fromarray(places)
        frame.putpalette(colors.tobytes() + bytes(3 * alpha))
        return frame

    first, *rest = map(reduced, pictures)
    clearing = {"transparency": len(colors), "disposal": 2} if alpha else {}
    return _saved(first, "GIF", rest, duration=round(milliseconds, -1), optimize=False, **clearing)


def _saved(first: Image.Image, file_format: str, rest: list[Image.Image], **options: object) -> bytes:
    file = io.BytesIO()
    first.save(file, file_format, save_all=True, append_images=rest, loop=0, **options)
    return file.getvalue()
