"""Indexed colour."""

import numpy as np
from PIL import Image

from renderer.base.arrays import Bytes


def indexed(rgba: Bytes, size: int, *, alpha: bool) -> Image.Image:
    """The picture in at most `size` colours. If it has no more than that, they are all kept exactly."""
    packed = rgba.view(np.uint32)[..., 0]
    colors, counts = np.unique(packed, return_counts=True)
    if len(colors) <= size:
        places = np.searchsorted(colors, packed).astype(np.uint8)
        palette = colors.view(np.uint8).reshape(-1, 4)
    else:
        # The commonest colour, which is mostly the background, keeps an entry of its own.
        commonest = colors[[np.argmax(counts)]]
        others = packed != commonest
        strip = Image.fromarray(rgba[others][None, :, : 4 if alpha else 3])
        reduced = strip.quantize(size - 1, Image.Quantize.FASTOCTREE if alpha else Image.Quantize.MEDIANCUT)
        places = np.zeros(packed.shape, np.uint8)
        places[others] = np.asarray(reduced)[0] + 1
        found = np.array(reduced.getpalette("RGBA"), np.uint8).reshape(-1, 4)[: size - 1]
        palette = np.vstack([commonest.view(np.uint8), found])
    image = Image.fromarray(places)
    image.putpalette(palette[:, : 4 if alpha else 3].tobytes(), "RGBA" if alpha else "RGB")
    return image
