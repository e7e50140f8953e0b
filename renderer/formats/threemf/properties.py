"""3MF's property groups, and the mesh of an object that uses them."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Floats, Ints, Ragged
from renderer.base.color import linear_from_srgb
from renderer.base.errors import RequestError
from renderer.formats.colors import UNCOLORED, fractions, srgb_color
from renderer.formats.finishing import as_indices
from renderer.formats.images import Images
from renderer.formats.threemf.decals import Decal, Decals
from renderer.formats.threemf.markup import ABSENT, Group, ModelPart, Object, number
from renderer.formats.welding import weld
from renderer.scene.mesh import CornerValues, Mesh
from renderer.scene.surface import Surface, TextureMap, Wrap

_WRAPS: dict[str, Wrap] = {"mirror": "mirror", "clamp": "clamp", "none": "clamp"}
_GREY = linear_from_srgb([UNCOLORED, UNCOLORED, UNCOLORED, 1.0])


class _Palette(NamedTuple):
    """A group's entries. Each has a linear colour, and a place in the texture if there is one."""

    colors: Floats
    uvs: Floats | None = None
    surface: Surface = Surface()
    coverage: Floats | None = None
    """A colour group's alphas, which count only where it is a layer over another."""
    decal: Decal | None = None
    """The texture, which is not yet in `surface`."""
    beneath: Floats | None = None
    """The colour under the texture. Where there is no layer below it, that is the object's own."""


class Properties:
    def __init__(self, part: ModelPart, images: Images) -> None:
        self._groups = part.groups
        self._images = images
        self._decals = Decals(images.upload)
        self._palettes: dict[int, _Palette | None] = {ABSENT: None}

    def mesh(self, given: Object) -> Mesh:
        vertices = np.frombuffer(given.coordinates).reshape(-1, 3)
        triangles = as_indices(np.frombuffer(given.corners, np.intc), len(vertices), "A triangle").reshape(-1, 3)
        mesh = Mesh(vertices, Ragged.from_table(triangles))
        if given.group == ABSENT and not given.properties:
            return mesh
        chosen = np.empty((len(triangles) if given.properties else 1, 4), np.int64)
        chosen[:] = [max(min(value, 2**31), ABSENT) for value in (given.group, *[given.entry] * 3)]
        own = np.frombuffer(given.properties, np.intc).reshape(-1, 5)
        chosen[own[:, 0]] = own[:, 1:]
        return self._painted(mesh, chosen[:, 0], chosen[:, 1:], self._own_color(given))

    def _own_color(self, given: Object) -> Floats:
        palette = self._palette(given.group)
        if palette is None or palette.decal or not 0 <= given.entry < len(palette.colors):
            return _GREY
        return np.asarray(palette.colors[given.entry])

    def _painted(self, mesh: Mesh, groups: Array, entries: Array, own_color: Floats) -> Mesh:
        """From each triangle's group and its corners' entries, or from one row for all of them."""
        colors, uvs = np.tile(_GREY, (len(groups), 3, 1)), np.zeros((len(groups), 3, 2), np.float32)
        surfaces: dict[Surface, int] = {}
        numbers = np.zeros(len(groups), np.int32)
        order = np.argsort(groups, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
            palette = self._palette(int(groups[rows[0]]))
            if palette and not (entries[rows].min() >= 0 and entries[rows].max() < len(palette.colors)):
                self._images.upload.warn(f"Triangles use entries that property group {groups[rows[0]]} lacks.")
                palette = None
            used, choices = self._surfaces(palette, entries[rows], own_color)
            numbers[rows] = np.array([surfaces.setdefault(surface, len(surfaces)) for surface in used])[choices]
            if palette:
                colors[rows] = palette.colors[entries[rows]]
                uvs[rows] = 0 if palette.uvs is None else palette.uvs[entries[rows]]
        corners = np.arange(len(mesh.faces.items), dtype=np.int32) % np.int32(3 * len(groups))
        mesh = replace(mesh, surfaces=tuple(surfaces), element_surfaces=np.resize(numbers, mesh.faces.rows))
        if any(surface.texture for surface in surfaces):
            mesh = replace(mesh, uvs=(CornerValues(uvs.reshape(-1, 2), corners),))
        return _with_corner_colors(mesh, colors.reshape(-1, 4), corners)

    def _surfaces(self, palette: _Palette | None, entries: Array, own_color: Floats) -> tuple[list[Surface], Array]:
        """The surfaces for triangles with these entries, and which each has; or one choice for them all."""
        if palette is None or palette.decal is None:
            return [palette.surface if palette else Surface()], np.zeros(1, np.int32)
        beneath = own_color[None] if palette.beneath is None else palette.beneath[entries].mean(axis=1)
        textures, choices = self._decals.over(palette.decal, beneath[:, :3])
        return [replace(palette.surface, texture=texture) for texture in textures], choices

    def _palette(self, group: int, depth: int = 0) -> _Palette | None:
        if group not in self._palettes:
            self._palettes[group] = None  # Also what a group that includes itself finds.
            try:
                # Layers may hold mixtures, which hold base materials. Nothing nests deeper.
                self._palettes[group] = self._read(self._groups[group], depth) if depth < 3 else None
            except RequestError:
                raise
            except (LookupError, ValueError, OverflowError):
                self._images.upload.warn(f"Property group {group} is missing or not valid. It is left out.")
        return self._palettes[group]

    def _read(self, group: Group, depth: int) -> _Palette | None:
        match group.kind:
            case "basematerials" | "colorgroup":
                key = "color" if group.kind == "colorgroup" else "displaycolor"
                colors = linear_from_srgb(np.reshape([_color(entry[key]) for entry in group.entries], (-1, 4)))
                alphas = colors[:, 3:].copy()
                if group.kind == "colorgroup" or not alphas.any():  # SolidWorks writes 00 for opaque.
                    colors[:, 3] = 1
                return _Palette(colors, None, self._finish(group), alphas)
            case "texture2dgroup":
                return self._textured(group)
            case "compositematerials":
                return self._mixed(group, depth)
            case "multiproperties":
                return self._layered(group, depth)
        raise ValueError(group.kind)

    def _finish(self, group: Group) -> Surface:
        """Metalness and roughness, where all of a group's entries agree on them."""
        shown = self._groups.get(int(group.attributes.get("displaypropertiesid", ABSENT)))
        if shown is None or shown.kind != "pbmetallicdisplayproperties":
            return Surface()
        finishes = {(entry.get("metallicness", "0"), entry.get("roughness", "1")) for entry in shown.entries}
        if len(finishes) != 1:
            return Surface()
        metallic, roughness = fractions([number(value) for value in finishes.pop()]).tolist()
        return Surface(metallic=metallic, roughness=roughness)

    def _textured(self, group: Group) -> _Palette | None:
        given = self._groups[int(group.attributes["texid"])].attributes
        bitmap = self._images.side_file(given["path"], "")
        if bitmap is None:
            return None
        styles = [given.get(key, "") for key in ("tilestyleu", "tilestylev")]
        across, down = (_WRAPS.get(style, "repeat") for style in styles)
        texture = TextureMap(bitmap, wrap=(across, down), nearest=given.get("filter") == "nearest")
        uvs = np.reshape([(number(entry["u"]), 1 - number(entry["v"])) for entry in group.entries], (-1, 2))
        ends_u, ends_v = (np.equal(styles, "none") & ((uvs < 0) | (uvs > 1)).any(axis=0)).tolist()
        # A texture's alpha shows the layer beneath, never the inside of the object.
        surface = Surface(alpha_mode="opaque")
        return _Palette(np.ones((len(uvs), 4)), uvs, surface, decal=Decal(texture, (ends_u, ends_v)))

    def _mixed(self, group: Group, depth: int) -> _Palette | None:
        base = self._palette(int(group.attributes["matid"]), depth + 1)
        if base is None:
            return None
        parts = base.colors[[int(word) for word in group.attributes["matindices"].split()]]
        shares = fractions(self._lists(group, "values", len(parts)))
        shares[~shares.any(axis=1)] = 1
        return _Palette(shares @ parts / shares.sum(axis=1, keepdims=True))

    def _layered(self, group: Group, depth: int) -> _Palette | None:
        """Colours blend as the file says. One texture is kept, the topmost."""
        layers = [self._palette(int(word), depth + 1) for word in group.attributes["pids"].split()]
        methods = ["mix", *group.attributes.get("blendmethods", "").split(), *["mix"] * len(layers)]
        indices = self._lists(group, "pindices", len(layers)).astype(np.int64)
        result = None
        for layer, method, chosen in zip(layers, methods, indices.T, strict=False):
            if layer is None:
                continue
            colors, uvs = layer.colors[chosen], None if layer.uvs is None else layer.uvs[chosen]
            if result is None:
                result = _Palette(colors, uvs, layer.surface, decal=layer.decal)
            elif layer.decal:
                if result.decal:
                    self._images.upload.warn("Where textures are layered over each other, only the topmost is drawn.")
                if method == "multiply":  # White changes nothing, where the image ends.
                    result = layer._replace(colors=result.colors, uvs=uvs, beneath=np.ones_like(colors))
                else:
                    decal = layer.decal._replace(is_clear=layer.decal.texture.bitmap.least_alpha < 1)
                    beneath = result.beneath if result.decal else result.colors
                    result = layer._replace(colors=colors, uvs=uvs, decal=decal, beneath=beneath)
            elif method == "multiply":
                result = result._replace(colors=colors * result.colors)
            else:
                share = 1.0 if layer.coverage is None else layer.coverage[chosen]
                result = result._replace(colors=result.colors + (colors - result.colors) * share)
        return result

    def _lists(self, group: Group, key: str, width: int) -> Floats:
        """Each entry's list of numbers, cut or filled with zeros to one width."""
        self._images.upload.budget.spend(len(group.entries) * width * 64, "for its resources")
        rows = [[*map(number, entry[key].split()), *[0.0] * width][:width] for entry in group.entries]
        return np.reshape(rows, (len(rows), width))


def _color(text: str) -> list[float]:
    if not re.fullmatch(r"#(?:[0-9a-fA-F]{2}){3,4}", text.strip()):
        raise ValueError(text)
    return [byte / 255 for byte in (bytes.fromhex(text.strip()[1:]) + b"\xff")[:4]]


def _with_corner_colors(mesh: Mesh, colors: Floats, corners: Ints) -> Mesh:
    """One colour goes into the surface. Several go to the vertices, which are split where their colours differ."""
    distinct, kinds = weld(colors)
    if len(distinct) == 1:
        if (colors[0] == _GREY).all():
            return mesh
        color, opacity = srgb_color(colors[0, :3]), float(colors[0, 3])
        return replace(mesh, surfaces=tuple(replace(each, color=color, opacity=opacity) for each in mesh.surfaces))
    pairs, items = weld(np.stack([mesh.faces.items, kinds[corners]], axis=1))
    return replace(
        mesh,
        vertices=mesh.vertices[pairs[:, 0]],
        faces=Ragged(mesh.faces.starts, items),
        vertex_colors=distinct.astype(np.float32)[pairs[:, 1]],
        normals=mesh.shading_normals,  # While the faces still know their neighbours.
    )
