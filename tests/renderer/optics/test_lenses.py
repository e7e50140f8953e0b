"""Calibrated cameras, against OpenCV."""

import cv2
import numpy as np
import pytest

import viewpipe
from tests.support.api import changed
from tests.support.scenes import BOX, UNLIT, moved, painted, scene, square, turned

WIDTH, HEIGHT = 320, 240
K = np.array([[260.0, 0, 163.2], [0, 255, 117.6], [0, 0, 1]])
WIDE = np.array([[150.0, 0, 163.2], [0, 148, 117.6], [0, 0, 1]])
LENSES = {
    "pinhole": (K, "standard", [0, 0, 0, 0]),
    "barrel": (K, "standard", [-0.28, 0.07, 0.002, -0.001]),
    "pincushion": (K, "standard", [0.2, -0.05, -0.003, 0.002, 0.01]),
    "rational": (K, "standard", [0.5, -0.1, 0.001, 0.002, 0.02, 0.8, -0.05, 0.03]),
    "fisheye": (WIDE, "fisheye", [0.03, -0.01, 0.004, -0.001]),
}
AT_ORIGIN = {"pose": np.eye(4)[:3], "convention": "opencv"}
TIGHT = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 200, 1e-14)
every_lens = pytest.mark.parametrize("lens", LENSES.values(), ids=LENSES)


def through(lens, *objects, **fields):
    matrix, kind, terms = lens
    projection = {"type": "intrinsics", "matrix": matrix, "lens": kind, "distortion": terms}
    image = {"width": WIDTH, "height": HEIGHT}
    return scene(*objects, camera=AT_ORIGIN | {"projection": projection}, image=image, **fields)


def project(lens, points):
    matrix, kind, terms = lens
    function = cv2.fisheye.projectPoints if kind == "fisheye" else cv2.projectPoints
    points = np.array(points, float).reshape(-1, 1, 3)
    return function(points, np.zeros((3, 1)), np.zeros((3, 1)), matrix, np.array(terms, float))[0].reshape(-1, 2)


def rays(lens, pixels):
    """At a depth of 1."""
    matrix, kind, terms = lens
    function = cv2.fisheye.undistortPoints if kind == "fisheye" else cv2.undistortPoints
    slopes = function(np.array(pixels, float).reshape(-1, 1, 2), matrix, np.array(terms, float), criteria=TIGHT)
    return np.column_stack([slopes.reshape(-1, 2), np.ones(len(pixels))])


def every_pixel():
    return np.indices((HEIGHT, WIDTH))[::-1].reshape(2, -1).T


@every_lens
def test_a_marker_is_drawn_where_opencv_projects_it_out_to_the_corners(lens):
    aims = np.array([(x, y) for x in np.linspace(6.3, WIDTH - 7.6, 7) for y in np.linspace(6.7, HEIGHT - 7.2, 5)])
    centers = 3 * rays(lens, aims)
    marker = {"type": "sphere", "segments": 24}
    radii = 2 * np.linalg.norm(centers, axis=1) / lens[0][0, 0]
    markers = [painted(marker | {"radius": r}, "white", moved(*c)) for c, r in zip(centers, radii, strict=True)]
    request = changed(through(lens, *markers, pipeline=UNLIT, background="transparent"), image={"samples": 16})
    alpha = viewpipe.render(request).color[..., 3].ravel().astype(float)
    for expected in project(lens, centers):
        weights = alpha * (np.abs(every_pixel() - expected).max(axis=1) < 8)
        assert np.linalg.norm(weights @ every_pixel() / weights.sum() - expected) < 0.1


@every_lens
@pytest.mark.parametrize("opacity", [1, 0.3])
def test_depth_is_exact_on_each_pixels_own_ray_and_mixes_no_surfaces(lens, opacity):
    wall = painted(square(100), "red", turned("y", 180), moved(0, 0, 5))
    card = painted(square(1), "blue", turned("y", 150), moved(0.2, 0.1, 2), opacity=opacity)
    unseen = painted(square(1), "lime", turned("y", 180), moved(0, 0, 1), opacity=0)
    frame = viewpipe.render(through(lens, wall, card, unseen), buffer="depth")
    directions, normal, across = rays(lens, every_pixel()), [0.5, 0, -(0.75**0.5)], [0.75**0.5, 0, 0.5]
    on_card = np.dot([0.2, 0.1, 2], normal) / (directions @ normal)
    offsets = directions * on_card[:, None] - [0.2, 0.1, 2]
    reach = np.where(on_card > 0, np.maximum(abs(offsets @ across), abs(offsets[:, 1])), 9)
    is_sure = abs(reach - 1) > (1e-7 if any(lens[2]) else 1e-4)  # A pinhole's vertices are snapped.
    depth = np.where(reach < 1, on_card, 5)
    assert np.array_equal(frame.object_id.ravel()[is_sure], reach[is_sure] < 1)
    assert np.allclose(frame.depth.ravel()[is_sure], depth[is_sure], rtol=1e-6)
    assert np.allclose(frame.position.reshape(-1, 3)[is_sure], (directions * depth[:, None])[is_sure], atol=2e-5)


@every_lens
def test_screen_space_reports_opencvs_pixel(api, lens):
    points = np.random.default_rng(1).uniform((-1, -1, 2), (1, 1, 4), (30, 3))
    answer = api.stage("screen-space", through(lens, {"vertices": points, "points": [0]}))
    assert np.allclose(np.array(answer["objects"][0]["pixel"]) - 0.5, project(lens, points), atol=1e-8)


def test_a_model_that_folds_back_is_not_mirrored(api):
    # r - r^3 turns round at a slope of 0.577, where it is 0.385. A slope of 0.9 would land at 0.171.
    lens = (K, "standard", [-1, 0, 0, 0])
    wall = painted(square(100), "red", turned("y", 180), moved(0, 0, 5))
    request = through(lens, wall, painted({"type": "box", "size": 0.1}, "blue", moved(1.8, 0, 2)), pipeline=UNLIT)
    buffers = api.buffers(request)
    radius = np.hypot(*((every_pixel() - K[:2, 2]) / K.diagonal()[:2]).T).reshape(HEIGHT, WIDTH)
    assert (buffers["object_id"][radius < 0.384] == 0).all()
    assert (buffers["color"][radius < 0.384] == (255, 0, 0, 255)).all()
    assert (buffers["object_id"][radius > 0.386] == -1).all()
    assert api.stage("screen-space", request)["objects"][1]["pixel"][0] == [None, None]


def test_cuts_holes_lines_and_a_viewport_come_through_a_lens():
    """One that is too mild to move anything."""
    holed = square() | {"uvs": [[0, 1], [1, 1], [1, 0], [0, 0]]}
    texture = {"uri": np.array([[[9, 9, 9, 255], [9, 9, 9, 0]]], np.uint8), "filter": "nearest", "wrap": "clamp"}
    objects = [
        painted(holed, "red", turned("y", 180), moved(0, 0, 3), texture=texture, alpha_cutoff=0.5),
        painted({"type": "sphere", "radius": 1.5}, "blue", moved(0, 0, 5)),
        {"vertices": [[-1, -0.7, 2], [1, -0.2, 2]], "lines": [[0, 1]]},
    ]
    options = {"clip_planes": [{"point": [0, 0.5, 0], "normal": [0, -1, 0]}], "line_width": 5}
    straight, bent = (
        viewpipe.render(
            changed(through((K, "standard", [k1, 0, 0, 0]), *objects, pipeline=options), image={"viewport": box})
        )
        for k1, box in ((0, [9, 7, 300, 220]), (1e-9, [9, 7, 300, 220]))
    )
    assert (straight.object_id != bent.object_id).mean() < 0.005
    assert np.abs(straight.color.astype(int) - bent.color).mean() < 1
    for one, other in zip(straight.annotations()["objects"], bent.annotations()["objects"], strict=True):
        assert other["all_pixels"] == pytest.approx(one["all_pixels"], rel=0.1)


def test_ambient_occlusion_has_no_seams_where_a_wide_lens_is_drawn_in_pieces():
    """The floor is dimmed by its distance from the wall alone, as a pinhole's picture shows it."""
    floor = painted(square(50), "white", turned("x", 90), moved(0, 1, 0))
    wall = painted(square(50), "white", turned("y", 180), moved(0, 0, 3))
    lit = {"lights": [{"type": "ambient"}], "pipeline": {"ambient_occlusion": {"radius": 1}}}
    straight, bent = (
        viewpipe.render(through((WIDE, kind, [0] * 4), floor, wall, **lit)) for kind in ("standard", "fisheye")
    )
    x, _, z = np.moveaxis(bent.position, 2, 0)
    middle = (bent.object_id == 0) & (abs(x) < 1) & (z > 1.8) & (z < 2.9)
    column = straight.object_id[:, 163] == 0
    expected = np.interp(z[middle], straight.position[column, 163, 2][::-1], straight.color[column, 163, 0][::-1])
    assert np.ptp(expected) > 30
    assert np.abs(bent.color[middle, 0] - expected).max() < 8


def test_each_way_to_give_a_camera_draws_the_same():
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = cv2.Rodrigues(np.array([0.1, 0.2, 0.3]))[0], (-0.5, 0.3, -3)
    numbers = {"type": "intrinsics", "fx": 90, "fy": 80, "cx": 47, "cy": 52, "skew": 3}
    halves = {"type": "intrinsics", "matrix": [[90, 3, 47.5], [0, 80, 52.5], [0, 0, 1]], "pixel_centers": "half"}
    first, *others = (
        viewpipe.render(scene(BOX, camera=camera)).depth
        for camera in (
            {"view_matrix": np.linalg.inv(pose), "convention": "opencv", "projection": numbers},
            {"view_matrix": np.linalg.inv(pose)[:3], "convention": "opencv", "projection": halves},
            {"pose": pose[:3], "convention": "opencv", "projection": numbers},
            {"pose": pose * [1, -1, -1, 1], "projection": numbers},
        )
    )
    assert np.isfinite(first).sum() > 500
    assert all(np.allclose(first, other) for other in others)


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({}, "fx", "or the whole camera matrix"),
        ({"matrix": K, "cx": 3}, "cx", "not both"),
        ({"matrix": K.T}, "matrix", "transposed"),
        ({"fx": 9, "distortion": [1, 2, 3]}, "distortion", "4, 5 or 8"),
        ({"fx": 9, "distortion": [1] * 12}, "distortion", "thin prism"),
        ({"fx": 9, "distortion": [0] * 5, "lens": "fisheye"}, "distortion", "4 terms"),
    ],
)
def test_a_bad_calibration_is_refused(api, fields, pointer, words):
    place, detail = api.refusal(scene(BOX, camera={"projection": {"type": "intrinsics"} | fields}))
    assert place == f"/camera/projection/{pointer}"
    assert words in detail


@pytest.mark.parametrize("path", ["render", "stages/raster", "stages/warnock", "stages/pixel?x=1&y=1"])
def test_what_needs_straight_edges_is_refused(api, path):
    request = changed(through(LENSES["barrel"], BOX), image={"format": "svg"})
    pointer, detail = api.refusal(request, f"/v1/{path}")
    assert pointer == "/camera/projection/distortion"
    assert ("SVG" if path == "render" else "scan conversion") in detail


@pytest.mark.parametrize("term", [1e30, -1e30, 1e6, -1e6, 1e-300])
@pytest.mark.parametrize("focus", [1e-6, 30, 1e9])
def test_an_absurd_lens_is_drawn_or_refused(api, term, focus):
    for lens, terms in (("standard", [term, 0, 0, 0]), ("standard", [0, 0, term, 0]), ("fisheye", [term] * 4)):
        projection = {"type": "intrinsics", "fx": focus, "lens": lens, "distortion": terms}
        request = scene(BOX, camera={"projection": projection}, image={"width": 31, "height": 21, "format": "npz"})
        assert api.send("/v1/render", request).status_code in (200, 422)
