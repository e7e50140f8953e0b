"""Which pixels a figure covers."""

import numpy as np
import pytest

import renderer
from tests.support.scenes import from_origin, painted, pixel_camera, polygon, scene

pytestmark = pytest.mark.core


def drawing(mesh, width, height, **pipeline):
    request = scene(mesh, camera=pixel_camera(width, height), image={"width": width, "height": height})
    ids = renderer.render(request | {"pipeline": {"cull": "none"} | pipeline}).face_id
    return ["".join("." if face < 0 else str(face) for face in row) for row in ids]


def at_pixels(*places):
    return [[x, -y, 0] for x, y in places]


def test_samples_on_top_and_left_edges_are_covered_and_no_others():
    mesh = {"vertices": at_pixels((0.5, 0.5), (4.5, 0.5), (4.5, 4.5), (0.5, 4.5)), "faces": [[0, 1, 2], [0, 2, 3]]}
    assert drawing(mesh, 5, 5) == ["0000.", "1000.", "1100.", "1110.", "....."]


def jittered_tiling(seed, cells, depth):
    """Triangles that overfill a 90 degree view. Half of the vertices project exactly onto pixel centres."""
    random = np.random.default_rng(seed)
    places = np.stack(np.meshgrid(*[np.linspace(-1.4, 1.4, cells + 1)] * 2), axis=-1)
    places += random.uniform(-0.55, 0.55, places.shape) / cells
    on_centre = random.random(places.shape[:2]) < 0.5
    places[on_centre] = (np.floor(places[on_centre] * 35) + 0.5) / 35
    vertices = np.dstack([places, -np.ones(places.shape[:2])]) * depth(places)[..., None]
    index = np.arange((cells + 1) ** 2).reshape(cells + 1, -1)
    a, b, c, d = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    return vertices.reshape(-1, 3), np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def times_covered(vertices, faces, **pipeline):
    camera, image = from_origin(fov_y=90, near=0.5, far=20), {"width": 70, "height": 70}
    alone = [
        scene({"vertices": vertices, "faces": [face]}, camera=camera, image=image, pipeline=pipeline) for face in faces
    ]
    return sum(renderer.render(request).face_id + 1 for request in alone)


@pytest.mark.parametrize("seed", range(3))
def test_a_tiling_covers_each_pixel_exactly_once(seed):
    vertices, faces = jittered_tiling(seed, 7, lambda places: 3 + np.sin(5 * places[..., 0]))
    assert (times_covered(vertices, faces) == 1).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_two_sides_of_a_clip_plane_cover_each_pixel_exactly_once(seed):
    vertices, faces = jittered_tiling(seed, 6, lambda places: 3 + places[..., 1])
    normal = np.array([1, 0.37, 0.11])
    halves = [
        times_covered(vertices, faces, clip_planes=[{"point": [0.2, 0, -3], "normal": side * normal}])
        for side in (1, -1)
    ]
    assert all(0.3 < half.mean() < 0.7 for half in halves)
    assert (halves[0] + halves[1] == 1).all()


@pytest.mark.parametrize("samples", [4, 16])
def test_no_sample_of_a_fine_tiling_shows_the_background(samples):
    vertices, faces = jittered_tiling(7, 60, lambda places: 3 + places[..., 0])
    request = scene(
        painted({"vertices": vertices, "faces": faces}, "black"),
        camera=from_origin(fov_y=90),
        pipeline={"shading": "unlit", "cull": "none"},
        image={"width": 70, "height": 70, "samples": samples},
    )
    assert not renderer.render(request).color[..., :3].any()


@pytest.mark.parametrize(("samples", "share"), [(1, 0), (4, 0.25), (16, 0.25)])
def test_an_edge_covers_its_share_of_a_pixels_samples(samples, share):
    strip = polygon((0, 0), (0, -4), (2.25, -4), (2.25, 0))
    request = scene(
        strip, camera=pixel_camera(4, 4), image={"width": 4, "height": 4, "samples": samples}, background="transparent"
    )
    assert renderer.render(request).color[1, :, 3].tolist() == [255, 255, round(255 * share), 0]


@pytest.mark.parametrize("algorithm", ["bresenham", "dda"])
def test_a_line_includes_both_ends_and_a_tie_keeps_the_row(algorithm):
    mesh = {"vertices": at_pixels((0.5, 0.5), (4.5, 2.5)), "lines": [[0, 1]]}
    assert drawing(mesh, 6, 3, line_algorithm=algorithm) == ["00....", "..00..", "....0."]


def test_the_dda_follows_the_true_line_and_bresenham_the_centres_of_its_ends():
    mesh = {"vertices": at_pixels((0.5, 0.9), (5.5, 1.9)), "lines": [[0, 1]]}
    assert drawing(mesh, 6, 2) == ["000...", "...000"]
    assert drawing(mesh, 6, 2, line_algorithm="dda") == ["0.....", ".00000"]


def textbook_bresenham(x0, y0, x1, y1):
    if abs(y1 - y0) > abs(x1 - x0):
        return {(x, y) for y, x in textbook_bresenham(y0, x0, y1, x1)}
    dx, dy, pixels = abs(x1 - x0), abs(y1 - y0), set()
    error = 2 * dy - dx
    for _ in range(dx + 1):
        pixels.add((x0, y0))
        if error > 0:
            y0, error = y0 + np.sign(y1 - y0), error - 2 * dx
        x0, error = x0 + np.sign(x1 - x0), error + 2 * dy
    return pixels


def test_lines_across_tiles_are_the_textbooks_in_every_octant():
    for ends in np.random.default_rng(0).integers(0, 150, (40, 2, 2)):
        rows = drawing({"vertices": at_pixels(*(ends + 0.5)), "lines": [[0, 1]]}, 150, 150)
        lit = {(x, y) for y, row in enumerate(rows) for x, mark in enumerate(row) if mark != "."}
        assert lit == textbook_bresenham(*ends.reshape(-1))


def test_lines_have_width_and_points_have_size_and_both_are_numbered_after_faces():
    mesh = {"vertices": at_pixels((0.5, 1.5), (2.5, 1.5), (5.5, 1.5)), "lines": [[0, 1]], "points": [2]}
    assert drawing(mesh, 8, 4, line_width=3) == ["000.111.", "000.111.", "000.111.", "........"]
    assert drawing(mesh, 8, 3, point_size=1) == ["........", "000..1..", "........"]


def test_a_smooth_line_covers_its_true_area():
    mesh = {"vertices": at_pixels((10, 12), (80, 57)), "lines": [[0, 1]]}
    request = scene(
        mesh, camera=pixel_camera(100, 100), pipeline={"line_width": 3}, image={"samples": 16}, background="transparent"
    )
    area = renderer.render(request).color[..., 3].sum() / 255
    assert area == pytest.approx(3 * np.hypot(70, 45) + np.pi * 1.5**2, rel=0.01)


def test_a_line_on_a_slanted_face_is_unbroken_and_one_behind_it_is_hidden():
    corners = [[0, 0, 0], [0, -20, 30], [20, -20, 50], [20, 0, 20]]
    ends = [[2.2, -3.1, 6.85], [17.4, -15.2, 40.2]]
    behind = [[x, y, z - 3] for x, y, z in ends]
    alone = drawing({"vertices": ends, "lines": [[0, 1]]}, 20, 20)
    rows = drawing({"vertices": corners + ends + behind, "faces": [[0, 1, 2, 3]], "lines": [[4, 5], [6, 7]]}, 20, 20)
    assert rows == [row.replace("0", "1").replace(".", "0") for row in alone]
