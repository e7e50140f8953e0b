"""Lights, materials, the studio rig and fog, against the laws that they follow."""

import itertools

import numpy as np
import pytest

from tests.support.api import changed
from tests.support.colors import assert_light, decoded
from tests.support.scenes import (
    ALGORITHMS,
    BOX,
    UNLIT,
    facing_camera,
    facing_points,
    from_origin,
    painted,
    polygon,
    scene,
    square,
)

SHADINGS = ("phong", "gouraud", "flat")
HEAD_ON = {"type": "directional", "direction": [0, 0, -1]}
SPHERE = {"type": "sphere"}


def lit_wall(*lights, color="white", **material):
    wall = painted(square(), color, **{"roughness": 1} | material)
    return scene(wall, camera=facing_camera(), lights=list(lights))


def toward(position):
    """From each pixel of the wall: the direction of a point, and its distance."""
    offsets = position - facing_points()
    distances = np.linalg.norm(offsets, axis=-1)
    return offsets / distances[..., None], distances


@pytest.mark.parametrize("visibility", ALGORITHMS)
def test_an_unlit_colour_is_exact(api, visibility):
    request = scene(
        painted(square(0.5), "#336699"), camera=facing_camera(), pipeline=UNLIT | {"visibility": visibility}
    )
    expected = np.full((100, 100, 4), 255)
    expected[25:75, 25:75, :3] = 51, 102, 153
    assert (api.picture(request) == expected).all()


@pytest.mark.parametrize("shading", SHADINGS)
def test_intensity_one_head_on_gives_a_matt_surface_its_colour(api, shading):
    picture = api.picture(changed(lit_wall(HEAD_ON, color="#336699"), pipeline={"shading": shading}))
    assert (picture == (51, 102, 153, 255)).all()


@pytest.mark.parametrize("shading", SHADINGS)
@pytest.mark.parametrize("degrees", [30, 60, 85, 120])
def test_the_cosine_law(api, shading, degrees):
    angle = np.radians(degrees)
    request = lit_wall({"type": "directional", "direction": [np.sin(angle), 0, -np.cos(angle)]})
    assert_light(api.picture(changed(request, pipeline={"shading": shading})), max(np.cos(angle), 0))


@pytest.mark.parametrize("height", [1, 2, 4])
def test_a_point_light_falls_off_as_the_inverse_square(api, height):
    position = [0.3, -0.2, height]
    directions, distances = toward(position)
    picture = api.picture(lit_wall({"type": "point", "position": position, "intensity": 0.9}))
    assert_light(picture, 0.9 * directions[..., 2] / distances**2)


def test_a_spot_is_a_point_light_within_its_half_angle(api):
    position, axis = [0.5, 0, 1.5], np.array([-0.28, 0, -0.96])
    spot = {"type": "spot", "position": position, "direction": 3 * axis, "angle": 25, "intensity": 2}
    picture, (directions, distances) = api.picture(lit_wall(spot)), toward(position)
    angles, full = np.degrees(np.arccos(-directions @ axis)), 2 * directions[..., 2] / distances**2
    assert_light(picture[angles < 22.5], full[angles < 22.5])
    assert_light(picture[angles > 25], 0, within=0)
    shares = (decoded(picture[..., 0]) / full)[np.abs(angles - 23.75) < 0.3]
    assert 0.2 < shares.min() < shares.max() < 0.8


def test_lights_and_emission_add_in_linear_light(api):
    lights = {"type": "ambient", "intensity": 0.2}, HEAD_ON | {"color": "#ff8000", "intensity": 0.5}
    picture = api.picture(lit_wall(*lights, color="#c0c0c0", emissive="#000060"))
    assert_light(picture, decoded(192) * (0.2 + 0.5 * decoded([255, 128, 0])) + decoded([0, 0, 96]))
    assert_light(api.picture(lit_wall()), 0, within=0)


@pytest.mark.parametrize("roughness", [0.4, 0.7])
def test_a_metal_follows_the_brdf_in_the_gltf_specification(api, roughness):
    position, color = [0.2, 0.1, 2], decoded([255, 200, 80])
    lamp = {"type": "point", "position": position, "intensity": 0.4}
    picture = api.picture(lit_wall(lamp, color="#ffc850", metallic=1, roughness=roughness))
    directions, distances = toward(position)
    lit, squared_alpha = directions[..., 2], roughness**4
    halfway = np.sqrt((1 + lit) / 2)  # Its cosine with the normal and with the view, which are the same.
    distribution = squared_alpha / (np.pi * (halfway**2 * (squared_alpha - 1) + 1) ** 2)
    visibility = 0.5 / (lit + np.sqrt(squared_alpha + (1 - squared_alpha) * lit**2))
    fresnel = color + (1 - color) * (1 - halfway[..., None]) ** 5
    irradiance = np.pi * 0.4 * lit / distances**2
    assert_light(picture, fresnel * (distribution * visibility * irradiance)[..., None], within=2)


def test_vertex_colours_mix_in_linear_light_and_face_colours_are_exact(api):
    ramp = square() | {"colors": ["red", "blue", "blue", "red"]}
    share = (facing_points()[..., :1] + 1) / 2
    picture = api.picture(scene(ramp, camera=facing_camera(), pipeline=UNLIT))
    assert_light(picture, (1 - share) * [1, 0, 0] + share * [0, 0, 1])
    halves = square() | {"faces": [[0, 1, 2], [0, 2, 3]], "face_colors": ["#123456", "#abcdef"]}
    picture = api.picture(scene(halves, camera=facing_camera(), pipeline=UNLIT))
    assert picture[[90, 10], [90, 10], :3].tolist() == [[0x12, 0x34, 0x56], [0xAB, 0xCD, 0xEF]]


@pytest.mark.parametrize("material", [{}, {"color": "white"}, {"color": "silver", "metallic": 1, "roughness": 0.3}])
@pytest.mark.parametrize("camera", [{}, {"orbit": "isometric"}, {"orbit": {"azimuth": 200, "elevation": 30}}])
def test_in_the_studio_the_faces_of_a_box_all_differ(api, material, camera):
    drawn = api.buffers(scene({"mesh": BOX, "material": material}, camera=camera))
    shades = [np.median(drawn["color"][drawn["face_id"] == face, 1]) for face in np.unique(drawn["face_id"])[1:]]
    assert len(shades) == 3
    assert min(abs(a - b) for a, b in itertools.combinations(shades, 2)) >= 8


def studio_sphere(api, **material):
    """The colours of the pixels that it covers whole."""
    picture = api.picture(scene({"mesh": SPHERE, "material": material}, background="transparent"))
    return picture[picture[..., 3] == 255, :3]


@pytest.mark.parametrize("roughness", [0, 0.5, 1])
def test_in_the_studio_metal_is_never_black_and_highlights_do_not_burn_out(api, roughness):
    assert studio_sphere(api, color="silver", metallic=1, roughness=roughness).min() > 50
    assert (studio_sphere(api, color="white", roughness=roughness) >= 252).mean() < 0.01


def test_a_colourless_model_stands_out_on_white_and_on_black(api):
    colors = studio_sphere(api)
    assert 50 < colors.min() < colors.max() < 220


def test_the_studio_follows_the_camera(api):
    front, left = (api.picture(scene(BOX, camera={"orbit": {"azimuth": a, "elevation": 25}})) for a in (35, 125))
    assert np.abs(front - left).max() <= 1


@pytest.mark.parametrize("visibility", ALGORITHMS)
@pytest.mark.parametrize(("color", "light"), [(None, [0, 0, 1]), ("lime", [0, 1, 0])])
def test_fog_is_linear_in_depth(api, visibility, color, light):
    floor = painted(polygon((-50, -1, 50), (50, -1, 50), (50, -1, -50), (-50, -1, -50)), "red")
    fog = {"start": 2, "end": 10} | ({"color": color} if color else {})
    camera, pipeline = from_origin(fov_y=90, near=0.1, far=1000), UNLIT | {"visibility": visibility}
    picture = api.picture(scene(floor, camera=camera, pipeline=pipeline, fog=fog, background="blue"))
    share = np.clip((50 / (np.arange(52, 100) - 49.5) - 2) / 8, 0, 1)[:, None, None]
    assert_light(picture[52:], (1 - share) * [1, 0, 0] + share * light)
    assert (picture[:50] == (0, 0, 255, 255)).all()


def test_fog_fades_faces_and_lines_into_a_transparent_background(api):
    line = {"vertices": [[-1, 0.8, 5], [1, 0.8, 5]], "lines": [[0, 1]]}
    request = scene(painted(square(0.5), "red"), painted(line, "red"), camera=facing_camera(), background="transparent")
    picture = api.picture(changed(request, scene={"fog": {"start": 0, "end": 25}}, pipeline=UNLIT | {"line_width": 4}))
    assert picture[[50, 10], 50].tolist() == [[255, 0, 0, 153], [255, 0, 0, 204]]


def test_fog_must_end_after_it_starts(api):
    assert api.refusal(scene(BOX, fog={"start": 3, "end": 3}))[0] == "/scene/fog/end"
