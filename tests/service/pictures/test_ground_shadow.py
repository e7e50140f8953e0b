"""The shadow on the invisible floor."""

import io

import numpy as np
import pytest
from PIL import Image

from tests.support.api import changed
from tests.support.colors import decoded
from tests.support.scenes import BOX, facing_camera, moved, painted, scene
from tests.support.uploads import STL, pixels

BALL = {"type": "sphere"}
FROM_ABOVE = facing_camera(1.5) | {"up": [0, 0, 1]}


def grounded(*objects, **fields):
    return scene(*objects, **{"ground_shadow": True, "background": "transparent"} | fields)


def shadow_of(api, request):
    """Its alpha, and where it is clear of the scene."""
    bare = api.picture(changed(request, scene={"ground_shadow": False}))
    return api.picture(request)[..., 3], bare[..., 3] == 0


def test_it_is_black_with_alpha_fades_with_distance_and_is_as_symmetric_as_the_scene(api):
    request = grounded(BOX, camera=FROM_ABOVE)
    alpha, is_clear = shadow_of(api, request)
    assert not api.picture(request)[is_clear, :3].any()
    outward = alpha[50, 67:]
    assert outward[0] > 40
    assert outward[-1] == 0
    assert (np.diff(outward) <= 0).all()
    assert max(np.abs(alpha - other).max() for other in (alpha.T, alpha[::-1], alpha[:, ::-1])) <= 6


def test_what_touches_the_floor_casts_more_than_what_hangs_above_it(api):
    small = {"type": "box", "size": 0.5}
    items = painted(small, "red", moved(-0.7, 0, 0)), painted(small, "red", moved(0.7, 0, 0.6))
    alpha, _ = shadow_of(api, grounded(*items, camera=FROM_ABOVE))
    assert alpha[60, 26] > 2 * alpha[60, 73] > 0


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize("opacity", [1, 0.5])
def test_on_white_it_looks_as_the_transparent_picture_does_over_white(api, samples, opacity):
    request = grounded(painted(BALL, "white", opacity=opacity), image={"samples": samples})
    alpha, is_clear = shadow_of(api, changed(request, camera={"position": [0, 1.5, 2.5]}))
    on_white = api.picture(changed(request, scene={"background": "white"}, camera={"position": [0, 1.5, 2.5]}))
    assert alpha[is_clear].max() > 40
    assert np.abs(on_white[..., 0] - (255 - alpha))[is_clear].max() <= 14
    assert (on_white[..., 3] == 255).all()


def test_it_is_in_no_data_buffer_and_does_not_touch_the_scene(api):
    request = grounded(BOX, camera={"position": [2, 2, 3], "target": [0, 0, 0], "projection": {"fov_y": 40}})
    with_it, without = api.buffers(request), api.buffers(changed(request, scene={"ground_shadow": False}))
    is_solid = without.pop("color")[..., 3] == 255
    for name, buffer in without.items():
        np.testing.assert_allclose(with_it[name], buffer, rtol=1e-6)
    assert (with_it["color"][is_solid, 3] == 255).all()


@pytest.mark.parametrize(
    "camera", [{}, {"orbit": {"elevation": 50}}, {"orbit": "isometric", "projection": {"type": "orthographic"}}]
)
def test_a_fitted_camera_leaves_room_for_it(api, camera):
    alpha = api.picture(grounded(BOX, camera=camera))[..., 3]
    assert ((alpha > 0) & (alpha < 60)).sum() > 500
    assert max(alpha[[0, -1]].max(), alpha[:, [0, -1]].max()) <= 1


def test_a_turntable_leaves_room_for_it_too(api):
    request = grounded({"type": "box", "size": [3, 1, 0.4]}) | {"turntable": {"frames": 4}, "columns": 1}
    sheet = np.asarray(Image.open(io.BytesIO(api.post("/v1/render/frames", request, params={"as": "sheet"}).content)))
    assert sheet[:, [0, -1], 3].max() <= 1 < sheet[..., 3].max()


def test_the_floor_is_square_to_up(api):
    y_up, z_up = (api.picture(grounded(BALL, camera={"up": up}))[..., 3] for up in ([0, 1, 0], [0, 0, 1]))
    assert np.abs(y_up - z_up).mean() < 1.5


def test_it_does_not_show_from_below_or_outside_the_viewport(api):
    alpha, is_clear = shadow_of(api, grounded(BOX, camera={"position": [1, -2, 3], "target": [0, 0, 0]}))
    assert not alpha[is_clear].any()
    alpha = api.picture(
        grounded(BOX, camera=facing_camera(0.6) | {"up": [0, 0, 1]}, image={"viewport": [20, 20, 60, 60]})
    )[..., 3]
    assert alpha[50, 20] > 0 == alpha[50, 19]


def test_points_cast_one_and_what_is_cut_away_does_not(api):
    cloud = {"vertices": np.random.default_rng(0).random((5000, 3)) - 0.5, "points": np.arange(5000)}
    alpha, is_clear = shadow_of(api, grounded(cloud, camera=FROM_ABOVE))
    assert alpha[is_clear].max() > 3
    cut = {"clip_planes": [{"point": [0, 0, 0], "normal": [1, 0, 0]}]}
    assert api.picture(grounded(BOX, camera=FROM_ABOVE, pipeline=cut))[50, 30, 3] == 0


@pytest.mark.parametrize(
    "mesh",
    [
        {"vertices": [[1, 2, 3]], "points": [0]},
        {"vertices": [[0, 0, 0], [0, 1, 0]], "lines": [[0, 1]]},
        {"type": "plane"},
    ],
)
def test_a_scene_without_volume_is_still_drawn(api, mesh):
    assert api.picture(grounded(mesh))[..., 3].max() > 100


def test_a_model_file_has_it_only_when_asked(api):
    query = {"size": 64, "background": "transparent"}
    plain, asked = (
        pixels(api.client.post("/v1/render/file", content=STL, params=query | more).content)
        for more in ({}, {"ground_shadow": True})
    )
    faint = [((each[..., 3] > 0) & (each[..., 3] < 60)).sum() for each in (plain, asked)]
    assert faint[0] == 0 < faint[1]


def test_beside_a_wall_it_shows_well_and_is_no_darker_than_the_hidden_sky_would_make_it(api):
    """A cube of side 1 hides 0.42 of the cosine-weighted sky from 0.1 beside it, by the form factor of its face."""
    alpha, _ = shadow_of(api, grounded(BOX, camera=facing_camera(1) | {"up": [0, 0, 1]}))
    far = np.hypot(0.1, 1)
    hidden = (np.arctan(0.5 / 0.1) - 0.1 / far * np.arctan(0.5 / far)) / np.pi
    assert 0.4 * hidden < 1 - decoded(255 - alpha[50, 79:81].mean()) < hidden
