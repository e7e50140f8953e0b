"""Bodies as people send them, and their limits."""

import gzip
import json

import pytest

from tests.support.api import Api, serving
from tests.support.scenes import BOX, scene

TEXT = json.dumps(scene(BOX))
PACKED = gzip.compress(TEXT.encode())
GZIP = {"Content-Encoding": "gzip"}


@pytest.mark.parametrize(
    ("content", "headers"),
    [
        (PACKED, GZIP),
        (PACKED, {}),
        (gzip.compress(TEXT.encode("utf-16")), {"Content-Encoding": "X-GZIP"}),
        (gzip.compress(TEXT[:9].encode()) + gzip.compress(TEXT[9:].encode()), GZIP),
        (TEXT.encode("utf-32"), {"Content-Encoding": "identity"}),
        (TEXT.encode(), {"Content-Type": "application/x-www-form-urlencoded"}),
        (TEXT.encode(), {"Content-Type": "multipart/form-data"}),
        (TEXT.replace("box", "BOX").encode(), {"Content-Type": "text/plain; charset=latin-1"}),
    ],
    ids=range(8),
)
def test_every_way_of_sending_gives_the_same_picture(api, content, headers):
    response = api.client.post("/v1/render", content=content, headers=headers)
    assert response.content == api.post("/v1/render", scene(BOX)).content


@pytest.mark.parametrize(
    ("content", "headers", "status"),
    [
        (TEXT.encode(), GZIP, 400),
        (PACKED[:-12], GZIP, 400),
        (PACKED[:12] + b"\xff" * 40 + PACKED[52:], {}, 400),
        (PACKED[:-8] + bytes(8), {}, 400),
        (PACKED, {"Content-Encoding": "br"}, 415),
    ],
    ids=range(5),
)
def test_a_bad_encoding_says_so(api, content, headers, status):
    response = api.client.post("/v1/render", content=content, headers=headers)
    assert response.status_code == status
    assert "gzip" in response.json()["detail"]


@pytest.mark.parametrize("path", ["/v1/render", "/v1/render/file"])
def test_the_limit_holds_for_a_body_of_no_declared_length_and_for_an_unpacked_one(path):
    with serving(max_body_bytes="10kB") as client:
        for sent in ({"content": iter([bytes(6000)] * 2)}, {"content": gzip.compress(bytes(10_001)), "headers": GZIP}):
            response = client.post(path, **sent)
            assert response.status_code == 413
            assert "10,000 bytes (VIEWPIPE_MAX_BODY_BYTES)" in response.json()["detail"]


def nested(levels):
    return {"mesh": BOX} if levels == 1 else {"children": [nested(levels - 1)]}


@pytest.mark.parametrize("most", [3, 200])
def test_nesting_is_a_setting(most):
    with serving(max_nesting=most) as client:
        assert Api(client).buffers(scene(nested(most)))["object_id"].max() == most - 1
        assert "VIEWPIPE_MAX_NESTING" in Api(client).refusal(scene(nested(most + 1)))[1]


def test_json_too_deep_to_parse_names_the_same_setting(api):
    response = api.client.post("/v1/render", content="[" * 5000 + "]" * 5000)
    assert response.status_code == 422
    assert "VIEWPIPE_MAX_NESTING" in response.json()["detail"]
