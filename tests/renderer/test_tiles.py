"""What working in tiles, blocks and strips must not change."""

import io

import numpy as np
import pytest
from PIL import Image

import renderer
from renderer.base.errors import RequestError
from renderer.base.limits import Limits
from tests.support.colors import assert_light
from tests.support.scenes import UNLIT, facing_camera, painted, pixel_camera, scene, square, village

pytestmark = pytest.mark.core

WIDTH, HEIGHT = 203, 131
# Each sample's column in an n x n division of its pixel, from the top row down.
SAMPLE_COLUMNS = {1: [0], 4: [1, 3, 0, 2], 16: [(5 * row + 2) % 16 for row in range(16)]}


def is_inside(corners, x, y):
    """The top-left rule, in whole numbers."""
    (ax, ay), (bx, by), (cx, cy) = corners
    if (bx - ax) * (cy - ay) < (by - ay) * (cx - ax):
        corners = corners[::-1]
    inside = True
    for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        side = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
        inside &= (side > 0) | ((side == 0) & ((y1 < y0) | ((y1 == y0) & (x1 > x0))))
    return inside


@pytest.mark.parametrize("samples", [1, 4, 16])
@pytest.mark.parametrize(("size", "count"), [(3, 300), (30, 20), (100, 3), (400, 2)])
def test_triangles_of_every_size_cover_the_samples_that_the_rule_gives(samples, size, count):
    # In 32nds of a pixel. Every sample lies on that lattice, so many lie exactly on edges.
    random, image = np.random.default_rng(size), np.array([WIDTH, HEIGHT]) * 32
    corners = random.integers(0, image, (count, 1, 2)) + random.integers(-size, size, (count, 3, 2)) * 16
    corners = corners.clip(0, image)
    vertices = np.column_stack([corners.reshape(-1, 2) * [1, -1] / 32, np.zeros(3 * count)])
    request = scene(
        {"vertices": vertices, "faces": np.arange(3 * count).reshape(-1, 3)},
        camera=pixel_camera(WIDTH, HEIGHT),
        image={"width": WIDTH, "height": HEIGHT, "samples": samples},
        pipeline={"cull": "none"},
        background="transparent",
    )
    rows, columns = np.mgrid[:HEIGHT, :WIDTH] * 32
    places = [[(2 * each + 1) * 16 // samples for each in pair] for pair in enumerate(SAMPLE_COLUMNS[samples])]
    covered = [np.any([is_inside(each, columns + x, rows + y) for each in corners], axis=0) for y, x in places]
    drawn = np.round(renderer.render(request).color[..., 3] / 255 * samples)
    assert drawn.any()
    assert (drawn == np.sum(covered, axis=0)).all()


def test_the_nearest_of_thousands_of_faces_that_fill_the_picture_shows():
    heights = np.random.default_rng(0).permutation(1500) / 1500
    corners = [[-3, -3], [9, -3], [-3, 9]]
    mesh = {"vertices": [[*xy, z] for z in heights for xy in corners], "faces": np.arange(4500).reshape(-1, 3)}
    frame = renderer.render(scene(mesh, camera=facing_camera(), image={"width": 512, "height": 512}))
    assert (frame.face_id == heights.argmax()).all()


def deep_stack():
    layers = [painted(square(3, z / 400), "black", opacity=0.002) for z in np.random.default_rng(0).permutation(400)]
    return scene(*layers, camera=facing_camera(), pipeline=UNLIT, image={"width": 70, "height": 5, "samples": 16})


def test_hundreds_of_layers_in_no_order_all_count():
    assert_light(renderer.render(deep_stack()).color[2, 30:40, :3], 0.998**400)


def test_layers_beyond_the_limit_are_refused():
    request = deep_stack()
    request["scene"]["objects"] *= 20
    with pytest.raises(RequestError, match="see-through faces in one tile"):
        renderer.render(request, limits=Limits(max_blended_pieces=1000)).encode()


@pytest.mark.parametrize("background", ["white", "transparent"])
@pytest.mark.parametrize("size", [(1, 1), (700, 333), (2100, 97)])
def test_a_png_drawn_in_strips_is_the_whole_picture(background, size):
    request = village() | {"image": {"width": size[0], "height": size[1]}}
    request["scene"] = request["scene"] | {"background": background}
    in_strips = Image.open(io.BytesIO(renderer.render(request).encode())).convert("RGBA")
    assert (np.asarray(in_strips) == renderer.render(request).color).all()
