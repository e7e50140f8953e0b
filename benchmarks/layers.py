"""Translucent layers: ten times as many should take about ten times as long."""

from typing import Any

import numpy as np

from benchmarks.timing import median_milliseconds, print_heading, print_row
from renderer import render

_COUNTS = (10, 100)


def _request(count: int, visibility: str, turn: int) -> dict[str, Any]:
    """In no order, and faint enough that the last one still shows."""
    heights = np.random.default_rng(0).permutation(count) / count / 10
    moves = ({"type": "translate", "by": [0, height, 0]} for height in heights.tolist())
    planes = [{"mesh": {"type": "plane"}, "transform": [move], "material": {"opacity": 0.05}} for move in moves]
    camera = {"orbit": {"azimuth": turn / 10, "elevation": 80}}
    return {"scene": {"objects": planes}, "camera": camera, "pipeline": {"visibility": visibility}}


def main() -> None:
    print_heading("translucent planes, 800x600, 4 samples", "10, ms", "100, ms", "times as long")
    for name in ("zbuffer", "painter", "bsp"):
        few, many = median_milliseconds(
            *(lambda turn, count=count, name=name: render(_request(count, name, turn)) for count in _COUNTS)
        )
        print_row(name, few, many, many / few)
