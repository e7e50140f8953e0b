"""Scenes that are hard in other ways than size, beside llvmpipe, by the method of `frames`."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.frames import compare
from benchmarks.shapes import cube, grid, joined, moved, torus_knot
from benchmarks.timing import print_heading, print_row

SIZE = (1920, 1080)


def _scenes() -> Iterator[tuple[str, dict[str, Any], list[dict[str, Any]] | None]]:
    """A name, the scene as one mesh, and our objects if they are not just that."""
    places = [0.22 * (np.array(place) - (12, 9.5, 9.5)) for place in itertools.product(range(25), range(20), range(20))]
    boxes = [
        {"mesh": {"type": "box", "size": 0.14}, "transform": [{"type": "translate", "by": place}]} for place in places
    ]
    yield "10,000 instanced boxes", joined([moved(cube(0.14), place) for place in places]), boxes

    # The viewer is inside the room, and between boards that run from behind the eye to beyond the far plane.
    boards = [
        grid(1, (x, y, 60 * side), (0.04, 0, 0), (0, 0, -120 * side))
        for x in np.linspace(-12, 12, 400)
        for y, side in ((-2, 1), (5, -1))
    ]
    yield "a room from inside, heavily clipped", joined([cube(26, 30, inward=True), torus_knot(10_000), *boards]), None

    layers = [grid(1, (-40, -40, z), (80, 0, 0), (0, 80, 0)) for z in np.linspace(-2, 2, 50)]
    yield "50 full-screen layers, far to near", joined(layers), None
    yield "50 full-screen layers, near to far", joined(layers[::-1]), None


def main() -> None:
    print_heading("1920x1080, 1 sample", "Viewpipe, ms", "llvmpipe, ms", "times as fast")
    for name, mesh, objects in _scenes():
        ours, theirs = compare(mesh, SIZE, 1, objects)
        print_row(name, ours, theirs, theirs / ours)
