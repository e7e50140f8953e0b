"""One view as vectors: flat-shaded polygons in the order of painting, and the lines that are drawn."""

from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Array, Flags, Floats, Ints, Records, ranges
from renderer.base.color import srgb_from_linear
from renderer.base.errors import RequestError
from renderer.pipeline import Pipeline
from renderer.shading.light import gouraud
from renderer.shading.surfaces.materials import materials_for
from renderer.shading.varyings.attributes import attributes_for
from renderer.stages.world import MARK
from renderer.visibility import choice, painter
from renderer.visibility.budget import advising
from renderer.visibility.hidden_lines import parts_of, veiled_stretches
from renderer.visibility.line_drawing import EMPTY, each_once, lengths_of
from renderer.visibility.painting import Painting, triangles_in

# Layers are the kinds of stroke, and these.
HIDDEN, POINT = MARK + 1, MARK + 2
_WITHOUT_EXACT_ORDER = 'ask for a PNG, or for the visibility "painter", which sorts an SVG\'s polygons without checks'


class Polygons(NamedTuple):
    corners: Floats
    starts: Ints
    colors: Array
    """Each as the number 0xRRGGBBAA."""


class Lines(NamedTuple):
    ends: Floats
    """(N, 2, 2). A point's are the same."""
    layers: Array
    colors: Array


class Shapes(NamedTuple):
    polygons: Polygons
    lines: Lines
    turns: Ints | None = None
    """Under a plain sort, the one order of the polygons and, counted on from those, the lines."""

    @property
    def corners(self) -> Floats:
        return np.concatenate([self.polygons.corners, self.lines.ends.reshape(-1, 2)])

    def moved(self, scale: Floats | float, shift: Floats) -> "Shapes":
        polygons = self.polygons._replace(corners=self.polygons.corners * scale + shift)
        return Shapes(polygons, self.lines._replace(ends=self.lines.ends * scale + shift), self.turns)


_NO_POLYGONS = Polygons(np.empty((0, 2)), np.zeros(1, np.int32), np.empty(0, np.uint32))


def shapes_of(pipeline: Pipeline, items_before: int = 0, pen: float = 1.0) -> Shapes:
    """In pixels. `items_before` counts what the answer holds already, and `pen` is how wide a line of width 1 is."""
    options, sight, linework = pipeline.options, pipeline.sight, pipeline.linework
    if pipeline.request.image.buffer != "color":
        raise RequestError("/image/buffer", "An SVG holds colours only. For a data buffer, use png, npy or npz.")
    faces = len(pipeline.culled.drawn) * (options.style != "hidden_line")
    pipeline.check_answer_size(items_before + faces + len(pipeline.clipped_strokes))
    shows_faces, polygons = options.style in ("solid", "edges"), _NO_POLYGONS
    if shows_faces and not options.is_exact:
        painting, strokes = painter.sort_faces(sight), pipeline.strokes
        strokes = strokes[strokes["is_point"] | (lengths_of(strokes["pixel"]) > EMPTY)]
        lines = _lines(pipeline, strokes, _stroke_colors(pipeline, strokes))
        return Shapes(_polygons(pipeline, painting), lines, painter.interleave(sight, painting, linework, strokes))
    if shows_faces:
        with advising(_WITHOUT_EXACT_ORDER):
            painting = choice.order_polygons(sight, "bsp" if options.visibility == "bsp" else "newell")
        polygons = _polygons(pipeline, painting)
    strokes = np.concatenate(choice.visible_and_hidden(sight, linework, pipeline.clipped_strokes))
    lines_once = each_once(strokes, linework, options.line_width * pen, pipeline.limits)
    strokes = np.concatenate([lines_once, strokes[strokes["is_point"]]])
    colors = _stroke_colors(pipeline, strokes)
    if shows_faces and len(strokes) and not sight.is_facet_opaque[sight.is_facet_drawn].all():
        strokes, colors = _tinted(pipeline, strokes, colors)
    return Shapes(polygons, _lines(pipeline, strokes, colors))


def packed_colors(colors: Array) -> Array:
    """From rows of sRGB and alpha."""
    channels: Array = (np.clip(colors, 0, 1) * 255 + 0.5).astype(np.uint8, order="C")
    return channels.view(">u4")[:, 0].astype(np.uint32)


def _encoded(linear: Array) -> Array:
    return packed_colors(np.column_stack([srgb_from_linear(np.clip(linear[:, :3], 0, 1)), linear[:, 3]]))


def _stroke_colors(pipeline: Pipeline, strokes: Records) -> Array:
    return np.asarray(pipeline.with_shaded_points(pipeline.colors_of(strokes), strokes).mean(axis=1))


def _lines(pipeline: Pipeline, strokes: Records, colors: Array) -> Lines:
    kinds = pipeline.linework.kinds[strokes["origin"]]
    layers = np.where(strokes["is_point"], POINT, np.where(strokes["is_hidden"], HIDDEN, kinds))
    return Lines(strokes["pixel"], layers, _encoded(colors))


def _polygons(pipeline: Pipeline, painting: Painting) -> Polygons:
    if not len(painting.faces):
        return _NO_POLYGONS
    colors = _lit_colors(pipeline, painting.first_triangles, painting.triangle_counts)
    corners = np.nan_to_num(painting.outlines.pixels(pipeline.projector))
    return Polygons(corners, painting.outlines.starts, _encoded(colors))


def _lit_colors(pipeline: Pipeline, first_triangles: Ints, triangle_counts: Ints) -> Floats:
    """One for each run of triangles, in linear light."""
    world, culled = pipeline.world, pipeline.culled
    materials = materials_for(world, lit=pipeline.options.shading != "unlit")
    lighting = pipeline.lighting
    lit = gouraud.light_corners(attributes_for(world, flat=True), materials, lighting, culled.facing, culled.drawn)
    triangles, polygons = triangles_in(pipeline.sight, first_triangles, triangle_counts)
    sums = np.zeros((len(first_triangles), 4))
    np.add.at(sums, polygons, lit[triangles].mean(axis=1))
    return np.asarray(sums / np.bincount(polygons, minlength=len(sums))[:, None])


def _tinted(pipeline: Pipeline, strokes: Records, colors: Array) -> tuple[Records, Array]:
    """Strokes cut wherever a see-through facet begins or ends before them, and their colours as seen through those."""
    sight = pipeline.sight
    with advising("draw fewer lines, or fewer see-through faces"):
        veils, facets = veiled_stretches(sight, strokes)
    is_shown = ~strokes["is_hidden"][veils[:, 0].astype(np.intp)]
    veils, facets = veils[is_shown], facets[is_shown]
    if not len(veils):
        return strokes, colors
    # One number tells both the stroke and the share, so that one sort orders all the cuts.
    wholes = 2.0 * np.arange(len(strokes))
    bounds = 2 * veils[:, :1] + veils[:, 1:]
    cuts = np.unique(np.concatenate([wholes, wholes + 1, bounds.reshape(-1)]))
    numbers = cuts[:-1] // 2
    stretches = np.column_stack([numbers, cuts[:-1] - 2 * numbers, np.minimum(cuts[1:] - 2 * numbers, 1)])
    parts, colors = parts_of(strokes, stretches), colors[numbers.astype(np.intp)].astype(np.float64)

    firsts, ends = np.searchsorted(cuts, bounds).T
    pipeline.limits.check("max_pieces", int((ends - firsts).sum()), "pieces of tinted lines", "/scene/objects")
    veiled, facets = ranges(firsts, ends - firsts), facets.repeat(ends - firsts)
    order = np.lexsort((_shares_from_line(pipeline, parts[veiled], facets), veiled))
    tints = _lit_colors(
        pipeline, sight.facets.first_triangles[facets[order]], sight.facets.triangle_counts[facets[order]]
    )
    _lay_over(colors, veiled[order], tints)
    is_kept: Flags = (stretches[:, 1] < 1) & (parts["is_point"] | (lengths_of(parts["pixel"]) > EMPTY))
    return parts[is_kept], colors[is_kept]


def _shares_from_line(pipeline: Pipeline, strokes: Records, facets: Ints) -> Floats:
    """How far toward the eye from each stroke's middle its facet lies."""
    ends, along = pipeline.world.positions[strokes["vertices"]], strokes["along"].mean(axis=1)[:, None]
    middles, planes, eye = (
        ends[:, 0] + along * (ends[:, 1] - ends[:, 0]),
        pipeline.sight.facets.planes[facets],
        pipeline.view.eye,
    )
    heights = np.einsum("ij,ij->i", planes[:, :3], middles) + planes[:, 3]
    with np.errstate(all="ignore"):
        return np.asarray(heights / (heights * eye[3] - planes @ eye))


def _lay_over(colors: Floats, rows: Ints, tints: Floats) -> None:
    """Blend tints over these rows of colours. The rows are in order, and each one's tints farthest first."""
    # Summing logarithms gives the share of light that passes all the tints after each.
    before = np.append(0, np.log(np.maximum(1 - tints[:, 3], 1e-9)).cumsum())
    firsts, ends = np.searchsorted(rows, rows), np.searchsorted(rows, rows, side="right")
    colors[rows, :3] *= np.exp(before[ends] - before[firsts])[:, None]
    np.add.at(colors[:, :3], rows, tints[:, :3] * (tints[:, 3] * np.exp(before[ends] - before[1:]))[:, None])
