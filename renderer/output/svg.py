"""The picture as vectors: flat-shaded polygons in the order of painting, and the lines that show."""

from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from renderer.base.arrays import Array, Floats, Records
from renderer.base.color import srgb_from_linear
from renderer.base.errors import RequestError
from renderer.pipeline import Pipeline
from renderer.shading.light import gouraud
from renderer.shading.surfaces.materials import Materials, materials_for
from renderer.shading.varyings.attributes import attributes_for, stroke_colors
from renderer.stages.styles import ink_for
from renderer.visibility import choice, painter
from renderer.visibility.budget import advising
from renderer.visibility.painting import Painting, triangles_in

# What to draw and in which colour: a polygon's path, or a whole element with no colour beside it.
Shape = tuple[str, str | None]
_WITHOUT_EXACT_ORDER = 'ask for a PNG, or for the visibility "painter", which sorts an SVG\'s polygons without checks'


def encode_svg(pipeline: Pipeline) -> bytes:
    options, image, background = pipeline.options, pipeline.request.image, pipeline.request.scene.background_color
    if image.buffer != "color":
        raise RequestError("/image/buffer", "An SVG holds colours only. For a data buffer, use png, npy or npz.")
    pipeline.check_answer_size(
        len(pipeline.culled.drawn) * (options.style != "hidden_line") + len(pipeline.clipped_strokes)
    )
    shapes = _shapes(pipeline)
    pipeline.is_blank = not shapes
    root = f'xmlns="http://www.w3.org/2000/svg" width="{image.width}" height="{image.height}"'
    root += f' viewBox="0 0 {image.width} {image.height}" stroke-linecap="round" stroke-linejoin="round"'
    (color,) = _hex(np.array([background]))
    paper = []
    if background[3] and options.style == "hidden_line":
        root += f' style="background-color:{color}"'  # A plotter would draw round a rectangle.
    elif background[3]:
        paper = [f'<rect width="100%" height="100%" {_paint("fill", color)}/>']
    return "\n".join([f"<svg {root}>", *paper, *_elements(shapes), "</svg>\n"]).encode()


def _shapes(pipeline: Pipeline) -> list[Shape]:
    options, sight = pipeline.options, pipeline.sight
    materials = materials_for(pipeline.world, lit=options.shading != "unlit")
    if options.style not in ("solid", "edges"):
        return _strokes(pipeline, materials, choice.exactly_visible(sight, pipeline.clipped_strokes))
    if options.is_exact:
        with advising(_WITHOUT_EXACT_ORDER):
            painting = choice.order_polygons(sight, "bsp" if options.visibility == "bsp" else "newell")
        strokes = choice.exactly_visible(sight, pipeline.clipped_strokes)
        return _polygons(pipeline, materials, painting) + _strokes(pipeline, materials, strokes)
    painting = painter.sort_faces(sight)
    shapes = _polygons(pipeline, materials, painting) + _strokes(pipeline, materials, pipeline.strokes)
    return [shapes[turn] for turn in painter.interleave(sight, painting, pipeline.linework, pipeline.strokes)]


def _elements(shapes: list[Shape]) -> Iterator[str]:
    """Two polygons that each cover half of a pixel let a quarter of the background through.

    So opaque neighbours of one colour become one path, and a thin stroke of that colour covers other seams.
    """
    for color, group in groupby(shapes, key=lambda shape: shape[1]):
        texts = [text for text, _ in group]
        if color is None:
            yield from texts
        elif _is_opaque(color):
            yield f'<path d="{"".join(texts)}" fill="{color}" stroke="{color}" vector-effect="non-scaling-stroke"/>'
        else:
            yield from (f'<path d="{text}" {_paint("fill", color)}/>' for text in texts)


def _polygons(pipeline: Pipeline, materials: Materials, painting: Painting) -> list[Shape]:
    if not len(painting.faces):
        return []
    world, lighting, culled = pipeline.world, pipeline.lighting, pipeline.culled
    attributes = attributes_for(world, flat=True)
    lit = gouraud.light_corners(attributes, materials, lighting, culled.facing, culled.drawn)
    triangles, polygons = triangles_in(pipeline.sight, painting.first_triangles, painting.triangle_counts)
    sums = np.zeros((len(painting.faces), 4))
    np.add.at(sums, polygons, lit[triangles].mean(axis=1))
    colors = _hex(_srgb(sums / np.bincount(polygons)[:, None]))

    pixels, starts = np.nan_to_num(painting.outlines.pixels(pipeline.projector)), painting.outlines.starts
    following = np.arange(1, len(pixels) + 1)
    following[starts[1:] - 1] = starts[:-1]
    # Paths that are joined must all wind one way, or their overlap would be a hole.
    areas = np.add.reduceat(pixels[:, 0] * pixels[following, 1] - pixels[:, 1] * pixels[following, 0], starts[:-1])
    corners = [f"{x:g} {y:g}" for x, y in pixels.round(2).tolist()]
    return [
        ("M" + "L".join(corners[first:end][:: 1 if area > 0 else -1]) + "Z", color)
        for (first, end), area, color in zip(pairwise(starts.tolist()), areas.tolist(), colors, strict=True)
    ]


def _strokes(pipeline: Pipeline, materials: Materials, strokes: Records) -> list[Shape]:
    options = pipeline.options
    ink = ink_for(options, pipeline.request.scene.background_color)
    own = stroke_colors(pipeline.world, pipeline.linework, strokes, materials, ink)
    colors = _hex(_srgb(pipeline.with_shaded_points(own, strokes).mean(axis=1)))
    shapes: list[Shape] = []
    for ((x0, y0), (x1, y1)), is_point, color in zip(
        strokes["pixel"].round(2).tolist(), strokes["is_point"], colors, strict=True
    ):
        if is_point:
            size = pipeline.point_size
            text = f'<rect x="{x0 - size / 2:g}" y="{y0 - size / 2:g}" width="{size:g}" height="{size:g}"'
        else:
            text = f'<line x1="{x0:g}" y1="{y0:g}" x2="{x1:g}" y2="{y1:g}" stroke-width="{options.line_width:g}"'
        shapes.append((f"{text} {_paint('fill' if is_point else 'stroke', color)}/>", None))
    return shapes


def _srgb(colors: Array) -> Floats:
    clamped = np.clip(colors, 0, 1)
    return np.column_stack([srgb_from_linear(clamped[:, :3]), clamped[:, 3]])


def _hex(colors: Array) -> list[str]:
    """#rrggbb, with alpha added where a colour is not opaque."""
    rows = (colors * 255 + 0.5).astype(np.uint8)
    return ["#" + row[: 3 if row[3] == 255 else 4].tobytes().hex() for row in rows]


def _is_opaque(color: str) -> bool:
    return len(color) == len("#rrggbb")


def _paint(attribute: str, color: str) -> str:
    """Many readers of SVG know no alpha in a colour."""
    opacity = "" if _is_opaque(color) else f' {attribute}-opacity="{int(color[-2:], 16) / 255:.3g}"'
    return f'{attribute}="{color[:7]}"{opacity}'
