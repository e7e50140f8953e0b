"""A program that knows only the names of release 0.1.0. It must run unchanged: add to it, but do not edit it.

It takes a service's address, in a folder with `part.stl`, `pyramid.obj` and `paints.mtl`.
"""

import io
import sys
import warnings
from pathlib import Path

import numpy as np

import renderer
from renderer import Frame, Limits, RequestError, load_model, render
from service.client import Client, Encoded, Fault, RenderWarning, ServiceError

warnings.simplefilter("error", RenderWarning)
BOX = {"scene": {"objects": [{"mesh": {"type": "box"}}]}, "image": {"width": 40, "height": 30}}
FACING = BOX | {"camera": {"position": [0, 0, 3], "target": [0, 0, 0]}}
AWAY = BOX | {"camera": {"position": [0, 0, 3], "direction": [0, 0, 1]}}


def of(mesh, **fields):
    return BOX | {"scene": {"objects": [{"mesh": mesh, **fields}]}}


def raised(kind, call, *arguments):
    try:
        call(*arguments)
    except kind as error:
        return error
    raise AssertionError(f"No {kind.__name__}.")


frame = renderer.render(request=FACING, limits=Limits(max_pixels=1200), models=None)
assert isinstance(frame, Frame)
assert list(frame) == ["color", "depth", "normal", "object_id", "face_id"]
assert (frame.color.shape, frame["depth"][15, 20], frame.normal[15, 20].tolist()) == ((30, 40, 4), 2.5, [0, 0, 1])
assert (frame.object_id[0, 0], frame.face_id[15, 20], frame.stats["drawn"], frame.warnings) == (-1, 4, 1, [])
assert frame.encode().startswith(b"\x89PNG")
assert "behind the camera" in render(AWAY).warnings[0]

models = {"part": load_model(path=Path("part.stl"), limits=Limits())}
assert render(of({"type": "model", "id": "part"}), None, models).stats["polygons_in"] == 6
assert render(of({"vertices": np.eye(3), "faces": np.array([[0, 1, 2]])})).stats["drawn"] == 1
assert raised(RequestError, render, BOX, Limits(max_pixels=9)).problems[0].pointer == "/image"
assert raised(ValueError, render, of("part.stl")).problems[0].detail
assert raised(OSError, load_model, "absent.stl")

with Client(url=sys.argv[1], key=None, timeout=60, retries=1, transport=None) as client:
    assert client.render(request=FACING).size == (40, 30)
    assert client.buffer(FACING, name="depth")[15, 20] == client.buffers(FACING)["depth"][15, 20] == 2.5
    assert client.encode(FACING) == Encoded(frame.encode(), "image/png", [])
    assert client.frames(BOX | {"turntable": {"frames": 2}}, packing="gif").media_type == "image/gif"
    assert client.render_file(files=["pyramid.obj", "paints.mtl"], width=9, azimuth=12.5, color="f00").width == 9
    assert np.load(io.BytesIO(client.encode_file("part.stl", format="npy", width=9).content)).shape == (600, 9, 4)
    red = of({"type": "box"}, material={"color": np.uint8([1, 0, 0])}) | {"pipeline": {"shading": "unlit"}}
    assert client.render(red).getpixel((20, 15)) == (255, 0, 0)

    stored = client.add_model({"part.stl": Path("part.stl").read_bytes()})
    assert client.model(model_id=stored["id"]) == stored
    client.delete_model(stored["id"])

    assert client.stage("pixel", FACING, x=20, y=15)["hits"][0]["depth"] == 2.5
    assert len(client.stage("clipped", FACING, steps=True)["polygons"]) == 6
    assert len(client.bsp("traversal", BOX, direction="front-to-back")["order"]) == 6
    question = {"transform": [{"type": "scale", "by": 2}], "points": np.ones((1, 3))}
    assert client.geometry("transform", question=question)["points"] == [[2, 2, 2]]
    assert "village" in client.examples()

    refusal = raised(ServiceError, client.render, BOX | {"image": {"widht": 1}})
    assert (refusal.status, refusal.errors) == (422, [Fault("/image/widht", refusal.errors[0].detail)])
    assert refusal.detail
    assert raised(RenderWarning, client.render, AWAY)

print("All is as it was.")
