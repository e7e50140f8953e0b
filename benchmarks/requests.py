"""Whole requests to a running service, from the first byte sent to the last received."""

import io
import itertools
import json
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import psutil
from PIL import Image
from pydantic import BaseModel

from benchmarks import mesa
from benchmarks.frames import LIGHTS, MATERIAL, SIZES, TRIANGLES, camera_at, check_same, viewpoint
from benchmarks.serving import Service, picture_fetcher, running
from benchmarks.shapes import as_ply, torus_knot
from benchmarks.timing import median_milliseconds, print_heading, print_row
from service.examples import EXAMPLES

_SECONDS_OF_LOAD = 4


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


def _print_stored_models(service: Service) -> None:
    print_heading(
        "stored model, 1 sample",
        "size",
        "HTTP to PNG, ms",
        "llvmpipe + Pillow level 1, ms",
        "times as fast",
        "file size",
    )
    ratios = []
    for (label, triangles), size in itertools.product(TRIANGLES.items(), SIZES):
        ours, theirs, file_size = _stored_model(service, torus_knot(triangles), size)
        ratios.append(theirs / ours)
        print_row(label, "{}x{}".format(*size), ours, theirs, ratios[-1], f"{file_size:.0%}")
    print_row("geometric mean", "", "", "", statistics.geometric_mean(ratios), "")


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


def _print_load(service: Service) -> None:
    village, turns = EXAMPLES["village"].request, itertools.count()

    def keep_asking(end: float) -> int:
        fetch, answered = picture_fetcher(service.url), 0
        while time.monotonic() < end:
            fetch(village | {"camera": village["camera"] | {"position": [6, 5, 0.5 + next(turns) * 1e-5]}})
            answered += 1
        return answered

    print_heading("the village, 800x600", "pictures a second", "cores busy, clients included")
    for clients in (1, 8):
        psutil.cpu_percent(percpu=True)
        with ThreadPoolExecutor(clients) as pool:
            answered = sum(pool.map(keep_asking, [time.monotonic() + _SECONDS_OF_LOAD] * clients))
        print_row(
            f"{clients} at a time", round(answered / _SECONDS_OF_LOAD), sum(psutil.cpu_percent(percpu=True)) / 100
        )


def main() -> None:
    with running() as service:
        _print_stored_models(service)
        print()
        _print_inline_mesh(service)
        print()
        _print_load(service)
