"""The default picture of a stored model, with ambient occlusion and without, from HTTP to PNG; and beside F3D's.

F3D runs in process with the model loaded, with its occlusion, environment light and tone mapping, and saves a PNG.
"""

import math
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import trimesh

from benchmarks.serving import picture_fetcher, running
from benchmarks.shapes import torus_knot
from benchmarks.timing import median_milliseconds, print_heading, print_row

_BEST_LOOK = ("render.effect.ambient_occlusion", "render.hdri.ambient", "render.effect.tone_mapping")


def _models() -> dict[str, Any]:
    knot = torus_knot(70_000)
    outline = [[0.3, 0], [2, 0], [2, 0.15], [1.6, 0.4], [2, 0.65], [2, 0.8], [1.4, 0.8], [1.4, 0.3], [0.7, 0.3]]
    pulley = trimesh.creation.revolve([*outline, [0.7, 1.3], [0.3, 1.3], [0.3, 0]], sections=96)
    pulley.apply_transform(trimesh.transformations.rotation_matrix(-math.pi / 2, (1, 0, 0)))
    return {"a pulley, 2k triangles": pulley, "a knot, 70k": trimesh.Trimesh(knot["vertices"], knot["faces"])}


def _ours(fetch: Callable[[Any], bytes], model_id: str, occlusion: bool, turn: int) -> bytes:
    scene, camera = {"objects": [{"mesh": {"type": "model", "id": model_id}}]}, {"orbit": {"azimuth": 35 + turn}}
    return fetch({"scene": scene, "camera": camera, "pipeline": {"ambient_occlusion": occlusion}})


def _with_f3d(path: Path) -> Callable[[int], object] | None:
    try:
        import f3d
    except ImportError:
        return None
    f3d.Engine.autoload_plugins()
    engine = f3d.Engine.create_egl()
    engine.window.size = 800, 600
    engine.options.update(dict.fromkeys(_BEST_LOOK, True))
    engine.scene.add(path)
    engine.window.camera.azimuth(35).elevation(25).reset_to_bounds()

    def draw(_: int) -> object:
        engine.window.camera.azimuth(1)
        return engine.window.render_to_image().save_buffer()

    return draw


def main() -> None:
    print_heading("800x600", "plain, ms", "with occlusion, ms", "times the cost", "F3D, ms", "times as fast as F3D")
    with running() as service, tempfile.TemporaryDirectory() as folder:
        fetch, path = picture_fetcher(service.url), Path(folder, "model.ply")
        for name, model in _models().items():
            path.write_bytes(model.export(file_type="ply"))
            model_id = service.client.post("/v1/models", content=path.read_bytes()).raise_for_status().json()["id"]
            tasks = [partial(_ours, fetch, model_id, occlusion) for occlusion in (False, True)]
            plain, occluded, *peer = median_milliseconds(*tasks, *filter(None, [_with_f3d(path)]))
            beside = (peer[0], peer[0] / occluded) if peer else ("not installed", "")
            print_row(name, plain, occluded, occluded / plain, *beside)
