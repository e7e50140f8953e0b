"""The classic algorithms, beside the z-buffer.

The small mesh is Keenan Crane's Spot where VIEWPIPE_CORPUS names a folder that holds spot/spot.obj, and
otherwise a knot of as many triangles.
"""

import os
import time
import tracemalloc
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.shapes import torus_knot
from benchmarks.timing import median_milliseconds, print_heading, print_row
from renderer.base.limits import Limits
from renderer.formats.reading import read_model
from renderer.output.encode import encode
from renderer.pipeline import Pipeline
from renderer.scene.request import BspOptions, RenderRequest
from renderer.scene.validation import parse
from renderer.visibility.bsp.build import UNLISTED, Tree, build_tree
from renderer.visibility.bsp.traverse import traverse
from renderer.visibility.facets import facets_of

ALGORITHMS = ["zbuffer", "painter", "newell", "bsp", "warnock", "none"]


def small_mesh() -> tuple[str, dict[str, Any]]:
    path = Path(os.environ.get("VIEWPIPE_CORPUS", ""), "spot", "spot.obj")
    if not path.exists():
        return "small knot", torus_knot(5856)
    mesh = read_model({path.name: path.read_bytes()}, Limits()).mesh
    return "Spot", {"vertices": mesh.vertices, "faces": mesh.triangles}


def pipeline_for(mesh: dict[str, Any], turn: int = 0, **options: str) -> Pipeline:
    request = {"scene": {"objects": [{"mesh": mesh}]}, "camera": {"orbit": {"azimuth": 37 * turn}}, "pipeline": options}
    return Pipeline(parse(RenderRequest, request), Limits())


def built_afresh(mesh: dict[str, Any]) -> Tree:
    world = pipeline_for(mesh).world
    facets = facets_of(world)
    return build_tree(world.positions, facets, np.full(len(facets.faces), UNLISTED, np.int32), BspOptions(), Limits())


def print_tree(name: str, mesh: dict[str, Any]) -> None:
    tracemalloc.start()
    tree = built_afresh(mesh)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    began = time.perf_counter()
    built_afresh(mesh)
    seconds = time.perf_counter() - began
    (ordering,) = median_milliseconds(lambda turn: traverse(tree, np.array([np.sin(turn), 1, np.cos(turn), 1])))
    print_row(name, f"{len(mesh['faces']):,}", seconds, peak // 10**6, len(tree.held) / len(mesh["faces"]), ordering)


def main() -> None:
    name, mesh = small_mesh()
    built_afresh(torus_knot(100))
    print_heading("BSP tree", "triangles", "build, s", "MB allocated", "pieces a face", "new viewpoint, ms")
    print_tree(name, mesh)
    print_tree("knot", torus_knot(70_000))
    print()
    tasks = [lambda turn, each=each: encode(pipeline_for(mesh, turn, visibility=each), "png") for each in ALGORITHMS]
    print_heading(f"{name} to an 800x600 PNG, 4 samples", *ALGORITHMS)
    print_row("ms", *median_milliseconds(*tasks))
