"""No field is accepted and then ignored: each one changes the answer, and has the default that the schema states."""

import re

import pytest

from service.app import create_app
from tests.support.fields import MODELS, ROWS

SCHEMA = create_app().openapi()
COMPONENTS = SCHEMA["components"]["schemas"]
POSTS = {path: methods["post"] for path, methods in SCHEMA["paths"].items() if "post" in methods}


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
        return response.content

    return content_of


def test_every_field_of_the_schema_has_a_row():
    # A `type` chooses the model, and has no other value within it.
    accepted = {(owner, name) for owner, fields in FIELDS.items() for name in fields if name != "type"}
    assert {(row.owner, name) for row in ROWS for name in row.changes} == accepted


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row.owner}:{','.join(row.changes)}")
def test_another_value_changes_the_answer_and_the_stated_default_does_not(answer, row):
    usual, fields = answer(row), FIELDS[row.owner]
    assert [name for name, value in row.changes.items() if answer(row, **{name: value}) == usual] == []
    defaults = {name: field["default"] for name, field in fields.items() if field.get("default") is not None}
    assert answer(row, **defaults | row.part) == usual
