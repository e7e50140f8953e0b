"""Every hidden-surface algorithm draws the picture."""

import numpy as np
import pytest

from tests.support.api import Api, changed, serving
from tests.support.raycast import PROJECTIONS, RandomScene
from tests.support.scenes import BOX, moved, painted, polygon, scene, square, turned, village

EXACT = ["newell", "bsp", "warnock"]
KEYS = ["farthest", "nearest", "centroid"]


def ids(api, request, **pipeline):
    return api.buffers(changed(request, pipeline=pipeline))["object_id"]


@pytest.mark.parametrize("visibility", EXACT)
@pytest.mark.parametrize(("seed", "projection"), list(enumerate(PROJECTIONS)))
def test_piercing_triangles_match_the_ray_caster_with_no_cracks(api, visibility, seed, projection):
    random = RandomScene(seed, projection)
    options = {"cull": "none" if seed % 2 else "back", "clip_planes": [{"point": [1, 0, 0], "normal": [-1, 0.2, 0]}]}
    faces, depth = random.cast(**options)
    drawn = api.buffers(random.request(visibility=visibility, **options))
    same = drawn["face_id"] == faces
    assert same.mean() >= 0.998
    np.testing.assert_allclose(drawn["depth"][same], depth[same], rtol=1e-4)
    # Splitting must change no pixel's coverage at all.
    assert ((drawn["face_id"] >= 0) == (api.buffers(random.request(**options))["face_id"] >= 0)).all()


@pytest.mark.parametrize("visibility", EXACT)
@pytest.mark.parametrize("samples", [4, 16])
def test_curved_solids_that_pierce_look_as_under_the_zbuffer(api, visibility, samples):
    ring = painted({"type": "torus", "segments": 24}, "teal", turned("x", 50))
    request = scene(
        ring, painted({"type": "cylinder", "radius": 0.3, "segments": 12}, "gold"), image={"samples": samples}
    )
    difference = np.abs(api.picture(request) - api.picture(changed(request, pipeline={"visibility": visibility})))
    assert (difference.max(axis=2) > 1).sum() <= 3


TILE_ON_A_FLOOR = scene(
    polygon((0, 0), (10, 0), (10, 10), (0, 10)),
    polygon((8, 8, 0.1), (9, 8, 0.1), (9, 9, 0.1), (8, 9, 0.1)),
    camera={"position": [-5, -5, 6], "target": [5, 5, 0], "up": [0, 0, 1]},
    image={"width": 200, "height": 150},
)


@pytest.mark.parametrize("visibility", EXACT)
def test_the_exact_algorithms_keep_a_tile_on_a_floor(api, visibility):
    assert (ids(api, TILE_ON_A_FLOOR, visibility=visibility) == ids(api, TILE_ON_A_FLOOR)).all()


@pytest.mark.parametrize("key", KEYS)
def test_the_painter_keeps_that_tile_only_by_the_farthest_depth(api, key):
    assert (ids(api, TILE_ON_A_FLOOR, visibility="painter", painter_key=key) == 1).any() == (key == "farthest")


PLANK = polygon((-1.6, -0.7, -0.2), (1.6, -0.7, 0.2), (1.6, -0.4, 0.2), (-1.6, -0.4, -0.2))
SLOPE = polygon((-1, -1, -1), (1, -1, 1), (1, 1, 1), (-1, 1, -1))
NO_ORDER = {
    "cycle": [{"mesh": PLANK, "transform": [turned("z", angle)]} for angle in (0, 120, 240)],
    "crossing": [SLOPE, polygon((-1, -1, 1), (1, -1, -1), (1, 1, -1), (-1, 1, 1))],
}


@pytest.mark.parametrize("name", NO_ORDER)
def test_where_no_order_exists_only_the_painter_is_wrong(api, name):
    request = scene(*NO_ORDER[name], camera={"orbit": "front"})
    right = ids(api, request)
    for visibility in EXACT:
        assert (ids(api, request, visibility=visibility) == right).all()
    for key in KEYS:
        assert (ids(api, request, visibility="painter", painter_key=key) != right).sum() > 20
    for visibility in ("newell", "bsp"):
        assert len(api.stage("draw-order", changed(request, pipeline={"visibility": visibility}))["polygons"]) > len(
            NO_ORDER[name]
        )


@pytest.mark.parametrize("visibility", EXACT)
@pytest.mark.parametrize("order", [1, -1])
def test_in_one_plane_the_later_face_wins(api, visibility, order):
    tilt = turned([1, 2, 0.5], 50)
    request = scene(*[painted(square(3), "white", tilt), painted(square(1), "red", moved(0.3, 0.7, 0), tilt)][::order])
    drawn = ids(api, request, visibility=visibility)
    assert (drawn == ids(api, request)).all()
    assert (drawn == 0).any() == (order == 1)


def test_none_paints_in_input_order_and_the_buffers_tell_what_was_painted(api):
    request = scene(square(1, 1), square(1, -1), camera={"orbit": {"azimuth": 0, "elevation": 0, "distance": 6}})
    drawn = api.buffers(changed(request, pipeline={"visibility": "none"}))
    assert (drawn["object_id"][50, 50], drawn["depth"][50, 50]) == (1, 7)


@pytest.mark.parametrize("visibility", ["zbuffer", *EXACT])
def test_lines_and_points_are_hidden_by_faces(api, visibility):
    skewer = {
        "vertices": [[-2, 0.01, -1], [2, 0.01, 1], [0.5, 0.5, -1], [-0.5, 0.5, 1]],
        "lines": [[0, 1]],
        "points": [2, 3],
    }
    camera = {"orbit": "front", "target": [0, 0, 0], "projection": {"type": "orthographic", "height": 4}}
    drawn = api.buffers(scene(skewer, square(), camera=camera, pipeline={"visibility": visibility}))
    line = drawn["object_id"][49] == 0
    assert line[:25].all()
    assert not line[26:49].any()
    assert line[50:].all()
    assert (drawn["object_id"][37, 37], drawn["object_id"][37, 62]) == (0, 1)


def test_the_painters_order_is_by_its_reported_keys(api):
    depths = {}
    for key in KEYS:
        polygons = api.stage("draw-order", changed(village(), pipeline={"visibility": "painter", "painter_key": key}))[
            "polygons"
        ]
        keys = [each["key"] for each in polygons]
        assert (len(keys), keys) == (8, sorted(keys, reverse=True))
        depths[key] = next(each["key"] for each in polygons if (each["object"], each["face"]) == (0, 4))
    # That wall's corners, along the line of sight from (6, 5, 0.5) to (2, 2, 1).
    along = (np.array([(2, 4, 0), (2, 4, 1), (4, 4, 1), (4, 4, 0)]) - (6, 5, 0.5)) @ (-4, -3, 0.5) / 25.25**0.5
    assert list(depths.values()) == pytest.approx([along.max(), along.min(), along.mean()])


def test_warnocks_leaves_tile_the_image(api):
    request = changed(village(), image={"width": 75, "height": 50})
    regions, drawn = api.stage("warnock", request)["regions"], api.buffers(request)
    covered = np.zeros((50, 75), int)
    assert regions[0]["rect"] == [0, 0, 75, 50]
    assert {region["outcome"] for region in regions} == {"empty", "single", "surrounded", "pixel", "subdivided"}
    for region in regions:
        x, y, width, height = region["rect"]
        inside = np.s_[y : y + height, x : x + width]
        seen = set(zip(drawn["object_id"][inside].flat, drawn["face_id"][inside].flat, strict=True)) - {(-1, -1)}
        assert seen <= {(each["object"], each["face"]) for each in region["polygons"]}
        assert sum(np.prod(regions[child]["rect"][2:]) for child in region["children"]) in (0, width * height)
        covered[inside] += not region["children"]
    assert (covered == 1).all()


@pytest.mark.parametrize("visibility", [*EXACT, "painter", "none"])
@pytest.mark.parametrize("style", ["solid", "edges", "wireframe", "hidden_line", "points"])
@pytest.mark.parametrize(
    "objects", [[], [polygon((0, 0), (1, 1), (2, 2))], [{"vertices": [[0, 0, 0]], "points": [0]}], [BOX]]
)
def test_every_route_answers_for_every_algorithm_and_style_even_with_nothing_to_draw(api, visibility, style, objects):
    request = scene(*objects, pipeline={"visibility": visibility, "style": style}, image={"width": 20, "height": 20})
    assert objects != [BOX] or (api.picture(request) != 255).any()
    assert api.buffers(request)["depth"].shape == (20, 20)
    assert api.post("/v1/render", changed(request, image={"format": "svg"})).text.endswith("</svg>\n")
    for path in (
        "stages/draw-order",
        "stages/warnock",
        "stages/raster",
        "stages/pixel?x=10&y=10",
        "bsp/tree",
        "bsp/traversal",
    ):
        assert "warnings" in api.post(f"/v1/{path}", request).json()


@pytest.mark.parametrize(
    ("visibility", "limit"),
    [
        ("bsp", "max_pieces"),
        ("newell", "max_pieces"),
        ("warnock", "max_regions"),
        *((each, "max_plane_tests") for each in EXACT),
    ],
)
def test_work_past_a_budget_is_refused(visibility, limit):
    with serving(**{limit: 30}) as client:
        pointer, detail = Api(client).refusal(RandomScene(0).request(visibility=visibility, cull="none"))
    assert pointer == "/pipeline/visibility"
    assert f"VIEWPIPE_{limit.upper()}" in detail
    assert "zbuffer" in detail
