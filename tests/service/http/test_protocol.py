"""What RFC 9110 asks of methods and headers, on a real connection."""

import json
from http.client import HTTPConnection

import httpx
import pytest

from tests.support.listening import listening
from tests.support.scenes import BOX, scene
from tests.support.uploads import STL

REQUEST = json.dumps(scene(BOX))


@pytest.fixture(scope="module")
def client():
    with listening() as url, httpx.Client(base_url=url, trust_env=False) as client:
        yield client


def test_head_answers_as_get_does_but_for_the_body(client):
    model = client.post("/v1/models", content=STL).headers["location"]
    # On one connection, where a body after HEAD would be taken for the next answer.
    connection = HTTPConnection(client.base_url.netloc.decode())
    for path in ("/", "/playground/main.js", "/docs", "/health", "/v1/examples", model, "/v1/models/none"):
        connection.request("HEAD", path)
        head = connection.getresponse()
        assert head.read() == b""
        connection.request("GET", path)
        get = connection.getresponse()
        assert (head.status, head.headers["content-type"]) == (get.status, get.headers["content-type"])
        assert int(head.headers["content-length"]) == len(get.read())
    connection.close()
    assert client.head("/metrics").status_code == 200
    assert 'method="HEAD",route="/v1/models/{id}",status="200"' in client.get("/metrics").text


@pytest.mark.parametrize(
    ("method", "path", "allowed"),
    [
        ("PUT", "/v1/models/any", "DELETE, GET, HEAD"),
        ("PUT", "/v1/render", "GET, HEAD, POST"),
        ("HEAD", "/v1/render/frames", "POST"),
        ("POST", "/health", "GET, HEAD"),
        ("POST", "/static-offline-docs/swagger-ui.css", "GET, HEAD"),
    ],
)
def test_allow_lists_every_method_of_the_path(client, method, path, allowed):
    response = client.request(method, path)
    assert (response.status_code, response.headers["allow"]) == (405, allowed)


@pytest.mark.parametrize(("path", "body"), [("/v1/render", REQUEST), ("/v1/render/file", STL)], ids=["scene", "file"])
def test_every_line_of_accept_is_read(client, path, body):
    response = client.post(path, content=body, headers=[("Accept", "image/png;q=0.5"), ("Accept", "image/jpeg")])
    assert response.headers["content-type"] == "image/jpeg"


@pytest.mark.parametrize("encodings", [["br"], ["identity", "br"]])
def test_an_unknown_encoding_is_answered_with_the_known_one(client, encodings):
    response = client.post("/v1/render", content=REQUEST, headers=[("Content-Encoding", each) for each in encodings])
    assert (response.status_code, response.headers["accept-encoding"]) == (415, "gzip")


def test_an_unknown_file_format_is_not_blamed_on_the_encoding(client):
    response = client.post("/v1/render/file", content=b"\x89PNG\r\n\x1a\n" + bytes(100))
    assert (response.status_code, response.headers.get("accept-encoding")) == (415, None)


@pytest.mark.parametrize("body", [REQUEST, "{"], ids=["picture", "refusal"])
def test_the_shortcut_answers_as_fastapis_routing_does(client, body):
    # A query, even one that says nothing, takes the usual way.
    short, usual = (client.post(path, content=body) for path in ("/v1/render", "/v1/render?&"))
    assert (short.status_code, short.content) == (usual.status_code, usual.content)
    assert short.headers.keys() == usual.headers.keys()
