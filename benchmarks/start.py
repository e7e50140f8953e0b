"""The time to a first picture: from the command line beside F3D, and from a service that starts.

With `--beside`, it also measures that checkout.
"""

import compileall
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import trimesh
from PIL import Image

from benchmarks.noise import note_rounds
from benchmarks.serving import ROOT, VIEWPIPE, environment, running
from benchmarks.shapes import torus_knot
from benchmarks.timing import median_milliseconds, print_heading, print_row
from service.examples import EXAMPLES

_TRIANGLES = 10_000
_ROUNDS = 3
# F3D's wheel has no command, so this is the least that a program must do.
_F3D = """
import sys, f3d
f3d.Engine.autoload_plugins()
engine = f3d.Engine.create(offscreen=True)
engine.window.size = 800, 600
engine.scene.add(sys.argv[1])
engine.window.render_to_image().save(sys.argv[2])
"""


def _render(model: Path, checkout: Path, cache: Path) -> None:
    """The picture goes beside the cache, under its name."""
    command = [*VIEWPIPE, "render", str(model), "-o", str(cache.with_suffix(".png"))]
    subprocess.run(command, cwd=checkout, env=environment(cache_dir=cache), check=True, capture_output=True)


def _serve(checkout: Path, cache: Path) -> None:
    with running(checkout=checkout, cache_dir=cache) as service:
        service.client.post("/v1/render", json=EXAMPLES["village"].request).raise_for_status()


def _check_drawn(picture: Path) -> None:
    pixels = np.asarray(Image.open(picture).convert("L"), int)
    if pixels.shape != (600, 800) or (abs(pixels - pixels[0, 0]) > 10).mean() < 0.05:
        raise AssertionError(f"{picture.name} does not show the model.")


def _first_seconds(start: Callable[[Path, Path], None], checkouts: list[Path], caches: list[Path]) -> list[float]:
    """The median for each checkout. They take turns, each time with an empty cache, and leave it full."""
    times: list[list[float]] = [[] for _ in checkouts]
    for _ in range(_ROUNDS):
        for checkout, cache, taken in zip(checkouts, caches, times, strict=True):
            shutil.rmtree(cache, ignore_errors=True)
            began = time.perf_counter()
            start(checkout, cache)
            taken.append(time.perf_counter() - began)
    if len(times) > 1:
        note_rounds(times[0], times[1])
    return [statistics.median(taken) for taken in times]


def _print_row(case: str, ours: float, *others: float) -> None:
    print_row(case, ours, *(cell for theirs in others for cell in (theirs, theirs / ours)))


def main(*other_checkouts: Path) -> None:
    checkouts = [ROOT, *other_checkouts]
    with tempfile.TemporaryDirectory() as name:
        model, knot = Path(name, "part.stl"), torus_knot(_TRIANGLES)
        trimesh.Trimesh(knot["vertices"], knot["faces"]).export(model)
        caches = [Path(name, str(number)) for number in range(len(checkouts))]
        their_picture = Path(name, "f3d.png")
        for checkout in checkouts:
            for package in ("renderer", "service", "viewpipe"):  # As pip does.
                compileall.compile_dir(checkout / package, quiet=2)

        print_heading("to the first PNG", "s", *(cell for each in other_checkouts for cell in (f"{each}, s", "ratio")))
        pairs = list(zip(checkouts, caches, strict=True))
        _print_row("`viewpipe render`, empty cache", *_first_seconds(partial(_render, model), checkouts, caches))
        _print_row("`viewpipe serve`, empty cache", *_first_seconds(_serve, checkouts, caches))
        later = median_milliseconds(*(lambda _, each=each, to=to: _serve(each, to) for each, to in pairs))
        _print_row("`viewpipe serve`, later", *(took / 1000 for took in later))

        f3d = [sys.executable, "-c", _F3D, str(model), str(their_picture)]
        theirs, *ours = median_milliseconds(
            lambda _: subprocess.run(f3d, check=True, capture_output=True),
            *(lambda _, each=each, to=to: _render(model, each, to) for each, to in pairs),
        )
        for picture in (their_picture, caches[0].with_suffix(".png")):
            _check_drawn(picture)
        print()
        print_heading(f"an STL of {_TRIANGLES:,} triangles to PNG, whole process", "ms", "F3D, ms", "times as fast")
        for case, took in zip(("`viewpipe render`", *map(str, other_checkouts)), ours, strict=True):
            _print_row(case, took, theirs)
