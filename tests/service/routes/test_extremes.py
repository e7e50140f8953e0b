"""Numbers and shapes at the edge of what is valid. Each gets an answer or a refusal, and numpy warns of nothing."""

import json

import pytest

from tests.support.fields import MODELS, ROWS
from tests.support.rows import Call
from tests.support.scenes import BOX, moved, painted, polygon, scene

ALGORITHMS = ("zbuffer", "painter", "newell", "bsp", "warnock", "none")
STAGES = ("matrices", "world-space", "camera-space", "screen-space", "clipped", "culled", "warnock", "raster")
# The smallest float, one whose square is 0, one that is 0 as a float32, the largest allowed, and one past that.
EXTREMES = (0, 5e-324, 1e-300, 1e-50, -1e30, 1e30, 1e300)


def scaled(by):
    return painted(BOX, "red", {"type": "scale", "by": by})


AWKWARD = {
    "nothing": [{"vertices": []}],
    "no size": [scaled(0)],
    "tiny": [scaled(1e-300)],
    "huge": [scaled(1e30)],
    "flat": [scaled([1, 0, 1]), scaled([1, 1e-300, 1])],
    "a needle": [scaled([1e30, 1e-30, 1e-30])],
    "tiny beside huge": [scaled(1e-20), scaled(1e20)],
    "far away": [painted(BOX, "red", moved(1e29, 0, 0))],
    "faces with no area": [BOX, polygon((0, 0), (0, 0), (0, 0)), polygon((0, 0), (1, 1), (2, 2), (3, 3))],
    "a face that crosses itself": [polygon((0, 0), (1, 1), (1, 0), (0, 1))],
    "one face many times": [polygon((0, 0), (1, 0), (0, 1))] * 20,
    "a line of no length": [{"vertices": [[1, 1, 1], [1, 1, 1]], "lines": [[0, 1]]}],
}
TOO_FINE_TO_FRAME = ("tiny", "far away")
GIVEN_CAMERA = {"position": [1, 2, 3], "target": [0, 0, 0], "projection": {"near": 1, "far": 1e30}}


def with_a_number_replaced(value, extreme):
    """Each version of a value in which one number, the first of a list or all of a list is the extreme."""
    if isinstance(value, dict):
        yield from (value | {name: each} for name in value for each in with_a_number_replaced(value[name], extreme))
    elif isinstance(value, list | tuple) and value:
        yield from ([each, *value[1:]] for each in with_a_number_replaced(value[0], extreme))
        if isinstance(value[0], int | float):
            yield [extreme] * len(value)
    elif isinstance(value, int | float):
        yield extreme


@pytest.mark.parametrize("name", TOO_FINE_TO_FRAME)
def test_a_scene_that_floats_cannot_frame_is_refused(api, name):
    assert api.refusal(scene(*AWKWARD[name]))[0] == "/camera"


@pytest.mark.parametrize("name", AWKWARD)
def test_every_route_and_algorithm_answers_for_an_awkward_scene(api, name):
    camera = GIVEN_CAMERA if name in TOO_FINE_TO_FRAME else {}

    def request(**pipeline):
        return scene(*AWKWARD[name], camera=camera, pipeline=pipeline, image={"width": 16, "height": 12})

    calls = [Call(f"/v1/stages/{stage}", request()) for stage in STAGES]
    calls += [Call("/v1/bsp/tree", request()), Call("/v1/bsp/traversal", request())]
    calls += [Call("/v1/render/frames", request() | {"turntable": {"frames": 2}}, {"as": "gif"})]
    drawing = request(style="edges", section="x", hidden_edges="dashed")
    calls += [Call(f"/v1/stages/{stage}", drawing) for stage in STAGES]
    for image in ({"format": "npz"}, {"format": "svg"}, {"sheet": "first_angle"})[: 2 if camera else 3]:
        calls.append(Call("/v1/render", drawing | {"image": drawing["image"] | image}))
    for visibility in ALGORITHMS:
        options = request(visibility=visibility, style="edges", cull="none")
        calls += [
            Call("/v1/render", options | {"image": options["image"] | {"format": each}}) for each in ("npz", "svg")
        ]
        calls += [Call("/v1/stages/draw-order", options), Call("/v1/stages/pixel", options, {"x": 8, "y": 6})]
    assert [(call.path, call.body["pipeline"]) for call in calls if call.send(api.client).status_code != 200] == []


@pytest.mark.parametrize("extreme", EXTREMES)
def test_every_numeric_field_takes_an_extreme_or_refuses_it(api, extreme):
    for text in MODELS:
        api.client.post("/v1/models", content=text)
    for row in ROWS:
        for change in with_a_number_replaced(row.changes, extreme):
            altered = {name: value for name, value in change.items() if value is not row.changes[name]}
            response = row.call(row.part | altered).send(api.client)
            assert response.status_code in (200, 422), f"{row.owner} {json.dumps(altered)}"
