"""What the schema promises its readers: people in the explorer, and client generators."""

import json
import shutil
import subprocess
from pathlib import Path

import jsonschema_rs
import pytest

from service.app import create_app
from tests.support.listening import listening
from tests.support.scenes import village

SCHEMA = create_app().openapi()
OPERATIONS = {
    (method.upper(), path): operation
    for path, methods in SCHEMA["paths"].items()
    for method, operation in methods.items()
}
GENERATED_CLIENT_USER = """
import json, sys
from viewpipe_client import Client
from viewpipe_client.api.pictures import render
from viewpipe_client.api.stages import matrices_stage
from viewpipe_client.models import RenderRequest

client, request = Client(sys.argv[1]), RenderRequest.from_dict(json.load(sys.stdin))
assert matrices_stage.sync(client=client, body=request).objects[2].name == "tower"
sys.stdout.buffer.write(render.sync_detailed(client=client, body=request).content)
"""


def fits(schema, document):
    jsonschema_rs.validate(schema | {"components": SCHEMA["components"]}, document)


def bodies(operation):
    """Each example of the media type that the explorer shows first."""
    if "requestBody" not in operation:
        return [None]
    content = next(iter(operation["requestBody"]["content"].values()))
    named = [
        SCHEMA["components"]["examples"][each["$ref"].rpartition("/")[2]] if "$ref" in each else each
        for each in content["examples"].values()
    ]
    for example in named:
        assert example["summary"]
        fits(content["schema"], example["value"])
    return [each["value"] if isinstance(each["value"], str) else json.dumps(each["value"]) for each in named]


def send(client, method, path, body):
    required = [each for each in OPERATIONS[method, path].get("parameters", []) if each["required"]]
    values = {each["name"]: next(iter(each["examples"].values()))["value"] for each in required}
    query = {each["name"]: values[each["name"]] for each in required if each["in"] == "query"}
    return client.request(method, path.format(**values), params=query, content=body)


@pytest.mark.parametrize(("method", "path"), OPERATIONS)
def test_each_example_works_unedited_and_its_answer_is_of_the_declared_type(api, method, path):
    operation = OPERATIONS[method, path]
    if "{id}" in path:
        send(api.client, "POST", "/v1/models", bodies(OPERATIONS["POST", "/v1/models"])[0])
    for body in bodies(operation):
        response = send(api.client, method, path, body)
        assert response.is_success, response.text[:300]
        declared = operation["responses"][str(response.status_code)]
        assert all(name in response.headers for name in declared.get("headers", ()))
        if response.content:
            media_type = response.headers["content-type"].partition(";")[0]
            schema = declared["content"][media_type]["schema"]
            if media_type == "application/json":
                fits(schema, response.json())
                assert len(response.content) < 100_000, "The explorer takes too long to show this."


def test_each_route_has_a_summary_a_described_tag_and_its_errors():
    tags = {tag["name"] for tag in SCHEMA["tags"]}
    for (method, path), operation in OPERATIONS.items():
        assert " " in operation["summary"]
        assert set(operation["tags"]) <= tags
        errors = {status: each for status, each in operation["responses"].items() if status >= "400"}
        assert method != "POST" or {"400", "413", "422", "429", "503"} <= errors.keys(), path
        assert all(list(each["content"]) == ["application/problem+json"] for each in errors.values()), path


@pytest.mark.process
def test_a_generated_client_draws_the_same_picture(api, tmp_path):
    generator = Path(shutil.which("openapi-python-client") or pytest.skip("needs openapi-python-client")).resolve()
    (tmp_path / "openapi.json").write_text(json.dumps(SCHEMA))
    (tmp_path / "config.json").write_text('{"post_hooks": []}')  # Tidying the code only takes time.
    command = [generator, "generate", "--path", "openapi.json", "--config", "config.json", "--meta", "none"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    made = {file.stem for file in tmp_path.glob("viewpipe_client/api/*/*.py")}
    assert made >= {operation["operationId"] for operation in OPERATIONS.values()}
    with listening() as url:
        command = [generator.with_name("python"), "-c", GENERATED_CLIENT_USER, url]
        done = subprocess.run(command, cwd=tmp_path, input=json.dumps(village()).encode(), capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert done.stdout == api.post("/v1/render", village()).content
