"""Scenes of many objects, by the whole `render` call.

It uses only public names, so that with `--beside` this same file can measure another checkout.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from renderer import render

_ROUNDS = 9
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


def _time_when_asked() -> None:
    """Each line of input is a seed and the name of a case."""
    for line in sys.stdin:
        seed, name = line.strip().split(" ", 1)
        count, make = CASES[name]
        render(request_for(10, make, 0))
        print(_seconds(request_for(count, make, int(seed))), flush=True)


@contextmanager
def _timer(checkout: Path) -> Iterator[Callable[[int, str], float]]:
    command, variables = [sys.executable, "-P", __file__], os.environ | {"PYTHONPATH": str(checkout)}
    with subprocess.Popen(command, env=variables, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:

        def seconds(seed: int, name: str) -> float:
            assert child.stdout
            print(seed, name, file=child.stdin, flush=True)
            return float(child.stdout.readline())

        yield seconds


def main(*checkouts: Path) -> None:
    """The checkouts take turns, so that they share any noise."""
    # Not in the children: the other checkout may lack them.
    from benchmarks.noise import note_rounds
    from benchmarks.timing import print_heading, print_row

    rivals = [title for each in checkouts for title in (f"{each}, s", "times as fast")]
    print_heading("800x600, 4 samples", "`render`, s", "for each object, µs", *rivals)
    with ExitStack() as stack:
        timers = [stack.enter_context(_timer(each)) for each in (Path(__file__).parents[1], *checkouts)]
        for name, (count, _) in CASES.items():
            rounds = [[seconds(seed, name) for seconds in timers] for seed in range(_ROUNDS)]
            ours, *others = np.median(rounds, axis=0).tolist()
            if others:
                note_rounds([each[0] for each in rounds], [each[1] for each in rounds])
            compared = [cell for theirs in others for cell in (theirs, theirs / ours)]
            print_row(f"{count:,} {name}", ours, round(1e6 * ours / count), *compared)


if __name__ == "__main__":
    _time_when_asked()
