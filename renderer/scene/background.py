"""What lies behind a scene: a colour, or an image."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import PrivateAttr, WrapValidator

from renderer.base.arrays import Bytes
from renderer.scene.fields import Color, Model, Rgba, parse_color
from renderer.scene.material import ImageUri


class BackgroundImage(Model):
    """A photograph to lay the scene over."""

    image: ImageUri
    """A PNG, JPEG, WebP, GIF or BMP image as a `data:` URI. It is centred, and scaled to cover the picture."""
    _fitted: dict[tuple[int, int], Bytes] = PrivateAttr(default_factory=dict)

    @property
    def fitted(self) -> dict[tuple[int, int], Bytes]:
        """Its pixels at the size last asked for, which a scene's frames share."""
        return self._fitted


def _color_or_image(value: Any, as_image: Any) -> Any:
    return as_image(value) if isinstance(value, dict | BackgroundImage) else parse_color(value)


if TYPE_CHECKING:
    Background = Rgba | BackgroundImage
else:
    Background = Annotated[BackgroundImage, WrapValidator(_color_or_image, Color | BackgroundImage)]
