"""Joints, hidden edges, SVG for pens and paper, and sheets of views."""

import json
import math
from xml.etree import ElementTree

import numpy as np
import pytest

from service.examples.questions import PYRAMID_OBJ
from tests.support.api import Api, changed, serving
from tests.support.drawings import length_in, paths_in, points_of, read_by_vpype, segments_in, svg_of
from tests.support.scenes import BOX, EXACT_ALGORITHMS, facing_camera, moved, painted, scene, square, turned

LINES = {"style": "hidden_line"}
PARALLEL = {"projection": {"type": "orthographic"}}
ISOMETRIC = {"orbit": "isometric", "projection": {"type": "orthographic", "height": 2}}
# In pixels, of a unit along any axis.
ISOMETRIC_EDGE = 50 * math.sqrt(2 / 3)
BRICK = {"type": "box", "size": [40, 20, 10]}
MILLIMETER = 96 / 25.4


def boxes_of_views(svg, *layers):
    """Rows of left, top, right and bottom, for each group of lines that touch; by column, then by row."""
    shapely = pytest.importorskip("shapely")
    blots = shapely.union_all([shapely.LineString(line).buffer(0.5) for line in segments_in(svg, *layers)])
    boxes = np.array([blot.bounds for blot in blots.geoms]) + np.array([0.5, 0.5, -0.5, -0.5])
    centers = boxes[:, :2] + boxes[:, 2:]
    return boxes[np.lexsort((centers[:, 1], centers[:, 0] > centers[:, 0].mean()))]


def test_a_bar_through_a_cube_has_a_joint(api):
    request = scene(BOX, {"type": "box", "size": [0.4, 0.4, 1.4]}, camera=ISOMETRIC, pipeline={"style": "wireframe"})
    slanted = changed(request, camera={"orbit": {"azimuth": 30, "elevation": 20}})
    apart = sum(
        length_in(svg_of(api, changed(slanted, scene={"objects": [each]}))) for each in request["scene"]["objects"]
    )
    across = math.hypot(math.cos(math.radians(30)), math.sin(math.radians(30)) * math.sin(math.radians(20)))
    joints = 2 * 2 * 0.4 * 50 * (across + math.cos(math.radians(20)))
    assert length_in(svg_of(api, slanted)) - apart == pytest.approx(joints, abs=0.2)
    # Two sides of the near joint show: each continues from the cube's face to the bar's.
    is_ink = api.picture(changed(request, pipeline=LINES | {"line_width": 2}))[..., 0] < 128
    for x, y, z in ((0.1, 0.2, 0.5), (0.2, -0.1, 0.5)):
        assert is_ink[int(50 + 50 * (x + z - 2 * y) / math.sqrt(6)), int(50 + 50 * (x - z) / math.sqrt(2))]


def test_a_ball_in_a_floor_meets_it_in_a_circle_even_along_its_own_edges(api):
    ball = {"type": "sphere", "radius": 0.5, "segments": 64}
    for height in (0, 0.3):
        objects = painted(ball, "red", turned("x", 90), moved(0, 0, -height)), square()
        request = scene(*objects, camera=facing_camera(), pipeline=LINES | {"edge_angle": 30})
        circle = 2 * math.pi * 50 * math.sqrt(0.25 - height**2)
        assert length_in(svg_of(api, request)) - 400 == pytest.approx(circle, rel=0.005)


def test_a_scene_too_tangled_for_joints_is_drawn_without_them():
    with serving(max_plane_tests=2000) as client:
        (warning,) = Api(client).warnings(scene({"type": "torus"}, pipeline={"style": "wireframe"}))
    assert "pass through each other are left out" in warning


@pytest.mark.parametrize("style", ["hidden_line", "edges"])
def test_an_isometric_cube_has_nine_solid_edges_and_three_dashed(api, style):
    svg = svg_of(api, scene(BOX, camera=ISOMETRIC, pipeline={"style": style, "hidden_edges": "dashed"}))
    assert [len(points_of(path)) for path in paths_in(svg) if path.get("stroke-dasharray")] == [2, 2, 2]
    for layer, count in (("hidden", 3), ("creases", 3), ("silhouettes", 6)):
        assert len(segments_in(svg, layer)) == count
        assert length_in(svg, layer) == pytest.approx(count * ISOMETRIC_EDGE, abs=0.05)


@pytest.mark.parametrize("sides", [12, 20, 28, 44])
def test_a_facet_that_is_edge_on_leaves_no_gap_in_the_outline(api, sides):
    """An isometric view grazes two facets of these prisms, and rounding turns their triangles different ways."""
    shapely = pytest.importorskip("shapely")
    angles, this = (np.arange(sides) + 0.5) * math.tau / sides + math.pi / 4, np.arange(sides)
    points = np.array([[0.6 * math.cos(angle), 0.6 * math.sin(angle), z] for z in (-0.4, 0.4) for angle in angles])
    after = (this + 1) % sides
    walls = np.concatenate(
        [np.stack([this, after, after + sides], 1), np.stack([this, after + sides, this + sides], 1)]
    )
    faces = [*walls.tolist(), this[::-1].tolist(), (this + sides).tolist()]
    mesh = {"vertices": (points + 7).astype(np.float32).astype(float), "faces": faces}
    svg = svg_of(api, scene(mesh, camera=ISOMETRIC, pipeline=LINES | {"edge_angle": "auto"}))
    x, y, z = points.T
    pixels = 50 + 50 * np.column_stack([(x - z) / math.sqrt(2), (x + z - 2 * y) / math.sqrt(6)])
    ink = shapely.multilinestrings(segments_in(svg)).buffer(0.05)
    assert shapely.multipoints(pixels).convex_hull.boundary.difference(ink).length == 0


@pytest.mark.parametrize("visibility", EXACT_ALGORITHMS)
def test_hidden_edges_in_a_picture(api, visibility):
    options = LINES | {"visibility": visibility, "edge_color": "black"}
    request = scene(BOX, camera=ISOMETRIC, pipeline=options, image={"width": 401, "height": 401, "samples": 1})
    none, dashed, faint = (
        api.picture(changed(request, pipeline={"hidden_edges": kind}))[45:195, 200, 0]
        for kind in ("none", "dashed", "faint")
    )
    assert set(none) == {255}
    assert set(dashed) == {0, 255}
    assert 0.55 < (dashed == 0).mean() < 0.8
    assert 100 < faint.min() == faint.max() < 220


def test_a_hidden_curve_of_tiny_segments_is_still_dashed(api):
    disc = painted({"type": "cylinder", "radius": 0.7, "segments": 512}, "red", turned("x", 90), moved(0, 0, -2))
    request = scene(disc, square(2), camera=facing_camera(), pipeline=LINES | {"edge_angle": 30}, image={"samples": 16})
    picture = api.picture(changed(request, pipeline={"hidden_edges": "dashed", "edge_color": "black"}))
    # Dashes of 7 in every 11, and their round ends. Light blends linearly.
    assert (1 - (picture[..., 0] / 255) ** 2.2).sum() / (2 * math.pi * 35) == pytest.approx(7.8 / 11, abs=0.05)
    (path,) = paths_in(svg_of(api, changed(request, pipeline={"hidden_edges": "dashed"})))
    assert np.linalg.norm(points_of(path) - 50, axis=1) == pytest.approx(35, abs=0.02)


@pytest.mark.parametrize(
    ("objects", "options", "ink"),
    [
        ([painted(BOX, "red", moved(x, 0, 0)) for x in (-0.5, 0.5)], LINES, 700),
        ([BOX], {"style": "wireframe"}, 400),
        ([BOX], LINES | {"hidden_edges": "dashed"}, 400),
        ([BOX, painted(BOX, "red", moved(0.25, 0, -2))], {"style": "wireframe"}, 650),
    ],
)
def test_vpype_lays_each_line_once(api, objects, options, ink):
    svg = svg_of(api, scene(*objects, camera=facing_camera(3), pipeline=options, image={"width": 600, "height": 600}))
    assert read_by_vpype(svg).length() == pytest.approx(ink)
    assert np.diff(segments_in(svg), axis=1).any(axis=2).all()


def test_lines_that_partly_coincide_are_as_long_as_their_union(api):
    shapely, random = pytest.importorskip("shapely"), np.random.default_rng(1)
    starts = random.integers(-8, 8, (300, 2))
    ends = starts + random.integers(1, 8, (300, 1)) * random.choice([(1, 0), (0, 1), (1, 1), (-1, 1)], 300)
    lines = np.stack([starts, ends], axis=1)
    mesh = {"vertices": np.pad(lines.reshape(-1, 2), ((0, 0), (0, 1))), "lines": np.arange(600).reshape(-1, 2)}
    svg = svg_of(api, scene(mesh, camera=facing_camera(25)))
    assert length_in(svg) == pytest.approx(2 * shapely.union_all(shapely.linestrings(lines)).length, abs=0.01)


def test_vpype_finds_the_layers_and_little_to_improve(api):
    options = LINES | {"edge_angle": 30, "section": "z", "hidden_edges": "faint", "silhouette_width": 3}
    request = scene(
        {"type": "torus"}, painted(BOX, "red", moved(0, -1, 0)), pipeline=options, image={"width": 600, "height": 600}
    )
    layers = {each.property("vp_name"): each for each in read_by_vpype(svg_of(api, request)).layers.values()}
    widths = {name: layer.property("vp_pen_width") for name, layer in layers.items()}
    assert widths == {"hidden": 1, "hatching": 0.5, "creases": 1, "silhouettes": 3, "cuts": 3}
    assert layers["hatching"].pen_up_length()[0] < 0.4 * layers["hatching"].length()
    torus = svg_of(
        api, scene({"type": "torus"}, pipeline=LINES | {"edge_angle": 40}, image={"width": 800, "height": 600})
    )
    assert len(paths_in(torus)) < 15 < 100 < len(segments_in(torus))


@pytest.mark.parametrize(
    ("camera", "image", "size"),
    [
        ({"orbit": "front"} | PARALLEL, {}, (20, 20)),
        ({"orbit": "front"} | PARALLEL, {"pixel_aspect": 2, "viewport": [5, 5, 50, 80]}, (20, 20)),
        ({"orbit": "isometric"} | PARALLEL, {}, (20 * math.sqrt(2), 40 * math.sqrt(2 / 3))),
        ({"orbit": "front", "projection": {"type": "oblique", "angle": 30, "depth_scale": 1}}, {}, (37.32, 30)),
        ({"view_matrix": [[3, 0, 0, 0], [0, 3, 0, 0], [0, 0, 3, -99], [0, 0, 0, 1]]} | PARALLEL, {}, (20, 20)),
    ],
)
def test_a_cube_of_twenty_units_prints_twenty_millimeters_wide(api, camera, image, size):
    request = scene(
        {"type": "box", "size": 20}, camera=camera, pipeline=LINES, image=image | {"millimeters_per_unit": 1}
    )
    document = read_by_vpype(svg_of(api, request))
    assert np.diff(np.reshape(document.bounds(), (2, 2)), axis=0)[0] / MILLIMETER == pytest.approx(size, abs=0.003)
    assert np.array(document.page_size) / MILLIMETER == pytest.approx(np.array(size) + 1 / MILLIMETER, abs=0.003)


def test_what_a_drawing_cannot_be(api):
    assert api.refusal(scene(BOX, image={"format": "svg", "millimeters_per_unit": 1}))[0].endswith("per_unit")
    for image in ({"buffer": "depth"}, {"viewport": [0, 0, 9, 9]}, {"width": 1}):
        assert api.refusal(scene(BOX, image={"sheet": "first_angle"} | image))[0] == "/image/sheet"


@pytest.mark.parametrize("layout", ["third_angle", "first_angle"])
@pytest.mark.parametrize("image", [{"width": 500, "height": 300}, {"millimeters_per_unit": 2}])
def test_the_standard_views_are_aligned_and_at_one_scale(api, layout, image):
    request = scene(painted(BRICK, "red", moved(7, 8, 9)), pipeline=LINES, image=image | {"sheet": layout})
    boxes = boxes_of_views(svg_of(api, request))
    top, front, _, side = boxes if layout == "third_angle" else boxes[::-1]
    scale = image.get("millimeters_per_unit", (front[2] - front[0]) / 40)
    sizes = np.array([box[2:] - box[:2] for box in (front, top, side)])
    assert sizes == pytest.approx(scale * np.array([[40, 20], [40, 10], [10, 20]]), abs=0.03)
    assert (top[0], side[1]) == pytest.approx((front[0], front[1]), abs=0.02)
    if "width" in image:
        is_ink = api.picture(request)[..., 0] < 250
        x, y = segments_in(svg_of(api, request)).mean(axis=1).astype(int).T
        assert is_ink[y, x].all()


def test_a_sheets_section_is_in_the_view_that_faces_it(api):
    request = scene(BRICK, pipeline=LINES | {"section": "z"}, image={"sheet": "third_angle", "millimeters_per_unit": 1})
    svg = svg_of(api, request)
    top, front, _, side = boxes_of_views(svg, "silhouettes", "creases", "cuts")
    assert (top[3] - top[1], side[2] - side[0]) == pytest.approx((10, 10), abs=0.01)
    middles = segments_in(svg, "hatching").mean(axis=1)
    assert [((middles > box[:2]) & (middles < box[2:])).all(axis=1).any() for box in (front, top, side)] == [1, 0, 0]


@pytest.mark.parametrize("section", ["z=3", "-z=3"])
def test_a_sheet_marks_its_cutting_plane_and_looks_into_the_cut(api, section):
    image = {"sheet": "third_angle", "millimeters_per_unit": 1}
    svg = svg_of(api, scene(BRICK, pipeline=LINES | {"section": section}, image=image))
    top, front, _, _ = boxes_of_views(svg, "silhouettes", "creases", "cuts")
    x, y = segments_in(svg, "cutting_plane").reshape(-1, 2).T
    # The top view has z = 5 at its foot. The arrows point up it, as the front view looks.
    assert y.max() == pytest.approx(top[3] - 2, abs=0.01)
    assert y.min() < y.max() - 1
    assert x.min() < top[0] < top[2] < x.max()
    middles = segments_in(svg, "hatching").mean(axis=1)
    assert ((middles > front[:2]) & (middles < front[2:])).all(axis=1).any()


@pytest.mark.parametrize("half", [0.31, 0.42, 0.53])
def test_dashed_edges_meet_at_their_corners(api, half):
    behind, options = painted(square(half), "red", moved(0, 0, -1)), LINES | {"hidden_edges": "dashed"}
    request = scene(behind, square(2), camera=facing_camera(), pipeline=options | {"line_width": 2})
    paths = paths_in(svg_of(api, request), "hidden")
    assert len(paths) == 4
    for path in paths:
        dash, gap = map(float, path.get("stroke-dasharray").split())
        assert 100 * half % (dash + gap) == pytest.approx(dash, abs=0.01)
    # Along the top edge, 3 pixels from each corner.
    reach, is_ink = 50 * half, api.picture(request)[..., 0] < 128
    assert is_ink[int(50 - reach), [int(53 - reach), int(47 + reach)]].all()


def test_hidden_lines_whose_ink_would_touch_are_one(api):
    """They are 0.2 pixels apart, as the facets of a pin and of its hole may be."""
    behind = [painted(square(half), "red", moved(0, 0, -z)) for half, z in ((0.5, 1), (0.504, 2), (0.25, 3))]
    request = scene(*behind, square(2), camera=facing_camera(), pipeline=LINES | {"hidden_edges": "dashed"})
    assert length_in(svg_of(api, request), "hidden") == pytest.approx(200 + 100, abs=0.1)


def test_frames_join_into_an_svg_sheet(api):
    cameras = [{"orbit": name} | PARALLEL for name in ("front", "right", "top")]
    request = scene(BRICK, pipeline=LINES, image={"format": "svg"})
    answer = api.post("/v1/render/frames?as=sheet", request | {"cameras": cameras})
    assert answer.headers["content-type"] == "image/svg+xml"
    assert ElementTree.fromstring(answer.content).get("viewBox") == "0 0 200 200"
    alone = [segments_in(svg_of(api, request | {"camera": camera})) for camera in cameras]
    expected = np.concatenate([each + shift for each, shift in zip(alone, ((0, 0), (100, 0), (0, 100)), strict=True)])
    found = segments_in(answer.content)
    assert np.unique(found.reshape(-1, 2), axis=0) == pytest.approx(np.unique(expected.reshape(-1, 2), axis=0))
    scaled = changed(request, image={"millimeters_per_unit": 1}) | {"cameras": cameras}
    assert length_in(api.post("/v1/render/frames?as=sheet", scaled).content) == pytest.approx(120 + 60 + 100, abs=0.01)


def test_a_line_behind_translucent_faces_is_tinted_as_in_a_picture(api):
    line = painted({"vertices": [[-1, 0, -1], [1, 0, -1]], "lines": [[0, 1]]}, "lime")
    panes = [
        painted(square(0.4), color, moved(x, 0, z), opacity=0.5)
        for color, x, z in (("blue", 0.2, 1), ("red", -0.2, 0), ("black", 0.7, -2))
    ]
    request = scene(line, *panes, camera=facing_camera(), pipeline={"shading": "unlit", "line_width": 4})
    picture, paths = api.picture(request), paths_in(svg_of(api, request))
    assert sorted(np.sort(points_of(path)[:, 0]).tolist() for path in paths) == [
        [0, 20],
        [20, 40],
        [40, 60],
        [60, 80],
        [80, 100],
    ]
    for path in paths:
        color = list(bytes.fromhex(path.get("stroke")[1:]))
        assert color == pytest.approx(picture[50, int(points_of(path)[:, 0].mean()), :3], abs=2)


def test_a_model_file_has_the_same_as_options(api):
    options = {"style": "hidden_line", "format": "svg", "section": "y=50%", "millimeters_per_unit": 10, "view": "top"}
    answer = api.client.post("/v1/render/file", content=PYRAMID_OBJ, params=options)
    assert json.loads(answer.headers["Viewpipe-Warnings"]) == []
    # Halfway up, a pyramid is half as wide.
    assert length_in(answer.content, "cuts") == pytest.approx(length_in(answer.content, "silhouettes") / 2, abs=0.01)
    assert length_in(answer.content, "hatching") > 0
