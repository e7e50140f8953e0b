"""Ambient occlusion, against rays that Embree casts and against what geometry says."""

import numpy as np
import pytest
import trimesh

from tests.support.api import changed
from tests.support.colors import decoded, texture_uri
from tests.support.scenes import BOX, facing_camera, mapped_square, moved, painted, polygon, scene, square

AMBIENT = [{"type": "ambient"}]
SIDE = 120


def matt(mesh, *steps, **material):
    return painted(mesh, "white", *steps, roughness=1, **material)


def occluded(*objects, occlusion=True, **fields):
    return scene(*objects, pipeline={"ambient_occlusion": occlusion}, **{"lights": AMBIENT} | fields)


def openness(api, request):
    return decoded(api.picture(request)[..., 0])


def crease():
    corners = [[0, -2, 0], [0, 2, 0], [2, 2, 0], [2, -2, 0], [0, 2, 2], [0, -2, 2]]
    return trimesh.Trimesh(corners, [[0, 2, 1], [0, 3, 2], [0, 1, 4], [0, 4, 5]])


def turned_part(outline, sections):
    return trimesh.creation.revolve(outline, sections=sections)


def pocket():
    return turned_part([[0, 0], [2, 0], [2, 1.2], [1.2, 1.2], [1.2, 0.3], [0, 0.3]], 4)


def pulley():
    """With a bore, a hub, a recessed web and a groove."""
    outline = [[0.3, 0], [2, 0], [2, 0.15], [1.6, 0.4], [2, 0.65], [2, 0.8], [1.4, 0.8], [1.4, 0.3], [0.7, 0.3]]
    return turned_part([*outline, [0.7, 1.3], [0.3, 1.3], [0.3, 0]], 48)


@pytest.mark.core
@pytest.mark.parametrize("make", [crease, pocket, pulley])
@pytest.mark.parametrize("toward", [(1, -0.6, 0.7), (0.4, 0.2, 1.3)])
def test_it_agrees_with_traced_rays(api, make, toward):
    pytest.importorskip("embreex", reason="Embree has no build for this processor")
    from tests.support.traced import traced_openness

    mesh = make()
    target, radius = mesh.bounds.mean(axis=0), 0.15 * mesh.scale
    eye = target + mesh.scale * np.array(toward)
    camera = {"position": eye, "target": target, "up": [0, 0, 1], "projection": {"fov_y": 40}}
    item, image = matt({"vertices": mesh.vertices, "faces": mesh.faces}), {"width": SIDE, "height": SIDE, "samples": 1}
    ours = openness(api, occluded(item, camera=camera, image=image))
    traced = traced_openness(mesh, eye, target, 40, SIDE, radius)
    error = np.nanmean(np.abs(ours - traced))
    assert error < 0.05
    # Most of any picture is open, so no shade at all would come near that bound too.
    assert error < 0.5 * np.nanmean(1 - traced)


FLOOR = matt(square(2))
# A block whose side, at x = 0, is seen edge on. It is far higher than the radius.
BLOCK = matt({"type": "box", "size": [1, 4, 3]}, moved(-0.5, 0, 1.5))


@pytest.mark.parametrize("side", [100, 700])
@pytest.mark.parametrize("strength", [0.5, 1])
def test_beside_a_wall_it_is_the_share_of_a_disc_that_the_wall_cuts_off(api, side, strength):
    """Cosine-weighted rays of one length end evenly over a disc, seen from above."""
    options, image = {"radius": 0.6, "strength": strength}, {"width": side, "height": side}
    found = openness(api, occluded(FLOOR, BLOCK, occlusion=options, camera=facing_camera(), image=image))
    share = np.minimum((np.arange(side // 2) + 0.5) / (side / 2) / 0.6, 1)
    hidden = (np.arccos(share) - share * np.sqrt(1 - share**2)) / np.pi
    middle = found[side * 2 // 5 : side * 3 // 5]
    assert np.abs(middle[:, side // 2 :] - (1 - strength * hidden)).max() < 0.06
    assert np.ptp(middle, axis=0).max() < 0.02  # No noise along the wall.
    assert (middle[:, : side // 2] > 0.99).all()


@pytest.mark.parametrize("projection", ["perspective", "orthographic", "oblique"])
@pytest.mark.parametrize("mesh", [{"type": "plane", "segments": 5}, BOX, {"type": "sphere"}], ids=lambda m: m["type"])
def test_a_plane_and_a_convex_solid_have_no_shade(api, mesh, projection):
    camera = {"orbit": {"azimuth": 20, "elevation": 8}, "projection": {"type": projection}}
    assert api.picture(occluded(matt(mesh), camera=camera)).min() >= 254


@pytest.mark.parametrize("mesh", [BOX, square(0.5), {"type": "sphere"}], ids=["box", "sheet", "ball"])
def test_what_hangs_in_front_beyond_the_radius_leaves_no_halo(api, mesh):
    slab = matt({"type": "box", "size": [4, 4, 1]}, moved(0, 0, -0.5))
    request = occluded(slab, matt(mesh, moved(0, 0, 1.3)), occlusion={"radius": 0.5}, camera=facing_camera())
    assert api.picture(request).min() >= 254


def test_a_turntable_does_not_flicker(api):
    """A groove that is the same all round must look the same from every side."""
    mesh = turned_part([[0, 0], [2, 0], [2, 0.2], [0.7, 0.2], [0.7, 1.5], [0, 1.5]], 180)
    item, lens = matt({"vertices": mesh.vertices, "faces": mesh.faces}), {"fov_y": 35}
    cameras = [
        {"orbit": {"azimuth": each, "distance": 7}, "target": [0, 0, 0.5], "up": [0, 0, 1], "projection": lens}
        for each in (0, 0.7, 31.3)
    ]
    frames = np.array([api.picture(occluded(item, camera=each))[..., 0] for each in cameras])
    assert frames.min() < 200
    assert np.percentile(np.ptp(frames, axis=0), 99.5) <= 2


def test_it_dims_ambient_light_but_not_a_lamp_a_glow_or_a_buffer(api):
    lamp = {"type": "directional", "direction": [0, 0, -1], "intensity": 0.3}
    request = occluded(matt(square(2), emissive="#400"), BLOCK, lights=[lamp], camera=facing_camera())
    with_it, without = api.buffers(request), api.buffers(changed(request, pipeline={"ambient_occlusion": False}))
    assert all(np.array_equal(with_it[name], without[name], equal_nan=True) for name in without)


@pytest.mark.parametrize(
    ("material", "casts"),
    [({"opacity": 0.2}, False), ({"alpha_cutoff": 0.1}, True), ({"alpha_cutoff": 0.9}, False)],
)
def test_only_what_is_solid_casts_it(api, material, casts):
    sheet = matt(mapped_square(), moved(-1, 0, 0.2), texture=texture_uri([(255, 255, 255, 128)]), **material)
    found = openness(api, occluded(FLOOR, sheet, occlusion={"radius": 0.6}, camera=facing_camera()))
    assert (found[50, 53] < 0.9) == casts


@pytest.mark.parametrize("size", [1e-9, 1e12])
def test_the_fitted_radius_follows_the_size_of_the_scene(api, size):
    def picture(scale):
        wall = polygon(*(scale * np.array([[0, 0, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1.0]])))
        floor = polygon(*(scale * np.array([[0, 0, 0], [0, 0, 1], [1, 0, 1], [1, 0, 0.0]])))
        return api.picture(occluded(matt(wall), matt(floor)))

    assert picture(1).min() < 210
    assert np.abs(picture(size) - picture(1)).max() <= 3


@pytest.mark.parametrize("image", [{"width": 1, "height": 1}, {"width": 3000, "height": 1}, {"pixel_aspect": 1000}])
@pytest.mark.parametrize("occlusion", [{"radius": 1e30}, {"radius": 1e-30}, True])
def test_extreme_radii_and_pictures_leave_a_box_as_it_is(api, image, occlusion):
    assert api.picture(occluded(matt(BOX), occlusion=occlusion, image=image)).min() >= 254


def test_a_viewport_moves_the_shade_with_the_picture(api):
    request = occluded(FLOOR, BLOCK, camera=facing_camera())
    inset = api.picture(changed(request, image={"width": 150, "height": 130, "viewport": [37, 21, 100, 100]}))
    assert np.abs(inset[21:121, 37:137] - api.picture(request)).max() <= 1


def test_a_model_file_has_it_unless_told_otherwise_and_a_request_does_not(api):
    stl, query = pocket().export(file_type="stl"), {"size": 64}
    default, on, off = (
        api.client.post("/v1/render/file", content=stl, params=query | more).content
        for more in ({}, {"ambient_occlusion": True}, {"ambient_occlusion": False})
    )
    stored = {"type": "model", "id": api.client.post("/v1/models", content=stl).json()["id"]}
    request = scene(stored, camera={"up": [0, 0, 1]}, image={"width": 64, "height": 64})
    assert default == on != off == api.post("/v1/render", request).content


def test_bad_and_idle_values_are_named(api):
    assert api.refusal(occluded(BOX, occlusion="yes"))[0] == "/pipeline/ambient_occlusion"
    assert api.refusal(occluded(BOX, occlusion={"radius": 0}))[0] == "/pipeline/ambient_occlusion/radius"
    (warning,) = api.warnings(changed(occluded(BOX), pipeline={"shading": "gouraud"}))
    assert warning.startswith("pipeline.ambient_occlusion has no effect")
