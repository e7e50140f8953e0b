"""Input whose size must cost neither the square of it, nor other requests their turn."""

import subprocess

import numpy as np
import pytest

from renderer import render
from renderer.base import deadline
from renderer.geometry import ear_clipping
from renderer.scene.primitives import Torus
from renderer.scene.request import RenderRequest
from renderer.scene.validation import parse
from tests.support.api import Api, changed, serving
from tests.support.scenes import BOX, moved, painted, scene, square, turned

SVG = {"format": "svg"}


def star(corners):
    """With its tips at radius 2 and its notches at 1."""
    turns = 2 * np.pi * np.arange(corners) / corners
    points = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns]) * (1 + np.arange(corners) % 2)[:, None]
    return {"vertices": points, "faces": [np.arange(corners)]}


def crossing_boxes(count):
    random = np.random.default_rng(count)
    steps = ((turned(random.normal(size=3), 50), moved(*random.uniform(0, 6, 3))) for _ in range(count))
    return [painted(BOX, "red", *each) for each in steps]


@pytest.mark.parametrize(
    "objects",
    [
        [{"type": "plane", "segments": 70}],
        [{"type": "torus", "segments": 100}, painted({"type": "plane", "size": 3}, "tan", moved(0, -1, 0))],
        [painted(square(), "red", turned("x", -90), moved(0, height, 0)) for height in np.linspace(0, 1, 5000)],
    ],
    ids=["grid", "on a floor", "stack"],
)
def test_an_svg_takes_a_few_comparisons_for_each_face(objects):
    with serving(max_plane_tests=150 * 5000) as client:
        answer = Api(client).post("/v1/render", scene(*objects, camera={"orbit": "top"}, image=SVG))
    assert answer.text.count("Z") > 2000


@pytest.mark.core
@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
def test_newell_agrees_with_the_z_buffer_on_a_thousand_crossing_faces(api, projection):
    request = scene(*crossing_boxes(160), camera={"projection": {"type": projection}}, pipeline={"cull": "none"})
    tested, ordered = api.buffers(request), api.buffers(changed(request, pipeline={"visibility": "newell"}))
    np.testing.assert_allclose(ordered["depth"], tested["depth"], rtol=1e-5)


def test_a_refusal_never_advises_what_was_asked_for():
    request = scene(*crossing_boxes(20))
    with serving(max_plane_tests=30) as client:
        api = Api(client)
        for path, asked, advice in (
            ("/v1/render", changed(request, image=SVG), "PNG"),
            ("/v1/render", changed(request, pipeline={"style": "hidden_line"}), "edge_angle"),
            ("/v1/stages/draw-order", request, "smaller scene"),
        ):
            _, detail = api.refusal(asked, path)
            assert advice in detail
            assert "zbuffer" not in detail
        api.post("/v1/render", changed(request, image=SVG, pipeline={"visibility": "painter"}))


@pytest.mark.parametrize(
    "route",
    [
        *(f"stages/{name}-space" for name in ("world", "camera", "screen")),
        "stages/clipped",
        "stages/culled",
        "bsp/tree",
    ],
)
def test_an_answer_that_is_too_long_is_refused_before_its_mesh_is_built(api, monkeypatch, route):
    monkeypatch.delattr(Torus, "build")
    _, detail = api.refusal(scene({"type": "torus", "segments": 2000}), f"/v1/{route}")
    assert "VIEWPIPE_MAX_ANSWER_ITEMS" in detail


@pytest.mark.parametrize("segments", [3, 4, 7, 20])
@pytest.mark.parametrize("shape", ["box", "plane", "sphere", "cylinder", "cone", "torus"])
def test_a_primitive_knows_its_counts(shape, segments):
    mesh = BOX if shape == "box" else {"type": shape, "segments": segments}
    spec = parse(RenderRequest, scene(mesh)).scene.objects[0].mesh
    assert spec.counts() == spec.build().counts()


def test_a_long_concave_face_is_cut_up_in_another_process(monkeypatch):
    monkeypatch.delattr(ear_clipping.mapbox_earcut, "triangulate_float64")
    mesh = parse(RenderRequest, scene(star(5000))).scene.objects[0].mesh.build()
    a, b, c = mesh.vertices[mesh.triangles].transpose(1, 0, 2)
    areas = np.cross(b - a, c - a)[:, 2] / 2
    assert areas.min() >= 0
    assert areas.sum() == pytest.approx(5000 * np.sin(2 * np.pi / 5000))


def test_the_deadline_kills_that_process(monkeypatch):
    stop, processes = deadline.new_flag(), []

    class Overdue(subprocess.Popen):
        def communicate(self, timeout):
            processes.append(self)
            stop[0] = True
            return super().communicate(timeout=timeout)

    monkeypatch.setattr(subprocess, "Popen", Overdue)
    with deadline.watching(stop), pytest.raises(deadline.StoppedError):
        render(scene(star(300_000)))
    assert [bool(process.returncode) for process in processes] == [True]
