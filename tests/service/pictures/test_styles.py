"""Edges, wireframes, hidden lines and points; and SVG."""

from xml.etree import ElementTree

import numpy as np
import pytest

from tests.support.api import changed
from tests.support.browser import drawn_by_browser
from tests.support.drawings import segments_in, svg_of
from tests.support.raycast import RandomScene, hit
from tests.support.scenes import BOX, from_origin, painted, pixel_camera, polygon, scene, square, village

# The box's vertices count in binary through x, y and z.
BOX_EDGES = [(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit]


def segments(api, request):
    return segments_in(svg_of(api, request))


@pytest.mark.parametrize("visibility", ["zbuffer", "painter", "newell", "bsp", "warnock"])
@pytest.mark.parametrize("style", ["edges", "hidden_line"])
@pytest.mark.parametrize("cull", ["back", "none"])
def test_a_cubes_visible_edges_are_unbroken_and_its_hidden_ones_absent_at_a_grazing_angle(api, visibility, style, cull):
    options = {"style": style, "visibility": visibility, "edge_color": "red", "cull": cull, "painter_key": "centroid"}
    camera = {"orbit": {"azimuth": 4, "elevation": 20}, "projection": {"type": "orthographic"}}
    request = scene(BOX, camera=camera, pipeline=options, image={"width": 300, "height": 300, "samples": 1})
    is_red = (api.picture(request) == (255, 0, 0, 255)).all(axis=2)
    corners = np.array(api.stage("screen-space", request)["objects"][0]["pixel"])
    for a, b in BOX_EDGES:
        x, y = np.linspace(corners[a], corners[b], 50)[8:-8].astype(int).T
        near = np.mean(
            [is_red[row - 1 : row + 2, column - 1 : column + 2].any() for column, row in zip(x, y, strict=True)]
        )
        if a == 0:
            assert near < 0.3
        elif visibility != "painter":  # It paints later faces over half of an earlier outline's pixels.
            assert near == 1


@pytest.mark.parametrize(
    ("mesh", "options", "count"),
    [
        (BOX, {"style": "wireframe"}, 12),
        (BOX, {"style": "wireframe", "cull": "back"}, 9),
        (BOX, {"style": "hidden_line"}, 9),
        (BOX, {"style": "hidden_line", "edge_angle": 90}, 6),
        (polygon((2, 1), (1, 1), (1, 2), (0, 2), (0, 0), (2, 0)), {"style": "edges"}, 6),
        ({"type": "plane", "segments": 3}, {"style": "edges"}, 8),
        ({"type": "plane", "segments": 3}, {"style": "edges", "edge_angle": 0}, 4),
        ({"type": "cylinder", "segments": 36}, {"style": "wireframe", "edge_angle": 30}, 36 + 36 + 2),
    ],
)
def test_which_edges_are_drawn(api, mesh, options, count):
    """Edges that run straight on are one segment."""
    assert len(segments(api, scene(mesh, pipeline=options))) == count


def test_a_seam_of_repeated_vertices_is_no_border(api):
    halves = {
        "vertices": [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 0, 0], [1, 1, 0], [0, 1, 0]],
        "faces": [[0, 1, 2], [3, 4, 5]],
    }
    assert len(segments(api, scene(halves, pipeline={"style": "edges", "edge_angle": 10}))) == 4


@pytest.mark.parametrize("visibility", ["zbuffer", "painter", "newell", "bsp", "warnock"])
def test_a_u_whose_base_is_cut_off_is_two_prongs_with_nothing_between(api, visibility):
    outline = [(-3, 1), (3, 1), (3, 6), (2, 6), (2, 2), (-2, 2), (-2, 6), (-3, 6)]
    letter = polygon(*[(x, -1, -z) for x, z in outline])
    request = scene(
        letter, camera=from_origin(fov_y=100, near=3, far=9), pipeline={"style": "edges", "visibility": visibility}
    )
    drawn = (api.picture(request) != 255).any(axis=2)
    assert drawn[:, :35].any()
    assert drawn[:, 65:].any()
    assert not drawn[:, 38:62].any()


@pytest.mark.parametrize("projection", ["perspective", "oblique"])
def test_hidden_lines_are_exactly_those_that_rays_cannot_reach(api, projection):
    random = RandomScene(3, projection, count=12, spread=0.6)
    drawn = segments(api, random.request(style="hidden_line", cull="none"))
    every = segments(api, random.request(style="wireframe"))
    places = (every[:, :1] + np.linspace(0.05, 0.95, 19)[:, None] * (every[:, 1:] - every[:, :1])).reshape(-1, 2)
    start, along = drawn[:, 0], drawn[:, 1] - drawn[:, 0]
    shares = np.clip(((places[:, None] - start) * along).sum(axis=2) / (along**2).sum(axis=1), 0, 1)
    is_drawn = np.linalg.norm(start + shares[..., None] * along - places[:, None], axis=2).min(axis=1) < 0.02
    # An edge shows where the nearest triangle differs on its two sides, or ends there.
    nearest = []
    for shift in ((0.03, 0.011), (-0.03, -0.011), (-0.011, 0.03), (0.011, -0.03)):
        origins, directions = random.rays(*(places + shift).T)
        depths = np.array([hit(origins, directions, corners)[0] for corners in random.triangles])
        depths[(depths < 2.5) | (depths > 7)] = np.inf
        nearest.append(np.where(np.isfinite(depths.min(axis=0)), depths.argmin(axis=0), -1))
    assert 0.02 < (~is_drawn).mean() < 0.9
    assert (is_drawn == (np.ptp(nearest, axis=0) > 0)).mean() > 0.99


def test_a_plotter_gets_nothing_but_lines(api):
    drawing = ElementTree.fromstring(svg_of(api, changed(village(), pipeline={"style": "hidden_line"})))
    assert {element.tag.split("}")[1] for element in drawing.iter()} == {"svg", "g", "path"}
    assert {path.get("fill") for path in drawing.findall(".//{*}path")} == {"none"}


def test_points_are_the_vertices(api):
    request = scene(polygon((10.5, -10.5), (10.5, -50.5), (70.5, -30.5)), camera=pixel_camera(100, 100))
    drawn = api.buffers(changed(request, pipeline={"style": "points", "point_size": 1}))
    assert np.argwhere(drawn["face_id"] == 0).tolist() == [[10, 10], [30, 70], [50, 10]]


@pytest.mark.parametrize(
    ("item", "background", "options", "ink"),
    [
        (BOX, "white", {}, (26, 28, 33)),
        (BOX, "black", {}, (235, 237, 242)),
        (painted(BOX, "red"), "white", {}, (255, 0, 0)),
        (painted(BOX, "red"), "white", {"edge_color": "blue"}, (0, 0, 255)),
    ],
)
def test_a_wireframes_colour(api, item, background, options, ink):
    picture = api.picture(
        scene(item, background=background, pipeline={"style": "wireframe"} | options, image={"samples": 1})
    )
    assert {tuple(color) for color in picture[(picture != picture[0, 0]).any(axis=2), :3]} == {ink}


def test_outlines_stay_out_of_the_data_buffers(api):
    plain, outlined = api.buffers(scene(BOX)), api.buffers(scene(BOX, pipeline={"style": "edges", "line_width": 4}))
    assert [name for name in plain if (plain[name] != outlined[name]).any()] == ["color"]


def test_an_svg_holds_no_data_buffer(api):
    assert api.refusal(scene(square(), image={"format": "svg", "buffer": "depth"}))[0] == "/image/buffer"


@pytest.mark.process
def test_a_browser_shows_no_seams_in_a_grid(api, tmp_path):
    grid = painted({"type": "plane", "segments": 10}, "black")
    request = scene(
        grid,
        camera={"orbit": {"azimuth": 20, "elevation": 60}},
        pipeline={"shading": "unlit"},
        image={"width": 300, "height": 300},
    )
    inside = (api.picture(changed(request, image={"samples": 16}))[..., :3] == 0).all(axis=2)
    inside &= np.roll(inside, 1, 0) & np.roll(inside, -1, 0) & np.roll(inside, 1, 1) & np.roll(inside, -1, 1)
    assert inside.mean() > 0.3
    assert drawn_by_browser(svg_of(api, request), 300, 300, tmp_path)[inside].max() <= 1


@pytest.mark.process
def test_a_browser_draws_the_svg_as_the_flat_shaded_png(api, tmp_path):
    request = changed(RandomScene(2).request(cull="none", shading="flat"), image={"width": 640, "height": 480})
    difference = np.abs(drawn_by_browser(svg_of(api, request), 640, 480, tmp_path) - api.picture(request)[..., :3])
    assert (difference.max(axis=2) > 2).mean() < 0.06
    assert difference.mean() < 1.5
