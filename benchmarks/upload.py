"""From a binary STL to a PNG, over HTTP: `python -m benchmarks upload`."""

import statistics
import time
from typing import Any

import numpy as np

from benchmarks.serving import Service, running
from benchmarks.shapes import torus_knot
from benchmarks.timing import print_heading, print_row

_ROUNDS = 5


def binary_stl(triangles: int) -> bytes:
    knot = torus_knot(triangles)
    facets = np.zeros(len(knot["faces"]), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
    facets["corners"] = knot["vertices"][knot["faces"]]
    return bytes(80) + len(facets).to_bytes(4, "little") + facets.tobytes()


def _median_milliseconds(service: Service, path: str, **request: Any) -> float:
    times = []
    for _ in range(_ROUNDS):
        began = time.perf_counter()
        service.client.post(path, **request).raise_for_status()
        times.append(1000 * (time.perf_counter() - began))
    return statistics.median(times)


def main() -> None:
    print(f"A multipart upload to an 800x600 PNG with the default options; the median of {_ROUNDS}.\n")
    print_heading("triangles", "file, MB", "upload to PNG, ms", "worker's peak memory, MB", "stored model to PNG, ms")
    with running() as service:
        for triangles in (100_000, 1_000_000):
            content = binary_stl(triangles)
            service.forget_peak()
            upload = _median_milliseconds(service, "/v1/render/file", files={"file": ("knot.stl", content)})
            peak = service.memory("VmHWM")
            mesh = {"type": "model", "id": service.client.post("/v1/models", content=content).json()["id"]}
            stored = _median_milliseconds(service, "/v1/render", json={"scene": {"objects": [{"mesh": mesh}]}})
            print_row(f"{triangles:,}", round(len(content) / 1e6), round(upload), round(peak / 1e6), round(stored))
