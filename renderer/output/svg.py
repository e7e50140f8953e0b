"""A page of vectors as SVG. Each kind of line is a layer, of paths that are in order for a pen plotter."""

import math
from collections.abc import Callable, Iterator
from itertools import groupby, pairwise

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Floats, Ragged
from renderer.geometry.drafting.paths import in_pen_order, joined
from renderer.output.drawing.page import Cell, Page, page_of
from renderer.output.drawing.shapes import HIDDEN, POINT, Lines, Shapes, packed_colors
from renderer.output.drawing.views import standard_views
from renderer.output.frames import Frames
from renderer.pipeline import Pipeline
from renderer.scene.request import RenderRequest
from renderer.stages.world import CREASE, CUT, HATCH, MARK, OWN, SILHOUETTE
from renderer.visibility.line_drawing import DASH, DASHED_TURN, GAP, SAME_LINE, SAME_PLACE, dash_units, lengths_of

# From the bottom up.
_LAYERS = {
    HIDDEN: "hidden",
    HATCH: "hatching",
    CREASE: "creases",
    SILHOUETTE: "silhouettes",
    CUT: "cuts",
    MARK: "cutting_plane",
    OWN: "lines",
    POINT: "points",
}
_NAMESPACES = 'xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
# The sine of a turn that is none, but for the rounding of a file's coordinates.
_STRAIGHT = 2e-5
_ANY_TURN = -2.0
_OPAQUE = 0xFF


def encode_svg(pipeline: Pipeline) -> bytes:
    cells = standard_views(pipeline) if pipeline.request.image.sheet else [Cell(pipeline, 0, 0)]
    page = page_of(cells, pipeline.request, lambda _: None)
    pipeline.is_blank = all(cell.pipeline.is_blank for cell in cells)
    return _Writer(page, pipeline.request).file()


def encode_svg_sheet(frames: Frames, columns: int, drawn: Callable[[Pipeline], None]) -> bytes:
    """Row by row. `drawn` is given each frame's pipeline once it has its shapes."""
    cells = (Cell(pipeline, number % columns, number // columns) for number, pipeline in enumerate(frames))
    return _Writer(page_of(cells, frames.request, drawn), frames.request).file()


class _Writer:
    def __init__(self, page: Page, request: RenderRequest) -> None:
        self._page, self._options, self._background = page, request.pipeline, request.scene.background_color
        self._decimals = max(math.ceil(2 - math.log10(page.grain)), 3 if page.unit else 2)

    def file(self) -> bytes:
        page, (color,) = self._page, packed_colors(np.array([self._background])).tolist()
        width, height = self._texts(page.size[None])[0].split()
        root = f'{_NAMESPACES} width="{width}{page.unit}" height="{height}{page.unit}" viewBox="0 0 {width} {height}"'
        root += ' stroke-linecap="round" stroke-linejoin="round"'
        body = []
        if color & _OPAQUE and self._options.style not in ("solid", "edges"):
            # A plotter would draw round a rectangle.
            root += f' style="background-color:#{f"{color:08x}".removesuffix("ff")}"'
        elif color & _OPAQUE:
            body = [f'<rect width="100%" height="100%" {_paint("fill", color)}/>']
        body += _layer("faces", [element for view in page.views for element in self._painting(view)])
        apart = [view.lines for view in page.views if view.turns is None]
        for layer, name in _LAYERS.items() if apart else ():
            deadline.check()
            lines = Lines._make(
                np.concatenate([each[column][each.layers == layer] for each in apart]) for column in range(3)
            )
            body += _layer(name, list(self._marks(lines) if layer == POINT else self._paths(lines, layer)))
        return "\n".join([f"<svg {root}>", *body, "</svg>\n"]).encode()

    def _painting(self, view: Shapes) -> Iterator[str]:
        """Two polygons that each cover half of a pixel let a quarter of the background through.

        So opaque neighbours of one colour become one path, and a thin stroke of that colour covers other seams.
        """
        shapes: list[tuple[str, int | None]] = list(
            zip(self._outlines(view), view.polygons.colors.tolist(), strict=True)
        )
        if view.turns is not None:
            shapes += [(text, None) for text in self._marks(view.lines)]
            shapes = [shapes[turn] for turn in view.turns]
        seam = f'stroke-width="{self._page.pen:.3g}"' if self._page.unit else 'vector-effect="non-scaling-stroke"'
        for color, group in groupby(shapes, key=lambda shape: shape[1]):
            texts = [text for text, _ in group]
            if color is None:
                yield from texts
            elif color & _OPAQUE == _OPAQUE:
                yield f'<path d="{"".join(texts)}" {_paint("fill", color)} {_paint("stroke", color)} {seam}/>'
            else:
                yield from (f'<path d="{text}" {_paint("fill", color)}/>' for text in texts)

    def _outlines(self, view: Shapes) -> Iterator[str]:
        corners, starts, _ = view.polygons
        x, y = corners.T
        following, texts = Ragged(starts, np.empty(len(corners), np.int32)).successors(), self._texts(corners)
        # Paths that are joined must all wind one way, or their overlap would be a hole.
        areas = np.add.reduceat(x * y[following] - y * x[following], starts[:-1])
        for (first, end), area in zip(pairwise(starts.tolist()), areas.tolist(), strict=True):
            yield "M" + "L".join(texts[first:end][:: 1 if area > 0 else -1]) + "Z"

    def _marks(self, lines: Lines) -> Iterator[str]:
        """An element for each point or segment, in their order."""
        size, texts = self._page.point_size * self._page.pen, self._texts(lines.ends.reshape(-1, 2))
        corners = (lines.ends[:, 0] - size / 2).round(self._decimals).tolist()
        for index, (layer, color) in enumerate(zip(lines.layers.tolist(), lines.colors.tolist(), strict=True)):
            if layer == POINT:
                x, y = corners[index]
                yield f'<rect x="{x:.12g}" y="{y:.12g}" width="{size:g}" height="{size:g}" {_paint("fill", color)}/>'
            else:
                yield f'<path d="M{texts[2 * index]}L{texts[2 * index + 1]}" {self._pen(layer, color)}/>'

    def _paths(self, lines: Lines, layer: int) -> Iterator[str]:
        # On a vast page, rounding may leave a short line no length.
        lines = Lines._make(column[lengths_of(lines.ends) > 0] for column in lines)
        if not len(lines.ends):
            return
        sharpest, grain = DASHED_TURN if layer == HIDDEN else _ANY_TURN, self._page.grain
        paths = joined(lines.ends, lines.colors, np.full(len(lines.ends), sharpest), SAME_PLACE * grain)
        entered = in_pen_order(lines.ends, paths).items
        segments, colors = (
            lines.ends.reshape(-1, 2)[np.column_stack([entered, entered ^ 1])],
            lines.colors[entered >> 1],
        )
        x, y = (segments[:, 1] - segments[:, 0]).T / lengths_of(segments)
        cosines, sines = x[:-1] * x[1:] + y[:-1] * y[1:], x[:-1] * y[1:] - y[:-1] * x[1:]
        # The pen also stays down across the slight gaps that merging lines has left.
        gaps = np.hypot(*(segments[1:, 0] - segments[:-1, 1]).T)
        goes_on = (gaps <= 2 * SAME_LINE * grain) & (colors[:-1] == colors[1:]) & (cosines > sharpest)
        is_corner = ~(goes_on & (cosines > 0) & (np.abs(sines) < _STRAIGHT))
        is_written = np.column_stack([np.append(True, ~goes_on), np.append(is_corner, True)])
        texts, before = self._texts(segments[is_written]), is_written.sum(axis=1).cumsum() - is_written.sum(axis=1)
        firsts = np.flatnonzero(is_written[:, 0])
        pens = {color: self._pen(layer, color) for color in np.unique(colors).tolist()}
        bounds = pairwise([*before[firsts].tolist(), len(texts)])
        patterns = self._dash_patterns(layer, np.add.reduceat(lengths_of(segments), firsts))
        for (first, end), color, pattern in zip(bounds, colors[firsts].tolist(), patterns, strict=True):
            if end - first > 2 or texts[first] != texts[first + 1]:
                yield f'<path d="M{"L".join(texts[first:end])}" {pens[color]}{pattern}/>'

    def _pen(self, layer: int, color: int) -> str:
        options, pixel = self._options, self._page.pen
        heavy = options.silhouette_width or options.line_width
        width = {SILHOUETTE: heavy, CUT: heavy, HATCH: options.line_width / 2}.get(layer, options.line_width)
        return f'fill="none" {_paint("stroke", color)} stroke-width="{width * pixel:.4g}"'

    def _dash_patterns(self, layer: int, lengths: Floats) -> list[str]:
        """An attribute for each path."""
        if layer != HIDDEN or self._options.hidden_edges != "dashed":
            return [""] * len(lengths)
        units = dash_units(lengths, max(self._options.line_width, 1) * self._page.pen).tolist()
        return [f' stroke-dasharray="{DASH * unit:.5g} {GAP * unit:.5g}"' for unit in units]

    def _texts(self, points: Floats) -> list[str]:
        return [f"{x:.12g} {y:.12g}" for x, y in (points.round(self._decimals) + 0.0).tolist()]


def _layer(name: str, elements: list[str]) -> list[str]:
    return (
        [f'<g id="{name}" inkscape:groupmode="layer" inkscape:label="{name}">', *elements, "</g>"] if elements else []
    )


def _paint(attribute: str, color: int) -> str:
    """Many readers of SVG know no alpha in a colour."""
    alpha = color & _OPAQUE
    opacity = "" if alpha == _OPAQUE else f' {attribute}-opacity="{alpha / _OPAQUE:.3g}"'
    return f'{attribute}="#{color >> 8:06x}"{opacity}'
