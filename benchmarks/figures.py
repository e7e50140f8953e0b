"""The time to draw each stage's figure, in process: `python -m benchmarks figures`."""

from functools import partial
from typing import Any

import viewpipe
from benchmarks.shapes import torus_knot
from benchmarks.timing import median_milliseconds, print_heading, print_row
from service.examples import EXAMPLES

_NAMES = ("world-space", "screen-space", "clipped", "culled", "draw-order", "warnock", "raster", "bsp/traversal")


def _draw(frame: viewpipe.Frame, name: str, file_format: str, _: int) -> None:
    frame.figure(name).encode(file_format)


def main() -> None:
    knot: Any = {"scene": {"objects": [{"mesh": torus_knot(10_000)}]}}
    frames = [viewpipe.render(request) for request in (EXAMPLES["village"].request, knot)]
    print_heading("figure", "village, SVG, ms", "PNG, ms", "10k triangles, SVG, ms", "PNG, ms")
    for name in _NAMES:
        tasks = [partial(_draw, frame, name, file_format) for frame in frames for file_format in ("svg", "png")]
        print_row(name, *(median_milliseconds(task)[0] for task in tasks))
