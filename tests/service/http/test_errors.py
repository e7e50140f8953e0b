"""Errors point into the request, and say how to mend it."""

import json

import pytest

from tests.support.api import Api, serving
from tests.support.scenes import BOX, from_origin, painted, scene, square

MESH = "/scene/objects/0/mesh"
LONG = "x" * 100_000


@pytest.mark.parametrize(
    ("request_", "pointer", "advice"),
    [
        ([], "", "JSON object"),
        ({}, "/scene", "required"),
        ({"scene": {"object": []}}, "/scene/object", 'Did you mean "objects"'),
        (scene(BOX, image={"widht": 3}), "/image/widht", 'Did you mean "width"'),
        (scene(BOX, image={"width": 0}), "/image/width", "at least 1"),
        (scene(BOX, image={"samples": 8}), "/image/samples", "1, 4, 16"),
        (scene(BOX, image={"viewport": [50, 0, 60, 10]}), "/image/viewport", "inside"),
        (scene(BOX, image={"palette": 8, "format": "jpeg"}), "/image/palette", "PNG"),
        (scene(BOX, image={"width": 9000, "height": 9000}), "/image", "VIEWPIPE_MAX_PIXELS"),
        (scene({"type": "cube"}), f"{MESH}/type", "box"),
        (scene({"type": "sphere", "raduis": 1}), f"{MESH}/raduis", 'Did you mean "radius"'),
        (scene({"type": "sphere", "segments": 8000}), "/scene/objects", "VIEWPIPE_MAX_TRIANGLES"),
        (scene({"mesh": "hous"}, meshes={"house": BOX}), MESH, "'house'"),
        (scene(meshes={"a/b": {"type": "box", "size": -1}}), "/scene/meshes/a~1b/size", "above 0"),
        (scene(square() | {"faces": [[0, 1, 2], [1, 4, 2]]}), f"{MESH}/faces/1/1", "index_base"),
        (scene(square() | {"index_base": 1e29}), f"{MESH}/index_base", "one of: 0, 1"),
        (scene(BOX, image={"samples": -1e19}), "/image/samples", "1, 4, 16"),
        (scene(square() | {"index_base": 1}), f"{MESH}/faces/0/0", "index_base"),
        (scene(square() | {"faces": [[0, 1.5, 2]]}), f"{MESH}/faces/0/1", "whole"),
        (scene(square() | {"faces": [[0, 1]]}), f"{MESH}/faces/0", "at least 3"),
        (scene(square() | {"normals": [[0, 0, 1]]}), f"{MESH}/normals", "each vertex"),
        (scene({"vertices": [[0, 0, 0], [1, "2", 0]]}), f"{MESH}/vertices/1/1", "number"),
        (scene({"vertices": [[0, 0]]}), f"{MESH}/vertices/0", "3 numbers"),
        (scene({"vertices": [[1, 0, 0, 0]]}), f"{MESH}/vertices/0", "infinity"),
        (scene(painted(BOX, [255, 0, 0])), "/scene/objects/0/material/color/0", "0..1"),
        (scene(painted(BOX, "reddish")), "/scene/objects/0/material/color", "CSS"),
        (
            scene(painted(BOX, "red", {"type": "rotate", "axis": [0, 0, 0], "angle": 1})),
            "/scene/objects/0/transform/0/axis",
            "zero",
        ),
        (
            scene(painted(BOX, "red", {"type": "rotate", "axis": "x", "angle": "1 turn"})),
            "/scene/objects/0/transform/0/angle",
            "degrees",
        ),
        (scene(painted(BOX, "red", *[{"type": "scale", "by": 1e29}] * 12)), "/scene/objects/0/transform", "infinity"),
        (
            scene({"children": [{"mesh": {"type": "cone", "height": 0}}]}),
            "/scene/objects/0/children/0/mesh/height",
            "above 0",
        ),
        (scene(BOX, lights=[{"type": "directional"}]), "/scene/lights/0/direction", "required"),
        (scene(BOX, camera=from_origin(near=-2, far=-10)), "/camera/projection/near", "positive distances"),
        (scene(BOX, camera={"position": [1, 2, 3], "target": [1, 2, 3]}), "/camera/target", "own position"),
        (scene(BOX, camera={"position": [1, 2, 3], "orbit": "top"}), "/camera/position", "not both"),
        (scene(BOX, pipeline={"shading": "gourad"}), "/pipeline/shading", 'Did you mean "gouraud"'),
    ],
)
def test_invalid_requests(api, request_, pointer, advice):
    found, detail = api.refusal(request_)
    assert found == pointer
    assert advice in detail


@pytest.mark.parametrize(
    "request_",
    [
        scene(BOX, image={LONG: 1}),
        scene(meshes={LONG: {LONG: 1}}),
        scene({"mesh": LONG}),
        scene(BOX, pipeline={"visibility": "bsp", "bsp": {"splitters": [LONG]}}),
    ],
    ids=["field", "key", "mesh", "splitter"],
)
def test_an_error_repeats_only_the_start_of_a_long_name(api, request_):
    response = api.send("/v1/render", request_)
    assert response.status_code == 422
    assert LONG[:80] + "..." in response.text
    assert LONG[:81] not in response.text


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        (b'{"scene":\n  {oops}}', "line 2, column 4"),
        (b"", "empty"),
        (b'{"a": NaN}', "column 7"),
        (b'{"\xc3\xa9": -Infinity}', "no NaN or infinity"),
        (b"// mine\n{}", "reads '// mine'. JSON has no comments"),
        (b"```json\n{}\n```", "Markdown"),
        (b"{'scene': 1}", "double quotes"),
        (b'{\n"caf\xe9": 1}', "0xe9 in line 2 is not UTF-8"),
        (b"\xff\xfe\x00", "not JSON"),
    ],
)
def test_a_body_that_is_not_json(api, body, advice):
    response = api.client.post("/v1/render", content=body)
    assert (response.status_code, response.json()["status"]) == (400, 400)
    assert advice in response.json()["detail"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_json_in_other_encodings(api, encoding):
    response = api.client.post("/v1/render", content=json.dumps(scene(BOX)).encode(encoding))
    assert response.content == api.post("/v1/render", scene(BOX)).content


def test_deep_nesting_is_refused(api):
    body = '{"scene": {"objects": [' + '{"children": [' * 400 + "]}" * 400 + "]}}"
    assert api.client.post("/v1/render", content=body).status_code == 422


@pytest.mark.parametrize(("method", "path", "status"), [("PUT", "/v1/render", 405), ("POST", "/v1/rendr", 404)])
def test_a_wrong_route_is_a_problem_document_too(api, method, path, status):
    response = api.client.request(method, path)
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")


def test_limits_are_settings():
    with serving(max_body_bytes=300, max_answer_items=10) as client:
        api = Api(client)
        assert "VIEWPIPE_MAX_BODY_BYTES" in api.refusal(scene(*[BOX] * 20), status=413)[1]
        assert "VIEWPIPE_MAX_ANSWER_ITEMS" in api.refusal(scene(BOX), "/v1/stages/world-space")[1]
