"""Keys, CORS, metrics, logs and settings."""

import json
import logging
import re

import pytest
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.serving import ROOT
from service.runtime.logs import JsonFormatter
from service.runtime.settings import Settings
from tests.formats import samples
from tests.support.api import Api, serving
from tests.support.scenes import BOX, scene
from tests.support.uploads import form

ORIGIN = {"Origin": "https://app.example"}
PREFLIGHT = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}


@pytest.fixture(scope="module")
def guarded():
    with serving(api_keys="first, second", cors_origins=ORIGIN["Origin"]) as client:
        yield client


@pytest.fixture
def log_lines():
    lines, logger = [], logging.getLogger("viewpipe")
    handler = logging.Handler()
    handler.emit = lambda record: lines.append(JsonFormatter().format(record))
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    yield lines
    logger.removeHandler(handler)
    logger.setLevel(logging.NOTSET)


@pytest.mark.parametrize(
    ("header", "status"),
    [
        ("Bearer first", 200),
        ("bearer  second", 200),
        ("Bearer firs", 401),
        ("Bearer first, second", 401),
        ("Bearer ", 401),
        ("Basic first", 401),
        (b"Bearer \xff", 401),
    ],
)
def test_a_key_must_match(guarded, header, status):
    assert Api(guarded).send("/v1/render", scene(BOX), headers={"Authorization": header}).status_code == status


def test_a_key_may_end_in_any_letter():
    key = "voilà"  # In Latin-1, its last byte is a space.
    with serving(api_keys=key) as client:
        assert client.get("/v1/examples", headers={"Authorization": f"Bearer {key}".encode()}).status_code == 200


def test_every_operation_but_health_needs_a_key_and_the_explorer_knows(guarded):
    schema = guarded.get("/openapi.json").json()
    assert schema["components"]["securitySchemes"]["key"] == {"type": "http", "scheme": "bearer"}
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            response = guarded.request(method, path)
            if path in ("/", "/health"):
                assert (response.status_code, operation.get("security")) == (200, None)
            else:
                assert (response.status_code, response.headers["www-authenticate"]) == (401, "Bearer")
                assert operation["security"] == [{"key": []}]
    assert guarded.get("/docs").status_code == 200


def test_cors_is_off_by_default(api):
    assert "access-control-allow-origin" not in api.post("/v1/render", scene(BOX), headers=ORIGIN).headers


def test_a_listed_origin_may_ask_first_without_a_key_and_read_the_headers(guarded):
    assert guarded.options("/v1/render", headers=ORIGIN | PREFLIGHT).status_code == 200
    assert guarded.options("/v1/render", headers={"Origin": "https://other.example"} | PREFLIGHT).status_code == 400
    headers = guarded.post("/v1/render", headers=ORIGIN).headers
    assert headers["access-control-allow-origin"] == ORIGIN["Origin"]
    assert "Viewpipe-Warnings" in headers["access-control-expose-headers"]


def test_metrics_count_by_route_and_time_the_queue_and_the_stages():
    with serving() as client:
        for _ in range(2):
            Api(client).picture(scene(BOX))
        for name in ("one", "two", "three"):
            client.get(f"/v1/models/{name}")
            client.get(f"/{name}")
        families = text_string_to_metric_families(client.get("/metrics").text)
    values = {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}
    assert {key[1:]: value for key, value in values.items() if key[0] == "viewpipe_requests_total"} == {
        ("POST", "/v1/render", "200"): 2,
        ("GET", "/v1/models/{id}", "404"): 3,
        ("GET", "other", "404"): 3,
    }
    assert values["viewpipe_queue_seconds_count",] == 5
    assert values["viewpipe_stage_seconds_count", "raster"] == 2


def test_a_request_has_one_line_under_its_id(api, log_lines):
    given, made = (
        api.post("/v1/render", scene(BOX), headers={"X-Request-ID": identity}).headers["x-request-id"]
        for identity in ("job-7", 'a "b"')
    )
    assert given == "job-7"
    assert re.fullmatch("[0-9a-f]{32}", made)
    lines = [json.loads(line) for line in log_lines]
    assert [(line["request_id"], line["path"], line["status"]) for line in lines] == [
        (given, "/v1/render", 200),
        (made, "/v1/render", 200),
    ]
    assert {"queue", "parse", "raster", "encode"} <= lines[0]["stages_ms"].keys()


def test_names_stay_text_in_logs_and_headers(api, log_lines):
    name = 'é\u2028\x1b[2J"\r\nSet-Cookie: a=b'
    api.refusal(scene(BOX) | {name: 1})
    api.client.get("/a%0Ab")
    gltf = samples.Gltf(images=[{"uri": name}], textures=[{"source": 0}])
    gltf.primitive["material"] = gltf.add("materials", {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}})
    response = api.client.post("/v1/render/file", files=form({"a.glb": gltf.glb()}))
    assert all(text.isascii() and text.isprintable() for text in (*log_lines, *response.headers.values()))
    assert name in json.loads(log_lines[0])["problem"]
    assert "Set-Cookie" in response.headers["viewpipe-warnings"]


def test_a_fault_of_the_services_own_is_logged_and_not_shown(log_lines):
    with serving() as client:
        client.app.get("/fault")(lambda: {}["secret"])
        response = client.get("/fault")
    assert (response.status_code, response.headers["content-type"]) == (500, "application/problem+json")
    assert "secret" not in response.text
    assert json.loads(log_lines[0])["request_id"] in response.text
    assert "KeyError" in json.loads(log_lines[0])["traceback"]


def test_settings_come_from_the_environment(monkeypatch):
    alone = Settings()
    for name, value in {"WORKERS": "4", "MAX_UNPACKED_BYTES": "1GiB", "API_KEYS": "a,b", "PORT": "tcp://x"}.items():
        monkeypatch.setenv(f"VIEWPIPE_{name}", value)
    settings = Settings()
    assert (settings.limits.max_unpacked_bytes, settings.api_keys) == (2**30, ("a", "b"))
    assert settings.max_work_bytes == alone.max_work_bytes // 4


@pytest.mark.parametrize(("name", "value"), [("WORKERS", "0"), ("MAX_BODY_BYTES", "lots"), ("API_KEYS", " , ")])
def test_a_bad_setting_is_named(monkeypatch, capsys, name, value):
    monkeypatch.setenv(f"VIEWPIPE_{name}", value)
    with pytest.raises(SystemExit):
        Settings.or_exit()
    assert re.fullmatch(f"VIEWPIPE_{name}: .*\n", capsys.readouterr().err)


def test_every_setting_is_documented():
    manual = (ROOT / "docs/operations.md").read_text()
    assert [name for name in Settings.model_fields if f"`VIEWPIPE_{name.upper()}`" not in manual] == []
