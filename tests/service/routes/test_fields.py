"""No field is accepted and then ignored: each one changes the answer, and has the default that the schema states."""

import json
import re

import pytest

from service.app import create_app
from tests.support.api import changed
from tests.support.fields import MODELS, ROWS
from tests.support.scenes import BOX, scene

SCHEMA = create_app().openapi()
COMPONENTS = SCHEMA["components"]["schemas"]
POSTS = {path: methods["post"] for path, methods in SCHEMA["paths"].items() if "post" in methods}
SPHERE = {"type": "sphere"}
BALL = scene(SPHERE)
WINDOW = {"left": -1, "right": 1, "bottom": -1, "top": 1}


def idle_in(response):
    warnings = json.loads(response.headers.get("Viewpipe-Warnings", "[]"))
    return [warning.split()[0] for warning in warnings if "has no effect" in warning]


def models_within(schema, found):
    for name in set(re.findall(r"#/components/schemas/(\w+)", str(schema))) - found.keys():
        found[name] = COMPONENTS[name]["properties"]
        models_within(COMPONENTS[name], found)
    return found


FIELDS = models_within([operation["requestBody"] for operation in POSTS.values()], {}) | {
    path: {each["name"]: each["schema"] for each in operation.get("parameters", [])}
    for path, operation in POSTS.items()
}


@pytest.fixture(scope="module")
def answer(api):
    for text in MODELS:
        api.client.post("/v1/models", content=text).raise_for_status()

    def content_of(row, **changes):
        response = row.call(row.part | changes).send(api.client)
        assert response.status_code == 200, response.text
        assert idle_in(response) == []
        return response.content

    return content_of


def test_every_field_of_the_schema_has_a_row():
    # A `type` chooses the model, and has no other value within it.
    accepted = {(owner, name) for owner, fields in FIELDS.items() for name in fields if name != "type"}
    accepted.remove(("Rotate2D", "axis"))  # Nor has this.
    assert {(row.owner, name) for row in ROWS for name in row.changes} == accepted


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row.owner}:{','.join(row.changes)}")
def test_another_value_changes_the_answer_and_the_stated_default_does_not(answer, row):
    usual, fields = answer(row), FIELDS[row.owner]
    assert [name for name, value in row.changes.items() if answer(row, **{name: value}) == usual] == []
    defaults = {name: field["default"] for name, field in fields.items() if field.get("default") is not None}
    assert answer(row, **defaults | row.part) == usual


@pytest.mark.parametrize(
    ("request_", "section", "defaults"),
    [
        (BALL, "camera", {"orbit": {"azimuth": 35, "elevation": 25}, "up": [0, 1, 0], "projection": {"fov_y": 40}}),
        (BALL, "scene", {"objects": [{"mesh": SPHERE, "material": {"metallic": 0, "roughness": 0.5, "opacity": 1}}]}),
        (BALL | {"camera": {"position": [0, 0, 0.1]}}, "pipeline", {"cull": "back"}),
        (BALL | {"pipeline": {"style": "wireframe"}}, "pipeline", {"cull": "none"}),
        (BALL | {"pipeline": {"style": "points"}}, "pipeline", {"cull": "none"}),
        (
            BALL | {"pipeline": {"clip_planes": [{"point": [0, 0, 0], "normal": [0, 0, -1]}]}},
            "pipeline",
            {"cull": "none"},
        ),
    ],
)
def test_defaults_that_the_schema_gives_only_in_words(api, request_, section, defaults):
    assert (api.picture(changed(request_, **{section: defaults})) == api.picture(request_)).all()


@pytest.mark.parametrize(
    ("context", "section", "name", "value"),
    [
        (
            {"camera": {"view_matrix": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, -3], [0, 0, 0, 1]]}},
            "camera",
            "up",
            [1, 0, 0],
        ),
        ({"pipeline": {"visibility": "none"}}, "pipeline", "painter_key", "nearest"),
        ({"pipeline": {"style": "points"}}, "pipeline", "edge_angle", 40),
        ({}, "pipeline", "edge_color", "red"),
        ({}, "pipeline", "caps", True),
        ({}, "pipeline", "cap_color", "red"),
        ({}, "pipeline", "hidden_edges", "dashed"),
        ({"pipeline": {"style": "edges"}}, "pipeline", "silhouette_width", 3),
        ({}, "image", "millimeters_per_unit", 3),
        ({"image": {"sheet": "third_angle"}}, "camera", "target", [0, 1, 0]),
        ({}, "pipeline", "line_algorithm", "dda"),
        ({"image": {"samples": 1, "format": "svg"}}, "pipeline", "line_algorithm", "dda"),
        ({"pipeline": {"shading": "unlit"}}, "scene", "lights", [{"type": "ambient"}]),
        ({"image": {"format": "svg"}}, "image", "samples", 16),
        ({"image": {"format": "npz"}}, "image", "buffer", "depth"),
        ({"image": {"width": 50}}, "image", "fit", "contain"),
        ({"camera": {"projection": {"type": "intrinsics", "fx": 90}}}, "image", "pixel_aspect", 2),
        ({"camera": {"projection": {"type": "orthographic", **WINDOW}}}, "image", "pixel_aspect", 2),
    ],
)
def test_a_field_that_other_fields_leave_idle_is_warned_of(api, context, section, name, value):
    without = changed(scene(BOX, {"vertices": [[-1, 0, 0], [1, 0.7, 1]], "lines": [[0, 1]], "points": [0]}), **context)
    request = changed(without, **{section: {name: value}})
    assert api.post("/v1/render", request).content == api.post("/v1/render", without).content
    assert idle_in(api.post("/v1/render", request)) == [f"{section}.{name}"]


@pytest.mark.parametrize(
    ("packing", "fields", "name"),
    [
        ("zip", {"camera": {"orbit": "top"}}, "camera"),
        ("sheet", {"fps": 25}, "fps"),
        ("gif", {"columns": 2}, "columns"),
        ("apng", {"image": {"width": 100, "height": 100, "palette": 4}}, "image.palette"),
        ("gif", {"image": {"width": 100, "height": 100, "format": "jpeg"}}, "image.format"),
    ],
)
def test_so_is_one_that_frames_leave_idle(api, packing, fields, name):
    without = scene(BOX) | {"cameras": [{}, {"orbit": "left"}]}
    usual, found = (api.post("/v1/render/frames", each, params={"as": packing}) for each in (without, without | fields))
    assert found.content == usual.content
    assert (idle_in(usual), idle_in(found)) == ([], [name])


@pytest.mark.parametrize("path", POSTS)
def test_an_unknown_query_parameter_is_refused(api, path):
    assert "Unknown parameter 'flavour'" in api.refusal(scene(BOX), f"{path}?flavour=9")[1]


@pytest.mark.parametrize(("target", "name"), [("stages/clipped?step=true", "steps"), ("render/file?widht=9", "width")])
def test_a_misspelt_parameter_is_told_the_nearest_name(api, target, name):
    assert f'Did you mean "{name}"?' in api.refusal(scene(BOX), f"/v1/{target}")[1]
