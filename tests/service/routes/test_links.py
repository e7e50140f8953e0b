"""Requests in the address."""

import base64
import json
import zlib

import numpy as np
import pytest

from tests.support.api import serving
from tests.support.scenes import BOX, scene
from viewpipe import Client

TEXT = json.dumps(scene(BOX)).encode()


def base64url(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def link(document):
    return base64url(zlib.compress(document if isinstance(document, bytes) else json.dumps(document).encode()))


@pytest.mark.parametrize(
    ("route", "document", "query"),
    [
        ("render", scene(BOX), {}),
        ("stages/pixel", scene(BOX), {"x": 50, "y": 40}),
        ("bsp/tree", scene(BOX), {"format": "svg"}),
        ("geometry/vectors", {"a": [1, 2], "b": [3, 4]}, {}),
    ],
)
def test_a_link_answers_as_post_does_and_may_be_cached(api, route, document, query):
    posted = api.post(f"/v1/{route}", document, params=query)
    path, query = f"/v1/{route}", query | {"request": link(document)}
    got = api.client.get(path, params=query)
    assert (got.content, got.headers["content-type"]) == (posted.content, posted.headers["content-type"])
    assert (got.headers["cache-control"], posted.headers.get("cache-control")) == ("public, max-age=86400", None)
    tag = api.client.head(path, params=query).headers["etag"]
    for held in (tag, f'"other", W/{tag}', "*"):
        again = api.client.get(path, params=query, headers={"If-None-Match": held})
        assert (again.status_code, again.content, again.headers["etag"]) == (304, b"", tag)
        assert again.headers["cache-control"] == got.headers["cache-control"]
    assert api.client.get(path, params=query, headers={"If-None-Match": '"other"'}).content == got.content


def test_every_route_of_a_stage_or_a_lesson_has_a_link(api):
    paths = api.client.get("/openapi.json").json()["paths"]
    linked = [path for path in paths if path.startswith(("/v1/stages/", "/v1/bsp/", "/v1/geometry/"))]
    assert {tuple(sorted(paths[path])) for path in linked} == {("get", "post")}


@pytest.mark.parametrize(
    ("query", "status", "words"),
    [
        ({}, 422, "'request'"),
        ({"request": ""}, 400, "cut short"),
        ({"request": TEXT.decode()}, 400, "not base64url"),
        ({"request": base64url(TEXT)}, 400, "not zlib"),
        ({"request": base64url(zlib.compress(TEXT)[:-5])}, 400, "cut short"),
        ({"request": base64url(zlib.compress(TEXT) + b"more")}, 400, "after its end"),
        ({"request": link(b"{")}, 400, "JSON"),
        ({"request": link({"scene": {}})}, 422, "/scene/objects"),
        ({"request": link(TEXT), "width": 9}, 422, "Unknown parameter"),
        ({"request": link(TEXT.ljust(2**20 + 1))}, 413, "1,048,576 bytes (VIEWPIPE_MAX_LINK_BYTES)"),
    ],
)
def test_a_bad_link_is_explained_and_not_cached(api, query, status, words):
    response = api.client.get("/v1/render", params=query)
    assert (response.status_code, response.headers.get("cache-control")) == (status, None)
    assert words in response.json()["detail"]


def test_a_link_may_reach_the_limit_and_be_padded(api):
    padded = base64.urlsafe_b64encode(zlib.compress(TEXT.ljust(2**20))).decode()
    assert (
        api.client.get("/v1/render", params={"request": padded}).content == api.post("/v1/render", scene(BOX)).content
    )


def test_post_takes_no_link(api):
    assert "Unknown parameter 'request'" in api.refusal(scene(BOX), f"/v1/render?request={link(TEXT)}")[1]


def test_a_link_needs_the_key_and_is_then_private():
    with serving(api_keys=["sesame"]) as client:
        path = f"/v1/render?request={link(TEXT)}"
        assert client.get(path).status_code == 401
        assert (
            client.get(path, headers={"Authorization": "Bearer sesame"}).headers["cache-control"].startswith("private")
        )


def test_the_client_makes_links(api):
    with Client("http://testserver") as client:
        address = client.link(scene(BOX), "stages/clipped", steps=True)
        with pytest.raises(ValueError, match="too long for a link"):
            client.link(scene({"vertices": np.random.default_rng(0).random((3000, 3))}))
    assert api.client.get(address).json() == api.stage("clipped", scene(BOX), steps=True)
