"""The z-buffer against an independent ray caster."""

import numpy as np
import pytest

from tests.support.raycast import PROJECTIONS, RandomScene

pytestmark = pytest.mark.core

PLANES = [{"point": [0.3, 0, 0], "normal": [-1, 0.4, 0.2]}, {"point": [0, -1, 0], "normal": [0, 1, 0.3]}]


@pytest.mark.parametrize("projection", PROJECTIONS)
@pytest.mark.parametrize(
    ("seed", "options"),
    [(1, {"cull": "none"}), (2, {"cull": "back"}), (3, {"cull": "front"}), (4, {"clip_planes": PLANES})],
)
def test_faces_and_depths_agree(api, projection, seed, options):
    scene = RandomScene(seed, projection)
    faces, depth = scene.cast(**options)
    drawn = api.buffers(scene.request(**options))
    same = drawn["face_id"] == faces
    assert (faces >= 0).mean() > 0.1
    assert same.mean() >= 0.999
    np.testing.assert_allclose(drawn["depth"][same], depth[same], rtol=1e-4)


def test_triangles_that_reach_behind_the_eye_agree(api):
    scene = RandomScene(5, count=12, spread=6)
    assert ((scene.triangles - scene.eye) @ scene.axes[2] > 0).any()
    assert (api.buffers(scene.request(cull="back"))["face_id"] == scene.cast("back")[0]).mean() >= 0.999


def test_normals_are_the_triangles_own_on_the_side_seen(api):
    scene = RandomScene(6)
    drawn = api.buffers(scene.request(cull="none"))
    seen = drawn["face_id"] >= 0
    a, b, c = scene.triangles[drawn["face_id"][seen]].transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    normals *= -np.sign((normals * scene.rays()[1][seen]).sum(axis=1, keepdims=True))
    np.testing.assert_allclose(drawn["normal"][seen], normals / np.linalg.norm(normals, axis=1)[:, None], atol=1e-5)
    assert not drawn["normal"][~seen].any()
