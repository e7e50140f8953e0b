"""Python's forms of meshes, textures, transforms and colours give what their JSON forms give."""

import base64
import io
import warnings
from copy import deepcopy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import trimesh
from PIL import Image, ImageColor

import renderer
import viewpipe
from tests.support.scenes import BOX, UNLIT, facing_camera, mapped_square, moved, scene, square, turned
from tests.support.uploads import STL, is_red, model

pytestmark = pytest.mark.usefixtures("folder")

# Red, green; blue, yellow.
TEXELS = np.uint8([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [255, 255, 0]]])
SHIFT = np.array([[1, 0, 0, 0.5], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


@pytest.fixture(params=["in process", "client"])
def draw(request):
    """Gives (H, W, 3)."""
    if request.param == "in process":
        yield lambda document: viewpipe.render(document).color[..., :3]
    else:
        with viewpipe.Client(request.getfixturevalue("open_url")) as client:
            yield lambda document: np.asarray(client.render(document))


def flat(*objects, **fields):
    return scene(*objects, camera=facing_camera(), pipeline=UNLIT, **fields)


def corners(picture):
    return picture[[10, 90]][:, [10, 90]].tolist()


def png(texels=TEXELS):
    Image.fromarray(texels).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def saved(name, content):
    Path(name).write_bytes(content)
    return Path(name)


def quad(**visual):
    return trimesh.Trimesh(square()["vertices"], [[0, 1, 2], [0, 2, 3]], process=False, **visual)


@pytest.mark.parametrize(
    "image",
    [
        lambda: TEXELS,
        lambda: TEXELS / 255,
        lambda: TEXELS.astype(bool),
        lambda: TEXELS.astype(np.uint16) * 257,
        lambda: np.asfortranarray(TEXELS.astype(int)),
        lambda: Image.fromarray(TEXELS),
        lambda: Image.fromarray(TEXELS).convert("CMYK"),
        png,
        lambda: io.BytesIO(png()),
        lambda: saved("texture.png", png()),
        lambda: f"data:image/png;base64,{base64.b64encode(png()).decode()}",
    ],
)
def test_a_texture_in_any_form(draw, image):
    item = {"mesh": mapped_square(), "material": {"texture": {"uri": image(), "filter": "nearest"}}}
    assert corners(draw(flat(item))) == TEXELS.tolist()


def test_a_texture_alone_may_be_a_path_in_a_string_or_a_grey_array():
    saved("grey.png", png(np.full((2, 2), 77, np.uint8)))
    for texture in ("grey.png", np.full((3, 5, 1), 77, np.uint8)):
        frame = viewpipe.render(flat({"mesh": mapped_square(), "material": {"texture": texture}}))
        assert frame.color[50, 50].tolist() == [77, 77, 77, 255]


@pytest.mark.parametrize(
    "transform",
    [SHIFT, SHIFT.astype(np.float32), SHIFT.tolist(), [SHIFT], [SHIFT, moved(0, 0, 0)], moved(np.float32(0.5), 0, 0)],
)
def test_a_transform_may_be_a_matrix_or_one_step(api, draw, transform):
    expected = api.picture(flat({"mesh": square(0.3), "transform": [moved(0.5, 0, 0)]}))
    np.testing.assert_array_equal(draw(flat({"mesh": square(0.3), "transform": transform})), expected[..., :3])


def test_matrices_and_steps_act_in_order():
    frame = viewpipe.render(scene({"mesh": square(), "transform": [SHIFT, turned("z", 90), SHIFT]}))
    assert [row[3] for row in frame.stage("matrices")["objects"][0]["model"]] == [0.5, 0.5, 0, 1]


@pytest.mark.parametrize("color", [np.uint8([51, 102, 153]), tuple(np.uint8([51, 102, 153, 255])), np.r_[1:4] / 5])
def test_colours_may_be_bytes(draw, color):
    for request in (
        flat({"mesh": square(), "material": {"color": color}}),
        flat(square() | {"colors": np.array([color] * 4)}),
        flat(square() | {"colors": ["#369", color, [0.2, 0.4, 0.6], color]}),
        flat(square() | {"face_colors": [color]}),
        flat(square(0.1), background=color),
    ):
        assert draw(request)[5, 5].tolist() == [51, 102, 153]


def test_numpys_scalars_are_numbers_and_booleans(api, draw):
    def request(whole, number, switch):
        material = {"opacity": number(0.5), "double_sided": switch(True)}
        light = {"type": "directional", "direction": [whole(-1), number(-2), 0], "shadows": switch(False)}
        item = {"mesh": {"type": "cone", "segments": whole(5)}, "material": material}
        return scene(item, lights=[light], image={"width": whole(40), "samples": whole(1)})

    expected = api.picture(request(int, float, bool))[..., :3]
    np.testing.assert_array_equal(draw(request(np.int16, np.float32, np.bool_)), expected)


def test_a_trimesh_brings_its_colours(api, draw):
    teal, bare = [0, 128, 128], square() | {"faces": [[0, 1, 2], [0, 2, 3]]}
    assert draw(flat({"mesh": quad(vertex_colors=[teal] * 4)}))[50, 50].tolist() == teal
    by_face = draw(flat({"mesh": quad(face_colors=[teal, [255, 0, 0]])}))
    assert (by_face[90, 90].tolist(), by_face[10, 10].tolist()) == (teal, [255, 0, 0])
    np.testing.assert_array_equal(draw(flat({"mesh": quad()})), api.picture(flat(bare))[..., :3])


@pytest.mark.parametrize("kind", ["simple", "pbr"])
def test_a_trimesh_brings_its_texture_the_right_way_up(draw, kind):
    image = Image.fromarray(TEXELS.repeat(16, 0).repeat(16, 1))
    materials = trimesh.visual.material
    material = materials.SimpleMaterial(image) if kind == "simple" else materials.PBRMaterial(baseColorTexture=image)
    mesh = quad(visual=trimesh.visual.TextureVisuals(uv=[[0, 0], [1, 0], [1, 1], [0, 1]], material=material))
    assert corners(draw(flat({"mesh": mesh}))) == TEXELS.tolist()
    assert corners(draw(flat({"mesh": "named"}, meshes={"named": mesh}))) == TEXELS.tolist()
    white = {"texture": np.ones((1, 1))}
    assert draw(flat({"material": white, "children": [{"mesh": mesh}]})).min() == 255


def test_anything_with_vertices_and_faces_is_a_mesh(api):
    expected = api.post("/v1/render", {"scene": {"objects": [{"mesh": square()}]}}).content
    plain = SimpleNamespace(**square())
    assert viewpipe.render(plain).encode() == expected
    assert viewpipe.render({"scene": {"objects": [{"mesh": model("m")}]}}, models={"m": plain}).encode() == expected


def test_a_trimesh_scene_is_a_group_whose_parts_keep_their_places_and_materials(draw):
    parts = trimesh.Scene()
    for name, side in (("red", -1), ("blue", 1)):
        paint = trimesh.visual.material.SimpleMaterial(diffuse=ImageColor.getrgb(name))
        mesh = quad(visual=trimesh.visual.TextureVisuals(material=paint))
        parts.add_geometry(mesh, node_name=name, transform=trimesh.transformations.translation_matrix([side, 0, 0]))
    for request in (flat({"mesh": parts}), flat({"mesh": "named"}, meshes={"named": parts})):
        assert corners(draw(request))[0] == [[255, 0, 0], [0, 0, 255]]
    assert corners(viewpipe.render(flat({"mesh": parts}), color="lime").color[..., :3])[0] == [[0, 255, 0]] * 2
    names = [each["name"] for each in viewpipe.render(parts, width=9).stage("matrices")["objects"]]
    assert names == [None, "red", "blue"]


def test_a_point_cloud_is_drawn_as_points():
    cloud = trimesh.PointCloud([[0, 0, 0]], colors=[[255, 0, 0, 255]])
    assert [255, 0, 0, 255] in viewpipe.render(cloud, width=33, height=33).color.reshape(-1, 4).tolist()


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_trimesh_path_is_drawn_as_lines(draw, dimensions):
    corners = np.array([[-0.5, -0.5, 0], [0.5, -0.5, 0], [0.5, 0.5, 0], [-0.5, 0.2, 0], [0, 0.2, 0]])
    lines = [[0, 1, 2], [3, 4]]
    kind = trimesh.path.Path3D if dimensions == 3 else trimesh.path.Path2D
    path = kind([trimesh.path.entities.Line(line) for line in lines], corners[:, :dimensions], process=False)
    expected = draw(flat({"mesh": {"vertices": corners, "lines": lines}}))
    np.testing.assert_array_equal(draw(flat({"mesh": path})), expected)


def test_a_background_image_may_be_a_path_in_a_string():
    saved("grey.png", png(np.full((2, 2), 77, np.uint8)))
    frame = viewpipe.render(scene(BOX, background={"image": "grey.png"}))
    assert frame.color[0, 0].tolist() == [77, 77, 77, 255]


def test_a_mesh_may_be_a_model_file_in_any_form(api):
    stored = api.client.post("/v1/models", content=STL).json()["id"]
    expected = api.post("/v1/render", scene(model(stored))).content
    for source in ("part.stl", Path("part.stl"), STL, viewpipe.load_model("part.stl")):
        assert viewpipe.render(scene({"mesh": source})).encode() == expected
        assert viewpipe.render(scene({"mesh": "named"}, meshes={"named": source})).encode() == expected
        assert viewpipe.render(scene(model("m")), models={"m": source}).encode() == expected
    assert renderer.render(scene(model("m")), models={"m": "part.stl"}).encode() == expected


def test_a_path_as_a_mesh_brings_its_materials(draw):
    assert is_red(np.dstack([draw(scene({"mesh": Path("pyramid.obj")})), np.ones((100, 100), int)]))


def test_a_name_wins_over_a_path():
    assert viewpipe.render(scene({"mesh": "part.stl"}, meshes={"part.stl": square()})).stats["polygons_in"] == 1


def test_no_path_is_opened_over_http_or_under_the_released_names(api, open_url, folder):
    mesh, texture = str(folder / "part.stl"), str(saved("texture.png", png()).absolute())
    for request in (
        scene({"mesh": mesh}),
        scene({"mesh": "named"}, meshes={"named": mesh}),
        scene({"mesh": BOX, "material": {"texture": texture}}),
        scene({"mesh": BOX, "material": {"texture": {"uri": texture}}}),
    ):
        assert viewpipe.render(request).stats["drawn"]
        api.refusal(request)
        with viewpipe.Client(open_url) as client, pytest.raises(viewpipe.ServiceError, match="422"):
            client.render(request)
        with pytest.raises(renderer.RequestError):
            renderer.render(request)


def test_the_request_is_left_as_it_was():
    request = scene({"mesh": "part.stl", "transform": moved(1, 0, 0), "children": [{"mesh": BOX}]})
    before = deepcopy(request)
    viewpipe.render(request, color="red", view="top")
    assert request == before


@pytest.mark.parametrize(
    ("item", "pointer", "advice"),
    [
        ({"mesh": "absent.stl"}, "mesh", "neither a name in scene.meshes nor a file"),
        ({"mesh": "whel"}, "mesh", "Did you mean 'wheel'"),
        ({"mesh": "box"}, "mesh", '{"type": "box"}'),
        ({"mesh": Path("absent.stl")}, "mesh", "No such file"),
        ({"mesh": "."}, "mesh", "cannot be read"),
        ({"mesh": STL[:-9]}, "mesh", ""),
        ({"mesh": 7}, "mesh", "Give a dict"),
        ({"mesh": SimpleNamespace(vertices=[[0, 0, 0]], faces=[[0, 1, 2]])}, "mesh/faces/0/1", "no vertex 1"),
        ({"mesh": BOX, "transform": np.eye(3)}, "transform/0/rows", "4 rows"),
        ({"mesh": BOX, "material": {"texture": "absent.png"}}, "material/texture", "No such file"),
        ({"mesh": BOX, "material": {"texture": "part.stl"}}, "material/texture", "not a PNG"),
        ({"mesh": BOX, "material": {"texture": Image.open(io.BytesIO(png()[:48]))}}, "material/texture", "truncated"),
        ({"mesh": BOX, "material": {"texture": np.ones((3, 9, 9))}}, "material/texture", "(3, 9, 9)"),
        ({"mesh": BOX, "material": {"texture": np.full((2, 2), 255.0)}}, "material/texture", "0..1"),
        ({"mesh": BOX, "material": {"texture": np.full((2, 2), np.nan)}}, "material/texture", "0..1"),
    ],
)
def test_a_fault_is_pointed_at(item, pointer, advice):
    with warnings.catch_warnings(action="error"), pytest.raises(viewpipe.RequestError) as caught:
        viewpipe.render(scene(item, meshes={"wheel": BOX}))
    assert caught.value.problems[0].pointer == f"/scene/objects/0/{pointer}"
    assert advice in caught.value.problems[0].detail


def test_a_request_that_holds_itself_is_refused():
    group = {"children": []}
    group["children"].append(group)
    with pytest.raises(viewpipe.RequestError, match="holds itself"):
        viewpipe.render(scene(group))
