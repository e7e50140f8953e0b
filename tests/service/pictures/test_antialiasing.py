"""Smooth edges: coverage is area, and alpha is straight."""

import numpy as np
import pytest

from tests.support.colors import assert_light
from tests.support.scenes import ALGORITHMS, UNLIT, painted, pixel_camera, polygon, scene

TRIANGLE = polygon((8.3, -11.9), (31.2, -90.4), (93.6, -37.7))
TRIANGLE_AREA = abs((31.2 - 8.3) * (37.7 - 11.9) - (93.6 - 8.3) * (90.4 - 11.9)) / 2
LINE = {"vertices": [[10.2, -20.3, 0], [90.2, -59.3, 0]], "lines": [[0, 1]]}  # 89 long

pytestmark = pytest.mark.parametrize("visibility", ALGORITHMS)


def drawn(api, visibility, *objects, samples=4, background="transparent"):
    pipeline, camera = UNLIT | {"visibility": visibility, "line_width": 3}, pixel_camera(100, 100)
    return api.picture(
        scene(*objects, camera=camera, pipeline=pipeline, image={"samples": samples}, background=background)
    )


@pytest.mark.parametrize("samples", [4, 16])
@pytest.mark.parametrize(("mesh", "area"), [(TRIANGLE, TRIANGLE_AREA), (LINE, 89 * 3 + np.pi * 1.5**2)])
def test_coverage_sums_to_the_true_area_and_leaves_no_fringe(api, visibility, samples, mesh, area):
    picture = drawn(api, visibility, painted(mesh, "red"), samples=samples)
    alphas = picture[..., 3]
    assert alphas.sum() / 255 == pytest.approx(area, abs=8 / samples)
    assert len(np.unique(alphas)) > samples * 3 / 4
    assert (picture[alphas > 0, :3] == (255, 0, 0)).all()


def test_one_sample_smooths_nothing(api, visibility):
    picture = drawn(api, visibility, painted(TRIANGLE, "red"), painted(LINE, "red"), samples=1)
    assert np.unique(picture[..., 3]).tolist() == [0, 255]


@pytest.mark.parametrize("samples", [4, 16])
def test_edges_mix_in_linear_light(api, visibility, samples):
    wall = painted(polygon((0, 0), (0, -100), (40.5, -100), (40.5, 0)), "black")
    assert_light(drawn(api, visibility, wall, samples=samples, background="white")[:, 40], 0.5)
