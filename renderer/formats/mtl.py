"""MTL, the materials of an OBJ, mapped onto the metallic-roughness model."""

import math
import posixpath
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from renderer.formats.colors import as_rgba, fractions, full_scale
from renderer.formats.encodings import plain_text
from renderer.formats.images import Channel, Images
from renderer.formats.model import quoted
from renderer.formats.names import folded_name
from renderer.formats.upload import Upload
from renderer.scene.fields import Rgba
from renderer.scene.surface import Surface, TextureMap

# How many values each option of a map takes, at most.
_OPTIONS = {"-o": 3, "-s": 3, "-t": 3, "-mm": 2} | dict.fromkeys(
    ("-blendu", "-blendv", "-bm", "-boost", "-cc", "-clamp", "-colorspace", "-imfchan", "-texres", "-type"), 1
)
_COMMENT = re.compile(r"(?:^|\s)#(?:\s|$)")
_COMMENT_LINE = re.compile(r"(?<![^\r\n])[ \t]*#[^\r\n]*")
_CONTINUATION = re.compile(r"\\[ \t]*(?:\r\n|\r|\n)")
_NO_MATERIAL = (None, "", "(null)", "None", "default")
_PLAIN = Surface(double_sided=True)
# What a byte of text may become as Python strings and dictionaries.
_GROWTH = 64
_BYTES_PER_MATERIAL = 8192


@dataclass
class _Definition:
    library: str
    statements: dict[str, str] = field(default_factory=dict)

    def numbers(self, keyword: str) -> list[float]:
        return _numbers(self.statements.get(keyword, "").removeprefix("-halo").split())

    def fraction(self, keyword: str) -> float | None:
        return next((float(fractions(number)) for number in self.numbers(keyword)), None)

    def color(self, keyword: str) -> Rgba | None:
        """One number stands for all three."""
        numbers = self.numbers(keyword)
        if not numbers:
            return None
        rgb = np.array(numbers[:3] if len(numbers) >= 3 else numbers[:1] * 3)
        return as_rgba(rgb / (full_scale(rgb) if keyword == "kd" else max(1.0, rgb.max())))


def read_surfaces(
    names: list[str | None], libraries: list[str], model: str, upload: Upload, has_uvs: bool
) -> tuple[Surface, ...]:
    """A surface for each material that the OBJ file `model` uses."""
    definitions: dict[str, _Definition] = {}
    files = _library_files(libraries, model, upload)
    for file in reversed(files):  # The first library to define a name wins.
        definitions |= _definitions(file, upload)
    upload.budget.spend(len(names) * _BYTES_PER_MATERIAL, "for its materials")
    folded = {folded_name(name): definition for name, definition in definitions.items()}
    if names == [None] and len(definitions) == 1 and libraries:  # Scanners leave `usemtl` out.
        names = [*definitions]
    images = Images(upload) if has_uvs else None
    surfaces = []
    for name in names:
        definition = None if name is None else definitions.get(name) or folded.get(folded_name(name))
        if not definition and name not in _NO_MATERIAL and (files or not libraries):
            upload.warn(f"The material {quoted(str(name))} is not defined in any uploaded MTL file.")
        surfaces.append(_surface(definition, images, upload) if definition else _PLAIN)
    return tuple(surfaces)


def _library_files(libraries: list[str], model: str, upload: Upload) -> list[str]:
    files: list[str] = []
    missing = []
    for reference in dict.fromkeys(libraries):
        # Spaces part several names by the specification, and are part of one name in practice.
        whole = upload.find(reference, model)
        found = [whole] if whole else [file for word in reference.split() if (file := upload.find(word, model))]
        files += found
        missing += [] if found else [reference]
    if not files:
        uploaded = upload.named(".mtl")
        namesake = upload.find(posixpath.splitext(posixpath.basename(model))[0] + ".mtl", model)
        files = [namesake] if namesake else uploaded if len(uploaded) == 1 else []
    for reference in missing:
        instead = f" {quoted(files[0])} is used." if files else ""
        upload.warn(f"The material library {quoted(reference)} is not among the uploaded files.{instead}")
    return list(dict.fromkeys(files))


def _definitions(library: str, upload: Upload) -> dict[str, _Definition]:
    upload.budget.spend(len(upload.files[library]) * _GROWTH, f"to read {quoted(library)}")
    definitions = {}
    current = _Definition(library)
    text = plain_text(upload.files[library]).decode(errors="replace")
    for line in re.split(r"[\r\n]+", _CONTINUATION.sub(" ", _COMMENT_LINE.sub("", text))):
        keyword, argument = [*_COMMENT.split(line, 1)[0].split(None, 1), "", ""][:2]
        if keyword.lower() == "newmtl":
            current = definitions[argument.strip()] = _Definition(library)
        else:
            current.statements[keyword.lower()] = argument.strip()
    return definitions


def _numbers(words: list[str]) -> list[float]:
    """As many as the words begin with."""
    numbers = []
    with suppress(ValueError):
        for word in words:
            number = float(word.partition("#")[0].replace(",", "."))
            if not abs(number) < 1e30:
                break
            numbers.append(number)
    return numbers


def _surface(definition: _Definition, images: Images | None, upload: Upload) -> Surface:
    surface = replace(
        _PLAIN,
        color=definition.color("kd"),
        opacity=_opacity(definition, upload),
        metallic=definition.fraction("pm") or 0.0,
        roughness=_roughness(definition),
        emissive=definition.color("ke") or _PLAIN.emissive,
        emissive_strength=max([1.0, *definition.numbers("ke")[:3]]),
    )
    return _with_maps(surface, definition, images) if images else surface


def _opacity(definition: _Definition, upload: Upload) -> float:
    dissolve, transparency = definition.fraction("d"), definition.fraction("tr")
    if dissolve == 0:
        upload.warn("A material has d 0, which would hide it wholly. It is drawn opaque.")
    # Exporters disagree on which way Tr runs, so Tr 1 is as opaque as Tr 0.
    return (1 - (transparency or 0) if dissolve is None else dissolve) or 1.0


def _roughness(definition: _Definition) -> float:
    given, exponent = definition.fraction("pr"), definition.numbers("ns")
    if given is not None:
        return given
    if _is_black(definition.color("ks")) or definition.numbers("illum") in ([0], [1]):
        return 1.0
    # Blinn-Phong's exponent n matches a microfacet slope of sqrt(2 / (n + 2)), which is roughness squared.
    return math.pow(2 / (max(exponent[0], 0) + 2), 0.25) if exponent else _PLAIN.roughness


def _is_black(color: Rgba | None) -> bool:
    return color is not None and not any(color[:3])


def _with_maps(surface: Surface, definition: _Definition, images: Images) -> Surface:
    def first_map(*keywords: str) -> tuple[TextureMap | None, float]:
        statement = next(filter(None, map(definition.statements.get, keywords)), None)
        return _map(statement, definition.library, images) if statement else (None, 1.0)

    texture, cutout, glow, rough, metal = (first_map(f"map_{key}")[0] for key in ("kd", "d", "ke", "pr", "pm"))
    if texture and _is_black(surface.color):  # Exporters that let the map replace the colour leave that black.
        surface = replace(surface, color=None)
    if cutout and not (texture and texture.bitmap is cutout.bitmap):
        texture = _with_cutout(texture, cutout, images)
    if glow:
        unset = _is_black(surface.emissive)
        surface = replace(surface, emissive_map=glow, emissive=as_rgba((1, 1, 1)) if unset else surface.emissive)
    if either := rough or metal:
        green, blue = (Channel(each.bitmap, 0) if each else 255 for each in (rough, metal))
        surface = replace(
            surface,
            metallic_roughness_map=replace(either, bitmap=images.from_channels(255, green, blue, 255)),
            roughness=1.0 if rough else surface.roughness,
            metallic=1.0 if metal else surface.metallic,
        )
    bumps, scale = first_map("norm", "map_kn", "map_bump", "bump")
    if bumps and _holds_normals(bumps):
        surface = replace(surface, normal_map=bumps, normal_scale=scale)
    return replace(surface, texture=texture)


def _with_cutout(texture: TextureMap | None, cutout: TextureMap, images: Images) -> TextureMap:
    alpha = Channel(cutout.bitmap, 3 if cutout.bitmap.least_alpha < 1 else 0)
    rgb = [Channel(texture.bitmap, number) if texture else 255 for number in range(3)]
    return replace(texture or cutout, bitmap=images.from_channels(*rgb, alpha))


def _holds_normals(texture: TextureMap) -> bool:
    """`bump` names a grey map of heights by the specification, and a bluish one of normals in Blender's files."""
    texels = texture.bitmap.texels.reshape(-1, 4)
    red, green, blue, _ = texels[:: len(texels) // 999 | 1].mean(axis=0)
    return bool(blue > max(red, green) + 16)


def _map(statement: str, library: str, images: Images) -> tuple[TextureMap | None, float]:
    """From `[options] file name`, with the bump multiplier."""
    options: dict[str, list[str]] = {}
    while len(words := statement.split(None, 4)) > 1 and (option := words[0].lower()) in _OPTIONS.keys() - options:
        count = max(1, len(_numbers(words[1:-1][: _OPTIONS[option]])))
        options[option] = words[1 : 1 + count]
        statement = "".join(statement.split(None, 1 + count)[1 + count :])
    bitmap = images.side_file(statement, library)
    if bitmap is None:
        return None, 1.0

    def pair(option: str, default: float) -> list[float]:
        return [*_numbers(options.get(option, [])), default, default][:2]

    (u, v), (wide, high) = pair("-o", 0.0), pair("-s", 1.0)
    texture = TextureMap(bitmap, transform=(wide, 0.0, u, 0.0, high, 1 - high - v))  # The file's v runs upward.
    if "".join(options.get("-clamp", ())).lower() == "on":
        texture = replace(texture, wrap=("clamp", "clamp"))
    return texture, pair("-bm", 1.0)[0]
