"""The textures that a request's materials carry, decoded."""

from typing import Any

from renderer.base.errors import RequestError
from renderer.base.lazy import lazy
from renderer.base.limits import Limits
from renderer.formats.images import Images
from renderer.formats.upload import Budget, Upload
from renderer.scene.material import Material
from renderer.scene.surface import Bitmap, TextureMap


class InlineTextures:
    """Each image is decoded once, and all of them share one budget of memory."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._bitmaps: dict[bytes, Bitmap] = {}

    @lazy
    def _images(self) -> Images:
        return Images(Upload({}, Budget(self._limits)))

    def changes(self, material: Material) -> dict[str, Any]:
        """The fields of `Surface` that a material sets. The caller gives a RequestError its pointer."""
        changes, texture = material.changes(), material.texture
        if texture:
            scaling = (texture.repeat[0], 0, 0, 0, texture.repeat[1], 0)
            changes["texture"] = TextureMap(
                self.bitmap(texture.uri), 0, (texture.wrap, texture.wrap), scaling, texture.filter == "nearest"
            )
        return changes

    def bitmap(self, data: bytes) -> Bitmap:
        if data not in self._bitmaps:
            bitmap = self._images.embedded(data, "in this URI")
            if bitmap is None:
                raise RequestError("", "This image is damaged, or is not a PNG, JPEG, WebP, GIF or BMP.")
            self._bitmaps[data] = bitmap
        return self._bitmaps[data]
