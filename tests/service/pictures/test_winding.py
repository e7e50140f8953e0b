"""Meshes whose faces are not all wound one way: twins on the same corners, and faces wound at random."""

import re

import numpy as np
import pytest

from renderer.base.arrays import Ragged
from renderer.geometry.twins import twin_faces
from tests.support.api import changed
from tests.support.scenes import ALGORITHMS, UNLIT, scene, square

RED, BLUE, GREEN = [1, 0, 0], [0, 0, 1], [0, 1, 0]
CORNERS = square()["vertices"]
SHARED = {"vertices": CORNERS, "faces": [[0, 1, 2, 3], [1, 0, 3, 2]], "face_colors": [RED, BLUE]}
REPEATED = SHARED | {"vertices": CORNERS + [[x, y, -0.0] for x, y, _ in CORNERS], "faces": [[0, 1, 2, 3], [7, 6, 5, 4]]}
# Where the camera stands, and the face and the colour that it should see.
SIDES = [(5, 0, [255, 0, 0]), (-5, 1, [0, 0, 255])]


def seen_from(z, mesh, pipeline=None, **material):
    item = {"mesh": mesh, "material": {"double_sided": True} | material}
    return scene(item, camera={"position": [0.5, 0.5, z], "target": [0, 0, 0]}, pipeline=UNLIT | (pipeline or {}))


@pytest.mark.parametrize("visibility", ALGORITHMS)
@pytest.mark.parametrize(("mesh", "cull"), [(SHARED, "back"), (REPEATED, "none")])
def test_each_twin_shows_from_its_own_front(api, visibility, mesh, cull):
    for z, face, color in SIDES:
        drawn = api.buffers(seen_from(z, mesh, {"visibility": visibility, "cull": cull}, double_sided=cull == "back"))
        assert (drawn["face_id"][50, 50], drawn["color"][50, 50, :3].tolist()) == (face, color)


@pytest.mark.parametrize(("z", "face", "color"), SIDES)
def test_twins_in_svg_and_in_a_pixels_story(api, z, face, color):
    request = seen_from(z, SHARED)
    hits = api.stage("pixel", request, x=50, y=50)["hits"]
    assert {hit["face"]: hit["outcome"] for hit in hits} == {face: "visible", 1 - face: "culled"}
    svg = api.post("/v1/render", changed(request, image={"format": "svg"})).text
    assert set(re.findall("#(?:ff0000|0000ff)", svg)) == {f"#{bytes(color).hex()}"}


def test_translucent_twins_are_one_layer(api):
    request = changed(seen_from(5, SHARED, opacity=0.2), scene={"background": "transparent"})
    assert api.picture(request)[50, 50].tolist() == [255, 0, 0, 51]


def test_culling_fronts_shows_the_twin_behind(api):
    assert api.buffers(seen_from(5, SHARED, {"cull": "front"}, double_sided=False))["face_id"][50, 50] == 1


def test_a_decal_still_shows_over_its_wall(api):
    mesh = SHARED | {"faces": [*SHARED["faces"], [0, 1, 2, 3]], "face_colors": [RED, BLUE, GREEN]}
    assert [api.buffers(seen_from(z, mesh))["face_id"][50, 50] for z in (5, -5)] == [2, 1]
    same_way = SHARED | {"faces": [[0, 1, 2, 3], [1, 2, 3, 0]]}
    assert [api.buffers(seen_from(z, same_way))["face_id"][50, 50] for z in (5, -5)] == [1, 1]


def test_twins_are_those_that_a_search_of_all_rotations_finds():
    random = np.random.default_rng(0)
    vertices = np.tile(np.argwhere(np.ones((2, 2, 3))) - 1.0, (2, 1))
    faces = [random.permutation(12)[: random.integers(3, 6)] for _ in range(600)]
    rotations = {tuple(np.roll(face, step)) for face in faces for step in range(len(face))}
    expected = [tuple(face[::-1]) in rotations for face in faces]
    found = twin_faces(vertices, Ragged.from_lists(face + 12 * random.integers(0, 2, len(face)) for face in faces))
    assert found.tolist() == expected
    assert 50 < sum(expected) < 550


def test_given_normals_follow_each_face_to_its_front(api):
    mesh = {"vertices": CORNERS, "faces": [[0, 1, 2], [0, 3, 2]], "normals": [[0, 0.6, 0.8]] * 4}
    drawn = api.buffers(seen_from(5, mesh))
    assert np.allclose(drawn["normal"][drawn["face_id"] >= 0], [0, 0.6, 0.8], atol=1e-6)


def ring():
    """A torus of 24 x 24 quads."""
    around, across = np.mgrid[:24, :24] * np.pi / 12
    radii = 1 + 0.4 * np.cos(across)
    vertices = np.stack([radii * np.cos(around), radii * np.sin(around), 0.4 * np.sin(across)], axis=-1)
    grid = np.arange(24 * 24).reshape(24, 24)
    faces = np.stack([np.roll(grid, step, (0, 1)) for step in ((0, 0), (-1, 0), (-1, -1), (0, -1))], axis=-1)
    return {"vertices": vertices.reshape(-1, 3), "faces": faces.reshape(-1, 4)}


def mixed(faces):
    return np.where(np.random.default_rng(0).random((len(faces), 1)) < 0.5, faces, faces[:, [0, 3, 2, 1]])


def doubled(faces):
    return np.stack([faces, faces[:, [0, 3, 2, 1]]], axis=1).reshape(-1, 4)


@pytest.mark.parametrize("rewound", [mixed, doubled])
@pytest.mark.parametrize("pipeline", [{"shading": "phong"}, {"shading": "gouraud"}])
def test_a_mesh_is_as_smooth_however_its_faces_are_wound(api, rewound, pipeline):
    mesh = ring()
    right, drawn = (
        api.buffers(seen_from(5, mesh | {"faces": faces}, pipeline))
        for faces in (mesh["faces"], rewound(mesh["faces"]))
    )
    np.testing.assert_allclose(drawn["normal"], right["normal"], atol=1e-4)
    np.testing.assert_allclose(drawn["color"].astype(int), right["color"], atol=1)
