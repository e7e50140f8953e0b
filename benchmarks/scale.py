"""Very large meshes and pictures."""

import time

from benchmarks.frames import OurScene, camera_at, viewpoint
from benchmarks.serving import running
from benchmarks.shapes import as_ply, torus_knot
from benchmarks.timing import median_milliseconds, print_heading, print_row

_COUNTS = (1_000_000, 10_000_000)


def _memory_for(triangles: int) -> tuple[int, int]:
    """What a worker holds beyond its idle self, at its peak: while it reads the model, and while it draws it."""
    with running(max_body_bytes=2**30, max_unpacked_bytes=2**30, model_cache_bytes=2**32) as service:
        idle = service.memory()
        stored = service.client.post("/v1/models", content=as_ply(torus_knot(triangles))).raise_for_status()
        reading = service.memory("VmHWM")
        service.forget_peak()
        scene = {"objects": [{"mesh": {"type": "model", "id": stored.json()["id"]}}]}
        for turn in range(2):
            service.client.post(
                "/v1/render", json={"scene": scene, "camera": camera_at(*viewpoint(turn))}
            ).raise_for_status()
        return reading - idle, service.memory("VmHWM") - idle


def _print_meshes() -> None:
    scenes = [OurScene(torus_knot(triangles), (1920, 1080), 1) for triangles in _COUNTS]
    times = median_milliseconds(*(lambda turn, scene=scene: scene.draw(*viewpoint(turn)) for scene in scenes))
    del scenes
    print_heading("triangles", "frame at 1920x1080, ms", "over the first", "bytes a triangle, reading", "drawing")
    for triangles, took in zip(_COUNTS, times, strict=True):
        print_row(f"{triangles:,}", took, took / times[0], *(size // triangles for size in _memory_for(triangles)))


def _print_large_picture() -> None:
    request = {"scene": {"objects": [{"mesh": {"type": "torus"}}]}, "image": {"width": 8192, "height": 8192}}
    with running() as service:
        began = time.perf_counter()
        service.client.post("/v1/render", json=request).raise_for_status()
        print_heading("picture", "HTTP to PNG, s", "worker's peak memory, MB")
        print_row("8192x8192, 4 samples", time.perf_counter() - began, service.memory("VmHWM") // 10**6)


def main() -> None:
    _print_meshes()
    print()
    _print_large_picture()
