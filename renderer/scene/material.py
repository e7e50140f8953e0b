"""Materials, as a request gives them."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, WithJsonSchema, WrapValidator

from renderer.base.data_uris import content_of, is_data_uri
from renderer.scene.fields import (
    ANY_CASE,
    Color,
    Fraction,
    Model,
    Positive,
    Switch,
    fault,
    fixed_length,
    one_or_several,
)
from renderer.scene.surface import Wrap

_Repeats = Annotated[tuple[Positive, Positive], fixed_length(2)]
_URI_SCHEMA = {"type": "string", "pattern": "^data:"}


def _content(uri: Any) -> bytes:
    if not isinstance(uri, str) or not is_data_uri(uri):
        raise fault('Give the image itself, as a URI like "data:image/png;base64,...". No address or path is read.')
    try:
        return content_of(uri)
    except ValueError:
        raise fault("This data URI is truncated, or is not valid base64.") from None


ImageUri = Annotated[bytes, PlainValidator(_content), WithJsonSchema(_URI_SCHEMA), Field(repr=False)]


class Texture(Model):
    """An image, and how it is laid on a surface."""

    uri: ImageUri
    """A PNG, JPEG, WebP, GIF or BMP image as a `data:` URI."""
    wrap: Annotated[Wrap, ANY_CASE] = "repeat"
    """What lies beyond the image's edges."""
    filter: Annotated[Literal["linear", "nearest"], ANY_CASE] = "linear"
    """Whether enlarged texels blend, or show as blocks."""
    repeat: Annotated[_Repeats, one_or_several(2, Positive, _Repeats)] = (1, 1)
    """Multiplies the mesh's u and v: one number, or one for each."""


def _uri_or_texture(value: Any, as_texture: Any) -> Any:
    return as_texture(value) if isinstance(value, dict) else Texture.model_construct(uri=_content(value))


class Material(Model):
    """glTF's metallic-roughness model. A field left out is inherited from the object's parent."""

    color: Color | None = None
    """The base colour. By default a neutral grey-blue, or white under a mesh's own colours."""
    opacity: Fraction | None = None
    """Multiplies the colour's alpha: 0 is invisible, and 1 (the default) opaque."""
    texture: Annotated[Texture, WrapValidator(_uri_or_texture, str | Texture)] | None = None
    """An image that multiplies the colour, alpha included: a `data:` URI, alone or with options."""
    alpha_cutoff: Fraction | None = None
    """Makes alpha a mask: the surface has holes where alpha is below this, and is opaque elsewhere."""
    metallic: Fraction | None = None
    """0 (the default) for paint, plastic or stone; 1 for bare metal."""
    roughness: Fraction | None = None
    """From 0, polished, to 1, matt. The default is 0.5."""
    emissive: Color | None = None
    """Light that the surface gives off itself."""
    double_sided: Switch | None = None
    """Never cull these faces. The default is false, but true for an STL, OBJ, PLY or OFF file."""

    def changes(self) -> dict[str, Any]:
        """The fields of `Surface` that this sets."""
        return {name: value for name, value in vars(self).items() if value is not None}
