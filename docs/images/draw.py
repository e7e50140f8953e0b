"""Draws every picture of the manual, into this folder: `make pictures`.

Each is an answer of the service to one of its examples. A diagram is a second scene, built from the numbers
that a stage route gave for the first.
"""

import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from fastapi.testclient import TestClient

from service.app import create_app
from service.examples import EXAMPLES, projections
from service.examples.example import Document, moved, placed, turned
from service.runtime.settings import Settings

Pictures = Iterator[tuple[str, bytes]]

SMALL, MEDIUM, LARGE = (320, 240), (440, 330), (720, 450)
RED, TEAL, YELLOW, BLUE, GREY, INK = "#c8553d", "#588b8b", "#f2c14e", "#5b7db1", "#cfd4da", "#1f2933"
CUBE = np.array(list(itertools.product((-1, 1), repeat=3)))
CUBE_EDGES = [[a, b] for a, b in itertools.combinations(range(8), 2) if (a ^ b).bit_count() == 1]
VILLAGE = EXAMPLES["village"].request
VILLAGE_COLORS = [item["material"]["color"] for item in VILLAGE["scene"]["objects"]]


class Service:
    def __init__(self, client: TestClient) -> None:
        self.client = client

    def post(self, route: str, request: Document) -> Any:
        return self.client.post(f"/v1/{route}", json=request).raise_for_status()

    def stage(self, name: str, request: Document = VILLAGE) -> Document:
        return self.post(f"stages/{name}", request).json()

    def draw(self, request: Document, size: tuple[int, int], **image: Any) -> bytes:
        options = {"width": size[0], "height": size[1], "samples": 16} | (image or {"palette": 128})
        return self.post("render", request | {"image": options}).content


def changed(request: Document, section: str, **fields: Any) -> Document:
    return request | {section: request.get(section, {}) | fields}


def diagram(objects: list[Document], camera: Document, **pipeline: Any) -> Document:
    lights = [
        {"type": "ambient", "intensity": 0.6},
        {"type": "directional", "direction": [-3, -2, -4], "intensity": 0.5},
    ]
    options = {"style": "edges", "cull": "none", "line_width": 1.6} | pipeline
    return {"scene": {"objects": objects, "lights": lights}, "camera": camera, "pipeline": options}


def lines(points: Any, polylines: list[list[int]], color: str) -> Document:
    return {"mesh": {"vertices": np.asarray(points).tolist(), "lines": polylines}, "material": {"color": color}}


def outline(corners: list[list[float]], color: str) -> Document:
    return lines(corners, [[*range(len(corners)), 0]], color)


def face(corners: list[list[float]], color: str) -> Document:
    return {"mesh": {"vertices": corners, "faces": [list(range(len(corners)))]}, "material": {"color": color}}


def on_page(pixels: Any, height: float = 0) -> list[list[float]]:
    """Pixel positions as points that `page_camera` puts back where they were."""
    return [[x, -y, height] for x, y in pixels]


def page_camera(width: int, height: int, margin: float) -> Document:
    window = {"left": -margin, "right": width + margin, "bottom": -height - margin, "top": margin}
    return {"position": [0, 0, 9], "direction": [0, 0, -1], "projection": {"type": "orthographic", **window}}


def cell(x: int, y: int, width: int = 1, height: int = 1) -> list[tuple[int, int]]:
    return [(x, y), (x, y + height), (x + width, y + height), (x + width, y)]


def axes(length: float) -> list[Document]:
    colors = ("#e03131", "#2f9e44", "#1c64f2")
    return [lines([[0, 0, 0], length * axis], [[0, 1]], color) for axis, color in zip(np.eye(3), colors, strict=True)]


def view_volume(clip_from_space: Any) -> Document:
    """The cube of NDC, carried back into the space that a matrix starts from."""
    corners = np.column_stack([CUBE, np.ones(8)]) @ np.linalg.inv(clip_from_space).T
    return lines(corners[:, :3] / corners[:, 3:], CUBE_EDGES, "#7b8794")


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
    projection = service.stage("matrices")["projection"]

    def solids(stage: str) -> list[Document]:
        meshes = [{key: item[key] for key in ("vertices", "faces")} for item in service.stage(stage)["objects"]]
        return [
            {"mesh": mesh | {"crease_angle": 0}, "material": {"color": color}}
            for mesh, color in zip(meshes, VILLAGE_COLORS, strict=True)
        ]

    ticks = [[[at, 0, 0], [at, 5, 0], [0, at, 0], [5, at, 0]] for at in range(6)]
    ground = lines(np.reshape(ticks, (-1, 3)) - [0, 0, 0.01], np.arange(24).reshape(-1, 2).tolist(), GREY)
    onlooker = {"orbit": {"azimuth": 65, "elevation": 24}, "up": [0, 0, 1]}
    yield "tour-world.png", service.draw(diagram([*solids("world-space"), ground, *axes(3)], onlooker), LARGE)

    beside = {"orbit": {"azimuth": 62, "elevation": 20}, "projection": {"fov_y": 20}}
    objects = [*solids("camera-space"), view_volume(projection), *axes(1.5)]
    yield "tour-camera.png", service.draw(diagram(objects, beside), LARGE)

    # NDC is left-handed, so it is mirrored to be seen the right way round.
    clipped = service.stage("clipped")["polygons"]
    squeezed = [face(polygon["ndc"], VILLAGE_COLORS[polygon["object"]]) for polygon in clipped]
    cube = {"children": [*squeezed, view_volume(np.eye(4))], "transform": [{"type": "scale", "by": [1, 1, -1]}]}
    before_it = {"orbit": {"azimuth": 14, "elevation": 18}, "projection": {"fov_y": 20}}
    yield "tour-ndc.png", service.draw(diagram([cube], before_it), LARGE)

    house = service.stage("world-space")["objects"][0]
    before = [outline([house["vertices"][at] for at in corners], INK) for corners in house["faces"]]
    after = [face(each["world"], RED if each["status"] == "clipped" else "#f5f7fa") for each in clipped]
    close = {"position": [6.6, 6.2, 3.5], "target": [3.2, 3.4, 1.3], "up": [0, 0, 1], "projection": {"fov_y": 26}}
    yield "tour-clipped.png", service.draw(diagram([*after, *before], close), LARGE)

    kept = {(each["object"], each["face"]) for each in service.stage("culled")["kept"]}
    objects = [
        face(each["world"], VILLAGE_COLORS[each["object"]])
        if (each["object"], each["face"]) in kept
        else outline(each["world"], "#9aa5b1")
        for each in clipped
    ]
    yield "tour-culled.png", service.draw(diagram([*objects, ground], onlooker), LARGE)

    coarse = changed(VILLAGE, "image", width=32, height=24)
    gable = next(each for each in service.stage("raster", coarse)["polygons"] if each["face"] == 3)
    edges = next(each for each in service.stage("clipped", coarse)["polygons"] if each["face"] == 3)
    spans = [face(on_page(cell(first, y, last - first + 1)), "#e9b2a5") for y, first, last in gable["spans"]]
    pixels = list(itertools.product(range(32), range(24)))
    grid = [outline(on_page(cell(x, y), 1), GREY) for x, y in pixels]
    centres = {"vertices": on_page(np.add(pixels, 0.5).tolist(), 1), "points": list(range(len(pixels)))}
    objects = [*spans, *grid, placed("centres", centres, "#7b8794"), outline(on_page(edges["pixel"], 2), INK)]
    request = diagram(objects, page_camera(32, 24, 0.5), style="solid", shading="unlit", point_size=2, line_width=1.2)
    yield "tour-raster.png", service.draw(request, (594, 450))

    yield "tour-picture.png", service.draw(VILLAGE, MEDIUM, format="png")
    meshes = {name: mesh | {"crease_angle": 30} for name, mesh in VILLAGE["scene"]["meshes"].items()}
    yield "tour-smooth.png", service.draw(changed(VILLAGE, "scene", meshes=meshes), MEDIUM, format="png")


def visibility(service: Service) -> Pictures:
    cycle = EXAMPLES["cycle"].request
    for algorithm in ("painter", "newell"):
        yield f"cycle-{algorithm}.png", service.draw(changed(cycle, "pipeline", visibility=algorithm), MEDIUM)

    coarse = changed(changed(cycle, "pipeline", visibility="newell"), "image", width=128, height=128)
    colors = [item["material"]["color"] for item in cycle["scene"]["objects"]]
    painted = service.stage("draw-order", coarse)["polygons"]
    planks = [face(on_page(each["pixel"]), colors[each["object"]]) for each in painted]
    regions = [
        outline(on_page(cell(*each["rect"]), 1), "#323f4b") for each in service.stage("warnock", coarse)["regions"]
    ]
    request = diagram([*planks, *regions], page_camera(128, 128, 0.625), style="solid", shading="unlit", line_width=1)
    yield "warnock.png", service.draw(request, (517, 517), samples=1, palette=8)

    plan = EXAMPLES["floor-plan"].request
    yield "bsp-tree.svg", service.post("bsp/tree?format=svg", plan).content
    yield "bsp-plan.svg", lettered_plan(service, plan)


def lettered_plan(service: Service, plan: Document) -> bytes:
    """The tree's polygons from above. The renderer draws no text, so the labels are added to its SVG."""
    polygons = service.post("bsp/tree", plan).json()["polygons"]
    splitters, scale = plan["pipeline"]["bsp"]["splitters"], 32
    walls, labels = [], []
    for polygon in polygons:
        corners = np.array(polygon["vertices"])
        normal = np.cross(corners[1] - corners[0], corners[2] - corners[1])
        ends = corners[corners[:, 2] == 0]
        walls.append(lines(ends, [[0, 1]], RED if polygon["label"] in splitters else INK))
        x, y, _ = ends.mean(axis=0) + (0.2 + 0.17 * len(polygon["label"]), 0.45, 0) * normal / np.linalg.norm(normal)
        labels.append(f'<text x="{(x + 1) * scale:.0f}" y="{(12 - y) * scale + 5:.0f}">{polygon["label"]}</text>')
    root_plane = lines([[-0.6, 7, -1], [12.6, 7, -1]], [[0, 1]], "#f3d9d3")
    eye = placed("eye", {"vertices": [plan["camera"]["position"]], "points": [0]}, BLUE)
    window = {"type": "orthographic", "left": -1, "right": 13, "bottom": -1, "top": 12}
    camera = {"position": [0, 0, 9], "direction": [0, 0, -1], "projection": window}
    request = diagram([root_plane, *walls, eye], camera, style="solid", shading="unlit", line_width=3, point_size=9)
    svg = service.draw(request, (14 * scale, 13 * scale), format="svg").decode()
    font = f'font-family="monospace" font-size="14" text-anchor="middle" fill="{INK}"'
    return svg.replace("</svg>", "\n".join([f"<g {font}>", *labels, "</g></svg>"])).encode()


def main() -> None:
    with tempfile.TemporaryDirectory() as store, TestClient(create_app(Settings(data_dir=store))) as client:
        for chapter in (showpiece, shapes_and_styles, tour, visibility):
            for name, content in chapter(Service(client)):
                Path(__file__).with_name(name).write_bytes(content)
                print(f"{len(content):>8,}  {name}")


if __name__ == "__main__":
    main()
