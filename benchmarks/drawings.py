"""How the cost of a technical drawing grows with its part: an SVG with a section and hidden edges."""

from functools import partial

from benchmarks.shapes import torus_knot
from benchmarks.timing import median_milliseconds, print_heading, print_row
from renderer import Limits
from renderer.output.encode import encode
from renderer.pipeline import Pipeline
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse
from renderer.stages.objects import place_objects
from renderer.stages.world import build_world

_DRAWING = {"style": "hidden_line", "edge_angle": 25, "section": "z", "hidden_edges": "dashed"}


def drawing_of(triangles: int) -> RenderRequest:
    scene, camera = {"objects": [{"mesh": torus_knot(triangles)}]}, {"projection": {"type": "orthographic"}}
    return parse(RenderRequest, {"scene": scene, "camera": camera, "pipeline": _DRAWING})


def draw(request: RenderRequest, _: int) -> bytes:
    """From a new world, so that nothing is kept from the round before."""
    return encode(Pipeline(request, Limits(), build_world(place_objects(request.scene.flat, Limits()))), "svg")


def main() -> None:
    print("A drawing with a section and hidden edges, as SVG. The target is a ratio of at most 15.\n")
    print_heading("20,000 triangles, ms", "200,000 triangles, ms", "Ratio")
    small, large = median_milliseconds(*(partial(draw, drawing_of(count)) for count in (20_000, 200_000)))
    print_row(small, large, large / small)
