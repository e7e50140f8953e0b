"""After the warm-up, no request waits for the compiler."""

import itertools
import subprocess
import sys
from typing import get_args

import pytest

from renderer.base.kernels import loader
from renderer.scene.choices import Buffer, Format, Style
from service.examples import EXAMPLES, questions
from tests.formats.samples import EVERY_KIND
from tests.formats.seeds import SEEDS, read_or_refuse
from tests.support.api import Api, changed, serving
from tests.support.uploads import model

SMALL = {"width": 40, "height": 30}
VISIBILITIES = ("zbuffer", "painter", "newell", "bsp", "warnock", "none")
OPAQUE = {"objects": [{"mesh": {"type": "torus"}}, {"mesh": {"type": "box"}, "material": {"metallic": 1}}]}
TRANSLUCENT = {
    "objects": [
        {"mesh": {"type": "box"}, "material": {"opacity": 0.5, "texture": "data:,P5 2 2 255 abcd"}},
        {"mesh": {"vertices": [[0, 0, 0], [2, 2, 2]], "lines": [[0, 1]], "points": [0], "colors": ["red", "blue"]}},
    ],
    "background": "transparent",
}


def pictures():
    for example in EXAMPLES.values():
        yield changed(example.request, image=SMALL | {"viewport": None})
    for scene in (OPAQUE, TRANSLUCENT):
        request = {"scene": scene, "image": SMALL}
        for visibility, style, samples in itertools.product(VISIBILITIES, get_args(Style), (1, 4, 16)):
            yield changed(request, pipeline={"visibility": visibility, "style": style}, image={"samples": samples})
        for shading, samples in itertools.product(("gouraud", "flat", "unlit"), (1, 4, 16)):
            yield changed(request, pipeline={"shading": shading}, image={"samples": samples})
        for style, file_format in itertools.product(get_args(Style), get_args(Format)):
            buffer = "depth" if file_format == "png16" else "color"
            yield changed(request, pipeline={"style": style}, image={"format": file_format, "buffer": buffer})
        for buffer in get_args(Buffer):
            fisheye = {"type": "intrinsics", "fx": 20, "lens": "fisheye"}
            yield changed(request, camera={"projection": fisheye}, image={"buffer": buffer})
        for buffer, visibility in itertools.product(get_args(Buffer), VISIBILITIES):
            yield changed(request, pipeline={"visibility": visibility}, image={"buffer": buffer})
        for lamp in ({"type": "point"}, {"type": "spot", "direction": [0, -1, 0]}):
            yield changed(request, scene={"lights": [lamp | {"position": [0, 3, 0], "shadows": True}]})
    cloud = {"vertices": [[x % 9, x // 9, 0] for x in range(81)], "points": list(range(81))}
    for mesh in (cloud, cloud | {"normals": [[0, 0, 1]] * 81}):
        yield {"scene": {"objects": [{"mesh": mesh}]}, "pipeline": {"shade_points": True, "point_size": "auto"}}
    # Large enough to be shared among threads, and to be read in bulk.
    yield {"scene": {"objects": [{"mesh": {"type": "sphere", "segments": 400}}]}}
    yield {"scene": {"objects": [{"mesh": {"vertices": [[0, 0, 0.5]] * 3000, "faces": [[0, 1, 2]] * 3000}}]}}


def make_every_kind_of_request(api):
    for request in pictures():
        api.post("/v1/render", request)
    routes = [path for path in api.client.get("/openapi.json").json()["paths"] if "/stages/" in path or "/bsp/" in path]
    routes.append("/v1/annotations")
    for path, scene in itertools.product(routes, (EXAMPLES["village"].request["scene"], TRANSLUCENT)):
        api.post(path, {"scene": scene, "image": SMALL}, params={"x": 20, "y": 15} if "pixel" in path else {})
    for route, examples in {"clip": questions.CLIPPINGS, "raster": questions.RASTERS}.items():
        for example in examples:
            api.post(f"/v1/geometry/{route}", example.request, params={"steps": True})
    api.post("/v1/render/frames", {"scene": OPAQUE, "image": SMALL, "turntable": {"frames": 2}})
    for content, _, _ in EVERY_KIND.values():
        stored = api.client.post("/v1/models", content=content).json()["id"]
        for count in (1, 2):
            api.post("/v1/render", {"scene": {"objects": [{"mesh": model(stored)}] * count}, "image": SMALL})
    for kind, seeds in SEEDS.items():
        for seed in seeds if kind not in ("meshopt", "pcd") else ():  # Their decoders are too rare to delay a start.
            read_or_refuse(kind, seed)
    for seed in SEEDS["gltf"]:
        assert api.client.post("/v1/render/file", content=seed, params=SMALL).status_code == 200


@pytest.mark.process
def test_no_kind_of_request_needs_a_kernel_that_the_warm_up_left_out():
    """In a new process, because other tests have loaded kernels into this one."""
    program = f"import runpy, sys; sys.path[:] = {sys.path!r}; runpy.run_path({__file__!r}, run_name='__main__')"
    subprocess.run([sys.executable, "-c", program], check=True)


if __name__ == "__main__":
    with serving() as client:
        warm = loader.loaded()
        make_every_kind_of_request(Api(client))
        assert not (late := loader.loaded() - warm), f"renderer/warmup.py must reach these too: {sorted(late)}"
