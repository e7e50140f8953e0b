"""COLLADA's common profile as surfaces. Its colours are taken as sRGB, as those of MTL are."""

from contextlib import suppress
from xml.etree.ElementTree import Element

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.data_uris import content_of, is_data_uri
from renderer.formats.collada.document import Document
from renderer.formats.colors import as_rgba, fractions
from renderer.formats.images import Images
from renderer.formats.model import quoted
from renderer.scene.surface import Bitmap, Surface, TextureMap, Wrap

_PLAIN = Surface(double_sided=True)
_SHADERS = ("phong", "blinn", "lambert", "constant")
_WRAPS: dict[str | None, Wrap] = {"MIRROR": "mirror", "CLAMP": "clamp", "BORDER": "clamp"}


class Materials:
    def __init__(self, document: Document) -> None:
        self._document, self._images = document, Images(document.upload)
        self._surfaces: dict[tuple[str | None, bool], Surface] = {}
        self._bitmaps: dict[Element, Bitmap | None] = {}

    def surface(self, url: str | None, has_uvs: bool) -> Surface:
        if (url, has_uvs) not in self._surfaces:
            material = self._document.find(url, "material")
            use = None if material is None else material.find("instance_effect")
            effect = None if use is None else self._document.find(use.get("url"), "effect")
            self._surfaces[url, has_uvs] = _PLAIN if effect is None else self._surface(effect, has_uvs)
        return self._surfaces[url, has_uvs]

    def _surface(self, effect: Element, has_uvs: bool) -> Surface:
        shader = next((each for each in effect.iterfind("profile_COMMON/technique/*") if each.tag in _SHADERS), None)
        if shader is None:
            return _PLAIN
        is_unlit = shader.tag == "constant"
        base = "emission" if is_unlit else "diffuse"
        texture, glow = (
            self._map(effect, shader.find(f"{name}/texture")) if has_uvs else None for name in (base, "emission")
        )
        color = shader.find(f"{base}/color")
        shininess = max(self._values(shader.find("shininess/float"), 0)[0], 0)
        is_shiny = self._values(shader.find("specular/color"), 0)[:3].any()
        emissive = np.ones(3) if glow else self._values(shader.find("emission/color"), 0)[:3]
        return Surface(
            color=None if color is None else as_rgba(self._values(color, 1)[:3]),
            opacity=self._opacity(shader),
            roughness=float((2 / (shininess + 2)) ** 0.25) if is_shiny else 1.0,
            emissive=as_rgba(emissive * (not is_unlit)),
            emissive_map=None if is_unlit else glow,
            texture=texture,
            unlit=is_unlit,
            double_sided=True,
        )

    def _values(self, element: Element | None, default: float) -> Floats:
        return np.append(self._document.numbers(element)[:4], [default] * 4)[:4]

    def _opacity(self, shader: Element) -> float:
        """Exporters disagree on which end of the scale is clear, but none means a surface to be invisible."""
        transparent = shader.find("transparent")
        if transparent is None:
            return 1.0
        mode, color = transparent.get("opaque", "A_ONE"), self._values(transparent.find("color"), 1)
        share = color[:3] @ [0.2127, 0.7152, 0.0721] if mode.startswith("RGB") else color[3]
        share *= self._values(shader.find("transparency/float"), 1)[0]
        return round(float(fractions(1 - share if mode.endswith("ZERO") else share)), 6) or 1.0

    def _map(self, effect: Element, texture: Element | None) -> TextureMap | None:
        """A texture names a sampler, which names a surface, which names an image. Exporters skip any of these."""
        if texture is None:
            return None
        parameters = {each.get("sid"): each for each in effect.iter("newparam")}
        name = texture.get("texture", "")
        wrap: tuple[Wrap, Wrap] = ("repeat", "repeat")
        if (sampler := parameters.get(name)) is not None:
            wrap = (
                _WRAPS.get(sampler.findtext("*/wrap_s"), "repeat"),
                _WRAPS.get(sampler.findtext("*/wrap_t"), "repeat"),
            )
            direct = sampler.find("*/instance_image")
            name = sampler.findtext("*/source", name).strip() if direct is None else direct.get("url", "")
        if name in parameters:
            name = parameters[name].findtext("surface/init_from", name)
        image = self._document.find(name, "image")
        if image is None:
            self._document.upload.warn(f"The image {quoted(name)} is not in the file.")
            return None
        if image not in self._bitmaps:
            self._bitmaps[image] = self._bitmap(image)
        bitmap = self._bitmaps[image]
        return TextureMap(bitmap, wrap=wrap) if bitmap else None

    def _bitmap(self, image: Element) -> Bitmap | None:
        path = (image.findtext("init_from/ref") or image.findtext("init_from") or "").strip()
        digits = image.findtext("data") or image.findtext("init_from/hex")
        if not digits and not is_data_uri(path):
            return self._images.side_file(path.removeprefix("file://"), self._document.name)
        content = b""
        with suppress(ValueError):
            content = bytes.fromhex(digits) if digits else content_of(path)
        return self._images.embedded(content, quoted(image.get("id", "")))
