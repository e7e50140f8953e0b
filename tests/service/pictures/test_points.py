"""Shaded points, and points that close their gaps."""

import numpy as np
import pytest

import viewpipe
from tests.formats.samples import Gltf, ply_header

FRONT = {"orbit": "front", "projection": {"type": "orthographic", "height": 2.5}}
SUN = [{"type": "directional", "direction": [0, -0.6, -0.8]}]


def ball(count):
    points = np.random.default_rng(0).normal(size=(count, 3))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def ply(rows, names="x y z"):
    header = ply_header(
        "binary_little_endian", f"element vertex {len(rows)}", *(f"property float {name}" for name in names.split())
    )
    return header.encode() + np.asarray(rows, "<f4").tobytes()


def draw(item, lights=None, **pipeline):
    scene = {"objects": [item], "lights": lights}
    return viewpipe.render({"scene": scene, "camera": FRONT, "pipeline": pipeline}, size=100, samples=1)


def cloud(points, **fields):
    return {"vertices": points, "points": np.arange(len(points)), **fields}


@pytest.mark.parametrize("sign", [1, -1])
def test_a_point_with_a_normal_is_lit_as_a_face_with_it_is(sign):
    placed = {"material": {"color": "tan"}, "transform": [{"type": "rotate", "axis": [1, 1, 0], "angle": 40}]}
    face = {"vertices": [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], "faces": [[0, 1, 2, 3]]}
    point = cloud([[0, 0, 0]], normals=[[0, 0, sign]])
    expected = draw({"mesh": face, **placed}, SUN).color[50, 50]
    assert (
        np.abs(draw({"mesh": point, **placed}, SUN, shade_points=True).color[50, 50] - expected.astype(int)).max() <= 1
    )
    assert draw({"mesh": point, **placed}, SUN).color[50, 50].tolist() == [210, 180, 140, 255]


def test_the_normals_of_a_files_points_are_kept():
    points = ball(300).astype(np.float32)
    gltf = Gltf()
    gltf.tree["meshes"][0]["primitives"] = [
        {"mode": 0, "attributes": dict.fromkeys(("POSITION", "NORMAL"), gltf.accessor(points))}
    ]
    obj = "".join(f"v {x} {y} {z}\nvn {x} {y} {z}\n" for x, y, z in points.tolist()).encode()
    with_a_gap = ply(np.vstack([[np.nan] * 6, np.hstack([points, points])]), "x y z nx ny nz")
    expected = draw({"mesh": cloud(points, normals=points)}, SUN, shade_points=True).color.astype(int)
    for file in (gltf.glb(), obj, with_a_gap):
        model = viewpipe.load_model(file)
        model.warnings.clear()
        assert np.abs(draw({"mesh": model}, SUN, shade_points=True).color - expected).max() <= 1


@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
def test_without_normals_depth_shows_the_form_at_any_scale(projection):
    points = ball(8000)
    small, large = (
        viewpipe.render(ply(points * scale), size=100, projection=projection).color[..., 1] for scale in (2**-10, 2**20)
    )
    assert small[25:35, 25:35].mean() > small[45:55, 45:55].mean() > small[68:78, 68:78].mean() + 15
    assert np.abs(small.astype(int) - large).mean() < 0.5


def test_a_tilted_plane_is_shaded_evenly_and_lines_keep_their_colour():
    x, y = np.mgrid[-1:1:200j, -1:1:200j].reshape(2, -1)
    points = np.vstack([np.column_stack([x, y, 0.5 * x]), [[-1, 1.16, 0], [1, 1.16, 0]]])
    mesh = {"vertices": points, "points": np.arange(len(x)), "lines": [[len(x), len(x) + 1]]}
    frame = draw({"mesh": mesh, "material": {"color": "tan"}}, shade_points=True)
    assert frame.color[25:75, 25:75, 1].std() < 2
    assert frame.color[6, 50].tolist() == [210, 180, 140, 255]


@pytest.mark.parametrize(("count", "size"), [(20_000, 400), (8_000, 300)])
def test_a_files_points_close_their_gaps(count, size):
    square = ply(np.random.default_rng(0).random((count, 3)) * (1, 1, 0))

    def covered(**options):
        return (viewpipe.render(square, size=size, view="front", **options).face_id[40:-40, 40:-40] >= 0).mean()

    assert covered(point_size=3) < 0.8 < 0.98 < covered()


def test_a_cloud_with_colours_keeps_them():
    colored = ply(np.hstack([ball(3000), np.tile([1, 0, 0], (3000, 1))]), "x y z red green blue")
    assert np.unique(viewpipe.render(colored, size=60, samples=1).color.reshape(-1, 4), axis=0).tolist() == [
        [255, 0, 0, 255],
        [255] * 4,
    ]


@pytest.mark.parametrize("names", ["x y z red green blue", "x y z red green blue nx ny nz"])
def test_a_white_cloud_stands_out_on_white(names):
    points = ball(3000)
    rows = np.hstack([points, np.ones_like(points), points])[:, : len(names.split())]
    frame = viewpipe.render(ply(rows, names), size=60, samples=1)
    assert 200 < frame.color[frame.face_id >= 0, :3].max() <= 236


def test_a_few_white_points_leave_a_clouds_colours_exact():
    colors = np.where(np.arange(3000)[:, None] < 300, (1, 1, 1), (1, 0, 0))
    frame = viewpipe.render(ply(np.hstack([ball(3000), colors]), "x y z red green blue"), size=60, samples=1)
    assert (frame.color[..., 0] == 255).all()


def test_a_prepared_cloud_has_the_same_defaults():
    scan = type("Scan", (), {"vertices": ball(3000).astype(np.float32)})()
    assert (viewpipe.prepare(scan, size=60).render().color == viewpipe.render(ply(scan.vertices), size=60).color).all()


@pytest.mark.parametrize("size", ["large", 0, 300, [3], True])
def test_a_bad_point_size_is_pointed_at(api, size):
    assert api.refusal({"scene": {"objects": []}, "pipeline": {"point_size": size}})[0] == "/pipeline/point_size"


@pytest.mark.parametrize(("count", "side"), [(3, 400 / 40), (50, (400 * 400 / 100 / 50) ** 0.5)])
def test_a_few_points_are_large_enough_to_see(count, side):
    turns = np.arange(count) * (2 * np.pi / count)
    ring = ply(np.column_stack([np.cos(turns), np.sin(turns), 0 * turns]))
    alpha = viewpipe.render(ring, size=400, view="front", samples=16, background="transparent").color[..., 3]
    assert alpha.sum() / 255 == pytest.approx(count * side**2, rel=0.03)


def test_auto_can_be_asked_for_as_an_option():
    request = {"scene": {"objects": [{"mesh": cloud(ball(3000))}]}}
    expected = viewpipe.render(request | {"pipeline": {"point_size": "auto"}}, size=200).color
    assert (viewpipe.render(request, size=200, point_size="auto").color == expected).all()
    with pytest.raises(viewpipe.RequestError, match=r"'point_size'.*auto"):
        viewpipe.render(request, point_size="large")
