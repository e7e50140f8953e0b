"""Textures: each decoded once, and only after its size has been checked."""

import io
import math
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Bytes
from renderer.base.deadline import StoppedError
from renderer.base.errors import RequestError
from renderer.formats.model import quoted
from renderer.formats.upload import Budget, Upload
from renderer.scene.surface import Bitmap

# Left to itself Pillow tries dozens more, one of them by running Ghostscript. TGA has no signature, so it is last.
_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "WEBP", "TIFF", "DDS", "PPM", "TGA")
_TEXELS_PER_BAND = 1 << 16


class Channel(NamedTuple):
    """One channel of a bitmap, times a gain, plus a bias."""

    bitmap: Bitmap
    number: int
    gain: float = 1.0
    bias: float = 0.0


class Images:
    """A texture that is missing or damaged is a warning. One that is too large is an error."""

    def __init__(self, upload: Upload) -> None:
        self.upload = upload
        self._decoded: dict[str, Bitmap | None] = {}
        self._combined: dict[tuple[Channel | int, ...], Bitmap] = {}

    def side_file(self, reference: str, beside: str) -> Bitmap | None:
        name = self.upload.find(reference, beside)
        if name is None:
            self.upload.warn(f"The texture {quoted(reference)} is not among the uploaded files.")
            return None
        if name not in self._decoded:
            self._decoded[name] = self.embedded(self.upload.files[name], quoted(name))
        return self._decoded[name]

    def embedded(self, data: bytes, label: str) -> Bitmap | None:
        self.upload.budget.spend(len(data), "for its textures")
        try:
            return Bitmap(_decode(data, label, self.upload.budget))
        except (RequestError, StoppedError):
            raise
        except Exception:  # Pillow's decoders raise nearly every kind for a damaged file.
            self.upload.warn(f"The texture {label} is damaged, or not one of {', '.join(_FORMATS)}. It is left out.")
            return None

    def from_channels(self, *channels: Channel | int) -> Bitmap:
        """A bitmap from four channels or constants, stretched to the size of the largest."""
        from PIL import Image

        if channels not in self._combined:
            sizes = [each.bitmap.texels.shape[:2] for each in channels if isinstance(each, Channel)]
            height, width = max(sizes, key=math.prod)
            self.upload.budget.spend(4 * width * height, "for its textures")
            texels = np.empty((height, width, 4), np.uint8)
            for index, each in enumerate(channels):
                if isinstance(each, Channel):
                    source = Image.fromarray(each.bitmap.texels[..., each.number]).resize((width, height))
                    texels[..., index] = each.gain * np.asarray(source, np.float32) + (each.bias + 0.5)
                else:
                    texels[..., index] = each
            self._combined[channels] = Bitmap(texels)
        return self._combined[channels]


def stretched(bitmap: Bitmap, shape: tuple[int, ...], *, nearest: bool = False) -> Bytes:
    """A copy of its texels in another shape. Each channel is resized alone, or Pillow would weight them by alpha."""
    from PIL import Image

    if shape == bitmap.texels.shape:
        return bitmap.texels.copy()
    method = Image.Resampling.NEAREST if nearest else Image.Resampling.BILINEAR
    channels = [channel.resize((shape[1], shape[0]), method) for channel in Image.fromarray(bitmap.texels).split()]
    return np.array(Image.merge("RGBA", channels))


def bands(shape: tuple[int, ...]) -> Iterator[slice]:
    """An image's rows, few enough at a time that arithmetic on them needs little memory."""
    rows = max(_TEXELS_PER_BAND // shape[1], 1)
    for first in range(0, shape[0], rows):
        deadline.check()
        yield slice(first, first + rows)


def _decode(data: bytes, label: str, budget: Budget) -> Bytes:
    from PIL import Image

    what = f"pixels for the texture {label}"
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image = Image.open(io.BytesIO(data), formats=_FORMATS)
    except Image.DecompressionBombError:
        most = 2 * (Image.MAX_IMAGE_PIXELS or 0)
        raise budget.limits.exceeded("max_texture_pixels", f"more than {most:,} {what}", "") from None
    budget.limits.check("max_texture_pixels", image.width * image.height, what, "")
    budget.spend(4 * image.width * image.height, "for its textures")
    if image.mode.startswith("I"):  # Converting would clip 16-bit grey, not scale it.
        return np.array(Image.fromarray((np.asarray(image) >> 8).astype(np.uint8)).convert("RGBA"))
    return np.array(image if image.mode == "RGBA" else image.convert("RGBA"))
