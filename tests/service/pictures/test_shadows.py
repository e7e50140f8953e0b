"""Shadows fall where rays say that they should."""

import json

import numpy as np
import pytest

from tests.support.api import changed
from tests.support.colors import assert_light, decoded, texture_uri
from tests.support.raycast import hit
from tests.support.scenes import (
    ALGORITHMS,
    BOX,
    facing_camera,
    facing_points,
    mapped_square,
    moved,
    painted,
    scene,
    square,
)

WALL = painted(square(4), "white", roughness=1)
# It hangs behind the camera, at z = 12, so all of the wall shows.
CASTER = square(0.5, 12)
SUN = {"type": "directional", "direction": [1, -0.5, -12]}
LAMPS = {
    "directional": SUN,
    "point": {"type": "point", "position": [-0.5, 0.3, 20], "intensity": 300},
    "spot": {"type": "spot", "position": [-0.5, 0.3, 20], "direction": [0, 0, -1], "angle": 30, "intensity": 300},
}


def lit_by(lamp, *objects, shadows=True, **fields):
    return scene(*objects, **{"camera": facing_camera(4), "lights": [lamp | {"shadows": shadows}]} | fields)


def unshadowed_share(api, lamp, *objects, **fields):
    with_them, without = (api.picture(lit_by(lamp, *objects, shadows=each, **fields))[..., 0] for each in (True, False))
    return decoded(with_them) / decoded(without)


def assert_shadow_of(corners, lamp, shares):
    """Pixels within one of the true edge may be anything."""
    points = facing_points(4)
    toward = lamp["position"] - points if "position" in lamp else -np.broadcast_to(lamp["direction"], points.shape)
    distances = hit(points, toward, corners)[0]
    is_dark = np.pad(np.isfinite(distances) & (distances > 0), 1, mode="edge")
    around = np.lib.stride_tricks.sliding_window_view(is_dark, (3, 3)).mean(axis=(2, 3))
    assert (around == 1).sum() > 50
    assert (shares[around == 1] == 0).all()
    assert (shares[around == 0] == 1).all()


@pytest.mark.parametrize("shading", ["phong", "gouraud", "flat"])
@pytest.mark.parametrize("lamp", LAMPS.values(), ids=LAMPS)
def test_a_shadows_position(api, lamp, shading):
    shares = unshadowed_share(api, lamp, WALL, CASTER, pipeline={"shading": shading})
    assert_shadow_of(CASTER["vertices"], lamp, shares)


@pytest.mark.parametrize("visibility", ALGORITHMS)
def test_every_algorithm_shows_the_shadow(api, visibility):
    shares = unshadowed_share(api, SUN, WALL, CASTER, pipeline={"visibility": visibility})
    assert_shadow_of(CASTER["vertices"], SUN, shares)


def test_a_point_light_among_things_casts_shadows_all_round(api):
    lamp = {"type": "point", "position": [0, 0, 2], "intensity": 4}
    fence = {"vertices": [[1, -0.5, 0], [1, 0.5, 0], [1, 0.5, 1.3], [1, -0.5, 1.3]], "faces": [[0, 1, 2, 3]]}
    assert_shadow_of(fence["vertices"], lamp, unshadowed_share(api, lamp, WALL, fence, square(3, 12)))


def test_a_shadows_edge_is_soft(api):
    # The camera looks closely at the shadow's edge, at x = 0.5.
    camera = facing_camera(0.02) | {"position": [0.5, -0.5, 10]}
    row = unshadowed_share(api, SUN, WALL, CASTER, camera=camera)[50]
    assert (row[0], row[-1]) == (1, 0)
    assert (np.diff(row) <= 0).all()
    assert ((row > 0.05) & (row < 0.95)).sum() >= 3


@pytest.mark.parametrize("mesh", [BOX, {"type": "sphere"}, {"type": "cone"}], ids=lambda mesh: mesh["type"])
@pytest.mark.parametrize(
    "lamp",
    [
        {"type": "directional", "direction": [-1, -2, -1.5]},
        {"type": "directional", "direction": [-1, -0.05, -0.1]},
        {"type": "point", "position": [1, 2, 1.5], "intensity": 5},
    ],
    ids=["high", "grazing", "point"],
)
def test_a_convex_shape_has_no_acne(api, mesh, lamp):
    request = lit_by(lamp, painted(mesh, "white", roughness=1), camera={}, pipeline={"shading": "flat"})
    plain = api.picture(changed(request, scene={"lights": [lamp]}))
    assert np.abs(api.picture(request) - plain).max() <= 1


def test_a_shadow_takes_away_only_its_own_light(api):
    other = {"type": "directional", "direction": [-2, 0, -12], "color": "blue", "shadows": True}
    lights = [{"type": "ambient", "color": "lime"}, SUN | {"color": "red", "shadows": True}, other]
    picture = api.picture(scene(WALL, CASTER, camera=facing_camera(4), lights=lights))
    assert_light(picture[[56, 50], [62, 25]], [[0, 1, 12 / np.hypot(2, 12)], [12 / np.linalg.norm([1, 0.5, 12]), 1, 0]])


def test_translucent_faces_cast_part_of_a_shadow_and_holes_none(api):
    shares = unshadowed_share(api, SUN, WALL, painted(CASTER, "white", opacity=0.25))
    assert shares[53:60, 59:66] == pytest.approx(0.75, abs=0.03)
    texture = {"uri": texture_uri([(0, 0, 0, 255), (0, 0, 0, 0)]), "filter": "nearest"}
    mask = painted(mapped_square(), "white", moved(0, 0, 12), texture=texture, alpha_cutoff=0.5)
    left_half = [[-1, -1, 12], [0, -1, 12], [0, 1, 12], [-1, 1, 12]]
    assert_shadow_of(left_half, SUN, unshadowed_share(api, SUN, WALL, mask))


def test_too_many_lights_with_shadows_are_refused(api):
    assert api.refusal(scene(BOX, lights=[SUN | {"shadows": True}] * 9))[0] == "/scene/lights/8/shadows"


def test_an_svg_warns_of_what_it_loses(api):
    textured = painted(mapped_square(), "white", texture=texture_uri([(9, 9, 9)]))
    request = lit_by(SUN, textured, fog={"start": 0, "end": 30})
    answer = api.post("/v1/render", request, headers={"Accept": "image/svg+xml"})
    (warning,) = json.loads(answer.headers["Viewpipe-Warnings"])
    assert "textures and shadows and fog" in warning
    assert api.warnings(request) == []
    assert api.warnings(lit_by(SUN, WALL, shadows=False, image={"format": "svg"})) == []
    assert api.warnings(lit_by(SUN, textured, image={"format": "svg"}, pipeline={"style": "hidden_line"})) == []
