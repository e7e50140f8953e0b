"""Positions, parts, 16-bit pictures and a photograph behind the scene."""

import base64
import io
import re
import zipfile

import cv2
import numpy as np
import pytest
from PIL import Image

import viewpipe
from tests.support.api import changed
from tests.support.scenes import (
    BOX,
    TWO_PARTS,
    UNLIT,
    facing_camera,
    facing_points,
    moved,
    painted,
    scene,
    square,
    turned,
)

CARD = scene(painted(square(0.5), "red", moved(0, 0, 2.5)), camera=facing_camera())
IS_CARD = (np.abs(facing_points()) < 0.5).all(axis=2)


def png16(api, request, **image):
    response = api.post("/v1/render", changed(request, image={"format": "png16"} | image))
    assert response.headers["content-type"] == "image/png"
    return cv2.imdecode(np.frombuffer(response.content, np.uint8), cv2.IMREAD_UNCHANGED)


def test_positions_are_in_the_world_and_in_the_object(api):
    box = painted({"type": "box", "size": [1, 0.4, 2]}, "red", turned("z", 90), moved(0.2, 0, 3))
    buffers = api.buffers(scene(box, camera=facing_camera(), image={"buffers": ["position", "object_position"]}))
    x, y, _ = np.moveaxis(facing_points(), 2, 0)
    inside = ((abs(x - 0.2) < 0.2) & (abs(y) < 0.5))[..., None]
    assert list(buffers) == ["position", "object_position"]
    assert buffers["position"].dtype == np.float32
    for name, point in {"position": (x, y, 4 + 0 * x), "object_position": (y, 0.2 - x, 1 + 0 * x)}.items():
        assert np.allclose(buffers[name], np.where(inside, np.dstack(point), np.nan), atol=1e-6, equal_nan=True)


def test_a_line_has_positions_too():
    line = {"vertices": [[-1, 0.01, -1], [1, 0.01, 1]], "lines": [[0, 1]]}
    x = facing_points()[49, 1:-1, 0]
    position = viewpipe.render(scene(line, camera=facing_camera())).position[49, 1:-1]
    assert np.allclose(position, np.column_stack([x, 0 * x + 0.01, x]), atol=1e-6)


def test_part_ids_index_the_models_parts():
    frame = viewpipe.render(
        scene({"mesh": TWO_PARTS}, painted(square(0.2), "red", moved(1.6, 0, 0)), camera=facing_camera(2))
    )
    assert frame.part_id[50, [5, 40, 60, 90]].tolist() == [-1, 0, 1, 0]
    assert list(frame) == ["color", "depth", "normal", "object_id", "face_id"]


def test_only_the_listed_buffers_are_drawn(api):
    request = changed(CARD, image={"format": "npz", "buffers": ["depth"]})
    assert list(api.buffers(request)) == ["depth"]
    assert "shade" in api.post("/v1/render", CARD).headers["Server-Timing"]
    frame = viewpipe.render(changed(request, image={"buffer": "depth", "format": "npy", "buffers": None}))
    assert not frame._pipeline.has_color


def test_png16_holds_true_values(api):
    assert np.array_equal(png16(api, CARD, buffer="depth"), 7500 * IS_CARD)
    assert np.array_equal(png16(api, CARD, buffer="depth", depth_unit=0.25), 30 * IS_CARD)
    assert np.array_equal(png16(api, CARD, buffer="object_id"), IS_CARD)
    frames = changed(CARD, image={"format": "png16", "buffer": "face_id"}) | {"cameras": [{}], "camera": {}}
    assert zipfile.ZipFile(io.BytesIO(api.post("/v1/render/frames", frames).content)).namelist() == ["frame-0000.png"]


@pytest.mark.parametrize("unit", [1e-4, 100])
def test_a_depth_that_does_not_fit_names_a_unit_that_would(api, unit):
    pointer, detail = api.refusal(changed(CARD, image={"format": "png16", "buffer": "depth", "depth_unit": unit}))
    better = float(re.search(r"depth_unit of (\S+)", detail)[1])
    assert pointer == "/image/depth_unit"
    assert png16(api, CARD, buffer="depth", depth_unit=better).max() * better == pytest.approx(7.5)


def test_png16_refuses_other_buffers_and_ids_past_16_bits(api):
    assert api.refusal(changed(CARD, image={"format": "png16"}))[0] == "/image/buffer"
    many = square() | {"faces": [[0, 0, 0]] * 65535 + [[0, 1, 2]]}
    assert "65534" in api.refusal(scene(many, image={"format": "png16", "buffer": "face_id"}))[1]


def test_depth_in_8_bits_warns(api):
    (warning,) = api.warnings(changed(CARD, image={"buffer": "depth"}))
    assert "only a preview" in warning
    assert api.warnings(changed(CARD, image={"buffer": "depth", "format": "png16"})) == []


def test_saving_depth_in_8_bits_warns_the_line_that_did_it(tmp_path, recwarn):
    frame = viewpipe.render(CARD, buffer="depth")
    frame.save(tmp_path / "true.png", "png16"), frame.save(tmp_path / "color.png", buffer="color"), frame._repr_png_()
    assert not recwarn
    frame.save(tmp_path / "preview.png")
    (warning,) = recwarn
    assert "only a preview" in str(warning.message)
    assert (warning.category, warning.filename) == (viewpipe.RenderWarning, __file__)


def test_the_scene_is_laid_over_a_photograph(api):
    photograph = np.random.default_rng(0).integers(0, 256, (100, 100, 3), np.uint8)
    uri = "data:image/png;base64," + base64.b64encode(cv2.imencode(".png", photograph[..., ::-1])[1]).decode()
    request = changed(CARD, scene={"background": {"image": uri}}, pipeline=UNLIT)
    assert np.array_equal(api.picture(request)[..., :3], np.where(IS_CARD[..., None], (255, 0, 0), photograph))
    assert api.refusal(changed(request, image={"format": "svg"}))[0] == "/scene/background"
    assert api.refusal(scene(BOX, background={"image": "data:,nonsense"}))[0] == "/scene/background/image"
    assert api.refusal(scene(BOX, background={"image": "photo.png"}))[0] == "/scene/background/image"


def test_glass_blends_with_the_photograph_as_with_a_colour():
    glass = scene(painted({"type": "sphere"}, "red", opacity=0.5), background="#3080c0")
    over = changed(glass, scene={"background": {"image": Image.new("RGB", (7, 3), "#3080c0")}})
    frame = viewpipe.prepare(over).render()
    assert np.abs(frame.color.astype(int) - viewpipe.render(glass).color).max() <= 2
    assert frame.image.mode == "RGB"
