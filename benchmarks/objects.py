"""Scenes of many objects, by the whole `render` call.

It uses only public names, so that with `--beside` this same file can measure another checkout.
"""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from renderer import render

_ROUNDS = 5
_TETRAHEDRON = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / 2
_SIDES = [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]]

# Given three random numbers from 0 to 1 and a step that moves the object to its place, each makes an object.
Maker = Callable[[list[float], dict[str, Any]], dict[str, Any]]
CASES: dict[str, tuple[int, Maker]] = {
    "instances": (100_000, lambda _, move: {"mesh": "box", "transform": [move]}),
    "instances, each turned and scaled": (
        100_000,
        lambda random, move: {
            "mesh": "box",
            "transform": [{"type": "scale", "by": random[0]}, {"type": "rotate", "axis": random, "angle": 40}, move],
        },
    ),
    "instances, each with its own colour": (
        100_000,
        lambda random, move: {"mesh": "box", "transform": [move], "material": {"color": random}},
    ),
    "boxes, each of its own size": (
        10_000,
        lambda random, move: {"mesh": {"type": "box", "size": random}, "transform": [move]},
    ),
    "meshes, each with its own vertices": (
        10_000,
        lambda random, move: {
            "mesh": {"vertices": (_TETRAHEDRON * random).tolist(), "faces": _SIDES},
            "transform": [move],
        },
    ),
}


def request_for(count: int, make: Maker, seed: int) -> dict[str, Any]:
    """Each seed gives another scene, so that nothing that was kept can serve it."""
    random = np.random.default_rng(seed)
    numbers, places = random.uniform(0.1, 1, (count, 3)), random.uniform(0, 2 * count ** (1 / 3), (count, 3))
    moves = ({"type": "translate", "by": place} for place in places.tolist())
    return {"scene": {"meshes": {"box": {"type": "box"}}, "objects": list(map(make, numbers.tolist(), moves))}}


def _seconds(request: dict[str, Any]) -> float:
    began = time.perf_counter()
    render(request)
    return time.perf_counter() - began


def _print_table() -> None:
    print("| 800x600, 4 samples | `render`, s | for each object, µs |\n|---|---|---|")
    for name, (count, make) in CASES.items():
        render(request_for(10, make, 0))
        seconds = statistics.median(_seconds(request_for(count, make, seed)) for seed in range(_ROUNDS))
        print(f"| {count:,} {name} | {seconds:.2f} | {1e6 * seconds / count:.1f} |", flush=True)


def main(*checkouts: Path) -> None:
    _print_table()
    for checkout in checkouts:
        print(f"\n{checkout}:\n", flush=True)
        subprocess.run([sys.executable, "-P", __file__], env=os.environ | {"PYTHONPATH": str(checkout)}, check=True)


if __name__ == "__main__":
    _print_table()
