"""The BSP tree as a diagram: SVG, or Graphviz's dot. Names from the request stay text in both."""

from collections.abc import Iterator
from xml.sax.saxutils import escape

from renderer.reports.bsp import BspNode, BspTree

_MOST_LABELS, _LONGEST_LABEL = 6, 28
# In pixels: a character of the monospace font, a box's height, and the gaps.
_CHARACTER, _BOX, _LEVEL, _GAP, _MARGIN = 8, 28, 72, 12, 20
_NARROWEST_COLUMN = 84.0  # leaves room for the words on two edges
_INK, _FRONT, _BACK, _SPLITTER, _LEAF = "#1f2933", "#2f7d5b", "#b4532a", "#e3ecf7", "#f7f3e8"
_HALO = 'stroke="#fff" stroke-width="5" paint-order="stroke"'


def tree_as_dot(tree: BspTree) -> str:
    lines = ["digraph bsp {", "  ordering=out;", '  node [shape=box, style="filled", fontname="monospace"];']
    for node in tree.nodes:
        text = _caption(tree, node).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
        look = f'style="filled,rounded", fillcolor="{_LEAF}"' if node.plane is None else f'fillcolor="{_SPLITTER}"'
        lines.append(f'  n{node.id} [label="{text}", {look}];')
        lines += [
            f'  n{node.id} -> n{child} [label="{side}", color="{color}"];' for child, side, color in _children(node)
        ]
    return "\n".join([*lines, "}\n"])


def tree_as_svg(tree: BspTree) -> str:
    captions = [_caption(tree, node) for node in tree.nodes]
    widths = [len(caption) * _CHARACTER + 2 * _GAP for caption in captions]
    places = _layout(tree, widths)
    edges, boxes = [], []
    for node, caption, width, (x, y) in zip(tree.nodes, captions, widths, places, strict=True):
        for child, side, color in _children(node):
            to_x, to_y = places[child]
            beside = f'x="{(x + to_x) / 2:.1f}" y="{(y + to_y) / 2 + 4:.1f}"'
            edges += [
                f'<path d="M{x:.1f} {y + _BOX / 2:.1f}L{to_x:.1f} {to_y - _BOX / 2:.1f}" stroke="{color}"/>',
                f'<text {beside} font-size="11" fill="{color}" {_HALO}>{side}</text>',
            ]
        look = f'rx="14" fill="{_LEAF}"' if node.plane is None else f'rx="3" fill="{_SPLITTER}"'
        boxes += [
            f'<g id="node-{node.id}">',
            f'<rect x="{x - width / 2:.1f}" y="{y - _BOX / 2:.1f}" width="{width}" height="{_BOX}"',
            f'{look} stroke="{_INK}"/>',
            f'<text x="{x:.1f}" y="{y + 4.5:.1f}" fill="{_INK}">{escape(caption)}</text></g>',
        ]
    wide = round(max((x + width / 2 for (x, _), width in zip(places, widths, strict=True)), default=0) + _MARGIN)
    high = round(max((y + _BOX / 2 for _, y in places), default=0) + _MARGIN)
    root = f'xmlns="http://www.w3.org/2000/svg" width="{wide}" height="{high}" viewBox="0 0 {wide} {high}"'
    font = 'font-family="ui-monospace, Menlo, Consolas, monospace" font-size="13" text-anchor="middle"'
    return "\n".join(
        [f"<svg {root} {font}>", '<rect width="100%" height="100%" fill="#fff"/>', *edges, *boxes, "</svg>\n"]
    )


def _children(node: BspNode) -> Iterator[tuple[int, str, str]]:
    for child, side, color in ((node.front, "front", _FRONT), (node.back, "back", _BACK)):
        if child is not None:
            yield child, side, color


def _caption(tree: BspTree, node: BspNode) -> str:
    labels = [tree.polygons[polygon].label for polygon in node.polygons[:_MOST_LABELS]]
    text = " ".join(label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…" for label in labels)
    more = len(node.polygons) - len(labels)
    return "".join(letter if letter.isprintable() else "?" for letter in text) + (f" +{more}" if more else "")


def _layout(tree: BspTree, widths: list[int]) -> list[tuple[float, float]]:
    """Each node's centre. A subtree has a column to itself, front on the left, with its root over its children."""
    columns, offsets = [max(width + _GAP, _NARROWEST_COLUMN) for width in widths], [0.0] * len(widths)
    middles = [column / 2 for column in columns]
    for node in reversed(tree.nodes):  # Children have higher ids than their parent.
        children = [child for child, _, _ in _children(node)]
        if children:
            offsets[children[-1]] = sum(columns[child] for child in children[:-1])
            middle = sum(offsets[child] + middles[child] for child in children) / len(children)
            shift, half = max(middles[node.id] - middle, 0), middles[node.id]
            for child in children:
                offsets[child] += shift
            middles[node.id] = middle + shift
            columns[node.id] = max(offsets[children[-1]] + columns[children[-1]], middles[node.id] + half)
    corners = [(float(_MARGIN - _GAP // 2), _MARGIN + _BOX / 2)] * len(widths)
    for node in tree.nodes:
        for child, _, _ in _children(node):
            corners[child] = corners[node.id][0] + offsets[child], corners[node.id][1] + _LEVEL
    return [(left + middle, y) for (left, y), middle in zip(corners, middles, strict=True)]
