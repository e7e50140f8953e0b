"""The default picture of a stored model, with ambient occlusion and without, from HTTP to PNG; and beside F3D's.

F3D has the model loaded, draws with its occlusion, environment light and tone mapping, and makes a PNG in memory.
"""

import math
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from subprocess import PIPE
from typing import Any

import trimesh

from benchmarks.serving import picture_fetcher, running
from benchmarks.shapes import torus_knot
from benchmarks.timing import median_milliseconds, print_heading, print_row

# In a process of its own, since its OpenSSL must be loaded before Python's. It draws a picture for each line it reads.
_F3D = """
import sys, f3d
f3d.Engine.autoload_plugins()
engine = f3d.Engine.create_egl()
engine.window.size = 800, 600
for name in ("render.effect.ambient_occlusion", "render.hdri.ambient", "render.effect.tone_mapping"):
    engine.options[name] = True
engine.scene.add(sys.argv[1])
engine.window.camera.azimuth(35).elevation(25).reset_to_bounds()
for _ in sys.stdin:
    engine.window.camera.azimuth(1)
    print("drawn" if len(engine.window.render_to_image().save_buffer()) > 20_000 else "blank")
"""


def _models() -> dict[str, Any]:
    knot = torus_knot(70_000)
    outline = [[0.3, 0], [2, 0], [2, 0.15], [1.6, 0.4], [2, 0.65], [2, 0.8], [1.4, 0.8], [1.4, 0.3], [0.7, 0.3]]
    pulley = trimesh.creation.revolve([*outline, [0.7, 1.3], [0.3, 1.3], [0.3, 0]], sections=96)
    pulley.apply_transform(trimesh.transformations.rotation_matrix(-math.pi / 2, (1, 0, 0)))
    return {"a pulley, 2k triangles": pulley, "a knot, 70k": trimesh.Trimesh(knot["vertices"], knot["faces"])}


def _ours(fetch: Callable[[Any], bytes], model_id: str, occlusion: bool, turn: int) -> bytes:
    scene, camera = {"objects": [{"mesh": {"type": "model", "id": model_id}}]}, {"orbit": {"azimuth": 35 + turn}}
    return fetch({"scene": scene, "camera": camera, "pipeline": {"ambient_occlusion": occlusion}})


@contextmanager
def _with_f3d(path: Path) -> Iterator[list[Callable[[int], object]]]:
    """Empty if it is not installed."""
    if not find_spec("f3d"):
        yield []
        return
    with subprocess.Popen([sys.executable, "-uc", _F3D, path], stdin=PIPE, stdout=PIPE, bufsize=0) as process:

        def draw(_: int) -> None:
            assert process.stdin
            assert process.stdout
            process.stdin.write(b"\n")
            # It also prints its progress in loading.
            if next((line for line in process.stdout if line in (b"drawn\n", b"blank\n")), b"") != b"drawn\n":
                raise RuntimeError("F3D drew no picture.")

        yield [draw]


def main() -> None:
    print_heading("800x600", "plain, ms", "with occlusion, ms", "times the cost", "F3D, ms", "times as fast as F3D")
    with running() as service, tempfile.TemporaryDirectory() as folder:
        fetch, path = picture_fetcher(service.url), Path(folder, "model.ply")
        for name, model in _models().items():
            path.write_bytes(model.export(file_type="ply"))
            model_id = service.client.post("/v1/models", content=path.read_bytes()).raise_for_status().json()["id"]
            tasks = [partial(_ours, fetch, model_id, occlusion) for occlusion in (False, True)]
            with _with_f3d(path) as peers:
                plain, occluded, *peer = median_milliseconds(*tasks, *peers)
            beside = (peer[0], peer[0] / occluded) if peer else ("not installed", "")
            print_row(name, plain, occluded, occluded / plain, *beside)
