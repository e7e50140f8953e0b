"""Faces of every shape, the primitives, and what clipping and culling make of them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.scenes import BOX, from_origin, moved, painted, pixel_camera, polygon, scene, square, turned

ELL = [(2, 1), (1, 1), (1, 2), (0, 2), (0, 0), (2, 0)]


@pytest.mark.parametrize("start", range(6))
@pytest.mark.parametrize(("axis", "angle"), [("y", 0), ("y", 180), ("y", 90), ("x", -90)])
def test_a_concave_face_keeps_its_notch_from_any_corner_in_any_plane(api, start, axis, angle):
    turn = turned(axis, angle)
    frame = np.array(api.stage("matrices", scene({"mesh": BOX, "transform": [turn]}))["objects"][0]["model"])
    window = {"type": "orthographic", "left": 0, "right": 2, "bottom": 0, "top": 2}
    camera = {"view_matrix": frame.T, "projection": window}
    covered = (
        api.buffers(scene({"mesh": polygon(*ELL[start:], *ELL[:start]), "transform": [turn]}, camera=camera))["face_id"]
        == 0
    )
    assert covered.sum() == 3 * 50 * 50
    assert not covered[:50, 50:].any()


def test_a_warped_quad_splits_along_corners_0_and_2(api):
    quad = polygon((0, -100, 0), (100, -100, -10), (100, 0, 0), (0, 0, -10))
    depth = api.buffers(scene(quad, camera=pixel_camera(100, 100)))["depth"]
    assert_allclose(np.diag(depth[::-1]), 0, atol=1e-6)


def test_padding_and_closing_corners_are_dropped(api):
    mesh = square() | {"faces": [[0, 1, 2, 2, 2], [0, 2, 3, 0], [1, 1, 2, 3, 1, 1]]}
    assert api.stage("world-space", scene(mesh))["objects"][0]["faces"] == [[0, 1, 2], [0, 2, 3], [1, 2, 3]]


@pytest.mark.parametrize(
    ("mesh", "half_size", "volume"),
    [
        ({"type": "box"}, (0.5, 0.5, 0.5), 1),
        ({"type": "box", "size": [1, 2, 3]}, (0.5, 1, 1.5), 6),
        ({"type": "sphere"}, (0.5, 0.5, 0.5), np.pi / 6),
        ({"type": "cylinder", "radius": 2, "height": 3}, (2, 1.5, 2), 12 * np.pi),
        ({"type": "cone"}, (0.5, 0.5, 0.5), np.pi / 12),
        ({"type": "torus"}, (0.5, 0.125, 0.5), 2 * np.pi**2 * 0.375 * 0.125**2),
        ({"type": "plane", "segments": 3}, (0.5, 0, 0.5), 0),
    ],
)
def test_primitives_have_their_size_and_face_outward(api, mesh, half_size, volume):
    shape = api.stage("world-space", scene(mesh))["objects"][0]
    vertices = np.array(shape["vertices"])
    assert_allclose([-vertices.min(axis=0), vertices.max(axis=0)], [half_size] * 2, atol=1e-12)
    fans = [vertices[[face[0], face[i], face[i + 1]]] for face in shape["faces"] for i in range(1, len(face) - 1)]
    assert np.linalg.det(fans).sum() / 6 == pytest.approx(volume, rel=0.01)


def test_a_boxs_faces_are_in_the_stated_order(api):
    normals = api.stage("world-space", scene(BOX))["objects"][0]["face_normals"]
    assert normals == [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]]


@pytest.mark.parametrize(("crease_angle", "slant"), [(30, 0), (10, np.sin(np.arctan(0.2)))])
def test_normals_are_smoothed_across_edges_flatter_than_the_crease_angle(api, crease_angle, slant):
    vertices = [[x, y, -abs(x - 50) / 5] for x in (0, 50, 100) for y in (-100, 0)]
    roof = {"vertices": vertices, "faces": [[0, 2, 3, 1], [2, 4, 5, 3]], "crease_angle": crease_angle}
    assert api.buffers(scene(roof, camera=pixel_camera(100, 100)))["normal"][50, 50, 0] == pytest.approx(
        slant, abs=0.003
    )


@pytest.mark.parametrize("far", [10, 10_000])
@pytest.mark.parametrize("projection", [{"type": "orthographic", "height": 4}, {"fov_y": 60}])
def test_depth_is_in_scene_units(api, projection, far):
    request = scene(square(0.3, -2), square(9, -5), camera=from_origin(**projection, near=0.1, far=far))
    assert np.unique(api.buffers(request)["depth"]).tolist() == [2.0, 5.0]


def test_ids_are_never_blended(api):
    request = scene(BOX, {"mesh": BOX, "transform": [turned([1, 1, 0], 40), moved(0.4, 0.2, 0)]}, image={"samples": 4})
    assert np.unique(api.buffers(request)["object_id"]).tolist() == [-1, 0, 1]


@pytest.mark.parametrize("projection", [{}, {"type": "orthographic"}])
@pytest.mark.parametrize("place", [(0, 0, 0), (4000, -70_000, 300)])
def test_a_decal_shows_whole(api, projection, place):
    tilt = [turned([1, 2, 0.5], 50), moved(*place)]
    wall, decal = painted(square(3), "white", *tilt), painted(square(1), "red", moved(0.3, 0.7, 0), *tilt)
    camera = {
        "target": place,
        "orbit": {"distance": 9},
        "projection": projection | ({"height": 6} if projection else {}),
    }
    alone = api.buffers(scene(decal, camera=camera))["object_id"] == 0
    assert alone.sum() > 400
    assert ((api.buffers(scene(wall, decal, camera=camera))["object_id"] == 1) == alone).all()


@pytest.mark.parametrize(
    ("item", "pipeline", "kept"),
    [
        (BOX, {}, [0, 2, 4]),
        (BOX, {"cull": "front"}, [1, 3, 5]),
        (BOX, {"cull": "none"}, range(6)),
        (BOX, {"clip_planes": [{"point": [0, 0, 0], "normal": [0, -1, 0]}]}, [0, 1, 3, 4, 5]),
        (painted(BOX, "red", double_sided=True), {"cull": "back"}, range(6)),
    ],
)
def test_culling(api, item, pipeline, kept):
    assert [each["face"] for each in api.stage("culled", scene(item, pipeline=pipeline))["kept"]] == list(kept)


def test_a_concave_face_cut_apart_gives_a_polygon_for_each_part(api):
    outline = [(-3, 1), (3, 1), (3, 6), (2, 6), (2, 2), (-2, 2), (-2, 6), (-3, 6)]
    letter = polygon(*[(x, -1, -z) for x, z in outline])
    parts = api.stage("clipped", scene(letter, camera=from_origin(fov_y=120, near=3, far=9)))["polygons"]
    corners = sorted(sorted((round(x, 9), round(z, 9)) for x, _, z in part["world"]) for part in parts)
    assert corners == [[(-3, -6), (-3, -3), (-2, -6), (-2, -3)], [(2, -6), (2, -3), (3, -6), (3, -3)]]


def test_lines_and_points_are_clipped_and_the_boundary_is_inside(api):
    vertices = [[0, 0, 1], [0, 0, -5], [1, 0, -1], [9, 0, -2], [9, 1, -2]]
    mesh = {"vertices": vertices, "faces": [[0, 3, 4]], "lines": [[0, 1], [3, 4]], "points": [2, 3]}
    answer = api.stage("clipped", scene(mesh, camera=from_origin(fov_y=90, near=1, far=4)))
    (line,), (point,) = answer["lines"], answer["points"]
    assert (line["face"], line["status"], line["source"]) == (1, "clipped", [None, None])
    assert_allclose(line["world"], [[0, 0, -1], [0, 0, -4]])
    assert (point["face"], point["status"], point["source"]) == (3, "inside", [2])
    assert [each["face"] for each in answer["discarded"]] == [0, 2, 4]
