"""The BSP tree in space: its pieces, and each splitting plane within the cell that it splits.

Walls are drawn from above, as a plan. Any other scene is drawn in the round.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Floats, starts_from
from renderer.figures.drawing.guides import box_corners, orbit_axes
from renderer.figures.drawing.marks import Box, Pen
from renderer.figures.drawing.page import Polygons
from renderer.figures.drawing.palette import BLUE, INK, ORANGE, PAPER, VERMILION, ramp
from renderer.figures.drawing.panel import Panel
from renderer.figures.drawing.sheet import Key, Sheet
from renderer.figures.drawing.slices import clipped_to, slice_of
from renderer.figures.drawing.solids import draw_solids, middle_of, name_region
from renderer.figures.stages.onlooker import beside_camera, upward
from renderer.figures.stages.scenery import MOST_LABELS, face_colors
from renderer.figures.stages.viewer import draw_viewer, record_mapping, steady_panel
from renderer.geometry.polygons import face_normals
from renderer.pipeline import Pipeline
from renderer.reports.bsp import BspTree
from renderer.reports.names import shortened

_WALL, _SPLITTER, _PLANE, _CURRENT = Pen(INK, 2.6), Pen(BLUE, 4.0), Pen(BLUE, 1.1, (7, 4)), Pen(VERMILION, 2.2)
_MOST_PLANES_IN_PLAN, _MOST_PLANES_IN_THE_ROUND = 63, 3
_PAINTED, _FRONT, _BACK = Pen(ORANGE, 11), "#b7dbf3", "#fef1da"
_MOST_NAMED_WITH_NUMBERS = 12
_SMALL = 320  # pixels
_UPRIGHT = 1e-6


class Walk(NamedTuple):
    eye: Floats
    turns: Mapping[int, int]
    """For each polygon that has been painted, its place in the order."""


class Split(NamedTuple):
    node: int
    plane: Floats
    cell: list[Floats]
    """The planes of the node's ancestors, each turned to face it."""


class Plan:
    def __init__(self, pipeline: Pipeline, tree: BspTree) -> None:
        self.pipeline, self.tree, world = pipeline, tree, pipeline.world
        points = np.concatenate([np.empty((0, 3)), *(each.vertices for each in tree.polygons)])
        faces = world.faces_named(*np.array([(each.object, each.face) for each in tree.polygons], int).reshape(-1, 2).T)
        starts = starts_from([len(each.vertices) for each in tree.polygons])
        self.polygons = Polygons.in_order(points, starts, face_colors(world)[faces])
        self.normals = face_normals(points, self.polygons.faces)
        low, high = world.bounds
        spare = 0.06 * (high - low).max()
        self.bounds = low - spare, high + spare
        self.up = self._along_every_wall()

    def _along_every_wall(self) -> Floats | None:
        axes = [np.array(self.pipeline.request.camera.up), *np.eye(3)[::-1]]
        return next(
            (axis for axis in axes if (np.abs(self.normals @ axis) < _UPRIGHT * np.abs(axis).max()).all()), None
        )

    def splits(self, most: int) -> list[Split]:
        """The first, level by level."""
        found: list[Split] = []
        waiting: list[tuple[int | None, list[Floats]]] = [(self.tree.root, [])]
        for number, cell in waiting:
            if number is not None and (plane := (node := self.tree.nodes[number]).plane) is not None:
                found.append(Split(number, plane, cell))
                waiting += [(node.front, [*cell, plane]), (node.back, [*cell, -plane])]
            if len(found) == most:
                break
        return found

    def split_at(self, number: int) -> Split:
        parents = {child: node for node in self.tree.nodes for child in (node.front, node.back)}
        cell, child = [], number
        while (parent := parents.get(child)) and parent.plane is not None:
            cell.append(parent.plane if parent.front == child else -parent.plane)
            child = parent.id
        return Split(number, np.asarray(self.tree.nodes[number].plane), cell)

    def is_flat(self, sheet: Sheet) -> bool:
        return self.up is not None and sheet.options.azimuth is None and sheet.options.elevation is None

    def draw(self, sheet: Sheet, box: Box, walk: Walk | None = None, current: int | None = None) -> None:
        """With a `current` node: as it is when that splits, or when the walk paints it."""
        if self.up is not None and self.is_flat(sheet):
            is_flat, up, axes = True, self.up, orbit_axes(self.up, 0, 90)
        else:
            is_flat, up, axes = False, upward(self.pipeline), beside_camera(sheet, self.pipeline, 30, 30)
        eye = walk.eye if walk else None
        panel = steady_panel(sheet, box, self.pipeline, box_corners(*self.bounds), axes, eye)
        splits = self.splits(_MOST_PLANES_IN_PLAN if is_flat else _MOST_PLANES_IN_THE_ROUND)
        now = None if walk or current is None else self.split_at(current)
        if now:
            splits = [each for each in splits if is_flat and each.node < now.node]
        painted = self.tree.nodes[current].polygons if walk and current is not None else []
        (self._draw_walls if is_flat else self._draw_solids)(panel, splits, now, walk.turns if walk else {}, painted)
        if eye is not None:
            draw_viewer(panel, eye)
        record_mapping(panel, up, eye[:3] / eye[3] if eye is not None and eye[3] else np.mean(self.bounds, axis=0))

    def key(self, sheet: Sheet, *, is_step: bool) -> list[Key]:
        if not self.is_flat(sheet):
            return [Key("the plane that splits", _CURRENT) if is_step else Key("the first splitting planes", _PLANE)]
        step = [Key("splits now", _CURRENT), Key("in front", fill=_FRONT), Key("behind", fill=_BACK)] * is_step
        return [Key("wall, ticked on its front", _WALL), Key("splitter", _SPLITTER), Key("its plane", _PLANE), *step]

    def _section(self, split: Split) -> Floats:
        return clipped_to(slice_of(split.plane, *self.bounds), split.cell)

    def _draw_walls(
        self, panel: Panel, splits: list[Split], now: Split | None, turns: Mapping[int, int], painted: list[int]
    ) -> None:
        up, polygons, is_small = panel.axes[2], self.tree.polygons, panel.box.width < _SMALL
        if now:
            floor = slice_of(np.append(up, -up @ np.mean(self.bounds, axis=0)), *self.bounds)
            panel.fill([clipped_to(floor, [*now.cell, now.plane])], _FRONT, "front")
            panel.fill([clipped_to(floor, [*now.cell, -now.plane])], _BACK, "back")
        planes = [(each, _PLANE) for each in splits] + ([(now, _CURRENT)] if now else [])
        for split, pen in planes:
            if len(section := self._section(split)):
                panel.lines([_ends(section, np.cross(up, split.plane[:3]))], pen, "plane")
        splitting = [each for split, _ in planes for each in self.tree.nodes[split.node].polygons]
        alongs = np.cross(up, self.normals)
        walls = np.reshape([_ends(each.vertices, alongs[each.id]) for each in polygons], (-1, 2, 3))
        panel.lines(walls[painted], _PAINTED, "painted")
        panel.lines(walls, _WALL._replace(width=2) if is_small else _WALL, "wall")
        panel.lines(walls[splitting], _SPLITTER, "splitter")
        if len(walls) > MOST_LABELS:
            return
        panel.dots(walls.reshape(-1, 3), INK, 2.6 if is_small else 3.4, PAPER)
        middles, fronts = walls.mean(axis=1), panel.unit * self.normals
        panel.lines(np.stack([middles, middles + (5 if is_small else 7) * fronts], axis=1), Pen(INK, 1.2))
        # The number goes before the wall, and the name behind it.
        for polygon, turn in turns.items():
            panel.badge(
                middles[polygon] + 17 * fronts[polygon], str(turn), PAPER, VERMILION if polygon in painted else INK
            )
        for polygon in self.tree.nodes[now.node].polygons if now and is_small else range(len(walls)):
            behind, splits_any = panel.away(middles[polygon] - fronts[polygon], middles[polygon]), polygon in splitting
            name, color = shortened(polygons[polygon].label), BLUE if splits_any else INK
            panel.label(middles[polygon], name, color, 14, toward=behind, bold=splits_any)

    def _draw_solids(
        self, panel: Panel, splits: list[Split], now: Split | None, turns: Mapping[int, int], painted: list[int]
    ) -> None:
        polygons, pieces = self.tree.polygons, self.polygons
        if turns and len(polygons) > MOST_LABELS:
            colors = np.full((len(polygons), 3), 0.98)
            colors[list(turns)] = ramp(np.array(list(turns.values())) / len(polygons))
            pieces = pieces._replace(colors=colors)
        shown = draw_solids(panel, pieces, role="piece")
        for each in painted[:MOST_LABELS]:
            panel.outline(polygons[each].vertices, Pen(VERMILION, 3), "painted")
        for split, pen in [(each, _PLANE) for each in splits] + ([(now, _CURRENT)] if now else []):
            if len(section := self._section(split)):
                panel.outline(section, pen, "plane")
                name = shortened(polygons[self.tree.nodes[split.node].polygons[0]].label)
                top = section[np.argmin(panel.on_page(section)[:, 1])]
                panel.label(top, f"plane of {name}", pen.color, 13, toward=(0, -1))
        for polygon in polygons if len(polygons) <= MOST_LABELS and panel.box.width >= _SMALL else ():
            if polygon.id in turns and (middle := middle_of(panel, shown == polygon.id)) is not None:
                panel.badge(middle, str(turns[polygon.id]), PAPER, VERMILION if polygon.id in painted else INK)
            # Beside a number, a long name would crowd the piece. The tree has both.
            if not turns or len(polygons) <= _MOST_NAMED_WITH_NUMBERS:
                name_region(panel, shown, polygon.id, shortened(polygon.label), 13)


def _ends(corners: Floats, along: Floats) -> Floats:
    """Of a polygon that is seen edge on."""
    places = corners @ along
    return np.asarray(corners[[np.argmin(places), np.argmax(places)]])
