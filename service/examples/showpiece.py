"""Textures, metal, glass and shadows."""

import base64
import io

from PIL import Image

from service.examples.example import Document, Example, moved, placed, turned


def _texture(*rows: list[str], repeat: float | list[float]) -> Document:
    """A few texels, enlarged as blocks, keep the request short enough to read."""
    texels = bytes.fromhex("".join(color.removeprefix("#") for row in rows for color in row))
    file = io.BytesIO()
    Image.frombytes("RGB", (len(rows[0]), len(rows)), texels).save(file, "PNG")
    uri = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
    return {"uri": uri, "filter": "nearest", "repeat": repeat}


def _request() -> Document:
    tiles = _texture(["#f1ece1", "#b9c4c6"], ["#b9c4c6", "#f1ece1"], repeat=5)
    stripes = _texture(["#c8553d", "#fbf6ec", "#2f6f73", "#fbf6ec"], repeat=[3, 1])
    ring = {"type": "torus", "radius": 0.62, "tube_radius": 0.2, "segments": 56}
    objects = [
        placed("slab", {"type": "box", "size": [5, 0.2, 5]}, "#d9d4c7", moved(0, -0.11, 0), roughness=0.9),
        placed("floor", {"type": "plane", "size": 4.7}, "white", texture=tiles, roughness=0.9),
        placed("plinth", {"type": "box", "size": [1.3, 0.5, 1.3]}, "#2f6f73", moved(-0.9, 0.25, -0.9)),
        placed("ring", ring, "#f5c15a", turned("x", 90), moved(-0.9, 1.32, -0.9), metallic=0.7, roughness=0.35),
        placed(
            "ball",
            {"type": "sphere", "radius": 0.7, "segments": 48},
            "white",
            turned("x", 35),
            moved(0.9, 0.7, 0.7),
            texture=stripes,
            roughness=0.3,
        ),
        placed("cone", {"type": "cone", "radius": 0.5, "height": 1.5}, "#c8553d", moved(1.2, 0.75, -1.4)),
        placed("glass", {"type": "box", "size": 0.8}, "#5b9bd5", turned("y", 15), moved(-1.1, 0.41, 1.4), opacity=0.55),
    ]
    lights = [
        {"type": "directional", "direction": [0.8, -1, -0.55], "color": "#fff1dc", "intensity": 1, "shadows": True},
        {"type": "directional", "direction": [-1, -0.4, -0.5], "color": "#dce8ff", "intensity": 0.2},
        {"type": "ambient", "color": "#e4ecff", "intensity": 0.3},
    ]
    return {
        "scene": {"objects": objects, "lights": lights},
        "camera": {"position": [4.2, 4.3, 7.6], "target": [0, 0.1, 0], "projection": {"fov_y": 33}},
    }


SHOWPIECE = Example("showpiece", "Showpiece", "Textures, metal and glass, in sunlight that casts shadows.", _request())
