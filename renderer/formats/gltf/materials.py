"""glTF's materials as surfaces. Its colour factors are linear, and a surface's are sRGB."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Literal

from renderer.base.data_uris import is_data_uri
from renderer.formats.colors import srgb_color
from renderer.formats.gltf import schema
from renderer.formats.gltf.accessors import Document, decode_data_uri
from renderer.formats.gltf.schema import item
from renderer.formats.gltf.specular import SpecularMaterials
from renderer.formats.images import Images
from renderer.formats.model import FileError, quoted
from renderer.scene.surface import Bitmap, Surface, TextureMap, Wrap

_WRAPS: dict[int, Wrap] = {33071: "clamp", 33648: "mirror"}
_ALPHA_MODES: dict[str, Literal["blend", "mask"]] = {"BLEND": "blend", "MASK": "mask"}
_NEAREST = 9728
_MOST_UV_SETS = 2


class Materials:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._images = Images(document.upload)
        self._specular = SpecularMaterials(self._images)
        self._bitmaps: dict[int, Bitmap | None] = {}
        self.surfaces: dict[int | None, tuple[Surface, list[int]]] = {None: (Surface(), [])}

    def surface(self, index: int | None) -> tuple[Surface, list[int]]:
        """With the TEXCOORD sets that its maps know as 0 and 1."""
        defined = self._document.root.materials
        if index is not None and index >= len(defined):
            self._document.upload.warn(f"Material {index} is not in the file.")
            index = None
        if index is not None and index not in self.surfaces:
            uv_sets: list[int] = []
            self.surfaces[index] = self._surface(defined[index], uv_sets), uv_sets
        return self.surfaces[index]

    def _surface(self, material: schema.Material, uv_sets: list[int]) -> Surface:
        extensions = material.extensions or schema.MaterialExtensions()
        if given := extensions.specular_glossiness:
            maps = (self._map(use, uv_sets) for use in (given.diffuse_texture, given.specular_glossiness_texture))
            base = self._specular.surface(given, *maps)
        else:
            pbr = material.pbr_metallic_roughness or schema.MetallicRoughness()
            base = Surface(
                color=srgb_color(pbr.base_color_factor[:3]),
                opacity=_fraction(pbr.base_color_factor[3]),
                metallic=_fraction(pbr.metallic_factor),
                roughness=_fraction(pbr.roughness_factor),
                texture=self._map(pbr.base_color_texture, uv_sets),
                metallic_roughness_map=self._map(pbr.metallic_roughness_texture, uv_sets),
            )
        normals, occlusion = material.normal_texture, material.occlusion_texture
        glow = self._map(material.emissive_texture, uv_sets)
        if (glass := extensions.transmission) and glass.transmission_factor > 0:
            clear = self._map(glass.transmission_texture, uv_sets)
            base = replace(base, transmission=_fraction(glass.transmission_factor), transmission_map=clear)
        return replace(
            base,
            # Without the map that confines it, the whole surface would glow.
            emissive=srgb_color((0, 0, 0) if material.emissive_texture and not glow else material.emissive_factor),
            emissive_strength=max(extensions.emission.emissive_strength, 0.0) if extensions.emission else 1.0,
            emissive_map=glow,
            normal_map=self._map(normals, uv_sets),
            normal_scale=normals.scale if normals else 1.0,
            occlusion_map=self._map(occlusion, uv_sets),
            occlusion_strength=_fraction(occlusion.strength) if occlusion else 1.0,
            alpha_mode=_ALPHA_MODES.get(material.alpha_mode.upper(), "opaque"),
            alpha_cutoff=material.alpha_cutoff,
            double_sided=material.double_sided,
            unlit=extensions.unlit is not None,
        )

    def _map(self, use: schema.TextureUse | None, uv_sets: list[int]) -> TextureMap | None:
        if use is None:
            return None
        root, warn = self._document.root, self._document.upload.warn
        try:
            texture = item(root.textures, use.index, "texture")
            sampler = schema.Sampler() if texture.sampler is None else item(root.samplers, texture.sampler, "sampler")
            webp = texture.extensions and texture.extensions.webp
            source = webp.source if webp and texture.source is None else texture.source
            if source is not None:
                bitmap = self._bitmap(source)
            elif (source := _basis_source(texture)) is not None:
                item(root.images, source, "image")
                bitmap = self._transcoded.get(source)
            else:
                raise FileError("It has no image, or only one that an unknown extension gives.")
        except FileError as error:
            warn(f"Texture {use.index} is left out. {error}")
            return None
        if bitmap is None:
            return None
        moved = (use.extensions and use.extensions.transform) or schema.TextureTransform()
        uv_set = use.tex_coord if moved.tex_coord is None else moved.tex_coord
        if uv_set not in uv_sets:
            if len(uv_sets) == _MOST_UV_SETS:
                warn(f"Texture {use.index} is left out: a material can use only two sets of texture coordinates.")
                return None
            uv_sets.append(uv_set)
        cos, sin, (wide, high), (u, v) = math.cos(moved.rotation), math.sin(moved.rotation), moved.scale, moved.offset
        return TextureMap(
            bitmap,
            uv_sets.index(uv_set),
            (_WRAPS.get(sampler.wrap_s, "repeat"), _WRAPS.get(sampler.wrap_t, "repeat")),
            (cos * wide, sin * high, float(u), -sin * wide, cos * high, float(v)),
            nearest=sampler.mag_filter == _NEAREST,
        )

    @cached_property
    def _transcoded(self) -> dict[int, Bitmap]:
        """All the KTX2 images that no plain one stands in for."""
        from renderer.formats.gltf.ktx2 import transcoded

        document, files = self._document, {}
        wanted = {_basis_source(texture) for texture in document.root.textures if texture.source is None}
        for index, image in enumerate(document.root.images):
            if index not in wanted:
                continue
            if image.buffer_view is not None:
                files[index] = bytes(document.view(image.buffer_view))
            elif image.uri and is_data_uri(image.uri):
                files[index] = decode_data_uri(image.uri)
            elif name := document.upload.find(image.uri or "", document.name):
                files[index] = document.upload.files[name]
            else:
                document.upload.warn(f"The texture {quoted(image.uri or '')} is not among the uploaded files.")
            document.upload.budget.spend(len(files.get(index, b"")), "for its textures")
        return transcoded(files, document.upload)

    def _bitmap(self, index: int) -> Bitmap | None:
        if index not in self._bitmaps:
            self._bitmaps[index] = None
            image = item(self._document.root.images, index, "image")
            if image.buffer_view is not None:
                bitmap = self._images.embedded(bytes(self._document.view(image.buffer_view)), f"in image {index}")
            elif image.uri and is_data_uri(image.uri):
                bitmap = self._images.embedded(decode_data_uri(image.uri), f"in image {index}")
            else:
                bitmap = self._images.side_file(image.uri or "", self._document.name)
            self._bitmaps[index] = bitmap
        return self._bitmaps[index]


def _basis_source(texture: schema.Texture) -> int | None:
    return texture.extensions.basisu.source if texture.extensions and texture.extensions.basisu else None


def _fraction(value: float) -> float:
    return float(min(max(value, 0), 1))
