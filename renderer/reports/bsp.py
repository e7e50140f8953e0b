"""The BSP tree, and the order that it gives from a viewpoint."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from renderer.base.arrays import Ints
from renderer.pipeline import Pipeline
from renderer.raster.figures import NOTHING
from renderer.reports.answer import Answer, FaceName, Part, Rows3, Vector4
from renderer.reports.bsp_building import BspSplit, building_steps
from renderer.reports.sizes import check_counts
from renderer.reports.summary import scene_warnings, warnings_for
from renderer.scene.request import BspRequest
from renderer.visibility.bsp.build import Tree
from renderer.visibility.bsp.traverse import traverse
from renderer.visibility.bsp.trees import tree_of
from renderer.visibility.facets import Facets
from renderer.visibility.pieces import BEHIND, IN_FRONT, ON

Side = Literal["front", "back", "on"]
_SIDES: dict[int, Side] = {IN_FRONT: "front", BEHIND: "back", ON: "on"}


@dataclass
class BspNode(Part):
    id: int
    plane: Vector4 | None
    """[a, b, c, d], with the front where ax + by + cz + d > 0; null in a leaf."""
    polygons: list[int]
    """Those that lie in the plane, or in a leaf those that face one another."""
    front: int | None
    back: int | None


@dataclass
class BspPolygon(FaceName):
    id: int
    label: str
    """The object's name or number, then `:face` if it has several, then `.1` (front) or `.2` (back) for each split."""
    vertices: Rows3
    """In world space. A concave or warped face was cut into triangles first."""


@dataclass
class BspStats(Part):
    nodes: int
    leaves: int
    """Nodes with no plane."""
    depth: int
    """Nodes on the longest way down from the root."""
    splits: int


@dataclass
class BspTree(Answer):
    root: int | None
    """Null for a scene with no faces."""
    nodes: list[BspNode]
    polygons: list[BspPolygon]
    stats: BspStats
    steps: list[BspSplit] | None = None
    """Each node that has a plane, in the order of building."""


@dataclass
class BspStep(Part):
    node: int
    side: Side
    """Of the node's plane, on which the viewpoint lies. "on" is walked as "front"."""


@dataclass
class BspTraversal(Answer):
    viewpoint: Vector4
    """[x, y, z, 1], or [x, y, z, 0] for a direction toward the viewer."""
    order: list[int]
    """Polygon ids. Nothing is clipped or culled."""
    nodes: list[int]
    """In the order in which their polygons come."""
    steps: list[BspStep]
    """Each node that has a plane, as the walk reaches it."""
    polygons: list[BspPolygon]


def bsp_tree(pipeline: Pipeline, *, steps: bool = False) -> BspTree:
    facets, tree = _tree(pipeline)
    polygons, ids = _polygons(pipeline, facets, tree)
    held = ids[tree.held].tolist()
    nodes = [
        BspNode(
            number, None if splitter == NOTHING else tree.planes[splitter], held[first:end], _child(front), _child(back)
        )
        for number, (splitter, first, end, front, back, _) in enumerate(tree.nodes.tolist())
    ]
    leaves, depth = int((tree.nodes["splitter"] == NOTHING).sum()), int(tree.nodes["depth"].max(initial=0))
    stats = BspStats(len(nodes), leaves, depth, len(polygons) - len(facets.faces))
    answer = BspTree(scene_warnings(pipeline), 0 if nodes else None, nodes, polygons, stats)
    if steps:
        # A piece is listed at most once by each node on its way down.
        counts = tree.nodes["end"] - tree.nodes["first"]
        pipeline.check_answer_size(int(counts.astype(np.int64) @ tree.nodes["depth"]))
        answer.steps = building_steps(tree, _labels(pipeline, facets, tree))
    return answer


def bsp_traversal(pipeline: Pipeline, *, far_first: bool) -> BspTraversal:
    facets, tree = _tree(pipeline)
    polygons, ids = _polygons(pipeline, facets, tree)
    viewpoint = pipeline.request.viewpoint if isinstance(pipeline.request, BspRequest) else None
    viewer = pipeline.view.eye if viewpoint is None else np.array(viewpoint, np.float64)
    walk = traverse(tree, viewer, far_first=far_first)
    steps = [BspStep(node, _SIDES[side]) for node, side in zip(walk.steps.tolist(), walk.sides.tolist(), strict=True)]
    warnings = warnings_for(pipeline) if viewpoint is None else scene_warnings(pipeline)
    return BspTraversal(warnings, viewer + 0.0, ids[walk.pieces].tolist(), walk.nodes.tolist(), steps, polygons)


def _tree(pipeline: Pipeline) -> tuple[Facets, Tree]:
    check_counts(pipeline, lambda mesh: 3 * mesh.faces)  # The fewest corners that they can have.
    return tree_of(pipeline.world, pipeline.options.bsp, pipeline.limits)


def _child(node: int) -> int | None:
    return None if node == NOTHING else node


def _labels(pipeline: Pipeline, facets: Facets, tree: Tree) -> list[str]:
    """Of every piece, those that were cut again included."""
    world = pipeline.world
    labels: list[str] = []
    for _, _, facet, parent, _, is_behind in tree.pieces.records.tolist():
        if parent == NOTHING:
            number, face = world.name_of(facets.faces[facet])
            item = world.objects[number]
            labels.append((item.name or str(number)) + (f":{face}" if item.mesh.faces.rows > 1 else ""))
        else:
            labels.append(labels[parent] + (".2" if is_behind else ".1"))
    return labels


def _polygons(pipeline: Pipeline, facets: Facets, tree: Tree) -> tuple[list[BspPolygon], Ints]:
    """The pieces that the tree holds, in input order; and each piece's id."""
    world, records = pipeline.world, tree.pieces.records
    pipeline.check_answer_size(int(records["count"][tree.held].sum()))
    rows, labels = records.tolist(), _labels(pipeline, facets, tree)
    order = sorted(tree.held.tolist(), key=lambda piece: (rows[piece][2], labels[piece]))
    ids = np.full(len(rows), NOTHING, np.int32)
    ids[order] = np.arange(len(order))
    points = tree.pieces.points[:, :3] + 0.0
    polygons = [
        BspPolygon(*world.name_of(facets.faces[facet]), number, labels[piece], points[first : first + count])
        for number, piece in enumerate(order)
        for first, count, facet, *_ in [rows[piece]]
    ]
    return polygons, ids
