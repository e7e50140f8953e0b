"""What a cloud's defaults cost: shading its points, and sizing them. Each frame is a new view of a prepared scene."""

import numpy as np

import viewpipe
from benchmarks.timing import median_milliseconds, print_heading, print_row

COUNTS = (10_000, 100_000, 1_000_000)


def _milliseconds(count: int) -> list[float]:
    points = np.random.default_rng(0).normal(size=(count, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    cloud = {"vertices": points, "points": np.arange(count)}
    plain, by_depth, by_normals = (
        viewpipe.prepare(
            {"scene": {"objects": [{"mesh": mesh}]}, "pipeline": {"point_size": "auto", "shade_points": on}}
        )
        for mesh, on in ((cloud, False), (cloud, True), (cloud | {"normals": points}, True))
    )
    return median_milliseconds(
        lambda turn: plain.render(azimuth=turn).color,
        lambda turn: by_depth.render(azimuth=turn).color,
        lambda turn: by_normals.render(azimuth=turn).color,
    )


def main() -> None:
    print_heading("points, at 800x600", "unshaded, ms", "shaded by depth", "lit by normals")
    for count in COUNTS:
        print_row(f"{count:,}", *_milliseconds(count))
