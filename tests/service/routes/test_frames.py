"""Several pictures of one scene, in every packing."""

import io
import json
import struct
import zipfile

import httpx
import numpy as np
import pytest
from PIL import Image, ImageSequence

from renderer import packing, pipeline
from tests.support.api import Api, changed, serving
from tests.support.listening import listening
from tests.support.scenes import BOX, moved, painted, scene
from tests.support.uploads import pixels

PATH = "/v1/render/frames"
SIZE = {"width": 64, "height": 48}
CAMERAS = [{"orbit": {"azimuth": azimuth, "elevation": 20}} for azimuth in (10, 80, 150, 220, 290)]
THINGS = painted({"type": "box", "size": [3, 0.4, 1]}, "tomato"), painted({"type": "sphere"}, "teal", moved(1, 0.7, 0))
SUN = {"type": "directional", "direction": [-1, -1, -0.3], "shadows": True}


def frames_of(api, request, packing):
    """(frames, H, W, 4)."""
    content = api.post(PATH, request, params={"as": packing}).content
    if packing == "zip":
        archive = zipfile.ZipFile(io.BytesIO(content))
        return np.array([pixels(archive.read(name)) for name in archive.namelist()])
    return np.array([each.convert("RGBA") for each in ImageSequence.Iterator(Image.open(io.BytesIO(content)))], int)


def stills(api, request, cameras=CAMERAS):
    return np.array([api.picture(request | {"camera": camera}) for camera in cameras])


@pytest.mark.parametrize("background", ["#fdf6e3", "transparent"])
@pytest.mark.parametrize("packing", ["zip", "apng", "webp"])
def test_each_frame_is_the_picture_from_its_camera(api, packing, background):
    request = scene(*THINGS, image=SIZE, background=background, lights=[SUN])
    found, expected = frames_of(api, request | {"cameras": CAMERAS}, packing), stills(api, request)
    assert (found[..., 3] == expected[..., 3]).all()
    assert (found == expected)[expected[..., 3] > 0].all()


@pytest.mark.parametrize("background", ["#fdf6e3", "transparent"])
def test_a_gif_is_close_and_keeps_the_background(api, background):
    request = scene(*THINGS, image=SIZE, background=background)
    found, expected = frames_of(api, request | {"cameras": CAMERAS}, "gif"), stills(api, request)
    is_solid = expected[..., 3] >= 128
    assert (found[..., 3] == 255 * is_solid).all()
    assert np.abs(found - expected)[is_solid, :3].mean() < 2
    assert (found == expected)[:, 0, 0][is_solid[:, 0, 0]].all()


@pytest.mark.parametrize("packing", ["apng", "gif", "webp"])
def test_an_animation_loops_at_its_rate(api, packing):
    answer = api.post(
        PATH, scene(*THINGS, image=SIZE) | {"turntable": {"frames": 4}, "fps": 25}, params={"as": packing}
    )
    animation = Image.open(io.BytesIO(answer.content))
    animation.load()
    assert answer.headers["content-type"] == f"image/{packing}"
    assert (animation.n_frames, animation.info["loop"], animation.info["duration"]) == (4, 0, 40)


@pytest.mark.parametrize(("fields", "rows", "columns"), [({}, 2, 3), ({"columns": 2}, 3, 2)])
def test_a_sheet_runs_row_by_row(api, fields, rows, columns):
    request = scene(*THINGS, image=SIZE, background="navy")
    (sheet,) = frames_of(api, request | {"cameras": CAMERAS} | fields, "sheet")
    cells = sheet.reshape(rows, 48, columns, 64, 4).swapaxes(1, 2).reshape(6, 48, 64, 4)
    assert (cells[:5] == stills(api, request)).all()
    assert (cells[5] == (0, 0, 128, 255)).all()


@pytest.mark.parametrize("file_format", ["jpeg", "svg", "npy"])
def test_a_zip_holds_the_files_that_render_gives(api, file_format):
    request = scene(*THINGS, image=SIZE | {"format": file_format})
    archive = zipfile.ZipFile(io.BytesIO(api.post(PATH, request | {"cameras": CAMERAS[:2]}).content))
    assert archive.namelist() == [f"frame-0000.{file_format}", f"frame-0001.{file_format}"]
    assert archive.read(archive.namelist()[1]) == api.post("/v1/render", request | {"camera": CAMERAS[1]}).content


@pytest.mark.parametrize("up", [[0, 1, 0], [0, 0, 1]])
@pytest.mark.parametrize("visibility", ["zbuffer", "bsp"])
def test_a_turntable_steps_evenly_in_azimuth(api, up, visibility):
    def camera(azimuth, elevation):
        orbit = {"azimuth": azimuth, "elevation": elevation, "distance": 7}
        return {"orbit": orbit, "up": up, "target": [0.2, 0, 0], "projection": {"near": 1, "far": 20}}

    request = scene(*THINGS, camera=camera(10, 0), image=SIZE, pipeline={"visibility": visibility})
    found = frames_of(api, request | {"turntable": {"frames": 5, "elevation": 30}}, "zip")
    expected = stills(api, request, [camera(10 + 72 * step, 30) for step in range(5)])
    assert (np.abs(found - expected) > 1).mean() < 0.001


@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
def test_a_turntable_keeps_one_framing_that_holds_the_scene(api, projection):
    # The ball is on the axis, so only a change of framing could move it or change its size.
    ball, plank = (
        painted({"type": "sphere"}, "red", moved(0, 2, 0)),
        painted({"type": "box", "size": [5, 0.2, 1]}, "blue"),
    )
    request = scene(ball, plank, camera={"projection": {"type": projection}}, pipeline={"shading": "unlit"})
    found = frames_of(api, request | {"turntable": {"frames": 12}}, "zip")
    is_ball = found[..., 2] < 128
    assert is_ball[0].sum() > 100
    assert (is_ball != is_ball[0]).sum(axis=(1, 2)).max() <= 4
    rows, columns = np.nonzero((found[..., 1] < 255).any(axis=0))
    assert 0 < min(rows.min(), columns.min()) < max(rows.max(), columns.max()) < 99
    assert max(np.ptp(rows), np.ptp(columns)) >= 80


def test_the_scene_is_prepared_once(api, monkeypatch):
    calls, world_of = [], pipeline.world_of
    monkeypatch.setattr(pipeline, "world_of", lambda *given: calls.append(given) or world_of(*given))
    assert len(frames_of(api, scene(BOX, image=SIZE) | {"turntable": {"frames": 6}}, "zip")) == 6
    assert len(calls) == 1


def test_a_zip_is_sent_while_it_is_drawn(monkeypatch):
    drawn, encode = [], packing.encode
    monkeypatch.setattr(packing, "encode", lambda *given: drawn.append(None) or encode(*given))
    # At 1 MB a frame, the sockets can hold only a few.
    request = scene(BOX, image={"width": 512, "height": 512, "format": "npy"}) | {"turntable": {"frames": 700}}
    with listening() as url, httpx.stream("POST", url + PATH, json=request, timeout=60) as answer:
        signature, size = struct.unpack_from("<4s18xI", next(answer.iter_bytes(26)))
    assert (signature, size) == (b"PK\3\4", 128 + 4 * 512 * 512)
    assert 0 < len(drawn) < 50


def test_an_animation_warns_of_any_empty_frame(api):
    cameras = [{}, {"position": [0, 0, 5], "direction": [0, 0, 1]}]
    answer = api.post(PATH, scene(BOX, image=SIZE) | {"cameras": cameras}, params={"as": "apng"})
    (warning,) = json.loads(answer.headers["Viewpipe-Warnings"])
    assert "behind the camera" in warning


@pytest.mark.parametrize(
    ("fields", "packing", "pointer"),
    [
        ({}, "zip", "/cameras"),
        ({"cameras": [{}], "turntable": {}}, "zip", "/turntable"),
        ({"turntable": {"frames": 0}}, "zip", "/turntable/frames"),
        ({"turntable": {"frames": 10**6}}, "zip", "/turntable/frames"),
        ({"turntable": {"elevation": 5}, "camera": {"position": [1, 2, 3]}}, "zip", "/turntable/elevation"),
        ({"cameras": [{}, {"position": [1, 2, 3], "target": [1, 2, 3]}]}, "zip", "/cameras/1"),
        ({"turntable": {}, "image": {"format": "svg"}}, "gif", "/image/format"),
        ({"turntable": {"frames": 700}, "image": {"width": 4000}}, "sheet", "/image"),
    ],
)
def test_refusals_come_before_any_frame(api, fields, packing, pointer):
    assert api.refusal(scene(BOX) | fields, f"{PATH}?as={packing}")[0].startswith(pointer)


def test_an_animation_is_limited_in_pixels_and_a_zip_is_not():
    request = changed(scene(BOX, image=SIZE), turntable={"frames": 4})
    with serving(max_animation_pixels=3 * 64 * 48) as client:
        assert "VIEWPIPE_MAX_ANIMATION_PIXELS" in Api(client).refusal(request, f"{PATH}?as=webp")[1]
        assert len(frames_of(Api(client), request, "zip")) == 4
