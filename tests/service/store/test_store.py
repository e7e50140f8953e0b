"""The model store on its disk, and the cache in front of it."""

import errno
import gc
import hashlib
import json
import os
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

import renderer
from service.runtime.settings import Settings
from service.store.folder import Store, StoreFormatError, id_of
from service.store.parsed_cache import Models
from tests.formats import samples
from tests.support.api import Api, serving
from tests.support.scenes import scene
from tests.support.uploads import STL, form, model

ID = hashlib.sha256(STL).hexdigest()
# One block for the file, and one for its manifest.
SIZE = 2 * 4096


def numbered(number):
    return samples.stl_binary(b"%d" % number)


def upload(client, content=STL):
    return client.post("/v1/models", content=content)


def test_the_layout_is_format_1(tmp_path):
    with serving(data_dir=tmp_path) as client:
        client.post("/v1/models", files=form({"../part.stl": STL}))
    folder = tmp_path / "models" / ID
    assert (tmp_path / "format").read_text() == "1\n"
    assert {file.name for file in folder.iterdir()} == {ID, "manifest.json"}
    assert (folder / ID).read_bytes() == STL
    listed = {"files": [{"name": "../part.stl", "sha256": ID, "size": len(STL)}]}
    assert json.loads((folder / "manifest.json").read_text()) == listed


def test_a_folder_of_another_format_is_left_alone(tmp_path):
    (tmp_path / "format").write_text("2\n")
    with pytest.raises(StoreFormatError, match="format '2'"):
        Store(tmp_path, SIZE)


def test_services_that_share_a_folder_share_uploads_and_deletions(tmp_path):
    with serving(data_dir=tmp_path) as first, serving(data_dir=tmp_path) as second:
        upload(first)
        Api(second).picture(scene(model(ID)))
        first.delete(f"/v1/models/{ID}")
        Api(second).refusal(scene(model(ID)), status=404)


def test_a_full_store_evicts_nothing_and_has_room_after_a_deletion():
    with serving(max_store_bytes=2 * SIZE) as client:
        assert [upload(client, content).status_code for content in (STL, numbered(1), STL)] == [201] * 3
        refusal = upload(client, numbered(2))
        assert refusal.status_code == 507
        assert "VIEWPIPE_MAX_STORE_BYTES" in refusal.json()["detail"]
        assert client.delete(f"/v1/models/{ID}").status_code == 204
        assert upload(client, numbered(2)).status_code == 201


def test_writers_at_once_keep_to_the_quota(tmp_path):
    def write(number):
        files = {"": numbered(number % 12)}
        try:
            Store(tmp_path, 5 * SIZE).write(id_of(files), files)
        except renderer.RequestError:
            return None
        return id_of(files)

    with ThreadPoolExecutor(8) as threads:
        written = set(threads.map(write, range(36))) - {None}
    assert len(written) == 5
    assert {folder.name for folder in (tmp_path / "models").iterdir()} == written


@pytest.mark.parametrize("failing_write", range(5))
def test_a_full_disk_gives_507_and_leaves_nothing(tmp_path, monkeypatch, failing_write):
    writes = iter(range(100))

    def fsync(_):
        if next(writes) >= failing_write:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with serving(data_dir=tmp_path) as client:
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", fsync)
            refusal = upload(client)
        assert refusal.status_code == 507
        assert "disk is full" in refusal.json()["detail"]
        assert [*(tmp_path / "models").iterdir(), *(tmp_path / "staging").iterdir()] == []
        assert upload(client).status_code == 201


def test_a_service_without_a_writable_folder_still_draws_files(tmp_path):
    (tmp_path / "file").touch()
    with serving(data_dir=tmp_path / "file" / "data") as client:
        assert client.post("/v1/render/file", content=STL).status_code == 200
        assert upload(client).status_code == 507


@pytest.mark.parametrize("victim", [ID, "manifest.json"])
def test_a_damaged_model_is_unknown_until_it_is_uploaded_again(tmp_path, victim):
    Store(tmp_path, SIZE).write(ID, {"": STL})
    (tmp_path / "models" / ID / victim).write_bytes(numbered(1))
    with serving(data_dir=tmp_path, max_store_bytes=SIZE) as client:
        assert client.get(f"/v1/models/{ID}").status_code == 404
        assert upload(client).status_code == 201
    assert Store(tmp_path, SIZE).read(ID) == {"": STL}


def test_the_cache_is_bounded_and_frees_what_it_drops(tmp_path):
    settings = Settings(data_dir=tmp_path, model_cache_bytes=60_000)
    models, limits = Models(settings), settings.limits
    models.add({"": STL}, limits)
    assert models.find(ID, limits) is models.find(ID, limits)
    renderer.render(scene(model(ID)), models={ID: models.find(ID, limits)})
    mesh = weakref.ref(models.find(ID, limits).mesh)
    for number in range(10):
        models.add({"": numbered(number)}, limits)
        assert 0 < models.cached_bytes <= 60_000
    gc.collect()
    assert mesh() is None
    assert models.find(ID, limits).mesh.faces.rows == 6


def test_a_model_larger_than_the_cache_still_renders():
    with serving(model_cache_bytes=1) as client:
        Api(client).picture(scene(model(upload(client).json()["id"])))
