"""KHR_texture_basisu: KTX2 images. One child process transcodes several, since it is slow to start."""

import struct
from collections.abc import Iterator, Mapping

import numpy as np

from renderer.formats.model import FileError
from renderer.formats.native.process import INSTALL_ADVICE, convert, is_installed
from renderer.formats.upload import Upload
from renderer.scene.surface import Bitmap

_HEADER = struct.Struct("<20xII")
_BATCH_BYTES = 1 << 26


def transcoded(images: Mapping[int, bytes], upload: Upload) -> dict[int, Bitmap]:
    """By image number. Those that cannot be decoded are left out, with a warning."""
    if not is_installed("ktx2"):
        upload.warn(f"Its KTX2 textures are left out, because their decoder is missing. {INSTALL_ADVICE}")
        return {}
    bitmaps = {}
    for batch in _batches(images, upload):
        try:
            files = [images[number] for number in batch]
            result = convert("ktx2", b"".join(files), upload.budget, [len(file) for file in files])
        except FileError:
            result = b""
        at = 0
        for number, (width, height) in batch.items():
            size = int.from_bytes(result[at : at + 8], "little")
            at += 8 + size
            if size and size == 4 * width * height and at <= len(result):
                bitmaps[number] = Bitmap(np.ndarray((height, width, 4), np.uint8, result, at - size).copy())
            else:
                upload.warn(f"The KTX2 texture in image {number} is damaged, or not Basis Universal. It is left out.")
    return bitmaps


def _batches(images: Mapping[int, bytes], upload: Upload) -> Iterator[dict[int, tuple[int, int]]]:
    batch: dict[int, tuple[int, int]] = {}
    size = 0
    for number, data in images.items():
        width, height = batch[number] = _HEADER.unpack(data[: _HEADER.size].ljust(_HEADER.size, b"\0"))
        upload.budget.limits.check(
            "max_texture_pixels", width * height, f"pixels for the texture in image {number}", ""
        )
        size += 4 * width * height
        if size >= _BATCH_BYTES:
            yield batch
            batch, size = {}, 0
    if batch:
        yield batch
