"""The Python client, against a listening service and against scripted answers."""

import io
import json
import pickle
import subprocess
import sys
import time
from email.utils import formatdate

import httpx
import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

import renderer
from service.cli.commands import cli
from tests.support.api import changed
from tests.support.listening import listening
from tests.support.scenes import BOX, floor_plan, from_origin, moved, painted, scene, village
from tests.support.uploads import PAINTED_OBJ, STL, is_red, model, pixels
from viewpipe import Client, RenderWarning, ServiceError

KEY = "open-sesame"
BUSY = {"detail": "The queue is full.", "errors": []}


@pytest.fixture(scope="module")
def url():
    with listening(api_keys=[KEY]) as address:
        yield address


@pytest.fixture
def client(url):
    with Client(url, KEY) as opened:
        yield opened


@pytest.fixture
def waits(monkeypatch):
    slept = []
    monkeypatch.setattr(time, "sleep", slept.append)
    return slept


def scripted(*responses, **options):
    remaining = iter(responses)
    return Client(transport=httpx.MockTransport(lambda _: next(remaining)), **options)


def test_images_and_arrays_are_those_drawn_in_process(client):
    frame = renderer.render(village())
    np.testing.assert_array_equal(np.asarray(client.render(village()).convert("RGBA")), frame.color)
    np.testing.assert_array_equal(client.buffer(changed(village(), image={"palette": 8}), "depth"), frame.depth)
    arrays = client.buffers(village())
    assert arrays.keys() == frame.keys()
    np.testing.assert_array_equal(arrays["face_id"], frame.face_id)


def test_numpy_arrays_go_in_whatever_their_layout(client):
    vertices, faces = np.array([[0, 1, 0], [0, 0, 1], [0, 0, 0]], np.float32).T, np.array([[0, 1, 2]])
    answer = client.stage("world-space", scene({"vertices": vertices, "faces": faces}))
    assert answer["objects"][0]["vertices"] == [[0, 0, 0], [1, 0, 0], [0, 1, 0]]


def test_a_format_that_pillow_cannot_open_comes_encoded(client):
    request = scene(BOX, image={"format": "svg"})
    assert client.encode(request).media_type == "image/svg+xml"
    with pytest.raises(ValueError, match="Use encode"):
        client.render(request)


def test_the_json_routes(client):
    assert client.stage("pixel", scene(BOX), x=50, y=50)["hits"][0]["outcome"] == "visible"
    forward, backward = (
        client.bsp("traversal", floor_plan(), direction=way)["nodes"] for way in ("back-to-front", "front-to-back")
    )
    assert forward == backward[::-1]
    assert client.geometry("transform", {"transform": [moved(1, 2, 3)], "points": [[1, 1, 1]]})["points"] == [[2, 3, 4]]
    assert client.examples()["village"]["camera"] == village()["camera"]


def test_model_files_by_path_and_by_content(client, tmp_path):
    for name, data in PAINTED_OBJ.items():
        (tmp_path / name).write_bytes(data)
    picture = client.render_file([tmp_path / name for name in PAINTED_OBJ], width=64, height=48)
    assert picture.size == (64, 48)
    assert is_red(np.asarray(picture.convert("RGBA")).astype(int))
    (tmp_path / "part.stl").write_bytes(STL)
    stored = client.add_model(str(tmp_path / "part.stl"))
    assert client.add_model({"part.stl": STL}) == client.model(stored["id"]) == stored
    assert client.render(scene(model(stored["id"]))).size == (100, 100)
    client.delete_model(stored["id"])
    with pytest.raises(ServiceError, match="404"):
        client.model(stored["id"])


def test_a_model_file_may_be_bytes_or_an_open_file_and_an_option_none(client):
    expected = client.encode_file({"part.stl": STL}, width=32, up="0,1,1", color="red")
    for source in (STL, memoryview(STL), io.BytesIO(STL)):
        assert client.encode_file(source, width=np.int32(32), up=(0, 1, 1), color=(1, 0, 0), view=None) == expected
    assert client.render_file(STL, width=32, color=None).size == (32, 600)


def test_a_path_brings_its_side_files_and_a_list_only_itself(client, folder):
    assert is_red(pixels(client.encode_file("pyramid.obj", width=64, height=48).content))
    assert client.add_model("pyramid.obj")["warnings"] == []
    assert "paints.mtl" in client.add_model(["pyramid.obj"])["warnings"][0]


def test_a_loaded_model_cannot_be_sent(client, folder):
    with pytest.raises(renderer.RequestError, match=r"/scene/objects/0/mesh: .* add_model"):
        client.render(scene({"mesh": renderer.load_model("part.stl")}))


@pytest.mark.parametrize(("file_format", "opening"), [("svg", "<svg"), ("dot", "digraph")])
def test_a_bsp_tree_comes_as_a_diagram(client, file_format, opening):
    assert client.bsp("tree", floor_plan(), format=file_format).startswith(opening)


def test_a_refusal_is_an_exception_that_points_to_the_fault(client):
    with pytest.raises(ServiceError, match='Did you mean "width"') as caught:
        client.render(scene(BOX, image={"widht": 9}))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.status, error.errors[0].pointer) == (422, "/image/widht")


def test_the_services_warnings_are_blamed_on_the_caller(client):
    with pytest.warns(RenderWarning, match="behind the camera") as caught:
        client.render(scene(painted(BOX, "red", moved(0, 0, 9)), camera=from_origin()))
    assert caught[0].filename == __file__


def test_retries_wait_as_long_as_the_service_asks(waits, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: 1e9)
    advice = [(429, {"Retry-After": "3"}), (503, {"Retry-After": formatdate(1e9 + 7, usegmt=True)}), (429, {})]
    refusals = [httpx.Response(status, headers=headers, json=BUSY) for status, headers in advice]
    assert scripted(*refusals, httpx.Response(200, json={"examples": []})).examples() == {}
    assert waits == [3, 7, 1]


@pytest.mark.parametrize(
    ("status", "headers", "expected"),
    [(429, {"Retry-After": "2"}, [2, 2]), (429, {"Retry-After": "9999"}, []), (503, {}, []), (422, {}, [])],
)
def test_retries_end(waits, status, headers, expected):
    with pytest.raises(ServiceError, match="The queue is full"):
        scripted(*(httpx.Response(status, headers=headers, json=BUSY) for _ in range(3)), retries=2).examples()
    assert waits == expected


@pytest.mark.parametrize("status", [200, 302, 502])
def test_another_programs_answer_is_told_apart(status):
    for call in (Client.examples, lambda client: client.render(scene(BOX))):
        with pytest.raises(ServiceError, match="not one of Viewpipe's"):
            call(scripted(httpx.Response(status, html="<h1>Hello</h1>")))


def test_the_command_line_draws_through_it(url):
    arguments = ["render", "-", "-o", "-", "--width", "40", "--server", url]
    drawn = CliRunner().invoke(cli, [*arguments, "--key", KEY], input=STL)
    assert Image.open(io.BytesIO(drawn.stdout_bytes)).size == (40, 600)
    assert "--key" in CliRunner().invoke(cli, arguments, input=STL).stderr


def test_the_command_line_asks_for_frames(url, client):
    request = scene(BOX) | {"turntable": {"frames": 3}}
    arguments = ["render", "-", "-o", "-", "--as", "gif", "--server", url, "--key", KEY]
    drawn = CliRunner().invoke(cli, arguments, input=json.dumps(request), catch_exceptions=False)
    assert drawn.stdout_bytes == client.frames(request, "gif").content


def test_the_command_line_sends_a_long_mesh(url, client):
    ring = [[np.cos(turn), np.sin(turn), 0] for turn in np.linspace(0, 6, 200)]
    request = scene({"vertices": ring, "faces": [list(range(200))]})
    arguments = ["render", "-", "-o", "-", "--server", url, "--key", KEY]
    drawn = CliRunner().invoke(cli, arguments, input=json.dumps(request), catch_exceptions=False)
    assert drawn.stdout_bytes == client.encode(request).content


@pytest.mark.process
def test_importing_it_loads_neither_the_renderer_nor_the_server():
    program = "import sys, service.client; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "httpx" in loaded
    assert not {"numba", "renderer", "fastapi", "uvicorn", "pydantic"} & set(loaded)


def test_frames_come_in_the_packing_asked_for(client):
    answer = client.frames(scene(BOX) | {"turntable": {"frames": 3}}, "apng")
    assert (answer.media_type, Image.open(io.BytesIO(answer.content)).n_frames) == ("image/apng", 3)
