"""Materials, as a request gives them."""

from typing import Any

from renderer.scene.fields import Color, Fraction, Model, Switch


class Material(Model):
    """glTF's metallic-roughness model. A field left out is inherited from the object's parent."""

    color: Color | None = None
    """The base colour. By default a neutral grey-blue, or white under a mesh's own colours."""
    metallic: Fraction | None = None
    """0 (the default) for paint, plastic or stone; 1 for bare metal."""
    roughness: Fraction | None = None
    """From 0, polished, to 1, matt. The default is 0.5."""
    emissive: Color | None = None
    """Light that the surface gives off itself."""
    double_sided: Switch | None = None
    """Never cull these faces. The default is false."""

    def changes(self) -> dict[str, Any]:
        """The fields of `Surface` that this sets."""
        return {name: value for name, value in self if value is not None}
