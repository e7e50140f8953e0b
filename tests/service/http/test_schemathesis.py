"""Requests made from the served schema: none may give a 500, or an answer that the schema does not allow."""

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, reject, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.errors import InvalidSchema
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from benchmarks.serving import running
from service.app import create_app

pytestmark = pytest.mark.process

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
# Low, so that whatever is generated is soon done or refused.
LIMITS = {"max_pixels": 500_000, "max_triangles": 20_000, "max_frames": 12}
EXAMPLES = {"/v1/render": 12, "/v1/render/frames": 5}
PATHS = create_app().openapi()["paths"]
# These take the document of /v1/render. It is slow to generate, so each one that is made goes to them all.
SHARING = [path for path in PATHS if path.startswith(("/v1/stages/", "/v1/bsp/"))]
# Invalid scenes are slower still to generate, and go to /v1/render/frames alone.
CASES = [
    (path, method, mode)
    for path in PATHS
    for method in PATHS[path]
    for mode in GenerationMode
    if path not in SHARING and (mode == GenerationMode.POSITIVE or (method == "post" and path != "/v1/render"))
]


@pytest.fixture(scope="module")
def served_schema():
    with running(**LIMITS) as service:
        yield schemathesis.openapi.from_url(f"{service.url}/openapi.json")


@st.composite
def cases(draw, strategy, mode):
    try:
        return draw(strategy)
    except InvalidSchema:
        if mode == GenerationMode.POSITIVE:
            raise
        reject()  # Invalid requests come from a mutated schema, and some mutations allow no value at all.


@pytest.mark.parametrize(("path", "method", "mode"), CASES)
def test_answers_keep_to_the_schema(served_schema, path, method, mode):
    @given(cases(served_schema[path][method].as_strategy(generation_mode=mode), mode))
    # Shrinking a failing scene takes many minutes, so it is reported as it was found.
    @settings(max_examples=EXAMPLES.get(path, 15), phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    def check(case):
        case.call_and_validate(checks=CHECKS)
        for other in SHARING if path == "/v1/render" else ():
            query = {"x": 0, "y": 0} if other.endswith("pixel") else {}
            same = served_schema[other]["post"].Case(body=case.body, media_type=case.media_type, query=query)
            same.call_and_validate(checks=CHECKS)

    check()
