"""Whole requests to a running service, from the first byte sent to the last received.

With `--beside`, the rate of small requests is set beside that checkout's.
With `VIEWPIPE_CORPUS` set, real models are measured too.
"""

import io
import itertools
import json
import statistics
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from PIL import Image
from pydantic import BaseModel

from benchmarks import mesa
from benchmarks.corpus import real_meshes
from benchmarks.frames import LIGHTS, MATERIAL, SIZES, TRIANGLES, camera_at, check_same, viewpoint
from benchmarks.serving import Service, picture_fetcher, running
from benchmarks.shapes import as_ply, torus_knot
from benchmarks.timing import median_milliseconds, print_heading, print_row
from service.examples import EXAMPLES

_ROUNDS_OF_LOAD, _SECONDS_A_ROUND = 15, 1.0


class _NestedLists(BaseModel):
    vertices: list[list[float]]
    faces: list[list[int]]


def _stored_model(service: Service, mesh: dict[str, Any], size: tuple[int, int]) -> tuple[float, float, float]:
    """Our time, the peer's, and our file's size over the peer's."""
    model = {"type": "model", "id": service.client.post("/v1/models", content=as_ply(mesh)).json()["id"]}
    scene = {"objects": [{"mesh": model, "material": MATERIAL | {"double_sided": False}}], "lights": LIGHTS}
    request = {"scene": scene, "image": {"width": size[0], "height": size[1], "samples": 1}}
    fetch, peer = picture_fetcher(service.url), mesa.MesaScene(mesh, size, 1)

    def ours(turn: int) -> bytes:
        return fetch(request | {"camera": camera_at(*viewpoint(turn))})

    def theirs(turn: int) -> bytes:
        file, bottom_up = io.BytesIO(), peer.draw(*viewpoint(turn))[::-1]
        Image.frombytes("RGB", size, bottom_up, "raw", "RGBX", 0, -1).save(file, "PNG", compress_level=1)
        return file.getvalue()

    check_same(*(np.asarray(Image.open(io.BytesIO(draw(1)))) for draw in (ours, theirs)))
    our_time, their_time = median_milliseconds(ours, theirs)
    return our_time, their_time, len(ours(1)) / len(theirs(1))


def _print_stored_models(service: Service, kind: str, meshes: Iterable[tuple[str, dict[str, Any]]]) -> None:
    print_heading(
        f"{kind}, 1 sample",
        "size",
        "HTTP to PNG, ms",
        "llvmpipe + Pillow level 1, ms",
        "times as fast",
        "file size",
    )
    ratios = []
    for (label, mesh), size in itertools.product(meshes, SIZES):
        ours, theirs, file_size = _stored_model(service, mesh, size)
        ratios.append(theirs / ours)
        print_row(label, "{}x{}".format(*size), ours, theirs, ratios[-1], f"{file_size:.0%}")
    print_row("geometric mean", "", "", "", statistics.geometric_mean(ratios), "")
    print_row("worst", "", "", "", min(ratios), "")


def _print_inline_mesh(service: Service) -> None:
    knot = torus_knot(70_000)
    mesh = json.dumps({"vertices": knot["vertices"].round(6).tolist(), "faces": knot["faces"].tolist()}).encode()
    body = b'{"camera": {"orbit": {"azimuth": %d}}, "scene": {"objects": [{"mesh": %s}]}}'
    fetch = picture_fetcher(service.url)
    ours, theirs = median_milliseconds(
        lambda turn: fetch(body % (turn, mesh)),
        lambda _: _NestedLists.model_validate(json.loads(mesh)),
    )
    print_heading("inline JSON, all defaults", "whole request, ms", "json.loads + pydantic lists, ms", "times as fast")
    print_row(f"70k triangles, {len(mesh) / 1e6:.1f} MB", ours, theirs, theirs / ours)


def _load(service: Service, clients: int) -> tuple[float, float]:
    """Pictures a second, each from a new place; and the cores that are busy meanwhile, the clients' included."""
    village, turns = EXAMPLES["village"].request, itertools.count()

    def keep_asking(end: float) -> None:
        fetch = picture_fetcher(service.url)
        while time.monotonic() < end:
            fetch(village | {"camera": village["camera"] | {"position": [6, 5, 0.5 + next(turns) * 1e-5]}})

    psutil.cpu_percent(percpu=True)
    began = time.monotonic()
    with ThreadPoolExecutor(clients) as pool:
        list(pool.map(keep_asking, [began + _SECONDS_A_ROUND] * clients))
    return next(turns) / (time.monotonic() - began), sum(psutil.cpu_percent(percpu=True)) / 100


def _print_load(services: list[Service]) -> None:
    """The services take turns, so that they share any noise. The first round warms up."""
    rivals = ["the other checkout", "cores busy", "times as many"] * (len(services) - 1)
    print_heading("the village, 800x600, default settings", "pictures a second", "cores busy", *rivals)
    for clients in (1, 8):
        rounds = [[_load(service, clients) for service in services] for _ in range(_ROUNDS_OF_LOAD + 1)]
        (rate, cores), *others = np.median(rounds[1:], axis=0).tolist()
        compared = [cell for theirs, busy in others for cell in (round(theirs), busy, rate / theirs)]
        print_row(f"{clients} at a time", round(rate), cores, *compared)


def main(*checkouts: Path) -> None:
    with running() as service, ExitStack() as stack:
        knots = [(label, torus_knot(triangles)) for label, triangles in TRIANGLES.items()]
        for kind, meshes in (("stored knot", knots), ("stored real model", list(real_meshes()))):
            if meshes:
                _print_stored_models(service, kind, meshes)
                print()
        _print_inline_mesh(service)
        print()
        _print_load([service, *(stack.enter_context(running(checkout=each)) for each in checkouts)])
