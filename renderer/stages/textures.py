"""The textures that a request's materials carry, decoded."""

from typing import Any

from renderer.base.errors import RequestError, pointer_to
from renderer.base.limits import Limits
from renderer.formats.images import Images
from renderer.formats.upload import Budget, Upload
from renderer.scene.material import Material
from renderer.scene.scene import Path
from renderer.scene.surface import Bitmap, TextureMap


class InlineTextures:
    """Each image is decoded once, and all of them share one budget of memory."""

    def __init__(self, limits: Limits) -> None:
        self._images = Images(Upload({}, Budget(limits)))
        self._bitmaps: dict[bytes, Bitmap] = {}

    def changes(self, material: Material, path: Path) -> dict[str, Any]:
        """The fields of `Surface` that the material of the object at `path` sets."""
        changes, texture = material.changes(), material.texture
        if texture:
            bitmap = self._bitmap(texture.uri, pointer_to(*path, "material", "texture"))
            scaling = (texture.repeat[0], 0, 0, 0, texture.repeat[1], 0)
            changes["texture"] = TextureMap(
                bitmap, 0, (texture.wrap, texture.wrap), scaling, texture.filter == "nearest"
            )
        return changes

    def _bitmap(self, data: bytes, pointer: str) -> Bitmap:
        if data not in self._bitmaps:
            try:
                bitmap = self._images.embedded(data, "in this URI")
            except RequestError as error:
                raise RequestError(pointer, error.problems[0].detail) from None
            if bitmap is None:
                raise RequestError(pointer, "This image is damaged, or is not a PNG, JPEG, WebP, GIF or BMP.")
            self._bitmaps[data] = bitmap
        return self._bitmaps[data]
