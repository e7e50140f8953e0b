"""Caps, the outlines of cuts, and hatching."""

import math
import os
from pathlib import Path

import numpy as np
import pytest
import trimesh

from service.examples.files import example_files
from tests.support.api import changed
from tests.support.drawings import length_in, segments_in, svg_of
from tests.support.scenes import ALGORITHMS, BOX, facing_camera, mapped_square, moved, painted, scene, turned

KEEP_BEHIND = {"point": [0, 0, 0], "normal": [0, 0, -1]}
CAPPED = {"clip_planes": [KEEP_BEHIND], "caps": True}


def mesh_of(*solids):
    joined = trimesh.util.concatenate(solids)
    return {"vertices": joined.vertices, "faces": joined.faces}


def block(size, at=(0, 0, 0), *, inward=False):
    solid = trimesh.creation.box(np.broadcast_to(size, 3)).apply_translation(at)
    return trimesh.Trimesh(solid.vertices, solid.faces[:, ::-1] if inward else solid.faces, process=False)


def cap_areas(api, *objects, plane=KEEP_BEHIND):
    """Of each object, from the faces that caps add to it. Their fronts face what was removed."""
    own = api.stage("world-space", scene(*objects))["objects"]
    capped = api.stage("world-space", scene(*objects, pipeline={"clip_planes": [plane], "caps": True}))["objects"]
    outward, areas = -np.array(plane["normal"]) / np.linalg.norm(plane["normal"]), []
    for before, after in zip(own, capped, strict=True):
        faces = np.array(after["faces"][len(before["faces"]) :], int).reshape(-1, 3)
        a, b, c = np.array(after["vertices"])[faces].transpose(1, 0, 2)
        signed = np.cross(b - a, c - a) @ outward / 2
        assert (signed > -1e-9).all()
        areas.append(signed.sum())
    return areas


def polygon_area(radius, sides):
    return sides / 2 * radius**2 * math.sin(2 * math.pi / sides)


def soup(solid, turned_faces=()):
    """Each face has vertices of its own."""
    faces = np.arange(solid.faces.size).reshape(-1, 3)
    faces[list(turned_faces)] = faces[list(turned_faces), ::-1]
    return {"vertices": solid.triangles.reshape(-1, 3), "faces": faces}


def cracked(solid):
    """With some faces divided twice, so that their neighbours' edges pass through vertices."""
    corners, faces = solid.triangles[::3].reshape(-1, 3), np.arange(solid.faces[::3].size).reshape(-1, 3)
    fine = trimesh.Trimesh(corners, faces, process=False).subdivide().subdivide()
    return mesh_of(fine, trimesh.Trimesh(solid.vertices, np.delete(solid.faces, np.s_[::3], axis=0), process=False))


TUBE = trimesh.creation.annulus(0.6, 1, 2, sections=40)
RING = trimesh.creation.torus(1, 0.25, 48, 24)
AREAS = {
    "tube": ([mesh_of(TUBE)], [polygon_area(1, 40) - polygon_area(0.6, 40)]),
    "tube, lengthwise": ([painted(mesh_of(TUBE), "red", turned("x", 90))], [2 * 0.4 * 2]),
    "torus": ([mesh_of(RING)], [polygon_area(1.25, 48) - polygon_area(0.75, 48)]),
    "torus, across": ([painted(mesh_of(RING), "red", turned("x", 90))], [2 * polygon_area(0.25, 24)]),
    "overlapping in one mesh": ([mesh_of(block(1), block(1, (0.5, 0.25, 0.1)))], [2 - 0.5 * 0.75]),
    "overlapping objects": ([mesh_of(block(2)), mesh_of(block(1, (1, 0.75, 0)))], [4 - 0.5 * 0.75, 1]),
    "touching": ([mesh_of(block(1), block(1, (1, 0, 0)))], [2]),
    "twice the same": ([BOX, BOX], [1, 0]),
    "nested": ([mesh_of(block(1)), mesh_of(block(3))], [1, 8]),
    "an island in a cavity": ([mesh_of(block(3), block(2, inward=True), block(1))], [9 - 4 + 1]),
    "inside out": ([mesh_of(block(2, inward=True))], [4]),
    "mirrored": ([painted(BOX, "red", {"type": "scale", "by": [-2, 1, 1]})], [2]),
    "unwelded and miswound": ([soup(block(2), range(0, 12, 3))], [4]),
    "T-junctions": ([cracked(block(2, (0, 0, 0.3)))], [4]),
    "only touched": ([mesh_of(block(1, (0, 0, -0.5)))], [0]),
    "sphere": ([{"type": "sphere", "radius": 1, "segments": 16}], [polygon_area(1, 16)]),
}


@pytest.mark.parametrize("name", AREAS)
def test_a_caps_area_is_the_analytic_one(api, name):
    objects, areas = AREAS[name]
    assert cap_areas(api, *objects) == pytest.approx(areas, abs=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_slanted_sections_of_crossing_solids_are_the_union_of_trimeshs(api, seed):
    shapely, random = pytest.importorskip("shapely"), np.random.default_rng(seed)
    solids = [
        each.copy().apply_transform(trimesh.transformations.random_rotation_matrix(random.random(3)))
        for each in (TUBE, RING, block((3, 0.3, 1)), block((0.2, 3, 2)))
    ]
    point, normal = random.uniform(-0.2, 0.2, 3), random.normal(size=3)
    flatten, regions = trimesh.geometry.plane_transform(point, normal), []
    for solid in solids:
        loops = solid.section(normal, point).to_2D(flatten)[0].discrete
        regions.append(shapely.build_area(shapely.MultiLineString(list(loops))))
    (area,) = cap_areas(api, mesh_of(*solids), plane={"point": point, "normal": normal})
    assert area == pytest.approx(shapely.union_all(regions).area, rel=1e-6)


@pytest.mark.skipif("VIEWPIPE_CORPUS" not in os.environ, reason="VIEWPIPE_CORPUS names no folder of real files")
@pytest.mark.parametrize("name", ["featuretype_stl.STL", "angle_block.STL", "20mm-xyz-cube.stl"])
def test_sections_of_a_real_part_are_trimeshs(api, name):
    shapely, part = pytest.importorskip("shapely"), trimesh.load_mesh(Path(os.environ["VIEWPIPE_CORPUS"], name))
    point = part.bounds[0] + 0.47 * part.extents
    for normal in (*np.eye(3), np.array([1.0, 2, 3])):
        loops = part.section(normal, point).to_2D()[0].discrete
        (area,) = cap_areas(api, soup(part), plane={"point": point, "normal": normal})
        assert area == pytest.approx(shapely.build_area(shapely.MultiLineString(list(loops))).area, rel=1e-6)


@pytest.mark.parametrize("visibility", ALGORITHMS[:5])
def test_a_cap_is_a_surface_in_every_buffer(api, visibility):
    with_a_line = mesh_of(block(1)) | {"lines": [[0, 2]]}
    objects = painted(BOX, "blue", moved(0, 0, -3)), painted(with_a_line, "red", moved(0.1, 0, 0))
    options = CAPPED | {"shading": "unlit", "visibility": visibility}
    names = ["color", "depth", "normal", "object_id", "face_id", "object_position", "part_id"]
    buffers = api.buffers(scene(*objects, camera=facing_camera(), pipeline=options, image={"buffers": names}))
    expected = [(255, 0, 0, 255), 10, (0, 0, 1), 1, 13, None, 0]
    for name, value in zip(names, expected, strict=True):
        assert value is None or np.allclose(buffers[name][27:73, 33:78], value), name
    assert buffers["object_position"][50, 50] == pytest.approx([-0.09, -0.01, 0], abs=1e-5)


def test_a_cap_with_holes_has_no_cracks(api):
    solid = mesh_of(block(1.9), *(block((0.2, 0.3, 1), (x, x / 3, 0), inward=True) for x in (-0.6, -0.2, 0.2, 0.6)))
    request = scene(solid, camera=facing_camera(), pipeline=CAPPED, image={"width": 400, "height": 400})
    is_cap = api.buffers(request)["face_id"] == 60
    assert is_cap.sum() == 380**2 - 4 * 40 * 60


def test_a_cap_takes_a_given_colour_or_the_meshs_own_and_is_lit(api):
    green = mesh_of(block(1)) | {"colors": ["lime"] * 8}
    request = scene(green, camera=facing_camera(), pipeline=CAPPED | {"shading": "unlit"})
    assert api.picture(request)[50, 50].tolist() == [0, 255, 0, 255]
    assert api.picture(changed(request, pipeline={"cap_color": "blue"}))[50, 50].tolist() == [0, 0, 255, 255]
    cut, whole = (
        api.picture(scene(painted(BOX, "teal", moved(0, 0, z)), camera=facing_camera(), pipeline=options))[50, 50]
        for z, options in ((0, CAPPED), (-0.5, {}))
    )
    assert np.abs(cut - whole).max() <= 1


def test_a_texture_keeps_its_place_beside_caps(api):
    picture = painted(mapped_square(), "white", moved(0, 0, -2), texture="data:,P5 2 2 255 az0~")
    request = scene(painted(BOX, "white", texture="data:,P5 1 1 255 d"), picture, camera=facing_camera())
    plain, capped = (api.picture(changed(request, pipeline={"shading": "unlit"} | more)) for more in ({}, CAPPED))
    assert (plain == capped).all()


@pytest.mark.parametrize("faces", [block(1).faces[block(1).face_normals[:, axis] > -0.5] for axis in (0, 2)])
def test_an_open_mesh_gets_a_warning_and_no_cap(api, faces):
    objects = painted(BOX, "red", moved(3, 0, 0)), {"vertices": block(1).vertices, "faces": faces}
    assert cap_areas(api, *objects) == pytest.approx([1, 0])
    (warning,) = api.warnings(scene(*objects, pipeline=CAPPED))
    assert warning.startswith("Object 1 has an open mesh")


@pytest.mark.parametrize("caps", [False, True])
@pytest.mark.parametrize("style", ["hidden_line", "edges", "wireframe"])
def test_a_cut_seen_edge_on_has_its_outline(api, style, caps):
    options = {"style": style, "clip_planes": [{"point": [0, 0, 0], "normal": [0, -1, 0]}], "caps": caps}
    request = scene(BOX, camera=facing_camera(), pipeline=options | {"edge_color": "red", "line_width": 2})
    svg = svg_of(api, request)
    assert (len(segments_in(svg)), length_in(svg), length_in(svg, "cuts")) == (4, 150, 50)
    assert (api.picture(request)[49, 26:74] == (255, 0, 0, 255)).all()


def test_hatching_fills_the_cap_and_spares_its_hole(api):
    request = scene(mesh_of(TUBE), camera=facing_camera(), pipeline=CAPPED | {"style": "hidden_line", "edge_angle": 30})
    svg = svg_of(api, request)
    lines = segments_in(svg, "hatching") - 50
    radii = np.linalg.norm(np.linspace(lines[:, 0], lines[:, 1], 9), axis=2)
    assert 29.8 < radii.min() < radii.max() < 50.1
    assert np.allclose(*np.abs(lines[:, 1] - lines[:, 0]).T, atol=0.03)
    across = np.sign(lines[0, 1] - lines[0, 0]) * (1, -1) / math.sqrt(2)
    spacing = np.diff(np.sort(lines[:, 0] @ across)).max()
    assert length_in(svg, "hatching") * spacing == pytest.approx(math.pi * (50**2 - 30**2), rel=0.03)


def test_an_edge_in_the_plane_does_not_show_across_another_solids_cap(api):
    prism, bar = {"type": "cylinder", "segments": 4}, {"type": "box", "size": [1.6, 0.2, 0.2]}
    svg = svg_of(api, scene(prism, bar, camera=facing_camera(), pipeline=CAPPED | {"style": "hidden_line"}))
    # The bar's outline, and three sides of each half of the prism.
    assert length_in(svg) - length_in(svg, "hatching") == pytest.approx(50 * (3.6 + 2 * 1.8), abs=0.05)


def test_two_planes_give_two_caps_and_the_edge_between_them(api):
    planes = [KEEP_BEHIND, {"point": [0, 0, 0], "normal": [-1, 0, 0]}]
    camera = {"orbit": "isometric", "projection": {"type": "orthographic", "height": 2}}
    request = scene(BOX, camera=camera, pipeline={"clip_planes": planes, "caps": True, "style": "hidden_line"})
    assert set(api.buffers(request)["face_id"].ravel()) >= {6, 7}
    assert length_in(svg_of(api, request), "cuts") == pytest.approx((3 + 4 * 0.5) * 50 * math.sqrt(2 / 3), abs=0.05)


@pytest.mark.parametrize(
    ("section", "orbit", "place"),
    [("z", "front", 3), ("Z = 2.75", "front", 2.75), ("z=75%", "back", 3.25), ("-z", "front", 3.5)],
)
def test_a_section_removes_the_cameras_side(api, section, orbit, place):
    request = scene(painted(BOX, "red", moved(0, 0, 3)), camera={"orbit": orbit}, pipeline={"section": section})
    buffers = api.buffers(changed(request, image={"buffers": ["position", "face_id"]}))
    assert buffers["position"][50, 50, 2] == pytest.approx(place)
    assert (buffers["face_id"][50, 50] == 6) == (section != "-z")


@pytest.mark.parametrize("rounding", [-3e-8, 0, 3e-8])
def test_a_section_along_a_face_leaves_no_skin_and_spares_a_floor(api, rounding):
    for slab_at in (0.5, -0.5):
        post, slab = block((1, 1, 4)), block((1, 1, 1), (1.25, 0, slab_at + rounding))
        request = scene(mesh_of(post, slab), camera=facing_camera(2), pipeline={"section": "z=0"})
        faces = api.buffers(request)["face_id"]
        assert (faces == 24).sum() == pytest.approx(25**2, rel=0.05)
        assert (faces[50, 81] >= 0) == (slab_at < 0)


def test_solids_that_share_edges_in_one_mesh_are_cut_as_parts_of_their_own(api):
    for order in range(4):
        solids = mesh_of(block(1, (-0.5, 0, 0)), block(1, (0.5, 0, 0)))
        solids["faces"] = np.random.default_rng(order).permutation(solids["faces"])
        svg = svg_of(api, scene(solids, camera=facing_camera(2), pipeline=CAPPED | {"style": "hidden_line"}))
        assert length_in(svg, "cuts") == pytest.approx(7 * 25)
        x, y = np.diff(segments_in(svg, "hatching"), axis=1)[:, 0].T
        assert set(np.sign(x * y)) == {-1, 1}


def test_a_bad_section_is_explained(api):
    for text in ("w", "x=", "x=1e999", "x=1,2", ""):
        assert api.refusal(scene(BOX, pipeline={"section": text}))[0] == "/pipeline/section"
    assert "x runs from -0.5 to 0.5" in api.warnings(scene(BOX, pipeline={"section": "+x=7"}))[0]


def test_a_section_through_a_cloud_is_not_said_to_cut_nothing(api):
    cloud = {"vertices": [[0, 0, 0], [1, 1, 1]], "points": [0, 1]}
    assert api.warnings(scene(cloud, pipeline={"section": "z"})) == []
    assert "cuts nothing" in api.warnings(scene(cloud, pipeline={"section": "+z=2"}))[0]


@pytest.mark.parametrize("section", ["x", "y"])
def test_a_section_through_vertices_hides_no_line_beyond_it(api, section):
    """Such a cap has slivers along its border. The outline of this gear, seen from the side, is a rectangle."""
    shapely, gear = pytest.importorskip("shapely"), example_files()["part.stl"]
    options = {"style": "hidden_line", "format": "svg", "millimeters_per_unit": 1, "section": section}
    for view in {"x": ("left", "right"), "y": ("front", "back")}[section]:
        svg = api.client.post("/v1/render/file", content=gear, params=options | {"view": view}).content
        ink = shapely.multilinestrings(segments_in(svg))
        assert ink.envelope.boundary.difference(ink.buffer(0.01)).length == 0
