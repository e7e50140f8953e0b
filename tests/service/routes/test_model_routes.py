"""Model files over HTTP: drawn in one call, or kept and used in scenes."""

import gzip
import hashlib
import json

import numpy as np
import pytest

import renderer
from tests.formats import samples
from tests.support.scenes import moved, painted, scene
from tests.support.uploads import PAINTED_OBJ, STL, form, is_red, model, pixels

SMALL = {"width": 100, "height": 100}
SOURCE = {"vertices": samples.VERTICES, "faces": samples.TRIANGLES}


def drawn(api, content=STL, **options):
    response = api.client.post("/v1/render/file", content=content, params=SMALL | options)
    assert response.status_code == 200, response.text
    return response


def kept(api, **upload):
    response = api.client.post("/v1/models", **upload)
    assert response.status_code == 201, response.text
    return response.json()


def silhouette(picture):
    return (picture[..., :3] < 255).any(axis=-1)


def test_a_file_needs_no_options(api):
    response = api.client.post("/v1/render/file", files=form({"part.stl": STL}))
    assert response.headers["content-type"] == "image/png"
    assert pixels(response.content).shape == (600, 800, 4)
    assert json.loads(response.headers["viewpipe-stats"])["polygons_in"] == 6


@pytest.mark.parametrize("kind", samples.EVERY_KIND)
def test_every_format_stands_on_its_customary_up(api, kind):
    content, name, _ = samples.EVERY_KIND[kind]
    expected = api.picture(scene(SOURCE, camera={"up": [0, 0, 1] if name in ("stl", "3mf") else [0, 1, 0]}))
    assert (silhouette(pixels(drawn(api, content).content)) != silhouette(expected)).sum() <= 2


@pytest.mark.parametrize(
    ("options", "sections"),
    [
        ({"view": "TOP"}, {"camera": {"orbit": "top"}}),
        ({"azimuth": "1rad", "elevation": -10}, {"camera": {"orbit": {"azimuth": "1rad", "elevation": -10}}}),
        ({"up": "-Y"}, {"camera": {"up": [0, -1, 0]}}),
        ({"up": "1,0,0"}, {"camera": {"up": [1, 0, 0]}}),
        ({"projection": "orthographic"}, {"camera": {"projection": {"type": "orthographic"}}}),
        ({"background": "336699"}, {"background": "#336699"}),
        ({"style": "Wireframe"}, {"pipeline": {"style": "wireframe"}}),
        ({"style": "edges", "samples": 1}, {"pipeline": {"style": "edges"}, "image": {"samples": 1}}),
        ({"format": "npy", "buffer": "depth"}, {"image": {"format": "npy", "buffer": "depth"}}),
    ],
)
def test_an_option_is_the_field_of_its_name(api, options, sections):
    camera = {"up": [0, 0, 1]} | sections.get("camera", {})
    request = scene(model(kept(api, content=STL)["id"]), **sections | {"camera": camera})
    assert drawn(api, **options).content == api.post("/v1/render", request).content != drawn(api).content


def test_color_and_accept(api):
    assert is_red(pixels(drawn(api, color="#f00").content))
    response = api.client.post("/v1/render/file", content=STL, headers={"Accept": "image/webp"})
    assert response.headers["content-type"] == "image/webp"


@pytest.mark.parametrize(
    "options",
    [
        {"width": 0},
        {"width": "wide"},
        {"samples": 3},
        {"view": "aside"},
        {"view": "top", "azimuth": 3},
        {"azimuth": "nan"},
        {"up": "w"},
        {"up": "0,0,0"},
        {"up": "nan,0,1"},
        {"color": "reddish"},
        {"background": ""},
        {"widht": 3},
    ],
)
def test_a_bad_option_is_named(api, options):
    response = api.client.post("/v1/render/file", content=STL, params=options)
    assert response.status_code == 422
    assert repr(next(iter(options))) in response.json()["detail"]


def test_side_files_come_as_parts_or_in_a_zip(api):
    assert is_red(pixels(api.client.post("/v1/render/file", files=form(PAINTED_OBJ), params=SMALL).content))
    assert is_red(pixels(drawn(api, samples.zipped(PAINTED_OBJ)).content))


def test_a_gzipped_upload_is_the_same_model(api):
    assert kept(api, content=gzip.compress(STL), headers={"Content-Encoding": "gzip"}) == kept(api, content=STL)


def test_a_readers_warnings_reach_every_answer(api):
    content = PAINTED_OBJ["pyramid.obj"]
    description = kept(api, content=content)
    request = scene(model(description["id"]))
    assert "paints.mtl" in description["warnings"][0]
    assert json.loads(drawn(api, content).headers["viewpipe-warnings"]) == description["warnings"]
    assert api.warnings(request) == api.stage("world-space", request)["warnings"] == description["warnings"]


FORM = {"Content-Type": "multipart/form-data; boundary=b"}


@pytest.mark.parametrize("path", ["/v1/render/file", "/v1/models"])
@pytest.mark.parametrize(
    ("upload", "status", "advice"),
    [
        ({"content": b""}, 400, "empty"),
        ({"content": b"Dear reader,"}, 415, "STL"),
        ({"files": form({"part.stl": STL[:-20]})}, 422, "part.stl"),
        ({"files": [("file", ("a.stl", STL)), ("file", ("a.stl", STL + b" "))]}, 422, "Two different files"),
        ({"files": form({"part.stl": STL}), "data": {"width": "9"}}, 422, "query string"),
        ({"content": b"--b--\r\n", "headers": FORM}, 422, "no file"),
        ({"content": b"--b\r\nContent-Disposition: form-data; name=file\r\n\r\nv 0", "headers": FORM}, 400, "ends"),
        ({"content": b"--b\r\n\0: 1\r\n\r\n", "headers": FORM}, 400, "damaged"),
        ({"content": STL, "headers": {"Content-Type": "multipart/form-data"}}, 400, "boundary"),
    ],
)
def test_a_bad_upload_says_why(api, path, upload, status, advice):
    response = api.client.post(path, **upload)
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    assert advice in response.json()["detail"]


def test_a_model_is_described_found_and_deleted(api):
    content = b"o roof\n" + samples.obj().encode()
    response = api.client.post("/v1/models", files=form({"house.obj": content}))
    assert response.json() == {
        "id": hashlib.sha256(content).hexdigest(),
        "format": "obj",
        "unit": None,
        "plates": [],
        "vertices": 5,
        "faces": 5,
        "triangles": 6,
        "bounds": [[0, 0, 0], [1.5, 1.5, 2.25]],
        "up": "y",
        "parts": [{"name": "roof", "first_face": 0, "faces": 5}],
        "warnings": [],
    }
    place = response.headers["location"]
    assert api.client.get(place).json() == kept(api, content=content) == response.json()
    assert [api.client.request(verb, place).status_code for verb in ("DELETE", "DELETE", "GET")] == [204, 404, 404]
    assert api.refusal(scene(model(response.json()["id"])), status=404)[0] == "/scene/objects/0/mesh/id"


def test_the_id_of_several_files_is_that_of_their_sorted_lines(api):
    lines = sorted(f"{hashlib.sha256(data).hexdigest()} {name}\n" for name, data in PAINTED_OBJ.items())
    ids = {kept(api, files=form(PAINTED_OBJ)[::step])["id"] for step in (1, -1)}
    assert ids == {hashlib.sha256("".join(lines).encode()).hexdigest()}


@pytest.mark.parametrize("model_id", ["0" * 64, "../format", "", "\0"])
def test_an_unknown_model_is_pointed_at(api, model_id):
    request = scene({"mesh": "part"}, meshes={"part": model(model_id)})
    assert api.refusal(request, status=404)[0] == "/scene/meshes/part/id"


def test_a_stored_model_is_a_mesh_like_any_other(api):
    mesh = model(kept(api, files=form(PAINTED_OBJ))["id"])
    for shift in (0, 7, 7, 0):
        (placed,) = api.stage("world-space", scene({"mesh": mesh, "transform": [moved(shift, 0, 0)]}))["objects"]
        np.testing.assert_array_equal(placed["vertices"], np.add(samples.VERTICES, [shift, 0, 0]))
        assert placed["faces"] == samples.FACES
    assert is_red(api.picture(scene({"mesh": mesh, "material": {"roughness": 1}})))
    assert not is_red(api.picture(scene(painted(mesh, "blue"))))
    assert set(np.unique(api.buffers(scene(mesh, painted(mesh, "blue", moved(3, 0, 0))))["object_id"])) == {-1, 0, 1}


def test_a_scenes_camera_does_not_follow_the_files_up(api):
    mesh = model(kept(api, content=STL)["id"])
    assert api.stage("matrices", scene(mesh))["view"] == api.stage("matrices", scene(SOURCE))["view"]


def test_a_model_renders_in_process_and_keeps_its_world(api, tmp_path):
    for name, data in PAINTED_OBJ.items():
        (tmp_path / name).write_bytes(data)
    model_id = kept(api, files=form(PAINTED_OBJ))["id"]
    models = {model_id: renderer.load_model(tmp_path / "pyramid.obj")}
    first, second = (
        renderer.render(scene(model(model_id), camera=camera), models=models) for camera in ({}, {"orbit": "top"})
    )
    np.testing.assert_array_equal(first.color, api.picture(scene(model(model_id))))
    assert first._pipeline.world is second._pipeline.world
    with pytest.raises(renderer.RequestError, match="no model"):
        renderer.render(scene(model(model_id)))
