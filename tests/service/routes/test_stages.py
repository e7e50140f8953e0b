"""The raster, pixel and step-by-step clipping answers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.api import changed
from tests.support.raycast import HEIGHT, PROJECTIONS, WIDTH, RandomScene
from tests.support.scenes import BOX, from_origin, painted, pixel_camera, polygon, scene, square, village


@given(st.integers(0, 10**6), st.sampled_from(list(PROJECTIONS)))
def test_the_spans_are_exactly_the_pixels_drawn(api, seed, projection):
    request = RandomScene(seed, projection, count=8).request(visibility="none", cull="none")
    painted_over = np.full((HEIGHT, WIDTH), -1)
    for each in api.stage("raster", request)["polygons"]:
        for y, first, last in each["spans"]:
            painted_over[y, first : last + 1] = each["face"]
    assert (painted_over == api.buffers(request)["face_id"]).all()


def test_a_faces_spans_join_across_its_diagonals_and_part_at_its_notch(api):
    letter = polygon((1, -3), (6, -3), (6, -1), (5, -1), (5, -2), (2, -2), (2, -1), (1, -1))
    (face,) = api.stage("raster", scene(letter, camera=pixel_camera(100, 100)))["polygons"]
    assert face["spans"] == [[1, 1, 1], [1, 5, 5], [2, 1, 5]]


def test_a_lines_pixels_run_from_its_start(api):
    mesh = {"vertices": [[4.5, -2.5, 0], [0.5, -0.5, 0]], "lines": [[0, 1]], "points": [1]}
    answer = api.stage("raster", scene(mesh, camera=pixel_camera(100, 100), pipeline={"point_size": 1}))
    assert answer["lines"] == [{"object": 0, "face": 0, "pixels": [[4, 2], [3, 2], [2, 1], [1, 1], [0, 0]]}]
    assert answer["points"] == [{"object": 0, "face": 1, "pixels": [[0, 0]]}]


def story(api, request, x=50, y=50):
    answer = api.stage("pixel", request, x=x, y=y)
    assert answer["color"] == api.picture(request)[y, x].tolist()
    return [(hit["object"], hit["face"], round(hit["depth"], 6), hit["outcome"]) for hit in answer["hits"]]


LAYERS = scene(
    square(1, 3),
    square(1, -0.5),
    {"mesh": BOX, "transform": [{"type": "translate", "by": [0, 0, -3]}]},
    square(1, -5),
    square(1, -20),
    camera=from_origin(near=1, far=10),
)


@pytest.mark.parametrize("visibility", ["zbuffer", "painter", "newell", "bsp", "warnock"])
def test_a_pixels_hits_are_nearest_first_with_their_fates(api, visibility):
    assert story(api, changed(LAYERS, pipeline={"visibility": visibility})) == [
        (1, 0, 0.5, "clipped"),
        (2, 4, 2.5, "visible"),
        (2, 5, 3.5, "culled"),
        (3, 0, 5, "hidden"),
        (4, 0, 20, "clipped"),
    ]


def test_the_visible_hit_is_the_one_that_was_painted_even_if_wrongly(api):
    assert (3, 0, 5, "visible") in story(api, changed(LAYERS, pipeline={"visibility": "none"}))


def test_a_hit_has_its_place_and_normal_and_a_line_can_be_one(api):
    line = {"vertices": [[0, -50.5, 2], [100, -50.5, 2]], "lines": [[0, 1]]}
    hits = api.stage("pixel", scene(square(100), line, camera=pixel_camera(100, 100)), x=20, y=50)["hits"]
    assert [hit["outcome"] for hit in hits] == ["visible", "hidden"]
    np.testing.assert_allclose([hit["world"] for hit in hits], [(20.5, -50.5, 2), (20.5, -50.5, 0)])
    assert hits[1]["normal"] == [0, 0, 1]


def test_a_translucent_surface_is_blended(api):
    request = scene(painted(square(1, -2), "#ff000080"), square(1, -3), square(1, -4), camera=from_origin())
    assert [outcome for *_, outcome in story(api, request)] == ["blended", "visible", "hidden"]


def test_a_pixel_outside_the_image_is_refused(api):
    assert "100 x 100" in api.refusal(scene(BOX), "/v1/stages/pixel?x=100&y=0")[1]
    assert "'y'" in api.refusal(scene(BOX), "/v1/stages/pixel?x=1")[1]


def test_clipping_step_by_step(api):
    request = changed(village(), pipeline={"clip_planes": [{"point": [0, 0, 0.5], "normal": [0, 0, 1]}]})
    gable = next(each for each in api.stage("clipped", request, steps=True)["polygons"] if each["face"] == 3)
    assert [step["plane"] for step in gable["steps"]] == [
        "near",
        "far",
        "left",
        "right",
        "bottom",
        "top",
        "clip_planes/0",
    ]
    assert [len(step["clip"]) for step in gable["steps"]] == [5, 5, 5, 5, 5, 6, 6]
    assert gable["steps"][-1]["clip"] == gable["clip"]
