"""The image behind a scene."""

import io
from contextlib import suppress

import numpy as np
from PIL import Image, ImageOps

from renderer.base.arrays import Bytes
from renderer.base.errors import RequestError
from renderer.base.limits import Limits
from renderer.optics.mixing import laid_over
from renderer.scene.background import BackgroundImage
from renderer.stages.textures import InlineTextures


def over_photograph(picture: Bytes, background: BackgroundImage, limits: Limits) -> Bytes:
    height, width, _ = picture.shape
    photograph = background.fitted.get((width, height))
    if photograph is None:
        photograph = _fitted(background.image, (width, height), limits)
        background.fitted.clear()
        background.fitted[width, height] = photograph
    return laid_over(picture, photograph)


def _fitted(data: bytes, size: tuple[int, int], limits: Limits) -> Bytes:
    """Upright, scaled to cover that size, and opaque."""
    try:
        image = Image.fromarray(InlineTextures(limits).bitmap(data).texels)
    except RequestError as error:
        raise RequestError("/scene/background/image", error.problems[0].detail) from None
    # Only cameras turn a picture by a tag, and damage to their tags is no reason to refuse it.
    with suppress(OSError, SyntaxError, ValueError, TypeError):
        image.info["exif"] = Image.open(io.BytesIO(data), formats=["JPEG"]).info.get("exif", b"")
        ImageOps.exif_transpose(image, in_place=True)
    image = ImageOps.fit(image, size, Image.Resampling.LANCZOS)
    return np.array(Image.alpha_composite(Image.new("RGBA", size, "white"), image))
