"""A material with every field settled: glTF's metallic-roughness model."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

from renderer.base.arrays import Bytes, Ints
from renderer.base.lazy import lazy
from renderer.scene.fields import Rgba

Wrap = Literal["repeat", "clamp", "mirror"]

# Its square is still far from being lost to the shader's rounding.
_FAINTEST = 0.003


@dataclass(frozen=True, eq=False)
class Bitmap:
    texels: Bytes
    """(H, W, 4), contiguous, top row first, straight alpha."""
    pyramids: dict[int, Ints] = field(default_factory=dict, repr=False)
    """Its mipmaps, once drawn, for each kind of content that it was taken for."""

    @lazy
    def least_alpha(self) -> float:
        return int(self.texels[..., 3].min()) / 255


@dataclass(frozen=True)
class TextureMap:
    """A bitmap, and how a surface's coordinates find their place in it."""

    bitmap: Bitmap
    uv_set: int = 0
    wrap: tuple[Wrap, Wrap] = ("repeat", "repeat")
    transform: tuple[float, float, float, float, float, float] = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0)
    """Two rows of three, applied to (u, v, 1)."""
    nearest: bool = False
    """Enlarge as blocks, without blending neighbouring texels."""


@dataclass(frozen=True)
class Surface:
    """Colours are sRGB. Each map multiplies the field that it goes with."""

    color: Rgba | None = None
    """None is the plain colour, or white under a texture or the mesh's own colours."""
    opacity: float = 1.0
    metallic: float = 0.0
    roughness: float = 0.5
    emissive: Rgba = (0.0, 0.0, 0.0, 1.0)
    emissive_strength: float = 1.0
    double_sided: bool = False
    unlit: bool = False
    alpha_mode: Literal["blend", "mask", "opaque"] = "blend"
    """What alpha does: it is coverage; it cuts holes where it is below `alpha_cutoff`; or it is ignored."""
    alpha_cutoff: float = 0.5
    fade: float = 1.0
    """Multiplies what `alpha_mode` makes of alpha."""
    texture: TextureMap | None = None
    metallic_roughness_map: TextureMap | None = None
    """Roughness in green and metalness in blue."""
    normal_map: TextureMap | None = None
    normal_scale: float = 1.0
    occlusion_map: TextureMap | None = None
    occlusion_strength: float = 1.0
    emissive_map: TextureMap | None = None
    transmission: float = 0.0
    """The share of the light that it would scatter which passes through it, tinted by its colour."""
    transmission_map: TextureMap | None = None
    """In red."""

    @property
    def maps(self) -> tuple[TextureMap | None, ...]:
        for_light = self.metallic_roughness_map, self.normal_map, self.occlusion_map, self.emissive_map
        return self.texture, *for_light, self.transmission_map

    @property
    def least_alpha(self) -> float:
        """Before the mesh's own colours multiply it."""
        in_texture = self.texture.bitmap.least_alpha if self.texture else 1.0
        return (self.color[3] if self.color else 1.0) * self.opacity * in_texture

    @property
    def solid_from(self) -> float:
        """The alpha from which nothing shows through."""
        if self.fade < 1 or self.transmission:
            return math.inf
        return {"blend": 1.0, "mask": self.alpha_cutoff, "opaque": 0.0}[self.alpha_mode]

    @property
    def shown_from(self) -> float:
        """An alpha from which it is sure to be in the data buffers."""
        if self.fade < _FAINTEST:
            return math.inf
        return {"blend": _FAINTEST, "mask": self.alpha_cutoff, "opaque": 0.0}[self.alpha_mode]

    def having(self, fields: dict[str, Any]) -> "Surface":
        """As `dataclasses.replace`, in a tenth of the time: a scene may have a surface for each of its objects."""
        other = object.__new__(Surface)
        object.__setattr__(other, "__dict__", vars(self) | fields)
        return other

    def changed(self, changes: dict[str, Any]) -> "Surface":
        """With a request's material. Alpha that it asks for shows even where the file's own is ignored or cuts."""
        changed = self.having(changes)
        if "alpha_cutoff" in changes:
            return changed.having({"alpha_mode": "mask"})
        if self.alpha_mode == "blend":
            return changed
        if "texture" in changes and self.alpha_mode == "opaque":
            return changed.having({"alpha_mode": "blend", "opacity": changes.get("opacity", 1.0)})
        changed = changed.having({"opacity": self.opacity, "fade": changes.get("opacity", 1.0)})
        if "color" not in changes:
            return changed
        red, green, blue, alpha = changes["color"]
        return changed.having({"color": (red, green, blue, 1.0), "fade": changed.fade * alpha})
