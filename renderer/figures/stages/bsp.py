"""The BSP figures: the tree, its plan, or both; one split at a time; and the walk from a viewpoint."""

from renderer.base.errors import RequestError
from renderer.figures.drawing.lettering import coordinates, counted
from renderer.figures.drawing.marks import Box, Pen
from renderer.figures.drawing.palette import INK, PAPER
from renderer.figures.drawing.sheet import GUTTER, MARGIN, WIDE, Key, Sheet
from renderer.figures.options import FigureOptions
from renderer.figures.stages.bsp_plan import Plan, Walk
from renderer.figures.stages.bsp_tree import draw_tree, draw_tree_shape, tree_diagram
from renderer.figures.stages.scenery import MOST_LABELS, RAMP_KEY
from renderer.pipeline import Pipeline
from renderer.reports.bsp import BspTree, bsp_traversal, bsp_tree
from renderer.reports.names import shortened

_MOST_NODES_LABELLED, _MOST_NODES_BESIDE_PLAN, _MOST_STEPS = 100, 25, 12
_PLAN, _NARROWEST, _WIDEST_BESIDE_PLAN = 520, 640, 720  # pixels


def tree_figure(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    tree = bsp_tree(pipeline)
    splitting = [node.id for node in tree.nodes if node.plane is not None]
    current = None if options.step is None else splitting[_checked(options.step, len(splitting)) - 1]
    stats, panel = tree.stats, options.panel or ("plan" if options.steps else "tree")
    if options.steps and current is None and splitting and panel == "plan":
        return _split_by_split(pipeline, options, tree, splitting)
    summary = (
        f"{counted(stats.nodes, 'node')} on {counted(stats.depth, 'level')}, after {counted(stats.splits, 'cut')}."
    )
    if current is not None:
        summary = f"Split {splitting.index(current) + 1} of {len(splitting)}: {_splitter(tree, current)}."
    return _plan_and_tree(pipeline, options, tree, ("Binary space partition", summary), panel, None, current)


def traversal_figure(pipeline: Pipeline, options: FigureOptions) -> Sheet:
    answer, tree = bsp_traversal(pipeline, far_first=options.direction == "back-to-front"), bsp_tree(pipeline)
    order, current, progress = answer.order, None, ""
    if options.step is not None:
        reached = answer.nodes[: _checked(options.step, len(answer.nodes))]
        order, current = order[: sum(len(tree.nodes[node].polygons) for node in reached)], reached[-1]
        progress = f" This is step {len(reached):,} of {len(answer.nodes):,}."
    walk = Walk(answer.viewpoint, {polygon: turn + 1 for turn, polygon in enumerate(order)})
    start = f"{'The eye is at' if walk.eye[3] else 'The eye is far along'} {coordinates(walk.eye[:3])}."
    first, last = ("far", "near") if options.direction == "back-to-front" else ("near", "far")
    summary = f"{start}{progress}\nAt each node: its {first} side, then its own polygons, then its {last} side."
    heading = f"Walking the BSP tree {options.direction.replace('-', ' ')}", summary
    return _plan_and_tree(pipeline, options, tree, heading, options.panel or "both", walk, current)


def _plan_and_tree(
    pipeline: Pipeline,
    options: FigureOptions,
    tree: BspTree,
    heading: tuple[str, str],
    panel: str,
    walk: Walk | None,
    current: int | None,
) -> Sheet:
    turns = walk.turns if walk and options.labels else {}
    badges = {node.id: _range([turns[each] for each in node.polygons if each in turns]) for node in tree.nodes}
    diagram = tree_diagram(tree, badges if walk else None, None if panel == "tree" else _MOST_NODES_BESIDE_PLAN)
    if panel == "tree" and len(tree.nodes) > _MOST_NODES_LABELLED and not options.insists_on_labels:
        sheet = Sheet(*heading, options, pipeline.limits)
        draw_tree_shape(sheet, diagram, sheet.box(_PLAN).inset(10), current)
        return sheet
    if panel == "tree":
        sheet = Sheet(heading[0], None, options, pipeline.limits, diagram.size[0] + 2 * MARGIN)
        draw_tree(sheet, diagram, MARGIN, sheet.box(diagram.size[1]).top, current)
        return sheet
    while diagram.size[0] > _WIDEST_BESIDE_PLAN and len(diagram.nodes) > 3:
        diagram = tree_diagram(tree, badges if walk else None, len(diagram.nodes) - 1)
    tree_width, tree_height = (0, 0) if panel == "plan" else diagram.size
    plan_width = _NARROWEST - 2 * MARGIN if panel == "plan" else _PLAN
    width = max(plan_width + tree_width + 2 * MARGIN + GUTTER * (panel == "both"), _NARROWEST)
    sheet, plan = Sheet(*heading, options, pipeline.limits, width), Plan(pipeline, tree)
    row = sheet.box(max(tree_height + 16, _PLAN))
    plan.draw(sheet, Box(row.left, row.top, row.left + plan_width, row.top + _PLAN), walk, current)
    keys = plan.key(sheet, is_step=current is not None and not walk)
    if walk and len(tree.polygons) > MOST_LABELS and not plan.is_flat(sheet):
        keys.append(RAMP_KEY)
    if panel != "plan":
        left = (row.left + plan_width + row.right - tree_width + GUTTER) / 2
        draw_tree(sheet, diagram, left, row.top + (row.height + 16 - tree_height) // 2, current)
        keys += diagram.key
    if walk and options.labels and (panel != "plan" or len(tree.polygons) <= MOST_LABELS):
        keys.append(Key("turn in the order", Pen(PAPER), INK, badge="1"))
    # The key gains entries at a step. Room for them keeps the sheet one size throughout.
    sheet.key(*keys, least_rows=2 if panel == "plan" and not walk else 1)
    return sheet


def _split_by_split(pipeline: Pipeline, options: FigureOptions, tree: BspTree, splitting: list[int]) -> Sheet:
    shown, plan = splitting[:_MOST_STEPS], Plan(pipeline, tree)
    count = (
        counted(len(splitting), "split")
        if shown == splitting
        else f"The first {len(shown)} of {len(splitting):,} splits"
    )
    sheet = Sheet(
        "Building the BSP tree", f"{count}. Each divides only the cell that it lies in.", options, pipeline.limits, WIDE
    )
    captions = [f"{turn + 1}. {_splitter(tree, node)}" for turn, node in enumerate(shown)]
    for box, node in zip(sheet.grid(captions), shown, strict=True):
        plan.draw(sheet, box, current=node)
    sheet.data.pop("plan", None)
    sheet.key(*plan.key(sheet, is_step=True))
    return sheet


def _splitter(tree: BspTree, node: int) -> str:
    return f"by the plane of {shortened(tree.polygons[tree.nodes[node].polygons[0]].label)}"


def _range(turns: list[int]) -> str:
    return "" if not turns else str(turns[0]) if len(turns) == 1 else f"{min(turns)}\N{EN DASH}{max(turns)}"


def _checked(step: int, last: int) -> int:
    if step > last:
        raise RequestError("", f"The parameter step runs from 1 to {last} here." if last else "This tree has no steps.")
    return step
