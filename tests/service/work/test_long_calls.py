"""No call that keeps other threads waiting is given more than a bounded input."""

import base64
import json
import random
from urllib.parse import quote_from_bytes

import pytest

from renderer import Limits
from renderer.base import deadline, pieces
from renderer.base.data_uris import content_of
from renderer.formats.encodings import as_utf8
from renderer.formats.reading import read_model
from renderer.scene import bulk_json
from tests.support.api import Api, serving
from tests.support.scenes import BOX, scene

FACET = b"facet normal 0 0 1 outer loop vertex 0 0 %d vertex 1 0 0 vertex 0 1 0 endloop endfacet\t"


@pytest.fixture
def small_pieces(monkeypatch):
    for module in (pieces, bulk_json):
        monkeypatch.setattr(module, "PIECE", 101)


def test_json_values_are_limited_but_for_a_meshs_rows():
    rows = {"vertices": [[0, 0, 0], [1, 0, 0], [0, 1, 0]] * 500, "faces": [[0, 1, 2]]}
    with serving(max_json_values=1000) as client:
        Api(client).picture(scene(rows))
        for request in (scene(*[BOX] * 400), scene(rows | {"vertices": [*rows["vertices"], "x"]})):
            assert "VIEWPIPE_MAX_JSON_VALUES" in Api(client).refusal(request)[1]
        # A slip of syntax is not mistaken for an excess.
        text = json.dumps({"é": 0} | scene(rows), indent=1, ensure_ascii=False)[:-1] + "?"
        with pytest.raises(json.JSONDecodeError) as expected:
            json.loads(text)
        place = f"line {expected.value.lineno}, column {expected.value.colno}."
        assert place in client.post("/v1/render", content=text).json()["detail"]


def test_countless_faults_are_counted_and_not_each_described(api):
    assert "200,001 places" in api.refusal({"scene": {"objects": [0] * 200_001}})[1]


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
