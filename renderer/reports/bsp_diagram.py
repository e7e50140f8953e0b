"""The BSP tree as Graphviz's dot, and the wording of its nodes. Names from the request stay text."""

from collections.abc import Iterator

from renderer.reports.bsp import BspNode, BspTree
from renderer.reports.names import printable, shortened

_MOST_LABELS, _LONGEST_LABEL = 6, 28
_SIDES, _SPLITTER, _LEAF = {"front": "#2f7d5b", "back": "#b4532a"}, "#e3ecf7", "#f7f3e8"


def tree_as_dot(tree: BspTree) -> str:
    lines = ["digraph bsp {", "  ordering=out;", '  node [shape=box, style="filled", fontname="monospace"];']
    for node in tree.nodes:
        text = caption_of(tree, node).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
        look = f'style="filled,rounded", fillcolor="{_LEAF}"' if node.plane is None else f'fillcolor="{_SPLITTER}"'
        lines.append(f'  n{node.id} [label="{text}", {look}];')
        lines += [
            f'  n{node.id} -> n{child} [label="{side}", color="{_SIDES[side]}"];' for child, side in children_of(node)
        ]
    return "\n".join([*lines, "}\n"])


def children_of(node: BspNode) -> Iterator[tuple[int, str]]:
    for child, side in ((node.front, "front"), (node.back, "back")):
        if child is not None:
            yield child, side


def caption_of(tree: BspTree, node: BspNode, most: int = _MOST_LABELS) -> str:
    labels = [tree.polygons[polygon].label for polygon in node.polygons[:most]]
    text = " ".join(shortened(label, _LONGEST_LABEL) for label in labels)
    more = len(node.polygons) - len(labels)
    return printable(text) + (f" +{more}" if more else "")
