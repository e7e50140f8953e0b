"""Draws every picture of the manual, into this folder: `make pictures`.

Each is an answer of the service to one of its examples.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import lighting
import numpy as np
from fastapi.testclient import TestClient

from service.app import create_app
from service.examples import EXAMPLES, projections
from service.examples.example import Document, moved, placed, turned
from service.examples.questions import CLIPPINGS
from service.runtime.settings import Settings

Pictures = Iterator[tuple[str, bytes]]

SMALL, MEDIUM = (320, 240), (440, 330)
RED, TEAL, YELLOW, BLUE = "#c8553d", "#588b8b", "#f2c14e", "#5b7db1"
VILLAGE = EXAMPLES["village"].request


class Service:
    def __init__(self, client: TestClient) -> None:
        self.client = client

    def post(self, route: str, request: Document) -> Any:
        return self.client.post(f"/v1/{route}", json=request).raise_for_status()

    def draw(self, request: Document, size: tuple[int, int], **image: Any) -> bytes:
        options = {"width": size[0], "height": size[1], "samples": 16} | (image or {"palette": 128})
        return self.post("render", request | {"image": options}).content


def changed(request: Document, section: str, **fields: Any) -> Document:
    return request | {section: request.get(section, {}) | fields}


def showpiece(service: Service) -> Pictures:
    request = EXAMPLES["showpiece"].request
    wide = changed(request, "camera", position=[4.2, 3.7, 7.6], target=[0, 0.05, 0], projection={"fov_y": 30})
    yield "showpiece.jpg", service.draw(wide, (1000, 600), format="jpeg")
    for buffer in ("color", "depth", "normal", "object_id", "face_id"):
        yield f"buffer-{buffer.replace('_', '-')}.png", service.draw(request, SMALL, buffer=buffer, format="png")


def shapes_and_styles(service: Service) -> Pictures:
    kinds = {"box": RED, "sphere": TEAL, "cylinder": YELLOW, "cone": BLUE, "torus": "#8e6c9e", "plane": "#9aa5b1"}
    tilt = [turned("y", -25), turned("x", 25)]
    objects = [
        placed(kind, {"type": kind}, color, *tilt, moved(1.5 * place, 0, 0))
        for place, (kind, color) in enumerate(kinds.items())
    ]
    camera = {"orbit": "front", "projection": {"type": "orthographic"}}
    yield "primitives.png", service.draw({"scene": {"objects": objects}, "camera": camera}, (840, 150), format="png")

    for example in projections.EXAMPLES:
        lens = example.request["camera"]["projection"]
        if lens["type"] == "intrinsics":  # These count in pixels of the default size.
            lens = {"type": "intrinsics", "fx": lens["fx"] * SMALL[0] / 800}
        yield f"projection-{example.name}.png", service.draw(changed(example.request, "camera", projection=lens), SMALL)

    whole = VILLAGE | {"camera": {"orbit": {"azimuth": 65, "elevation": 22}, "up": [0, 0, 1]}}
    whole = changed(whole, "pipeline", shading="flat", line_width=1.5, point_size=5)
    for style in ("solid", "edges", "wireframe", "points"):
        yield f"style-{style}.png", service.draw(changed(whole, "pipeline", style=style), SMALL)
    yield "style-hidden-line.svg", service.draw(changed(whole, "pipeline", style="hidden_line"), SMALL, format="svg")


def tour(service: Service) -> Pictures:
    figures = {
        "world": "world-space?object=0&face=3&",
        "camera": "camera-space?object=0&face=3&",
        "ndc": "screen-space?object=0&face=3&",
        "clipped": "clipped?",
        "planes": "clipped?object=0&face=3&",
        "culled": "culled?",
        "pixel": "pixel?x=400&y=300&",
    }
    for name, route in figures.items():
        yield f"tour-{name}.svg", service.post(f"stages/{route}format=svg", VILLAGE).content
    coarse = changed(VILLAGE, "image", width=32, height=24)
    yield "tour-raster.svg", service.post("stages/raster?object=0&face=3&format=svg", coarse).content

    yield "tour-picture.png", service.draw(VILLAGE, MEDIUM, format="png")
    meshes = {name: mesh | {"crease_angle": 30} for name, mesh in VILLAGE["scene"]["meshes"].items()}
    yield "tour-smooth.png", service.draw(changed(VILLAGE, "scene", meshes=meshes), MEDIUM, format="png")


def visibility(service: Service) -> Pictures:
    cycle = EXAMPLES["cycle"].request
    for algorithm in ("painter", "newell"):
        yield f"cycle-{algorithm}.png", service.draw(changed(cycle, "pipeline", visibility=algorithm), MEDIUM)

    coarse = changed(changed(cycle, "pipeline", visibility="newell"), "image", width=128, height=96)
    yield "warnock.svg", service.post("stages/warnock?format=svg", coarse).content
    plan = EXAMPLES["floor-plan"].request
    yield "bsp-walk.svg", service.post("bsp/traversal?format=svg", plan).content
    yield "bsp-building.svg", service.post("bsp/tree?format=svg&steps=true", plan).content


def lessons(service: Service) -> Pictures:
    yield "lesson-clip.svg", service.post("geometry/clip?format=svg&steps=true", CLIPPINGS[0].request).content


def light(service: Service) -> Pictures:
    for name, request in lighting.requests():
        yield name, service.draw(request, MEDIUM, format="jpeg")


def drawings(service: Service) -> Pictures:
    """A flanged housing with a bush in it, and a pin through both."""

    def turned_part(*profile: tuple[float, float]) -> Document:
        angles, count = np.linspace(0, 2 * np.pi, 48, endpoint=False), len(profile)
        vertices = [[r * np.sin(angle), y, r * np.cos(angle)] for angle in angles for r, y in profile]
        faces = [
            [(ring + across) % 48 * count + (at + up) % count for across, up in ((0, 0), (1, 0), (1, 1), (0, 1))]
            for ring in range(48)
            for at in range(count)
        ]
        return {"vertices": vertices, "faces": faces}

    housing = turned_part((12, 0), (30, 0), (30, 6), (19, 6), (19, 26), (17, 28), (12, 28))
    bush = turned_part((7, 10), (12, 10), (12, 28), (15, 28), (15, 32), (7, 32))
    pin = {"type": "cylinder", "radius": 2, "height": 52}
    objects = [placed("housing", housing, BLUE), placed("bush", bush, YELLOW)]
    objects.append(placed("pin", pin, RED, turned("z", 90), moved(0, 18, 0)))
    part = {"scene": {"objects": objects}, "camera": {"projection": {"type": "orthographic"}}}
    lines = {"style": "hidden_line", "edge_angle": "auto", "silhouette_width": 1.6}
    yield "drawing-section.png", service.draw(part | {"pipeline": {"section": "z"}}, MEDIUM)
    hidden = part | {"pipeline": lines | {"hidden_edges": "dashed"}}
    yield "drawing-hidden.svg", service.draw(hidden, MEDIUM, format="svg")
    sheet = part | {"pipeline": hidden["pipeline"] | {"section": "z"}}
    yield "drawing-sheet.svg", service.draw(sheet, (760, 600), format="svg", sheet="third_angle")


def main() -> None:
    with tempfile.TemporaryDirectory() as store, TestClient(create_app(Settings(data_dir=store))) as client:
        for chapter in (showpiece, shapes_and_styles, light, tour, visibility, lessons, drawings):
            for name, content in chapter(Service(client)):
                Path(__file__).with_name(name).write_bytes(content)
                print(f"{len(content):>8,}  {name}")


if __name__ == "__main__":
    main()
