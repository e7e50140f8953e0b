"""The render route's formats and headers."""

import io
import json
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from tests.support.api import changed
from tests.support.scenes import BOX, from_origin, painted, polygon, scene, square, village


def opened(response):
    return Image.open(io.BytesIO(response.content))


def test_the_smallest_request_gives_a_framed_box_with_three_shades(api):
    request = {"scene": {"objects": [{"mesh": BOX}]}}
    drawn, image = api.buffers(request), opened(api.post("/v1/render", request))
    assert (image.format, image.size) == ("PNG", (800, 600))
    shades = sorted(np.median(drawn["color"][drawn["face_id"] == face, 1]) for face in (0, 2, 4))
    assert min(np.diff([*shades, 255])) >= 8


@pytest.mark.parametrize("size", [(1, 1), (63, 33), (901, 403)])
@pytest.mark.parametrize("background", ["white", "transparent", "#33669980"])
def test_a_png_holds_the_colour_buffer_exactly(api, size, background):
    request = scene({"type": "torus"}, image={"width": size[0], "height": size[1]}, background=background)
    assert (api.picture(request) == api.buffers(request)["color"]).all()


def test_a_png_of_several_strips_has_right_checksums(api):
    data, stream = api.post("/v1/render", village()).content[8:], b""
    while data:
        (size,) = struct.unpack_from(">I", data)
        assert struct.unpack_from(">I", data, 8 + size)[0] == zlib.crc32(data[4 : 8 + size])
        stream += data[8 : 8 + size] if data[4:8] == b"IDAT" else b""
        data = data[12 + size :]
    assert len(zlib.decompress(stream)) == 600 * (1 + 3 * 800)


@pytest.mark.parametrize(
    ("buffer", "dtype", "shape", "nothing"),
    [
        ("color", "uint8", (4,), 255),
        ("depth", "float32", (), np.inf),
        ("normal", "float32", (3,), 0),
        ("object_id", "int32", (), -1),
        ("face_id", "int32", (), -1),
    ],
)
def test_every_buffer_as_an_array_and_as_a_picture(api, buffer, dtype, shape, nothing):
    request = scene(BOX, image={"width": 60, "height": 40, "buffer": buffer})
    array = np.load(io.BytesIO(api.post("/v1/render", changed(request, image={"format": "npy"})).content))
    assert (array.dtype, array.shape) == (dtype, (40, 60, *shape))
    assert (array[0, 0] == nothing).all()
    picture = api.picture(request)
    assert np.abs(picture[20, 30] - picture[0, 0]).max() > 50


@pytest.mark.parametrize(("name", "error"), [("jpeg", 1), ("webp", 0)])
def test_other_formats(api, name, error):
    response = api.post("/v1/render", changed(village(), image={"format": name.upper()}))
    assert response.headers["content-type"] == f"image/{name}" == Image.MIME[opened(response).format]
    assert np.abs(np.asarray(opened(response).convert("RGBA")) - api.picture(village())).mean() <= error


def test_jpeg_puts_a_transparent_background_on_white(api):
    assert api.picture(scene(BOX, image={"format": "jpeg"}, background="transparent"))[0, 0].tolist() == [255] * 4


@pytest.mark.parametrize(
    ("accept", "media_type"),
    [
        ("*/*", "image/png"),
        ("application/json", "image/png"),
        ("image/webp", "image/webp"),
        ("image/jpeg, */*", "image/jpeg"),
        ("image/png;q=0.5, application/x-npy", "application/x-npy"),
        ("image/png;q=0, image/*", "image/jpeg"),
    ],
)
def test_accept_decides_a_format_left_out(api, accept, media_type):
    assert api.post("/v1/render", scene(BOX), headers={"Accept": accept}).headers["content-type"] == media_type


@pytest.mark.parametrize("background", ["#fdf6e3", "transparent"])
@pytest.mark.parametrize("size", [2, 16, 256])
def test_a_palette_keeps_the_background_exact(api, size, background):
    request = changed(village(), scene={"background": background})
    image, full = opened(api.post("/v1/render", changed(request, image={"palette": size}))), api.picture(request)
    assert image.mode == "P"
    assert len(image.getcolors()) <= size
    colors = np.asarray(image.convert("RGBA"))
    assert (colors[0, 0] == full[0, 0]).all()
    assert np.abs(colors - full).mean() < 20 / size**0.5


def test_a_palette_with_room_for_every_colour_loses_nothing(api):
    request = scene(BOX, pipeline={"shading": "flat"}, image={"samples": 1})
    assert (api.picture(changed(request, image={"palette": 4})) == api.picture(request)).all()


def test_headers(api):
    headers = api.post("/v1/render", village()).headers
    assert json.loads(headers["Viewpipe-Stats"]) == {
        "polygons_in": 20,
        "clipped": 3,
        "discarded": 0,
        "culled": 12,
        "drawn": 8,
    }
    stages = {item.split(";dur=")[0] for item in headers["Server-Timing"].split(", ")}
    assert {"parse", "world", "camera", "clip", "cull", "raster", "encode"} <= stages
    assert headers["ETag"] == api.post("/v1/render", village()).headers["ETag"]
    assert headers["ETag"] != api.post("/v1/render", scene(BOX)).headers["ETag"]


@pytest.mark.parametrize(
    ("request_", "reason"),
    [
        (scene(), "no faces"),
        (scene(square(1, 3), camera=from_origin()), "behind the camera"),
        (scene(square(1, -3), camera=from_origin(far=2)), "beyond far"),
        (scene(square(1, -3), camera=from_origin(near=4)), "closer than near"),
        (scene(square(), camera={"orbit": "back"}), "back-facing"),
        (scene(square(), camera={"orbit": "left", "projection": {"type": "orthographic"}}), "edge on"),
        (scene(polygon((9, 0, -1), (10, 0, -1), (9, 1, -1)), camera=from_origin()), "outside the view"),
        (scene(painted(square(1e-6, -3), "red"), camera=from_origin()), "too small"),
        (scene(BOX, pipeline={"clip_planes": [{"point": [2, 0, 0], "normal": [1, 0, 0]}]}), "clip_planes"),
    ],
)
def test_an_empty_picture_says_why(api, request_, reason):
    (warning,) = api.warnings(request_)
    assert reason in warning
    assert (api.picture(request_) == 255).all()
