"""3MF textures that let the colour beneath them show: through their alpha, or beyond the edge of the image.

A surface has one map of colours, so such a texture is painted over each of the colours beneath it in turn.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Bytes, Floats
from renderer.formats.colors import LINEAR_BYTES, srgb_bytes
from renderer.formats.images import bands, stretched
from renderer.formats.upload import Upload
from renderer.scene.surface import Bitmap, TextureMap

_MOST_COLORS = 256
# The share of the upload's budget that the copies of one texture may take.
_BUDGET_SHARE = 1 / 3
# Filtering blurs the image's edge by a texel, so a small image is first enlarged to about this side.
_LEAST_SIDE = 256
# The margin on each side, as a share of the image. It must outlast the shrinking of the mipmaps.
_MARGIN = 1 / 4


class Decal(NamedTuple):
    texture: TextureMap
    ends: tuple[bool, bool] = (False, False)
    """Along u and v: whether the mesh reaches beyond the image, which does not repeat."""
    is_clear: bool = False
    """Whether its alpha counts."""


class Decals:
    def __init__(self, upload: Upload) -> None:
        self._upload = upload
        self._painted: dict[tuple[Decal, bytes], TextureMap] = {}

    def over(self, decal: Decal, beneath: Floats) -> tuple[list[TextureMap], Array]:
        """The textures for (N, 3) linear colours beneath, and which of them each colour has."""
        if not decal.is_clear and not any(decal.ends):
            return [decal.texture], np.zeros(len(beneath), np.int32)
        room = self._upload.budget.limits.max_unpacked_bytes * _BUDGET_SHARE // _size(decal)
        colors, choices = self._at_most(srgb_bytes(beneath), int(np.clip(room, 1, _MOST_COLORS)))
        return [self._over_one(decal, color) for color in colors], choices

    def _at_most(self, colors: Bytes, most: int) -> tuple[Bytes, Array]:
        """The distinct colours, with the most alike taken as one until few enough are left."""
        for dropped_bits in range(9):
            keys = (colors.astype(np.int32) >> dropped_bits) @ [1 << 16, 1 << 8, 1]
            _, firsts, choices = np.unique(keys, return_index=True, return_inverse=True)
            if len(firsts) <= most:
                break
        if dropped_bits:
            self._upload.warn(f"A texture lies over more than {most} colours, so similar ones are drawn as one.")
        return colors[firsts], choices

    def _over_one(self, decal: Decal, color: Bytes) -> TextureMap:
        key = (decal, color.tobytes())
        if key not in self._painted:
            self._upload.budget.spend(_size(decal), "for its textures")
            (height, width), (down, across) = _layout(decal)
            texels = np.empty((height + 2 * down, width + 2 * across, 4), np.uint8)
            texels[:] = (*color, 255)
            image = texels[down : down + height, across : across + width]
            image[:] = stretched(decal.texture.bitmap, image.shape, nearest=decal.texture.nearest)
            if decal.is_clear:
                _blend(image, color)
            image[..., 3] = 255
            high, wide, _ = texels.shape
            transform = (width / wide, 0.0, across / wide, 0.0, height / high, down / high)
            self._painted[key] = replace(decal.texture, bitmap=Bitmap(texels), transform=transform)
        return self._painted[key]


def _layout(decal: Decal) -> tuple[list[int], list[int]]:
    """The image's height and width, and the margins that go with them."""
    axes = list(zip(decal.texture.bitmap.texels.shape, decal.ends[::-1], strict=False))
    sides = [side * max(_LEAST_SIDE // side, 1) if ends else side for side, ends in axes]
    return sides, [int(side * _MARGIN) if ends else 0 for side, (_, ends) in zip(sides, axes, strict=True)]


def _size(decal: Decal) -> int:
    (height, width), (down, across) = _layout(decal)
    return 4 * (height + 2 * down) * (width + 2 * across)


def _blend(texels: Bytes, beneath: Bytes) -> None:
    """In linear light, as the specification asks, by a table of every alpha and value."""
    alphas = np.arange(256)[:, None] / 255
    for channel, light in enumerate(LINEAR_BYTES[beneath]):
        table = srgb_bytes(alphas * LINEAR_BYTES + (1 - alphas) * light)
        for band in bands(texels.shape):
            texels[band, :, channel] = table[texels[band, :, 3], texels[band, :, channel]]
