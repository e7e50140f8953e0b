"""Poses, projections, framing and the viewport."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.scenes import BOX, from_origin, moved, polygon, scene, square


def on_screen(api, points, camera, **image):
    return api.stage("screen-space", scene({"vertices": points}, camera=camera, image=image))["objects"][0]


def covered_box(ids):
    rows, columns = np.nonzero(ids >= 0)
    return columns.min(), rows.min(), columns.max() + 1, rows.max() + 1


def test_look_at_with_a_slanted_up(api):
    view = api.stage("matrices", scene(BOX, camera={"position": [7, 3, -1], "target": [0, 3, 9], "up": [1, 0, 1]}))[
        "view"
    ]
    assert_allclose(view[:3], [(0, 1, 0, -3), (0.8192, 0, 0.5735, -5.1612), (0.5735, 0, -0.8192, -4.8335)], atol=5.1e-5)


@pytest.mark.parametrize(
    ("orbit", "up", "back"),
    [
        ("front", [0, 1, 0], (0, 0, 1)),
        ("back", [0, 1, 0], (0, 0, -1)),
        ("left", [0, 1, 0], (-1, 0, 0)),
        ("RIGHT", [0, 1, 0], (1, 0, 0)),
        ("top", [0, 1, 0], (0, 1, 0)),
        ("bottom", [0, 0, 1], (0, 0, -1)),
        ("front", [0, 0, 1], (0, -1, 0)),
        ({"azimuth": 90, "elevation": 0}, [0, 0, 1], (1, 0, 0)),
        ("isometric", [0, 1, 0], [3**-0.5] * 3),
        (None, [0, 1, 0], (0.5198, 0.4226, 0.7424)),
    ],
)
def test_orbits(api, orbit, up, back):
    answer = api.stage("matrices", scene(BOX, camera={"orbit": orbit, "up": up}))
    assert_allclose(answer["basis"]["w"], back, atol=5.1e-5)
    assert answer["warnings"] == []


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("parallel", [(0, 0, -0.6), (-0.1, -0.9, 0.6), (-0.5, -0.2333, -1)]),
        ("perspective", [(0, 0, -0.3333), (-0.0667, -0.6, 0.7778), (-0.6, -0.28, -1)]),
    ],
)
def test_phigs(api, kind, expected):
    camera = from_origin(
        type="phigs", kind=kind, window=[-1, 4, 3, 8], reference_point=[0, 0, 10], view_plane=4, front=5, back=0
    )
    answer = on_screen(api, [(1.5, 5.5, 4), (2, 6, 1), (0, 4, 5)], camera)
    assert_allclose(answer["ndc"], expected, atol=5.1e-5)
    assert answer["outside"] == [[], [], []]


def test_opencv(api):
    projection = {"type": "intrinsics", "fx": 500, "fy": 500, "cx": 300, "cy": 200}
    camera = {"view_matrix": np.eye(4), "convention": "opencv", "projection": projection}
    point = {"vertices": [(0.2, 0.1, 2)], "points": [0]}
    request = scene(point, camera=camera, pipeline={"point_size": 1}, image={"width": 640, "height": 480})
    assert_allclose(api.stage("screen-space", request)["objects"][0]["pixel"], [(350.5, 225.5)])
    depth = api.buffers(request)["depth"]
    assert np.argwhere(np.isfinite(depth)).tolist() == [[225, 350]]
    assert depth[225, 350] == 2


def test_cabinet_projection(api):
    request = scene(BOX, camera={"orbit": "front", "projection": {"type": "oblique", "angle": 45, "depth_scale": 0.5}})
    # The box's vertices count in binary through x, y and z.
    pixels = np.reshape(api.stage("screen-space", request)["objects"][0]["pixel"], (2, 2, 2, 2))
    side = pixels[1, 0, 1, 0] - pixels[0, 0, 1, 0]
    assert_allclose(
        pixels[:, :, 1] - pixels[0, 0, 1], side * np.array([[(0, 0), (0, -1)], [(1, 0), (1, -1)]]), atol=1e-9
    )
    assert_allclose((pixels[:, :, 0] - pixels[:, :, 1]).reshape(-1, 2) / side, [(0.3536, -0.3536)] * 4, atol=5.1e-5)
    assert [each["face"] for each in api.stage("culled", request)["kept"]] == [0, 2, 4]


def test_looking_along_up_gives_a_picture_and_a_warning(api):
    request = scene({"type": "box", "size": 30}, camera={"position": [0, 0, 100], "target": [0, 0, 0], "up": [0, 0, 1]})
    assert api.buffers(request)["face_id"][50, 50] == 4
    assert "up" in api.warnings(request)[0]


@pytest.mark.parametrize("size", [(100, 400), (400, 100)])
@pytest.mark.parametrize("projection", ["perspective", "orthographic", "oblique", "frustum"])
def test_framing_fills_the_frame_and_touches_no_border(api, size, projection):
    item = {"mesh": {"type": "box", "size": [1, 1, 10]}, "transform": [moved(500, -300, 40)]}
    request = scene(item, camera={"projection": {"type": projection}}, image={"width": size[0], "height": size[1]})
    left, top, right, bottom = covered_box(api.buffers(request)["object_id"])
    assert min(left, top, size[0] - right, size[1] - bottom) > 0
    assert max((right - left) / size[0], (bottom - top) / size[1]) >= 0.8


def test_a_given_position_stays_and_a_fitted_near_is_not_tiny(api):
    answer = api.stage("matrices", scene({"type": "box", "size": 50}, camera={"position": [1, 2, 3]}))
    assert_allclose(np.array(answer["view"]) @ [1, 2, 3, 1], [0, 0, 0, 1], atol=1e-12)
    assert answer["near"] >= answer["far"] / 10_000


def test_a_floor_that_runs_behind_the_eye(api):
    floor = polygon((-50, -1, -50), (-50, -1, 50), (50, -1, 50), (50, -1, -50))
    depth = api.buffers(scene(floor, camera=from_origin(fov_y=90, near=0.1, far=1000)))["depth"]
    assert np.isinf(depth[:51]).all()
    assert_allclose(depth[51:], np.tile(50 / (np.arange(51, 100)[:, None] - 49.5), 100), rtol=1e-6)


def test_far_from_the_origin(api):
    def sphere_at(x, y):
        item = {"mesh": {"type": "sphere", "radius": 1}, "transform": [moved(x, y, 0)]}
        return api.picture(scene(item, camera={"position": [x + 1, y + 2, 3], "target": [x, y, 0]}))

    assert (np.abs(sphere_at(0, 0) - sphere_at(500_000, 5_000_000)).max(axis=2) > 1).sum() <= 5


@pytest.mark.parametrize("size", [1e-12, 1e15])
def test_the_picture_does_not_depend_on_the_scenes_unit(api, size):
    assert (
        np.abs(api.picture(scene({"type": "sphere", "radius": size})) - api.picture(scene({"type": "sphere"}))).mean()
        < 0.05
    )


WINDOW = from_origin(type="orthographic", left=-1, right=1, bottom=-1, top=1)


@pytest.mark.parametrize(
    ("image", "box"),
    [
        ({"viewport": [10, 20, 60, 30]}, (10, 20, 70, 50)),
        ({"viewport": [10, 20, 60, 30], "fit": "contain"}, (25, 20, 55, 50)),
        ({"fit": "contain", "pixel_aspect": 2}, (25, 0, 75, 100)),
    ],
)
def test_viewport_and_fit(api, image, box):
    assert covered_box(api.buffers(scene(square(5, -1), camera=WINDOW, image=image))["face_id"]) == box


def test_wide_pixels_narrow_the_picture(api):
    request = scene(square(1, -1), camera=from_origin(type="orthographic", height=4), image={"pixel_aspect": 2.5})
    assert covered_box(api.buffers(request)["face_id"]) == (40, 25, 60, 75)


def test_a_vertex_in_the_eyes_plane_has_null_for_ndc(api):
    answer = on_screen(api, [(1, 1, 0)], from_origin(near=1, far=2))
    assert (answer["ndc"], answer["pixel"]) == ([[None] * 3], [[None] * 2])


@pytest.mark.parametrize("last_rows", [[[0, 0, -1.2, -2.2], [0, 0, -1, 0]], [[0, 0, -0.2, -1.2], [0, 0, 0, 1]]])
def test_rows_that_look_along_plus_z_are_warned_of(api, last_rows):
    def warnings(mirror):
        rows, view = np.array([[1, 0, 0, 0], [0, 1, 0, 0], *last_rows]), np.eye(4)
        view[2, 3] = -3
        camera = {"view_matrix": mirror @ view, "projection": {"type": "matrix", "rows": rows @ mirror}}
        return api.warnings(scene(BOX, camera=camera))

    assert warnings(np.eye(4)) == []
    assert ["look along +z" in warning for warning in warnings(np.diag([1, 1, -1, 1]))] == [True]
