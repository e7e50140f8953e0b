"""`viewpipe.render` and its frames, held to what the service answers."""

import ast
import gzip
import io
import json
import pickle
import re
import zipfile
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from PIL import Image

import renderer
import viewpipe
from renderer.scene.choices import Stage
from renderer.wording import PHRASES, reworded
from tests.support.api import changed
from tests.support.scenes import BOX, floor_plan, from_origin, moved, painted, scene, village
from tests.support.uploads import PAINTED_OBJ, STL, is_red, model, pixels

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("error::viewpipe.RenderWarning")]

SMALL = {"width": 64, "height": 48}
UNSEEN = scene(painted(BOX, "red", moved(0, 0, 9)), camera=from_origin())
VIEWS = [{"orbit": "front"}, {"orbit": "top"}, {"position": [3, 2, 1]}]


def file_route(api, **options):
    return api.client.post("/v1/render/file", content=STL, params=SMALL | options).raise_for_status().content


@pytest.mark.parametrize(
    "source",
    [
        lambda: "part.stl",
        lambda: Path("part.stl"),
        lambda: STL,
        lambda: bytearray(STL),
        lambda: io.BytesIO(STL),
        lambda: ["part.stl"],
        lambda: {"part.stl": STL},
        lambda: viewpipe.load_model("part.stl"),
        lambda: viewpipe.load_model(STL),
    ],
)
def test_a_model_in_any_form_is_drawn_as_the_file_route_draws_it(api, source):
    assert viewpipe.render(source(), **SMALL).encode() == file_route(api)


def test_the_options_take_pythons_values(api):
    options = {"azimuth": np.float32(-20.5), "up": np.array([0, 1, 1]), "style": "Edges", "view": None}
    frame = viewpipe.render(STL, **SMALL, **options, color=np.uint8([0, 128, 128]), background=(1, 0, 0), format="jpg")
    expected = {"azimuth": -20.5, "up": "0,1,1", "style": "edges", "color": "teal", "background": "red"}
    assert frame.encode() == file_route(api, **expected, format="jpeg")


@pytest.mark.parametrize("mode", ["rb", "r"])
def test_a_path_or_an_open_file_brings_its_side_files(mode):
    assert is_red(viewpipe.render("pyramid.obj", **SMALL).color.astype(int))
    with Path("pyramid.obj").open(mode) as file:
        assert is_red(viewpipe.render(file, **SMALL).color.astype(int))


def test_a_request_in_a_file_is_drawn_with_the_options_on_top_and_opens_no_path(api):
    Path("scene.json.gz").write_bytes(gzip.compress(json.dumps(scene(BOX)).encode()))
    expected = api.post("/v1/render", scene(BOX, image={"width": 30})).content
    assert viewpipe.render("scene.json.gz", width=30).encode() == expected
    with pytest.raises(viewpipe.RequestError, match="no mesh named"):
        viewpipe.render(json.dumps(scene({"mesh": "part.stl"})).encode())


@pytest.mark.parametrize("file_format", ["png", "jpeg", "webp", "svg", "npy"])
def test_a_frame_is_encoded_and_saved_as_the_service_would_send_it(api, file_format):
    frame, expected = viewpipe.render(scene(BOX)), api.post("/v1/render", scene(BOX, image={"format": file_format}))
    frame.save(f"new/box.{file_format.upper()}")
    frame.save(file := io.BytesIO(), file_format)
    saved = Path(f"new/box.{file_format.upper()}").read_bytes()
    assert frame.encode(file_format) == saved == file.getvalue() == expected.content


def test_another_buffer_can_be_saved(api):
    frame = viewpipe.render(scene(BOX))
    frame.save("depth.npy", buffer="depth")
    np.testing.assert_array_equal(np.load("depth.npy"), frame.depth)
    assert frame.encode(buffer="normal") == api.post("/v1/render", scene(BOX, image={"buffer": "normal"})).content
    assert frame.encode() == api.post("/v1/render", scene(BOX)).content


@pytest.mark.parametrize(("background", "mode"), [("white", "RGB"), ("transparent", "RGBA")])
def test_the_image_is_the_callers_own(background, mode):
    frame = viewpipe.render(scene(BOX), background=background)
    frame.image.putpixel((0, 0), 7)
    assert frame.image.mode == mode
    np.testing.assert_array_equal(frame.image.convert("RGBA"), frame.color)
    np.testing.assert_array_equal(pixels(frame._repr_png_()), frame.color)


def test_every_stage_is_what_its_route_answers(api):
    request = changed(village(), image={"width": 24, "height": 18})
    frame, paths = viewpipe.render(request), api.client.get("/openapi.json").json()["paths"]
    assert {path.removeprefix("/v1/stages/") for path in paths if "/stages/" in path} == set(get_args(Stage))
    for name in get_args(Stage):
        parameters = {"pixel": {"x": 12, "y": 9}, "clipped": {"steps": True}}.get(name, {})
        assert frame.stage(name, **parameters) == api.stage(name, request, **parameters)


def test_the_bsp_answers_are_the_routes(api):
    frame = viewpipe.render(floor_plan())
    for name in ("tree", "traversal"):
        assert frame.bsp(name) == api.post(f"/v1/bsp/{name}", floor_plan()).json()
    for file_format in ("svg", "dot"):
        expected = api.post("/v1/bsp/tree", floor_plan(), params={"format": file_format}).text
        assert frame.bsp("tree", format=file_format) == expected
    elsewhere = floor_plan() | {"viewpoint": [9, 1, 1]}
    expected = api.post("/v1/bsp/traversal", elsewhere, params={"direction": "front-to-back"}).json()
    assert frame.bsp("traversal", direction="front-to-back", viewpoint=np.array([9, 1, 1])) == expected
    assert viewpipe.render(elsewhere).bsp("traversal", direction="front-to-back") == expected


def test_frames_are_those_of_each_camera():
    frames = viewpipe.render_frames(scene(BOX) | {"cameras": VIEWS})
    expected = [viewpipe.render(scene(BOX, camera=camera)).encode() for camera in VIEWS]
    assert [frame.encode() for frame in frames] == expected
    assert (len(frames), frames[-1].encode(), frames[1:][0].encode()) == (3, expected[2], expected[1])


def test_a_models_frames_keep_its_way_up():
    frames = viewpipe.render_frames("part.stl", cameras=VIEWS[:1], projection="orthographic", **SMALL)
    assert frames[0].encode() == viewpipe.render(STL, view="front", projection="orthographic", **SMALL).encode()
    assert frames.encode("sheet") == frames[0].encode()


@pytest.mark.parametrize(
    ("suffix", "packing", "file_format"),
    [("zip", "zip", None), ("gif", "gif", None), ("webp", "webp", None), ("jpg", "sheet", "jpeg")],
)
def test_frames_are_saved_as_the_route_packs_them(api, suffix, packing, file_format):
    viewpipe.render_frames(scene(BOX), turntable=np.int64(3)).save(f"turn.{suffix}")
    request = scene(BOX, image={"format": file_format}) | {"turntable": {"frames": 3}}
    expected = api.post("/v1/render/frames", request, params={"as": packing}).content
    assert Path(f"turn.{suffix}").read_bytes() == expected


def test_a_zip_of_frames_holds_the_format_asked_for():
    content = viewpipe.render_frames(scene(BOX), turntable=2, format="npy", buffer="depth").encode()
    assert zipfile.ZipFile(io.BytesIO(content)).namelist() == ["frame-0000.npy", "frame-0001.npy"]


@pytest.mark.parametrize(
    "draw",
    [
        lambda: viewpipe.render(UNSEEN),
        lambda: viewpipe.prepare(UNSEEN).render(),
        lambda: next(iter(viewpipe.render_frames(UNSEEN, cameras=[from_origin()]))),
        lambda: viewpipe.render_frames(UNSEEN | {"camera": {}}, cameras=[from_origin()]).encode("gif"),
    ],
)
def test_an_empty_picture_is_a_warning_at_the_callers_line(draw):
    with pytest.warns(viewpipe.RenderWarning, match="behind the camera") as caught:
        draw()
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.parametrize(
    ("call", "error", "advice"),
    [
        (lambda: viewpipe.render("absent.stl"), FileNotFoundError, "absent.stl"),
        (lambda: viewpipe.render(7), TypeError, "a path, bytes.*not int"),
        (lambda: viewpipe.render(STL, widht=9), TypeError, 'Did you mean "width"'),
        (lambda: viewpipe.render(STL, 512), TypeError, "Options are keywords"),
        (lambda: viewpipe.render(STL, width=12.5), ValueError, "'width': Give a whole number"),
        (lambda: viewpipe.render(STL, width=0), ValueError, "'width'"),
        (lambda: viewpipe.render(STL, color=(255, 0, 0)), ValueError, "'color'.*divide"),
        (lambda: viewpipe.render(b""), ValueError, "The file is empty"),
        (lambda: viewpipe.render(gzip.compress(b"{}")[:-5]), ValueError, "gzip file is damaged"),
        (lambda: viewpipe.render(gzip.compress(bytes(99)), viewpipe.Limits(max_unpacked_bytes=9)), ValueError, "99 b"),
        (lambda: viewpipe.render({}), ValueError, "/scene/objects: This field is required"),
        (lambda: viewpipe.render({"scene": []}), ValueError, "/scene: Give a dict"),
        (lambda: viewpipe.render(scene(model("m"))), ValueError, "/id: There is no model 'm'. Pass it in models"),
        (lambda: renderer.render(scene(model("m"))), ValueError, "Pass it in models"),
        (lambda: viewpipe.render(scene(model("m")), models={"m": 7}), TypeError, "not as int"),
        (lambda: viewpipe.render(STL, viewpipe.Limits(max_pixels=9)), ValueError, r"\(Limits.max_pixels\)"),
        (lambda: viewpipe.render(scene(BOX) | {"turntable": {}}), ValueError, "Use render_frames"),
        (lambda: viewpipe.render_frames(scene(BOX)), ValueError, "cameras, or a turntable"),
        (lambda: viewpipe.render_frames(scene(BOX), turntable=2).save("a.mp4"), ValueError, "apng, gif"),
        (lambda: viewpipe.render(scene(BOX)).save("a.bmp"), ValueError, "'bmp'.*png, jpeg"),
        (lambda: viewpipe.render(scene(BOX)).stage("cliped"), ValueError, 'Did you mean "clipped"'),
        (lambda: viewpipe.render(scene(BOX)).stage("pixel", x=1), ValueError, "both x and y"),
        (lambda: viewpipe.render(scene(BOX)).bsp("traversal", format="dot"), ValueError, "json"),
    ],
)
def test_errors_speak_of_python(call, error, advice):
    with pytest.raises(error, match=advice) as caught:
        call()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_missing_side_file_is_a_warning_that_speaks_of_no_upload():
    with pytest.warns(viewpipe.RenderWarning, match="'paints.mtl' was not found with the model"):
        viewpipe.render(PAINTED_OBJ["pyramid.obj"], **SMALL)


def messages_in(source):
    """Its strings, but for docstrings."""
    nodes = list(ast.walk(ast.parse(source.read_bytes())))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    texts = [node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
    return [text for text in texts if isinstance(text, str) and " " in text]


def test_every_message_of_the_renderers_has_a_wording_for_python():
    sources = [path for path in Path(renderer.__file__).parent.rglob("*.py") if path.name != "wording.py"]
    messages = [message for source in sources for message in messages_in(source)]
    assert [each for each in map(reworded, messages) if re.search(r"(?i)upload|POST |/v1/|\?as=|\bbody\b", each)] == []
    assert [phrase for phrase in PHRASES if not any(phrase in message for message in messages)] == []


def test_a_picture_opens_as_what_its_suffix_says():
    viewpipe.render("part.stl", width=32).save("part.jpg")
    with Image.open("part.jpg") as picture:
        assert (picture.format, picture.size) == ("JPEG", (32, 600))


@pytest.mark.parametrize("buffer", ["color", "depth"])
def test_numpy_takes_a_frame_for_the_buffer_asked_for(buffer):
    frame = viewpipe.render(scene(BOX), buffer=buffer)
    np.testing.assert_array_equal(np.asarray(frame), frame[buffer])
    assert not np.shares_memory(np.array(frame), frame[buffer])


def test_a_camera_given_as_an_option_is_sent_to_the_request():
    with pytest.raises(TypeError, match="'camera' is no option, but a part of a request"):
        viewpipe.render(scene(BOX), camera={"orbit": "top"})
