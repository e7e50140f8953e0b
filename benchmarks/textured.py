"""A textured model with every default, from HTTP to PNG, beside two libraries that draw it with Mesa in process.

Each peer has the model loaded, draws with its own default anti-aliasing, and saves with Pillow's default PNG.
"""

import io
import math
import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import trimesh
from PIL import Image

from benchmarks.serving import new_client, picture_fetcher, running
from benchmarks.shapes import torus_knot
from benchmarks.timing import median_milliseconds, print_heading, print_row

os.environ.update(PYOPENGL_PLATFORM="egl", VTK_DEFAULT_OPENGL_WINDOW="vtkEGLRenderWindow")
WIDTH, HEIGHT, FOV_Y = 800, 600, 40
Draw = Callable[[int], bytes]


def _model() -> Any:
    knot = torus_knot(15_000)
    noise = np.random.default_rng(0).integers(40, 255, (64, 64, 3), np.uint8)
    picture = Image.fromarray(noise).resize((1024, 1024), Image.Resampling.BICUBIC)
    material = trimesh.visual.material.PBRMaterial(baseColorTexture=picture, metallicFactor=0.0, roughnessFactor=0.5)
    visual = trimesh.visual.TextureVisuals(uv=knot["vertices"][:, :2] / 7 + 0.5, material=material)
    return trimesh.Trimesh(
        knot["vertices"], knot["faces"], vertex_normals=knot["normals"], visual=visual, process=False
    )


def _azimuth(turn: int) -> float:
    return 30 * math.sin(turn)


def _pose(turn: int) -> Any:
    """About where our own framing puts the camera."""
    turned = trimesh.transformations.euler_matrix(math.radians(-25), math.radians(_azimuth(turn)), 0)
    return turned @ trimesh.transformations.translation_matrix((0, 0, 10.5))


def _saved(pixels: Any) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG")
    return file.getvalue()


def _with_pyrender(model: Any) -> Draw:
    import pyrender

    np.infty = np.inf  # pyrender still uses the name.
    scene = pyrender.Scene(ambient_light=(0.2, 0.2, 0.2))
    scene.add(pyrender.Mesh.from_trimesh(model))
    camera = scene.add(pyrender.PerspectiveCamera(math.radians(FOV_Y)))
    scene.add(pyrender.DirectionalLight(intensity=3), parent_node=camera)
    renderer = pyrender.OffscreenRenderer(WIDTH, HEIGHT)

    def draw(turn: int) -> bytes:
        scene.set_pose(camera, _pose(turn))
        return _saved(renderer.render(scene)[0])

    return draw


def _with_pyvista(model: Any) -> Draw:
    import pyvista

    mesh = pyvista.PolyData.from_regular_faces(model.vertices, model.faces)
    mesh.active_texture_coordinates = model.visual.uv
    plotter = pyvista.Plotter(off_screen=True, window_size=[WIDTH, HEIGHT])
    plotter.add_mesh(
        mesh, texture=pyvista.Texture(np.asarray(model.visual.material.baseColorTexture)), smooth_shading=True
    )
    plotter.show(auto_close=False)

    def draw(turn: int) -> bytes:
        plotter.camera_position, plotter.camera.view_angle = [_pose(turn)[:3, 3], (0, 0, 0), (0, 1, 0)], FOV_Y
        plotter.reset_camera_clipping_range()
        plotter.render()
        return _saved(plotter.screenshot(return_img=True))

    return draw


def _share_drawn(png: bytes) -> float:
    return float((np.asarray(Image.open(io.BytesIO(png)).convert("RGB")) < 250).any(axis=2).mean())


def _compare(url: str, prepare: Callable[[Any], Draw]) -> list[float]:
    model = _model()
    with new_client(url) as client:
        stored = client.post("/v1/models", content=model.export(file_type="glb")).raise_for_status()
    scene = {"objects": [{"mesh": {"type": "model", "id": stored.json()["id"]}}]}
    fetch, theirs = picture_fetcher(url), prepare(model)

    def ours(turn: int) -> bytes:
        return fetch({"scene": scene, "camera": {"orbit": {"azimuth": _azimuth(turn)}}})

    if not 0.8 < _share_drawn(ours(1)) / _share_drawn(theirs(1)) < 1.25:
        raise AssertionError("The peer shows the model at another size.")
    return median_milliseconds(ours, theirs)


def main() -> None:
    print_heading("15k triangles, textured, 800x600", "HTTP to PNG, ms", "peer + Pillow, ms", "times as fast")
    # A process for each peer, because their OpenGL contexts do not get along.
    with running() as service, ProcessPoolExecutor(1, max_tasks_per_child=1) as processes:
        for name, prepare in (("pyrender", _with_pyrender), ("PyVista", _with_pyvista)):
            ours, theirs = processes.submit(_compare, service.url, prepare).result()
            print_row(name, ours, theirs, theirs / ours)
