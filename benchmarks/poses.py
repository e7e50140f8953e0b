"""Training data: 1,000 poses of one model as arrays, beside pyrender.

pyrender gives colour and depth, and we give ids as well. Both have the model loaded, and smooth edges with 4 samples.
"""

import os
import time
from typing import Any

import numpy as np
import psutil
import trimesh

import viewpipe
from benchmarks.shapes import torus_knot
from benchmarks.timing import print_heading, print_row

os.environ["PYOPENGL_PLATFORM"] = "egl"
POSES, TRIANGLES, WIDTH, HEIGHT = 1000, 70_000, 640, 480
CAMERA = {"fx": 600, "fy": 600, "cx": 320, "cy": 240}
_POSES_IN_A_TURN = 50


def _poses() -> list[Any]:
    backward = trimesh.transformations.translation_matrix((0, 0, 10.5))
    turns = np.random.default_rng(0).random((POSES, 3))
    return [trimesh.transformations.random_rotation_matrix(turn) @ backward for turn in turns]


def _ours(knot: dict[str, Any]) -> Any:
    scene = viewpipe.prepare({"scene": {"objects": [{"mesh": knot}]}}, width=WIDTH, height=HEIGHT)
    lens = {"type": "intrinsics", "pixel_centers": "half"} | CAMERA

    def draw(pose: Any) -> Any:
        frame = scene.render({"pose": pose, "projection": lens})
        return frame.color, frame.depth, frame.object_id

    return draw


def _theirs(knot: dict[str, Any]) -> Any:
    import pyrender

    np.infty = np.inf  # pyrender still uses the name.
    scene = pyrender.Scene(ambient_light=(0.2, 0.2, 0.2))
    model = trimesh.Trimesh(knot["vertices"], knot["faces"], vertex_normals=knot["normals"], process=False)
    scene.add(pyrender.Mesh.from_trimesh(model))
    camera = scene.add(pyrender.IntrinsicsCamera(**CAMERA, znear=1, zfar=20))
    scene.add(pyrender.DirectionalLight(intensity=3), parent_node=camera)
    renderer = pyrender.OffscreenRenderer(WIDTH, HEIGHT)

    def draw(pose: Any) -> Any:
        scene.set_pose(camera, pose)
        return renderer.render(scene)

    return draw


def _check_same(ours: Any, theirs: Any) -> None:
    """pyrender's depth is that of one of its samples, which lies off the pixel's centre."""
    drawn = np.isfinite(ours)
    if drawn.mean() < 0.1 or (drawn != (theirs > 0)).mean() > 0.01 or np.median(abs(ours - theirs)[drawn]) > 0.02:
        raise AssertionError("The depths differ.")


def main() -> None:
    knot, poses = torus_knot(TRIANGLES), _poses()
    ours, theirs = _ours(knot), _theirs(knot)
    _check_same(ours(poses[0])[1], theirs(poses[0])[1])
    seconds, megabytes = {ours: 0.0, theirs: 0.0}, []
    for first in range(0, POSES, _POSES_IN_A_TURN):  # By turns, so that they share any noise.
        for draw in seconds:
            start = time.perf_counter()
            for pose in poses[first : first + _POSES_IN_A_TURN]:
                draw(pose)
            seconds[draw] += time.perf_counter() - start
        megabytes.append(round(psutil.Process().memory_info().rss / 1e6))
    title = f"{POSES:,} poses, 70k triangles, {WIDTH}x{HEIGHT}"
    print_heading(title, "s", "pyrender, s", "times as fast", f"MB after {_POSES_IN_A_TURN}", "MB at the end")
    print_row("colour, depth and ids", *seconds.values(), seconds[theirs] / seconds[ours], megabytes[0], megabytes[-1])
