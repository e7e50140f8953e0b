"""The BSP tree as a diagram."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from renderer.base import deadline
from renderer.base.arrays import Floats
from renderer.figures.drawing.lettering import width_of
from renderer.figures.drawing.marks import Box, Lines, Pen, Plate, Text
from renderer.figures.drawing.palette import BLUE, INK, PALE_BLUE, PAPER, SAND, SLATE, VERMILION
from renderer.figures.drawing.sheet import Key, Sheet
from renderer.reports.bsp import BspNode, BspTree
from renderer.reports.bsp_diagram import caption_of, children_of

# In pixels.
_TEXT, _BOX, _LEVEL, _GAP = 14, 28, 72, 12
_NARROWEST_COLUMN = 76.0  # leaves room for the words on two edges
_PENS = {"front": Pen(BLUE, 1.4), "back": Pen(VERMILION, 1.4, (5, 3))}
_THIN_PENS = {"front": Pen(BLUE, 1.3), "back": Pen(VERMILION, 0.7)}
_MORE = Pen(SLATE, 1.2, (1, 4))
_NO_TEXT = Text(0, 0, "")


@dataclass
class TreeDiagram:
    nodes: list[BspNode]
    """Those that are shown. Children come after their parent."""
    captions: dict[int, str]
    badges: Mapping[int, str]
    boxes: dict[int, Box]

    @property
    def size(self) -> tuple[int, int]:
        right, bottom = np.max([(0, 0), *(box[2:] for box in self.boxes.values())], axis=0)
        return round(right + _GAP / 2 + 14 * bool(self.badges)), round(bottom + 24 * self.is_pruned)

    @property
    def is_pruned(self) -> bool:
        return any(child not in self.boxes for node in self.nodes for child, _ in children_of(node))

    @property
    def key(self) -> list[Key]:
        leaf = [Key("leaf", Pen(INK, 1), SAND)] * any(node.plane is None for node in self.nodes)
        more = [Key("more nodes", _MORE)] * self.is_pruned
        return [Key("node that splits", Pen(INK, 1), PALE_BLUE), *leaf, *more]


def tree_diagram(tree: BspTree, badges: Mapping[int, str] | None = None, most: int | None = None) -> TreeDiagram:
    """Whole, or only as many levels as hold `most` nodes."""
    nodes = tree.nodes if most is None or len(tree.nodes) <= most else _top_levels(tree, most)
    captions = {node.id: caption_of(tree, node) if most is None else caption_of(tree, node, 3) for node in nodes}
    widths = {number: width_of(caption, _TEXT) + 2 * _GAP for number, caption in captions.items()}
    # As much for every badge as the widest can need, so that the nodes stay where they are throughout a walk.
    spare = width_of(f"{len(tree.polygons)}" * 2, 12, True) / 2 if badges else 0
    centers = _layout(nodes, {number: width + spare for number, width in widths.items()})
    boxes = {number: Box.around(*centers[number], width, _BOX) for number, width in widths.items()}
    return TreeDiagram(nodes, captions, badges or {}, boxes)


def draw_tree(sheet: Sheet, diagram: TreeDiagram, left: float, top: float, current: int | None = None) -> None:
    boxes = {number: Box(*np.add(box, (left, top, left, top))) for number, box in diagram.boxes.items()}
    for node in diagram.nodes:
        deadline.check()
        start = np.array([boxes[node.id].center[0], boxes[node.id].bottom])
        for child, side in children_of(node):
            if child in boxes:
                _draw_branch(sheet, start, np.array([boxes[child].center[0], boxes[child].top]), side)
            else:
                stub = np.array([[start, np.add(start, (-10 if side == "front" else 10, 20))]])
                sheet.marks.append(Lines(stub, _MORE))
    for node in diagram.nodes:
        box, is_current = boxes[node.id], node.id == current
        radius, fill = (_BOX / 2, SAND) if node.plane is None else (3, PALE_BLUE)
        fill = VERMILION if is_current else fill
        caption = diagram.captions[node.id] if sheet.options.labels else ""
        text = Text(*box.center, caption, _TEXT, PAPER if is_current else INK)
        sheet.marks.append(Plate(box, radius, fill, INK, text, f"node-{node.id}"))
        if badge := diagram.badges.get(node.id):
            disc = Box.around(box.right, box.top - 5, max(width_of(badge, 12, True) + 6, 19), 19)
            sheet.marks.append(
                Plate(disc, 9.5, INK, None, Text(*disc.center, badge, 12, PAPER, bold=True, role="turn"))
            )


def draw_tree_shape(sheet: Sheet, diagram: TreeDiagram, box: Box, current: int | None = None) -> None:
    """The diagram squeezed into a box, with a dot for each node. Its caption is the dot's hint."""
    centers = np.array([each.center for each in diagram.boxes.values()])
    spread = np.ptp(centers, axis=0)
    shares = np.where(spread > 0, (centers - centers.min(axis=0)) / np.maximum(spread, 1), 0.5)
    places = dict(zip(diagram.boxes, box[:2] + shares * (box.width, box.height), strict=True))
    for side, pen in _THIN_PENS.items():
        pairs = [(node.id, child) for node in diagram.nodes for child, own in children_of(node) if own == side]
        if pairs:
            sheet.marks.append(Lines(np.array([(places[node], places[child]) for node, child in pairs]), pen, side))
    usual = float(np.clip(40 / np.sqrt(len(places)), 0.8, 3))
    for node in sorted(diagram.nodes, key=lambda node: node.id == current):
        deadline.check()
        radius, color = (8, VERMILION) if node.id == current else (usual, INK)
        x, y = places[node.id]
        dot = Box.around(x, y, 2 * radius, 2 * radius)
        sheet.marks.append(Plate(dot, radius, color, None, _NO_TEXT, f"node-{node.id}", diagram.captions[node.id]))
    sheet.key(*(Key(f"to the {side} child", pen) for side, pen in _THIN_PENS.items()), Key("node", is_dot=True))


def _draw_branch(sheet: Sheet, start: Floats, end: Floats, side: str) -> None:
    x, y = 0.55 * start + 0.45 * end
    word = Text(x + (-8 if side == "front" else 8) * (start[0] != end[0]), y, side, 12, _PENS[side].color)
    sheet.marks += [Lines(np.array([[start, end]]), _PENS[side], side), Plate(word.box.inset(-1), 2, PAPER, None, word)]


def _top_levels(tree: BspTree, most: int) -> list[BspNode]:
    shown: list[BspNode] = []
    level = tree.nodes[:1]
    for _ in range(7):
        if len(shown) + len(level) > most:
            break
        shown += level
        level = [tree.nodes[child] for node in level for child, _ in children_of(node)]
    return shown


def _layout(nodes: list[BspNode], widths: dict[int, float]) -> dict[int, tuple[float, float]]:
    """Each node's centre. A subtree has a column to itself, front on the left, with its root over its children."""
    columns = {number: max(width + _GAP, _NARROWEST_COLUMN) for number, width in widths.items()}
    middles, offsets = {number: column / 2 for number, column in columns.items()}, dict.fromkeys(columns, 0.0)
    families = {node.id: [child for child, _ in children_of(node) if child in widths] for node in nodes}
    for parent, children in reversed(families.items()):
        if children:
            offsets[children[-1]] = sum(columns[child] for child in children[:-1])
            middle = sum(offsets[child] + middles[child] for child in children) / len(children)
            shift, half = max(middles[parent] - middle, 0), middles[parent]
            for child in children:
                offsets[child] += shift
            middles[parent] = middle + shift
            columns[parent] = max(offsets[children[-1]] + columns[children[-1]], middles[parent] + half)
    corners = dict.fromkeys(columns, (0.0, _BOX / 2))
    for parent, children in families.items():
        for child in children:
            corners[child] = corners[parent][0] + offsets[child], corners[parent][1] + _LEVEL
    return {number: (left + middles[number], y) for number, (left, y) in corners.items()}
