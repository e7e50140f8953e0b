"""Light from a panorama, against integrals over the sphere."""

import base64

import numpy as np
import pytest

import viewpipe
from tests.support.api import changed
from tests.support.colors import assert_light, decoded, texture_uri
from tests.support.scenes import BOX, facing_camera, facing_points, painted, scene, square

BALL = {"type": "sphere", "radius": 1, "segments": 96}
WHITE = texture_uri([(255, 255, 255, 255)])
X, Y = facing_points()[..., 0], facing_points()[..., 1]
INSIDE = X**2 + Y**2 < 0.85
NORMALS = np.stack([X, Y, np.sqrt(np.maximum(1 - X**2 - Y**2, 0))], axis=-1)[INSIDE]


def radiance(light, *, runs=True):
    """An HDR file of (H, W, 3) light."""
    exponents = np.frexp(light.max(axis=2))[1][..., None]
    texels = np.dstack([np.rint(np.ldexp(light, 8 - exponents)).clip(0, 255), exponents + 128]).astype(np.uint8)
    height, width = light.shape[:2]
    parts = [b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %d +X %d\n" % (height, width)]
    for row in texels:
        parts.append(bytes([2, 2, width >> 8, width & 255]) if runs else row.tobytes())
        for piece in row.T.reshape(-1, 16) if runs else ():
            parts.append(bytes([128 + 16, piece[0]] if (piece == piece[0]).all() else [16, *piece]))
    return b"".join(parts)


def uri(content):
    return "data:image/vnd.radiance;base64," + base64.b64encode(content).decode()


def directions(width=64):
    """Of each texel: the middle is toward -z, and the right of that toward +x."""
    turn, down = np.meshgrid((np.arange(width) + 0.5) / width - 0.5, (np.arange(width // 2) + 0.5) / width)
    turn, down = 2 * np.pi * turn, 2 * np.pi * down
    return np.stack([np.sin(down) * np.sin(turn), np.cos(down), -np.sin(down) * np.cos(turn)], axis=-1)


# Red grows toward +x, green toward +y and blue toward +z.
RAMP = uri(radiance(0.5 + 0.4 * directions()))


def ball_in(environment, **material):
    return scene(painted(BALL, "white", **material), environment=environment, camera=facing_camera(), background="red")


@pytest.mark.parametrize("shading", ["phong", "gouraud", "flat"])
@pytest.mark.parametrize("material", [{"roughness": 1}, {}, {"roughness": 0}, {"metallic": 1, "roughness": 0.3}])
def test_a_white_ball_in_an_even_white_environment_is_white(api, material, shading):
    request = changed(ball_in({"uri": WHITE}, **material), pipeline={"shading": shading})
    assert (api.picture(request)[INSIDE] == 255).all()
    assert_light(api.picture(changed(request, scene={"environment": {"uri": WHITE, "intensity": 0.3}}))[INSIDE], 0.3)


@pytest.mark.core
def test_a_matt_ball_takes_two_thirds_of_a_linear_sky_and_a_mirror_shows_it_whole(api):
    assert_light(api.picture(ball_in({"uri": RAMP}, roughness=1))[INSIDE], 0.5 + 0.4 * 2 / 3 * NORMALS, within=2)
    mirrored = 2 * NORMALS[:, 2:] * NORMALS - (0, 0, 1)
    assert_light(api.picture(ball_in({"uri": RAMP}, roughness=0, metallic=1))[INSIDE], 0.5 + 0.4 * mirrored, within=3)


@pytest.mark.parametrize("runs", [True, False])
def test_a_sun_far_brighter_than_white_lights_by_the_cosine(api, runs):
    light = np.zeros((32, 64, 3))
    light[10, 60] = 256
    toward = directions()[10, 60]
    share = 256 * (2 * np.pi / 64) ** 2 * np.hypot(toward[0], toward[2]) / np.pi
    found = decoded(api.picture(ball_in({"uri": uri(radiance(light, runs=runs))}, roughness=1))[INSIDE, 0])
    assert np.abs(found - share * (NORMALS @ toward).clip(0)).max() < 0.03


def test_roughness_widens_and_dims_a_reflection(api):
    light = np.zeros((32, 64, 3))
    light[15:17, [0, -1]] = 0.9
    spots = [
        decoded(api.picture(ball_in({"uri": uri(radiance(light))}, metallic=1, roughness=each))[INSIDE, 1])
        for each in (0, 0.25, 0.5)
    ]
    assert spots[0].max() > spots[1].max() > spots[2].max()
    widths = [(each > each.max() / 10).sum() for each in spots]
    assert widths[0] < widths[1] < widths[2]


@pytest.mark.parametrize(("rotation", "ahead"), [(0, (0, 0, -1)), (90, (1, 0, 0)), (180, (0, 0, 1))])
@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
def test_a_visible_one_is_the_background_and_turns_counter_clockwise(api, rotation, ahead, projection):
    environment = {"uri": RAMP, "visible": True, "rotation": rotation}
    camera = {"position": [0, 0, -3], "direction": [0, 0, -1], "projection": {"type": projection, "near": 1, "far": 2}}
    request = scene(
        BOX, environment=environment, camera=camera, background="transparent", image={"width": 101, "height": 101}
    )
    picture = api.picture(changed(request, scene={"objects": []}))
    assert_light(picture[50, 50], 0.5 + 0.4 * np.array(ahead), within=2)
    assert picture[0, 50, 1] > picture[-1, 50, 1]
    assert (picture[..., 3] == 255).all()


def test_its_top_is_toward_up(api):
    y_up, z_up = (
        api.picture(
            changed(ball_in({"uri": RAMP}), camera={"up": up, "position": None, "direction": None, "projection": {}})
        )[40:60, 40:60]
        for up in ([0, 1, 0], [0, 0, 1])
    )
    assert np.abs(y_up - z_up).max() <= 2


def test_it_adds_to_given_lights_and_occlusion_dims_it(api):
    lamp = {"type": "directional", "direction": [0, 0, -1], "intensity": 0.3}
    request = scene(painted(square(2), "white", roughness=1), painted(BOX, "red"), camera=facing_camera())
    request = changed(request, scene={"environment": {"uri": WHITE, "intensity": 0.4}, "lights": [lamp]})
    assert_light(api.picture(request)[50, 76], 0.7)
    assert 0.3 + 0.2 < decoded(api.picture(changed(request, pipeline={"ambient_occlusion": True}))[50, 76, 0]) < 0.6


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"hello", "not a Radiance HDR"),
        (b"#?RADIANCE\n\n+X 4 -Y 4\n", "size"),
        (b"#?RADIANCE\n\n-Y 0 +X 4\n", "size"),
        (b"#?RADIANCE\n\n-Y 99999 +X 99999\n", "VIEWPIPE_MAX_TEXTURE_PIXELS"),
        (b"#?RADIANCE\nFORMAT=32-bit_rle_xyze\n\n-Y 1 +X 1\nabcd", "XYZ"),
        (radiance(np.ones((4, 16, 3)))[:-1], "row 4 of 4"),
        (radiance(np.ones((4, 16, 3)), runs=False)[:-1], "row 4 of 4"),
        (b"#?RADIANCE\n\n-Y 1 +X 8\n\2\2\0\x08\xff\1" + bytes(40), "row 1 of 1"),
    ],
    ids=range(8),
)
def test_a_bad_file_is_refused_with_its_reason(api, content, words):
    pointer, detail = api.refusal(ball_in({"uri": uri(content)}))
    assert pointer == "/scene/environment/uri"
    assert words in detail


def test_python_takes_a_path(api, tmp_path):
    (path := tmp_path / "sky.hdr").write_bytes(radiance(0.5 + 0.4 * directions()))
    for given in (path, str(path)):
        assert np.array_equal(viewpipe.render(ball_in({"uri": given})).color, api.picture(ball_in({"uri": RAMP})))
