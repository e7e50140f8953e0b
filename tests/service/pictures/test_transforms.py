"""Transform steps, hierarchy and normals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.scenes import BOX, moved, painted, scene, square, turned

S = 0.5**0.5


def points_after(api, points, *steps):
    request = scene({"mesh": {"vertices": points}, "transform": list(steps)})
    return api.stage("world-space", request)["objects"][0]["vertices"]


@pytest.mark.parametrize(
    ("steps", "points", "expected"),
    [
        ([moved(4, 0, 0), turned("z", 30)], [(1, 1, 0)], [(3.8301, 3.3660, 0)]),
        ([turned("z", 30), moved(4, 0, 0)], [(1, 1, 0)], [(4.3660, 1.3660, 0)]),
        (
            [turned("y", -45)],
            [(4, 0, 1), (6, 0, 1), (5, 0, 3)],
            [(2.1213, 0, 3.5355), (3.5355, 0, 4.9497), (1.4142, 0, 5.6569)],
        ),
        (
            [{"type": "scale", "by": [2, 1, 2], "about": "center"}],
            [(2, 0, 2), (4, 0, 2), (3, 0, 4)],
            [(1, 0, 4 / 3), (5, 0, 4 / 3), (3, 0, 16 / 3)],
        ),
        (
            [moved(5, 0, 0), {"type": "scale", "by": 3, "about": "center"}],
            [(0, 0, 0), (2, 0, 0)],
            [(3, 0, 0), (9, 0, 0)],
        ),
        ([turned("X", f"{np.pi / 2}rad")], [(0, 1, 0)], [(0, 0, 1)]),
        ([{"type": "quaternion", "xyzw": [0, 0, 2, 2], "about": [1, 0, 0]}], [(2, 0, 0)], [(1, 1, 0)]),
        ([{"type": "align", "from": [1, 0, 0], "to": [0, 3, 0]}], [(1, 0, 5)], [(0, 1, 5)]),
        ([{"type": "align", "from": [1, 2, 0], "to": [-1, -2, 0]}], [(1, 2, 0)], [(-1, -2, 0)]),
        ([{"type": "shear", "normal": [0, 1, 0], "direction": [1, 5, 0], "angle": 45}], [(0, 2, 0)], [(2, 2, 0)]),
        (
            [{"type": "matrix", "rows": [[1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 1, 0]]}],
            [(1, 4, 2)],
            [(1, 2, 1)],
        ),
        ([], [(2, 4, 6, 2)], [(1, 2, 3)]),
    ],
)
def test_points(api, steps, points, expected):
    assert_allclose(points_after(api, points, *steps), expected, atol=5.1e-5)


@pytest.mark.parametrize(
    ("step", "rows"),
    [
        (
            {"type": "rotate", "axis": [-1, 0, 2], "angle": 30, "about": [0, -2, 1]},
            [
                (0.8928, -0.4472, -0.0536, -0.8408),
                (0.4472, 0.8660, 0.2236, -0.4916),
                (-0.0536, -0.2236, 0.9732, -0.4204),
            ],
        ),
        (
            {"type": "mirror", "normal": [2, 1, -1], "about": [-1, 3, 2]},
            np.array([(-1, -2, 2, -2), (-2, 2, 1, -1), (2, 1, 2, 1)]) / 3,
        ),
        (
            {"type": "shear", "normal": [-1, 0, 1], "direction": [1, 0, 1], "factor": 2, "about": [3, -1, 0]},
            [(0, 0, 1, 3), (0, 1, 0, 0), (-1, 0, 2, 3)],
        ),
        (
            {"type": "frame", "origin": [1, 0, 3], "axes": [[S, S, 0], [0, 0, 1], [S, -S, 0]], "inverse": True},
            [(S, S, 0, -S), (0, 0, 1, -3), (S, -S, 0, -S)],
        ),
    ],
)
def test_matrices(api, step, rows):
    model = api.stage("matrices", scene({"mesh": BOX, "transform": [step]}))["objects"][0]["model"]
    assert_allclose(model[:3], rows, atol=5.1e-5)


def test_normals_go_by_the_inverse_transpose(api):
    mesh = square() | {"normals": [[1, 0, 1]] * 4}
    request = scene({"mesh": mesh, "transform": [{"type": "scale", "by": [2, 1, 1]}]}, camera={"orbit": "front"})
    assert_allclose(api.buffers(request)["normal"][50, 50], (0.4472, 0, 0.8944), atol=5.1e-5)
    assert api.stage("matrices", request)["objects"][0]["normal"] == [[0.5, 0, 0], [0, 1, 0], [0, 0, 1]]


def test_a_flattened_object_has_no_normal_matrix_and_still_shows(api):
    request = scene({"mesh": BOX, "transform": [{"type": "scale", "by": [1, 1, 0]}]}, camera={"orbit": "front"})
    assert api.stage("matrices", request)["objects"][0]["normal"] is None
    assert api.buffers(request)["normal"][50, 50].tolist() == [0, 0, 1]


def test_children_move_first_are_numbered_depth_first_and_inherit_material(api):
    child = {"name": "child", "mesh": "dot", "transform": [moved(1, 0, 0)]}
    group = {"name": "group", "transform": [turned("z", 90)], "material": {"color": "#336699"}, "children": [child]}
    request = scene(group, {"name": "last", "mesh": "dot"}, meshes={"dot": {"vertices": [[0, 0, 0]], "points": [0]}})
    objects = api.stage("world-space", request)["objects"]
    assert [(item["object"], item["name"], item["vertices"]) for item in objects] == [
        (0, "group", []),
        (1, "child", [[0, 1, 0]]),
        (2, "last", [[0, 0, 0]]),
    ]
    drawn = api.buffers(request | {"image": {"samples": 1}})
    assert {tuple(color) for color in drawn["color"][drawn["object_id"] == 1]} == {(51, 102, 153, 255)}


MIRROR = {"type": "scale", "by": [-1, 1, 1]}
SIX_COLORS = {
    "vertices": [[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)],
    "faces": [[4, 6, 7, 5], [0, 1, 3, 2], [2, 3, 7, 6], [0, 4, 5, 1], [1, 5, 7, 3], [0, 2, 6, 4]],
    "face_colors": ["red", "cyan", "lime", "magenta", "blue", "yellow"],
}


def test_a_mirrored_cube_shows_its_outer_faces_lit(api):
    swapped = SIX_COLORS | {"face_colors": ["cyan", "red", *SIX_COLORS["face_colors"][2:]]}
    mirrored = api.buffers(scene(painted(SIX_COLORS, "white", MIRROR)))
    assert set(np.unique(mirrored["face_id"])) == {-1, 1, 2, 4}
    assert np.abs(mirrored["color"] - api.picture(scene(swapped))).max() <= 1


def test_two_nested_mirrors_cancel(api):
    nested = {"transform": [MIRROR], "children": [painted(SIX_COLORS, "white", MIRROR)]}
    assert (api.picture(scene(nested)) == api.picture(scene(SIX_COLORS))).all()
