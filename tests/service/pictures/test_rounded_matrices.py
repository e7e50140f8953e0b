"""Matrices as programs compute them: affine or rigid only to within rounding."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.scenes import BOX, scene

INVERSES = {
    "pinv": np.linalg.pinv,
    "float32 pinv": lambda matrix: np.linalg.pinv(matrix.astype(np.float32)),
    "float32 solve": lambda matrix: np.linalg.lstsq(matrix.astype(np.float32), np.eye(4, dtype=np.float32))[0],
}


def poses(distance, count):
    """Each looks at the origin from that far."""
    for seed in range(count):
        turn = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]
        turn *= np.linalg.det(turn)
        yield np.block([[turn, distance * turn[:, 2:]], [np.eye(4)[3]]])


@pytest.mark.parametrize("distance", [3, 2000])
@pytest.mark.parametrize("inverse", INVERSES)
def test_a_view_matrix_may_be_off_by_rounding(api, inverse, distance):
    for pose in poses(distance, 8):
        view = INVERSES[inverse](pose)
        answer = api.stage("matrices", scene(BOX, camera={"view_matrix": view}))
        assert answer["view"] == [*view[:3].tolist(), [0, 0, 0, 1]]


@pytest.mark.parametrize("distance", [0.01, 2000])
def test_a_transposed_view_matrix_is_still_refused(api, distance):
    pointer, detail = api.refusal(scene(BOX, camera={"view_matrix": np.linalg.inv(next(poses(distance, 1))).T}))
    assert (pointer, "transpose" in detail) == ("/camera/view_matrix/3", True)


@pytest.mark.parametrize("inverse", INVERSES)
def test_a_rounded_matrix_step_is_rigid_and_carries_normals(api, inverse):
    for pose in poses(3, 4):
        steps = [{"type": "matrix", "rows": INVERSES[inverse](pose)}]
        answer = api.post("/v1/geometry/transform", {"transform": steps, "vectors": [[1, 0, 0]]}).json()
        assert answer["rigid"]
        assert_allclose(answer["vectors"], pose[:1, :3], atol=1e-5)
        # So coarse a sphere is smooth only by its own normals.
        ball = {"type": "sphere", "segments": 6}
        rounded, exact = (
            api.buffers(scene({"mesh": ball, "transform": [steps[0] | {"rows": rows}]}))["normal"][40:60, 40:60]
            for rows in (steps[0]["rows"], np.vstack([np.linalg.inv(pose)[:3], [0, 0, 0, 1]]))
        )
        assert_allclose(rounded, exact, atol=1e-4)


def test_a_slight_perspective_still_counts_on_a_large_mesh(api):
    rows = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [1e-6, 0, 0, 1]]
    request = scene({"mesh": {"vertices": [[1e6, 0, 0]]}, "transform": [{"type": "matrix", "rows": rows}]})
    assert api.stage("world-space", request)["objects"][0]["vertices"] == [[5e5, 0, 0]]


@pytest.mark.parametrize("noise", [1e-17, -1e-17, 1e-8, -1e-8])
def test_a_parallel_projection_stays_parallel_under_rounding(api, noise):
    def seen(last_row):
        rows = [[0.5, 0, 0, 0], [0, 0.5, 0, 0], [0, 0, -0.1, -1], last_row]
        camera = {"orbit": {"distance": 10}, "projection": {"type": "matrix", "rows": rows}}
        return api.buffers(scene({"type": "torus", "radius": 1}, BOX, camera=camera, pipeline={"cull": "none"}))

    rounded, exact = seen([noise, -noise, noise, 1]), seen([0, 0, 0, 1])
    assert_allclose(rounded["depth"], exact["depth"])
    assert_allclose(rounded["color"], exact["color"])
