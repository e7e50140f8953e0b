"""Admission's estimates of memory beside the measured peaks: `python -m benchmarks memory`."""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np
import orjson

from benchmarks.serving import running, wait_until
from benchmarks.shapes import torus_knot
from benchmarks.timing import print_heading, print_row
from benchmarks.upload import binary_stl

_BOX = {"mesh": {"type": "box"}}


def _request(*objects: Any, **sections: Any) -> bytes:
    return orjson.dumps({"scene": {"objects": objects}, **sections}, option=orjson.OPT_SERIALIZE_NUMPY)


def _sphere(segments: int) -> dict[str, Any]:
    return {"mesh": {"type": "sphere", "segments": segments}}


def _obj(knot: dict[str, Any]) -> bytes:
    lines = ["v {:.5f} {:.5f} {:.5f}".format(*vertex) for vertex in knot["vertices"].tolist()]
    return "\n".join(lines + ["f {} {} {}".format(*face) for face in (knot["faces"] + 1).tolist()]).encode()


def _cases() -> Iterator[tuple[str, str, bytes]]:
    large = {"width": 4096, "height": 4096}
    for image in ({}, {"format": "jpeg"}, {"format": "webp"}, {"format": "npz"}, {"buffer": "normal"}, {"palette": 16}):
        yield (
            f"4096x4096, {' '.join(map(str, *image.items())) if image else 'PNG'}",
            "render",
            _request(_BOX, image=large | image),
        )
    yield "sphere, 4M triangles", "render", _request(_sphere(2000))
    yield "100 spheres, 4M triangles", "render", _request(*[_sphere(200)] * 100)
    for pipeline in ({"shading": "gouraud"}, {"style": "edges"}, {"style": "wireframe"}, {"visibility": "painter"}):
        yield (
            f"sphere, 1M triangles, {next(iter(pipeline.values()))}",
            "render",
            _request(_sphere(1000), pipeline=pipeline),
        )
    yield "sphere, 1M triangles, warnock", "render", _request(_sphere(1000), pipeline={"visibility": "warnock"})
    knot = torus_knot(70_000)
    yield "knot, 70k triangles, bsp", "render", _request({"mesh": knot}, pipeline={"visibility": "bsp"})
    yield "knot, 70k triangles, SVG", "render", _request({"mesh": knot}, image={"format": "svg"})
    yield "100,000 boxes", "render", _request(*[_BOX] * 100_000, image={"width": 8, "height": 8})
    knot = torus_knot(1_000_000)
    yield "JSON mesh, 1M triangles", "render", _request({"mesh": knot | {"vertices": np.round(knot["vertices"], 5)}})
    yield "binary STL, 1M triangles", "render/file", binary_stl(1_000_000)
    yield "OBJ, 1M triangles", "render/file", _obj(knot)
    for stage in ("world-space", "screen-space", "clipped"):
        yield f"{stage}, 160k triangles", f"stages/{stage}", _request(_sphere(400))
    for stage in ("world-space", "screen-space", "clipped", "culled"):
        yield f"figure of {stage}, 160k triangles", f"stages/{stage}?format=png", _request(_sphere(400))


def main() -> None:
    # glibc then returns large blocks at once, so that one case cannot hide in what an earlier one freed.
    os.environ["MALLOC_MMAP_THRESHOLD_"] = "131072"
    print_heading("request", "status", "estimate, MB", "peak above idle, MB")
    with running() as service:
        for number, (name, route, body) in enumerate(_cases()):
            service.forget_peak()
            idle, identity = service.memory(), f"case-{number}"
            status = service.client.post(f"/v1/{route}", content=body, headers={"X-Request-ID": identity}).status_code
            wait_until(lambda identity=identity: service.log()[-1].get("request_id") == identity)  # type: ignore[misc]
            # The body as it was sent counts toward the queue's bytes, and not toward the work's.
            peak = service.memory("VmHWM") - idle - len(body)
            print_row(name, status, round(service.log()[-1]["estimated_bytes"] / 1e6), round(peak / 1e6))
    del os.environ["MALLOC_MMAP_THRESHOLD_"]
