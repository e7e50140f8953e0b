"""How a BSP tree was built, worked out from the finished tree, so that building it records nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

from renderer.base import deadline
from renderer.raster.figures import NOTHING
from renderer.reports.answer import Part
from renderer.visibility.bsp.build import Tree


@dataclass
class BspSplit(Part):
    """What one node did with the polygons that reached it, by their labels."""

    node: int
    splitter: str
    front: list[str]
    back: list[str]
    on: list[str]
    """They stay in the node. The splitter is one of them."""
    cut: list[str]
    """As they were before cutting. Their pieces are in `front` and `back`."""


def building_steps(tree: Tree, labels: Sequence[str]) -> list[BspSplit]:
    """`labels` has one for each piece, those that were cut included."""
    nodes, records = tree.nodes.tolist(), tree.pieces.records
    facets, parents = records["facet"].tolist(), records["parent"].tolist()
    above = {child: number for number, node in enumerate(nodes) for child in node[3:5] if child != NOTHING}
    ends = _last_nodes(tree, above)
    steps = {number: BspSplit(number, "", [], [], [], []) for number, node in enumerate(nodes) if node[0] != NOTHING}
    held = set(tree.held.tolist())
    for piece in sorted(ends, key=lambda piece: (facets[piece], labels[piece])):
        deadline.check()
        node, label = ends[piece], labels[piece]
        if node in steps:
            (steps[node].on if piece in held else steps[node].cut).append(label)
            if piece in held and facets[piece] == nodes[node][0]:
                steps[node].splitter = label
        # It came down from the root, or from the node that cut it off.
        while node != (0 if parents[piece] == NOTHING else ends[parents[piece]]):
            child, node = node, above[node]
            (steps[node].front if nodes[node][3] == child else steps[node].back).append(label)
    return list(steps.values())


def _last_nodes(tree: Tree, above: dict[int, int]) -> dict[int, int]:
    """Where each piece stayed; or where it was cut, which is the lowest node above both of its halves."""
    held, parents = tree.held.tolist(), tree.pieces.records["parent"].tolist()
    ends = {piece: number for number, node in enumerate(tree.nodes.tolist()) for piece in held[node[1] : node[2]]}
    for piece in reversed(range(len(parents))):
        if parents[piece] != NOTHING:
            deadline.check()
            one, other = ends[piece], ends.get(parents[piece], ends[piece])
            while one != other:  # A node's number is greater than its parent's.
                one, other = min(one, other), above[max(one, other)]
            ends[parents[piece]] = one
    return ends
