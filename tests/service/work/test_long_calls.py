"""No call that keeps other threads waiting is given more than a bounded input."""

import base64
import json
import random
from urllib.parse import quote_from_bytes

import orjson
import pytest

from renderer import Limits, RequestError
from renderer.base import deadline, pieces
from renderer.base.data_uris import content_of
from renderer.formats.encodings import as_utf8
from renderer.formats.reading import read_model
from renderer.scene import bulk_json, strays
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse
from tests.support.scenes import BOX, scene

FACET = b"facet normal 0 0 1 outer loop vertex 0 0 %d vertex 1 0 0 vertex 0 1 0 endloop endfacet\t"


@pytest.fixture
def small_pieces(monkeypatch):
    for module in (pieces, bulk_json):
        monkeypatch.setattr(module, "PIECE", 101)


def test_a_body_of_millions_of_values_is_read_a_piece_at_a_time(api, monkeypatch):
    lengths, loads = [], orjson.loads
    monkeypatch.setattr(orjson, "loads", lambda text: lengths.append(len(text)) or loads(text))
    cloud = {"vertices": [[0, 0, 0], [1, 1, 1]], "points": [0] * 5_100_000 + [2]}
    assert api.refusal(scene(cloud))[0] == "/scene/objects/0/mesh/points/5100000"
    assert pieces.PIECE < max(lengths) < 2 * pieces.PIECE


def test_a_slip_of_syntax_after_a_meshs_rows_has_its_place(api):
    rows = {"vertices": [[0, 0, 0], [1, 0, 0], [0, 1, 0]] * 500, "faces": [[0, 1, 2]]}
    text = json.dumps({"é": 0} | scene(rows), indent=1, ensure_ascii=False)[:-1] + "?"
    with pytest.raises(json.JSONDecodeError) as expected:
        json.loads(text)
    place = f"line {expected.value.lineno}, column {expected.value.colno}."
    assert place in api.client.post("/v1/render", content=text).json()["detail"]


@pytest.mark.parametrize(
    "objects",
    [
        [0] * 999,
        [{"children": [None] * 30}] * 30,
        [{"transform": [[]] * 999}],
        [dict.fromkeys("abcdefghijklmno")] * 99,
        [{"transform": [dict.fromkeys("abcdefghijklmno") | {"type": "scale"}] * 99}],
    ],
    ids=["objects", "children", "steps", "fields", "fields of steps"],
)
def test_checking_stops_at_countless_faults(monkeypatch, objects):
    monkeypatch.setattr(strays, "MOST_FAULTS", 100)
    with pytest.raises(RequestError, match="over 100 places") as refusal:
        parse(RenderRequest, {"scene": {"objects": objects}})
    assert isinstance(refusal.value.__context__, strays.CountlessFaultsError)


@pytest.mark.parametrize(("lesson", "field"), [("raster", "lines"), ("clip", "polygons"), ("clip", "segments")])
def test_a_lessons_list_is_checked_up_to_its_first_fault(api, lesson, field):
    errors = api.client.post(f"/v1/geometry/{lesson}", json={field: [0] * 30}).json()["errors"]
    assert [error["pointer"] for error in errors] == [f"/{field}/0"]


def test_nothing_in_a_valid_request_counts_as_a_fault(api, monkeypatch):
    monkeypatch.setattr(strays, "MOST_FAULTS", 0)
    named = {"scene": {"meshes": {"m": {"type": "box"}}, "objects": [{"mesh": "m", "name": "a"}, {"mesh": None}]}}
    examples = [example["request"] for example in api.client.get("/v1/examples").json()["examples"]]
    for request in (named | {"pipeline": {"bsp": {"splitters": ["a"]}}}, *examples):
        assert parse(RenderRequest, {key: request[key] for key in request.keys() & RenderRequest.model_fields}).scene


def test_of_countless_unknown_fields_the_first_is_named(api):
    assert api.refusal(scene(BOX) | {f"field{n}": 0 for n in range(200_001)})[0] == "/field0"


@pytest.mark.parametrize("angle", ["1" * 10**6 + "x", "1" + " " * 10**6 + "x"], ids=["digits", "spaces"])
def test_a_long_angle_is_refused_without_backtracking(api, angle):
    assert api.refusal(scene(BOX, camera={"orbit": {"azimuth": angle}}))[0] == "/camera/orbit/azimuth"


@pytest.mark.parametrize(("read", "text"), [(content_of, "data:;base64,AAAA"), (as_utf8, b"\xe9")])
def test_a_long_text_can_be_stopped(read, text):
    stop = deadline.new_flag()
    stop[0] = True
    with deadline.watching(stop), pytest.raises(deadline.StoppedError):
        read(text)


@pytest.mark.usefixtures("small_pieces")
class TestPiecesJoinUp:
    @pytest.mark.parametrize("size", [3000, 3001, 3002])
    def test_in_a_data_uri(self, size):
        data = random.Random(size).randbytes(size)
        for text in (base64.encodebytes(data).decode(), base64.urlsafe_b64encode(data).decode().rstrip("=")):
            assert content_of(f"data:;base64,{text}") == data
            assert content_of(f"data:;base64,{quote_from_bytes(text.encode())}") == data
        assert content_of(f"data:,{quote_from_bytes(data)}") == data

    @pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32", "cp1252"])
    def test_in_any_encoding(self, encoding):
        text = "o Café €\n" * 300
        assert as_utf8(text.encode(encoding)) == text.encode()

    def test_in_an_stl_on_one_line(self):
        text = b"solid a " + b"".join(FACET % height for height in range(100)) + b"endsolid"
        mesh = read_model({"a.stl": text}, Limits()).mesh
        assert mesh.vertices[mesh.triangles][..., 2].sum(axis=1).tolist() == list(range(100))

    def test_in_the_search_for_a_meshs_rows(self):
        for length in range(110):
            text = json.dumps(scene({"name": "a" * length, "mesh": {"vertices": [[0, 0, 0]] * 300}})).encode()
            assert isinstance(bulk_json.loads(text)["scene"]["objects"][0]["mesh"]["vertices"], bulk_json.NumberRows)
