"""KHR_materials_pbrSpecularGlossiness, as the metallic-roughness material that reflects as much light."""

import math
from dataclasses import replace

import numpy as np

from renderer.base.arrays import Array, Bytes
from renderer.formats.colors import LINEAR_BYTES, fractions, srgb_bytes, srgb_color
from renderer.formats.gltf.schema import SpecularGlossiness
from renderer.formats.images import Channel, Images, bands, stretched
from renderer.scene.surface import Bitmap, Surface, TextureMap

# How much light a non-metal reflects head on.
_DIELECTRIC = 0.04
_WHITE = TextureMap(Bitmap(np.full((1, 1, 4), 255, np.uint8)))


class SpecularMaterials:
    """Materials that are alike share their converted maps."""

    def __init__(self, images: Images) -> None:
        self._images = images
        self._converted: dict[tuple[object, ...], tuple[Bitmap, Bitmap]] = {}

    def surface(self, given: SpecularGlossiness, texture: TextureMap | None, gloss: TextureMap | None) -> Surface:
        """`texture` holds the diffuse colour; `gloss` the specular colour, with glossiness as its alpha."""
        diffuse, specular = fractions(given.diffuse_factor[:3]), fractions(given.specular_factor)
        opacity, glossiness = fractions([given.diffuse_factor[3], given.glossiness_factor]).tolist()
        plain = Surface(color=srgb_color(diffuse), opacity=opacity, roughness=1 - glossiness, texture=texture)
        if not texture and not gloss:
            color, metalness = _as_metallic(diffuse, specular)
            return replace(plain, color=srgb_color(color), metallic=float(metalness))
        brightest = [(gloss or _WHITE).bitmap.texels[..., channel].max() for channel in range(3)]
        if (specular * LINEAR_BYTES[brightest]).max() <= _DIELECTRIC:
            return self._without_metal(plain, gloss, glossiness) if gloss else plain

        of_color, of_metal = texture or gloss or _WHITE, gloss or texture or _WHITE
        diffuse_map, specular_map = (texture or _WHITE).bitmap, (gloss or _WHITE).bitmap
        if replace(of_metal, bitmap=of_color.bitmap, nearest=of_color.nearest) == of_color:
            colors, metalness_map = self._convert(given, diffuse_map, specular_map)
        else:  # The maps lie differently on the mesh, so each is combined with the other's mean.
            colors = self._convert(given, diffuse_map, _mean(specular_map))[0]
            metalness_map = self._convert(given, _mean(diffuse_map), specular_map)[1]
        return replace(
            plain,
            color=(1.0, 1.0, 1.0, 1.0),
            metallic=1.0,
            roughness=1.0,
            texture=replace(of_color, bitmap=colors),
            metallic_roughness_map=replace(of_metal, bitmap=metalness_map),
        )

    def _without_metal(self, surface: Surface, gloss: TextureMap, glossiness: float) -> Surface:
        bitmap = self._images.from_channels(255, Channel(gloss.bitmap, 3, gain=-glossiness, bias=255), 255, 255)
        return replace(surface, roughness=1.0, metallic_roughness_map=replace(gloss, bitmap=bitmap))

    def _convert(self, given: SpecularGlossiness, diffuse: Bitmap, specular: Bitmap) -> tuple[Bitmap, Bitmap]:
        """The maps of base colour, and of roughness and metalness."""
        key = (diffuse, specular, given.diffuse_factor[:3], given.specular_factor, given.glossiness_factor)
        if key not in self._converted:
            shape = max(diffuse.texels.shape, specular.texels.shape, key=math.prod)
            self._images.upload.budget.spend(2 * math.prod(shape), "for its textures")
            colors, finishes = stretched(diffuse, shape), stretched(specular, shape)
            for band in bands(shape):
                _convert_in_place(given, colors[band], finishes[band])
            self._converted[key] = Bitmap(colors), Bitmap(finishes)
        return self._converted[key]


def _convert_in_place(given: SpecularGlossiness, colors: Bytes, finishes: Bytes) -> None:
    diffuse, specular = (
        np.stack([LINEAR_BYTES[texels[..., channel]] * float(fractions(factor[channel])) for channel in range(3)])
        for texels, factor in ((colors, given.diffuse_factor), (finishes, given.specular_factor))
    )
    base, metalness = _as_metallic(diffuse, specular)
    colors[..., :3] = np.moveaxis(srgb_bytes(base), 0, -1)
    finishes[..., 1] = 255.5 - np.float32(fractions(given.glossiness_factor)) * finishes[..., 3]
    finishes[..., 2] = 255 * metalness + 0.5
    finishes[..., 3] = 255


def _as_metallic(diffuse: Array, specular: Array) -> tuple[Array, Array]:
    """The base colour and the metalness m, from linear colours whose first axis is the channel.

    In the brightest channels, diffuse (1 - specular) = base (1 - m)(1 - D) and specular = D (1 - m) + base m.
    """
    scattered, reflected = diffuse.max(axis=0), np.maximum(specular.max(axis=0), _DIELECTRIC)
    b = scattered * (1 - reflected) / (1 - _DIELECTRIC) + reflected - 2 * _DIELECTRIC
    roots = (np.sqrt(b * b + 4 * _DIELECTRIC * (reflected - _DIELECTRIC)) - b) / (2 * _DIELECTRIC)
    metalness = np.where(reflected > _DIELECTRIC, fractions(roots), 0)
    return diffuse + (specular - diffuse) * metalness**2, metalness


def _mean(bitmap: Bitmap) -> Bitmap:
    return Bitmap(bitmap.texels.mean(axis=(0, 1), keepdims=True).round().astype(np.uint8))
