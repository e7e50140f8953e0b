"""The pictures of lighting.md, for `draw.py`."""

import base64
import io
from collections.abc import Iterator

import numpy as np
import trimesh
from PIL import Image

from service.examples.example import Document

_RIM = [[0.3, 0], [2, 0], [2, 0.15], [1.6, 0.4], [2, 0.65], [2, 0.8], [1.6, 0.8], [1.5, 0.3], [0.8, 0.3]]


def _sunset() -> str:
    turn, height = np.meshgrid(np.linspace(-1, 1, 256), np.linspace(1, -1, 128))
    sky = np.dstack([np.interp(height, (-0.3, -0.02, 0.02, 0.25, 0.9), shades) for shades in
        ((0.3, 0.4, 1, 0.75, 0.4), (0.27, 0.33, 0.75, 0.75, 0.52), (0.25, 0.3, 0.5, 0.85, 0.8))])  # fmt: skip
    sun = np.exp(-((turn + 0.6) ** 2 + (height - 0.25) ** 2 / 4) / 0.04)[..., None] * (0.9, 0.6, 0.2)
    file = io.BytesIO()
    Image.fromarray((255 * (sky + sun).clip(0, 1)).astype(np.uint8)).save(file, "PNG")
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def requests() -> Iterator[tuple[str, Document]]:
    pulley = trimesh.creation.revolve([*_RIM, [0.7, 1.1], [0.3, 1.1], [0.3, 0]], sections=96)
    ball = {
        "mesh": {"type": "sphere", "radius": 0.7, "segments": 64},
        "transform": [{"type": "translate", "by": [2.55, -0.3, 0.7]}],
    }
    objects = [
        {
            "mesh": {"vertices": pulley.vertices.tolist(), "faces": pulley.faces.tolist()},
            "material": {"color": "white"},
        },
        ball | {"material": {"color": "#f0b888", "metallic": 1, "roughness": 0.15}},
    ]
    scene, camera = {"objects": objects}, {"up": [0, 0, 1], "orbit": {"azimuth": 25, "elevation": 35}}
    yield "light-plain.jpg", {"scene": scene, "camera": camera}
    request = {"camera": camera, "pipeline": {"ambient_occlusion": True}}
    yield "light-occlusion.jpg", request | {"scene": scene}
    scene = scene | {"ground_shadow": True}
    yield "light-ground.jpg", request | {"scene": scene}
    yield "light-environment.jpg", request | {"scene": scene | {"environment": {"uri": _sunset(), "intensity": 1.4}}}
