"""Equirectangular panoramas as linear light: Radiance's HDR files, and ordinary images."""

import re

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Array, Bytes, Singles
from renderer.base.color import linear_from_srgb
from renderer.base.errors import RequestError
from renderer.base.jit import kernel
from renderer.base.limits import Limits
from renderer.formats.images import Images
from renderer.formats.upload import Budget, Upload

_LONGEST_HEADER = 1 << 16
_SIZE = re.compile(rb"\n\r?\n([-+])Y (\d{1,9}) ([-+])X (\d{1,9})\r?\n")
# What a texel's exponent multiplies its three other bytes by. The cap keeps sums of them finite.
_FACTORS = np.ldexp(1.0, np.arange(256).clip(0, 180) - 136).astype(np.float32) * (np.arange(256) > 0)
_LIGHT_OF_BYTES = linear_from_srgb(np.arange(256)[:, None] / 255).reshape(-1).astype(np.float32)
# The texels, a channel of them as floats, and Pillow's copy of that.
_BYTES_PER_PIXEL = 16


def read_panorama(data: bytes, narrowest: int, widest: int, limits: Limits) -> Singles:
    """(H, 2 H, 3), of its own width as far as the bounds allow."""
    is_radiance = data.startswith(b"#?")
    texels = _radiance_texels(data, limits) if is_radiance else _image_texels(data, limits)
    width = min(max(texels.shape[1] & -2, narrowest), widest)
    channels = []
    for channel in range(3):
        deadline.check()
        light = (
            _FACTORS[texels[..., 3]] * texels[..., channel] if is_radiance else _LIGHT_OF_BYTES[texels[..., channel]]
        )
        channels.append(_resized(light, width))
    return np.dstack(channels)


def resized(image: Singles, width: int) -> Singles:
    return np.dstack([_resized(image[..., channel], width) for channel in range(3)])


def _resized(channel: Array, width: int) -> Singles:
    from PIL import Image

    method = Image.Resampling.BOX if channel.shape[1] > width else Image.Resampling.BILINEAR
    return np.asarray(Image.fromarray(np.ascontiguousarray(channel, np.float32)).resize((width, width // 2), method))


def _image_texels(data: bytes, limits: Limits) -> Bytes:
    bitmap = Images(Upload({}, Budget(limits))).embedded(data, "in this URI")
    if bitmap is None:
        raise RequestError("", "This image is damaged, or is not a Radiance HDR, a PNG or a JPEG.")
    _allow(len(bitmap.texels), bitmap.texels.shape[1], limits)
    return bitmap.texels


def _allow(height: int, width: int, limits: Limits) -> None:
    limits.check("max_texture_pixels", width * height, "pixels for the environment", "")
    # Pillow resizes the rows first, which widens every row of a narrow image.
    limits.check("max_unpacked_bytes", _BYTES_PER_PIXEL * max(width, 512) * height, "bytes for the environment", "")


def _radiance_texels(data: bytes, limits: Limits) -> Bytes:
    """(H, W, 4): three mantissas and their exponent."""
    size = _SIZE.search(data[:_LONGEST_HEADER])
    if not size or not int(size[2]) * int(size[4]):
        raise RequestError("", 'This HDR file lacks the line that gives its size, such as "-Y 512 +X 1024".')
    if b"FORMAT=32-bit_rle_xyze" in data[: size.start()]:
        raise RequestError("", "This HDR file holds XYZ colours. Save it as RGB.")
    height, width = int(size[2]), int(size[4])
    _allow(height, width, limits)
    texels = np.empty((height, width, 4), np.uint8)
    if (rows := _unpack(np.frombuffer(data, np.uint8)[size.end() :], texels)) < height:
        raise RequestError("", f"This HDR file is damaged or cut short, in row {rows + 1:,} of {height:,}.")
    return texels[:: 1 if size[1] == b"-" else -1, :: 1 if size[3] == b"+" else -1]


@kernel
def _unpack(data: Bytes, texels: Bytes) -> int:
    """A row is plain, or begins with 2, 2 and its width and has runs of each channel. Returns how many are good."""
    at, width = 0, texels.shape[1]
    for row in range(len(texels)):
        if at + 4 > len(data):
            return row
        if not (8 <= width < 32768 and data[at] == 2 and data[at + 1] == 2 and data[at + 2] < 128):
            if at + 4 * width > len(data):
                return row
            for place in range(4 * width):
                texels[row, place >> 2, place & 3] = data[at + place]
            at += 4 * width
            continue
        if np.int64(data[at + 2]) * 256 + np.int64(data[at + 3]) != width:
            return row
        at += 4
        for channel in range(4):
            column = 0
            while column < width:
                code = int(np.int64(data[at])) if at < len(data) else 0
                count, length = (code - 128, 1) if code > 128 else (code, code)
                if not count or column + count > width or at + length >= len(data):
                    return row
                for step in range(count):
                    texels[row, column + step, channel] = data[at + 1 + min(step, length - 1)]
                at, column = at + 1 + length, column + count
    return len(texels)
