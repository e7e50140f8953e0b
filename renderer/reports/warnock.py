"""Warnock's quadtree."""

from dataclasses import dataclass

from renderer.pipeline import Pipeline
from renderer.reports.answer import Answer, FaceName, Part
from renderer.reports.summary import warnings_for
from renderer.visibility.warnock import OUTCOMES, Outcome, subdivide


@dataclass
class Region(Part):
    id: int
    rect: tuple[int, int, int, int]
    """[x, y, width, height] in pixels."""
    children: list[int]
    outcome: Outcome
    """It has no polygon; has one, which crosses it; is surrounded by what shows; is one pixel, whose samples each
    take the nearest polygon; or was subdivided."""
    polygons: list[FaceName]
    """Those that may show in it. One that a surrounding polygon hides is left out."""


@dataclass
class WarnockRegions(Answer):
    regions: list[Region]
    """Breadth first; the first is the whole image."""


def warnock_regions(pipeline: Pipeline) -> WarnockRegions:
    world, tree = pipeline.world, subdivide(pipeline.sight, pipeline.grid(1))
    pipeline.check_answer_size(max(len(tree.regions), int((tree.regions["end"] - tree.regions["first"]).sum()) // 4))
    faces = pipeline.sight.facets.faces[tree.listed].tolist()
    names = {face: FaceName(*world.name_of(face)) for face in set(faces)}
    boxes = tree.regions["box"].tolist()
    rest = tree.regions[["first_child", "child_count", "first", "end", "outcome"]].tolist()
    regions = [
        Region(
            number,
            (left, top, right - left, bottom - top),
            list(range(child, child + children)),
            OUTCOMES[outcome],
            [names[face] for face in dict.fromkeys(faces[first:end])],
        )
        for number, ((left, top, right, bottom), (child, children, first, end, outcome)) in enumerate(
            zip(boxes, rest, strict=True)
        )
    ]
    return WarnockRegions(warnings_for(pipeline), regions)
