"""Requests made from the served schema: none may give a 500, or an answer that the schema does not allow."""

import pytest
import schemathesis
from hypothesis import HealthCheck, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from benchmarks.serving import running

pytestmark = pytest.mark.process

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
# Low, so that whatever is generated is soon done or refused.
LIMITS = {"max_pixels": 500_000, "max_triangles": 20_000, "max_frames": 12}


@pytest.fixture(scope="module")
def served_schema():
    # Walking every boundary of the scene's schema again for each route would take many minutes.
    config = schemathesis.Config.from_dict({"seed": 1, "phases": {"coverage": {"enabled": False}}})
    with running(**LIMITS) as service:
        yield schemathesis.openapi.from_url(f"{service.url}/openapi.json", config=config)


schema = schemathesis.pytest.from_fixture("served_schema")


@schema.parametrize()
@settings(max_examples=10, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
def test_answers_keep_to_the_schema(case):
    case.call_and_validate(checks=CHECKS)
