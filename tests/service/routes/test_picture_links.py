"""A stored model's picture at an address, and links that are signed in place of a key."""

import base64
import hmac
import logging
import time

import pytest
from typer.testing import CliRunner

from service.cli.commands import cli
from service.runtime.logs import log
from tests.support.api import serving
from tests.support.scenes import BOX, scene
from tests.support.uploads import STL
from viewpipe import Client

KEY = {"Authorization": "Bearer sesame"}
MAKER = Client("http://testserver", "sesame")


@pytest.fixture(scope="module")
def guarded():
    with serving(api_keys=["other", "sesame"]) as client:
        yield client, client.post("/v1/models", content=STL, headers=KEY).json()["id"]


@pytest.fixture
def path(api):
    return f"/v1/models/{api.client.post('/v1/models', content=STL).json()['id']}/picture"


@pytest.mark.parametrize("query", ["", "&view=top&style=edges&format=jpg", "&turntable=2&format=gif"])
def test_it_is_the_picture_of_the_file_route(api, path, query):
    got, posted = (
        api.client.get(f"{path}?size=40{query}"),
        api.client.post(f"/v1/render/file?size=40{query}", content=STL),
    )
    assert (got.status_code, got.content) == (200, posted.content)
    assert got.headers["content-type"] == posted.headers["content-type"]
    assert got.headers["cache-control"] == "public, max-age=3600"
    assert got.headers.get("vary") == (None if "format" in query else "Accept")


def test_a_held_picture_is_neither_read_nor_drawn(api, path, monkeypatch):
    first = api.client.get(f"{path}?size=40&view=top")
    monkeypatch.setattr("service.store.parsed_cache.Models.find", None)
    again = api.client.get(f"{path}?view=TOP&size=40", headers={"If-None-Match": f"W/{first.headers['etag']}"})
    assert (again.status_code, again.content) == (304, b"")
    assert all(again.headers[name] == first.headers[name] for name in ("etag", "cache-control", "vary"))


def test_the_tag_follows_the_options_and_the_format(api, path):
    asked = [("size=40", "*/*"), ("size=41", "*/*"), ("size=40", "image/webp"), ("size=40&color=red", "*/*")]
    assert (
        len({api.client.get(f"{path}?{query}", headers={"Accept": kind}).headers["etag"] for query, kind in asked}) == 4
    )


def test_errors_are_not_cached_and_a_deleted_model_has_no_picture(api, path):
    bad = api.client.get(f"{path}?size=0", headers={"If-None-Match": "*"})
    api.client.delete(path.removesuffix("/picture"))
    gone = api.client.get(path, headers={"If-None-Match": "*"})
    assert [(each.status_code, each.headers.get("cache-control")) for each in (bad, gone)] == [(422, None), (404, None)]
    assert "'size'" in bad.json()["detail"]


def test_a_signed_link_opens_its_picture_until_it_expires(guarded, monkeypatch):
    client, model_id = guarded
    options = {"size": 40, "color": "#f00", "up": (0, 1, 0)}
    plain, link = MAKER.picture_link(model_id, **options), MAKER.picture_link(model_id, expires_in=60, **options)
    keyed, got = client.get(plain, headers=KEY), client.get(link, headers={"Accept": "application/x-npz"})
    assert (client.get(plain).status_code, client.head(link).status_code, got.content) == (401, 200, keyed.content)
    assert keyed.headers["cache-control"].startswith("private")
    assert int(got.headers["cache-control"].removeprefix("public, max-age=")) <= 60
    later = time.time() + 62
    monkeypatch.setattr(time, "time", lambda: later)
    assert (client.get(link).status_code, client.get(link).json()["detail"]) == (401, "The link has expired.")


def test_a_fixed_expiry_gives_the_same_link_whenever_it_is_signed(guarded, monkeypatch):
    client, model_id = guarded
    end = int(time.time()) + 600
    link = MAKER.picture_link(model_id, expires_at=end, size=40)
    monkeypatch.setattr(time, "time", lambda: end - 1)
    flags = ["--key", "sesame", "--expires-at", str(end)]
    assert CliRunner().invoke(cli, ["sign", MAKER.picture_link(model_id, size=40), *flags]).stdout.strip() == link
    assert client.get(link).headers["cache-control"] == "public, max-age=1"
    for expiry in ({"expires_at": 600}, {"expires_at": end * 1000}, {"expires_at": end, "expires_in": 9}):
        with pytest.raises(ValueError, match="the moment when"):
            MAKER.link(scene(BOX), **expiry)
    monkeypatch.setattr(time, "time", lambda: end)
    assert client.get(link).status_code == 401


def test_it_opens_nothing_else(guarded):
    client, model_id = guarded
    link = MAKER.picture_link(model_id, expires_in=60, size=40)
    edits = [("size=40", "size=41"), ("size=40&", ""), ("?", "?view=top&"), ("expires=", "expires=1"), ("/picture", "")]
    edits += [(model_id, "0" * 64), ("signature=", "signature=%C3%A9"), ("&signature", "&size=41&signature")]
    assert {client.get(link.replace(*edit)).status_code for edit in edits} == {401}
    assert {client.request(method, link).status_code for method in ("POST", "DELETE")} == {401}
    assert client.request("GET", link, content=b"more").status_code == 401
    assert client.get(Client("testserver", "guess").picture_link(model_id, expires_in=60)).status_code == 401


def test_the_manuals_recipe_makes_a_signature(guarded):
    client, model_id = guarded
    address = f"/v1/models/{model_id}/picture?expires=4000000000&size=40"
    signature = base64.urlsafe_b64encode(hmac.digest(b"other", address.encode(), "sha256")).decode().rstrip("=")
    assert client.get(f"{address}&signature={signature}").status_code == 200


def test_requests_in_links_are_signed_too_and_open_where_no_keys_are_set(guarded, api):
    for route in ("render", "stages/culled"):
        link = MAKER.link(scene(BOX), route, expires_in=60)
        assert (
            guarded[0].get(link).content == api.client.get(link).content == api.post(f"/v1/{route}", scene(BOX)).content
        )


def test_the_signature_stays_out_of_the_log(guarded, caplog, monkeypatch):
    client, model_id = guarded
    link = MAKER.picture_link(model_id, expires_in=60, size=40)
    monkeypatch.setattr(log, "handlers", [caplog.handler])
    with caplog.at_level(logging.DEBUG, log.name):
        assert [client.get(each).status_code for each in (link, link.replace("size", "side"))] == [200, 401]
    lines = [str(vars(record)) for record in caplog.records if record.name == log.name]
    assert len(lines) >= 2
    assert link.rpartition("=")[2] not in "".join(lines)


def test_the_command_signs_links_and_only_links(guarded):
    client, model_id = guarded

    def sign(*arguments):
        return CliRunner().invoke(cli, ["sign", *arguments], env={"VIEWPIPE_KEY": "sesame"})

    path = f"/v1/models/{model_id}/picture?size=40"
    renewed = sign(sign(f"https://example.org/3d{path}").stdout.strip(), "--expires-in", "9").stdout.strip()
    assert client.get(renewed.removeprefix("https://example.org/3d")).status_code == 200
    for arguments in ([f"/v1/models/{model_id}"], [f"{path}&color=#f00"], [path, "--expires-in", "0"]):
        refused = sign(*arguments)
        assert (refused.exit_code, refused.stdout) == (1, "")
    with pytest.raises(ValueError, match="has a key"):
        Client().picture_link(model_id, expires_in=60)
