"""A frame in process, beside llvmpipe with read-back. Both have the geometry loaded, and each frame is a new view."""

import itertools
import math
import statistics
from typing import Any

import numpy as np

from benchmarks import mesa
from benchmarks.corpus import real_meshes
from benchmarks.shapes import torus_knot
from benchmarks.timing import median_milliseconds, print_heading, print_row
from renderer.base.limits import Limits
from renderer.pipeline import Pipeline
from renderer.scene.camera import Camera
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse

TRIANGLES = {"1k": 1_000, "70k": 70_000, "1M": 1_000_000}
SIZES = [(512, 512), (1920, 1080)]
MATERIAL = {"color": mesa.COLOR, "roughness": 1}
LIGHTS = [
    {"type": "ambient", "intensity": mesa.AMBIENT},
    {"type": "directional", "direction": [-part for part in mesa.TOWARD_SUN], "intensity": mesa.SUN},
]


def viewpoint(turn: int) -> tuple[list[float], list[float]]:
    """The eye and its target."""
    angle = 0.5 * math.sin(turn)
    return [10 * math.sin(angle), 2, 10 * math.cos(angle)], [0, 0, 0]


def camera_at(eye: Any, target: Any) -> dict[str, Any]:
    return {"position": eye, "target": target, "projection": {"fov_y": mesa.FOV_Y, "near": mesa.NEAR, "far": mesa.FAR}}


class OurScene:
    def __init__(self, mesh: dict[str, Any], size: tuple[int, int], samples: int, objects: Any = None) -> None:
        group = {"material": MATERIAL} | ({"children": objects} if objects else {"mesh": mesh})
        scene = {"objects": [group], "lights": LIGHTS}
        image = {"width": size[0], "height": size[1], "samples": samples}
        self._request = parse(RenderRequest, {"scene": scene, "image": image})
        self._world = Pipeline(self._request, Limits()).world

    def draw(self, eye: Any, target: Any) -> Any:
        request = self._request.model_copy(update={"camera": parse(Camera, camera_at(eye, target))})
        return Pipeline(request, Limits(), self._world).color


def check_same(ours: Any, theirs: Any) -> None:
    """The peer approximates sRGB with a power, and mixes samples without undoing it."""
    differing = (np.abs(ours.astype(int) - theirs).max(axis=2) > 10).mean()
    drawn = (theirs[..., :3] < 255).any(axis=2).mean()
    if not (drawn > 0.05 and differing < 0.02):
        raise AssertionError(f"The pictures differ in {differing:.1%} of their pixels; {drawn:.1%} are drawn.")


def compare(mesh: dict[str, Any], size: tuple[int, int], samples: int, objects: Any = None) -> list[float]:
    """Given `objects`, we draw those, and the peer still draws the one mesh that they make."""
    ours, theirs = OurScene(mesh, size, samples, objects), mesa.MesaScene(mesh, size, samples)
    check_same(ours.draw(*viewpoint(1)), theirs.draw(*viewpoint(1)))
    return median_milliseconds(lambda turn: ours.draw(*viewpoint(turn)), lambda turn: theirs.draw(*viewpoint(turn)))


def _print_table(kind: str, meshes: list[tuple[str, dict[str, Any]]]) -> None:
    print_heading(
        kind, "size", "1 sample, ms", "llvmpipe", "times as fast", "4 samples, ms", "llvmpipe", "times as fast"
    )
    ratios = []
    for (label, mesh), size in itertools.product(meshes, SIZES):
        (one, their_one), (four, their_four) = compare(mesh, size, 1), compare(mesh, size, 4)
        ratios.append((their_one / one, their_four / four))
        print_row(label, "{}x{}".format(*size), one, their_one, ratios[-1][0], four, their_four, ratios[-1][1])
    at_one, at_four = map(statistics.geometric_mean, zip(*ratios, strict=True))
    print_row("geometric mean", "", "", "", at_one, "", "", at_four)


def main() -> None:
    print(mesa.context().info["GL_VERSION"], end="\n\n")
    _print_table("knot, triangles", [(label, torus_knot(triangles)) for label, triangles in TRIANGLES.items()])
    if meshes := list(real_meshes()):
        print()
        _print_table("real model, triangles", meshes)
