"""The numbers and the looks of a BOP dataset's models, read back by trimesh."""

import base64

import cv2
import numpy as np
import pytest
import trimesh

from tests.support.datasets import dataset, read_json, write_json
from tests.support.scenes import BOX, moved, square
from tests.support.uploads import STL

FLAGS = ("--layout", "bop", "--views", 1, "--size", 16)
RED, LIME, BLUE, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)
QUARTERS = np.array([[RED, LIME], [BLUE, WHITE]], np.uint8)
CORNERS = [[-1, 1, 0], [-1, -1, 0], [1, -1, 0], [1, 1, 0]]


def png(rgb):
    return cv2.imencode(".png", rgb[..., ::-1])[1].tobytes()


def textured(rgb, **material):
    return {"texture": "data:image/png;base64," + base64.b64encode(png(rgb)).decode()} | material


def written(tmp_path, *objects, **scene):
    dataset(write_json(tmp_path / "scene.json", {"scene": {"objects": objects, **scene}}), tmp_path / "out", *FLAGS)
    return [pose["obj_id"] for pose in read_json(tmp_path / "out/train/000000/scene_gt.json")["0"]]


def model(tmp_path, obj_id=1):
    return trimesh.load(tmp_path / f"out/models/obj_{obj_id:06}.ply", process=False)


@pytest.mark.parametrize(("name", "flags", "obj_id"), [("obj_000005", (), 5), ("peg", ("--obj-id", 9), 9)])
def test_a_lone_model_keeps_its_number(tmp_path, name, flags, obj_id):
    (tmp_path / f"{name}.stl").write_bytes(STL)
    dataset(tmp_path / f"{name}.stl", tmp_path / "out", *FLAGS, *flags)
    assert read_json(tmp_path / "out/train/000000/scene_gt.json")["0"][0]["obj_id"] == obj_id
    assert list(read_json(tmp_path / "out/models/models_info.json")) == [str(obj_id)]


def test_things_of_one_shape_are_told_apart_by_their_meshes_and_textures(tmp_path):
    objects = [
        {"mesh": "oats"},
        {"mesh": "obj_000002"},
        {"mesh": "oats", "material": {"color": "red"}, "transform": [moved(2, 0, 0)]},
        {"mesh": "obj_000002", "transform": [{"type": "scale", "by": 2}]},
        *({"mesh": BOX, "material": textured(rgb)} for rgb in (QUARTERS, QUARTERS[::-1], QUARTERS)),
    ]
    assert written(tmp_path, *objects, meshes={"oats": BOX, "obj_000002": BOX}) == [1, 2, 1, 3, 4, 5, 4]
    assert read_json(tmp_path / "out/models/models_info.json")["1"]["name"] == "oats"


def test_a_model_has_the_colours_of_its_faces_and_its_points(tmp_path):
    halves = {"vertices": CORNERS, "faces": [[0, 1, 2], [0, 2, 3]], "face_colors": ["red", "#3080c0"]}
    cloud = {"vertices": CORNERS[:2], "points": [0, 1], "colors": ["lime", "blue"]}
    written(tmp_path, {"mesh": halves}, {"mesh": cloud}, {"mesh": square(), "material": {"color": "teal"}})
    mesh = model(tmp_path)
    assert mesh.triangles.tolist() == np.array(CORNERS)[halves["faces"]].tolist()
    assert mesh.visual.vertex_colors[mesh.faces, :3].tolist() == [[[255, 0, 0]] * 3, [[0x30, 0x80, 0xC0]] * 3]
    assert np.array_equal(model(tmp_path, 2).colors[:, :3], [LIME, BLUE])
    assert model(tmp_path, 3).visual.vertex_colors[:, :3].tolist() == [[0, 128, 128]] * 4


def test_a_model_has_its_texture_the_right_way_up(tmp_path):
    card = {"vertices": CORNERS, "faces": [[0, 1, 2, 3]], "uvs": [[0.1, 0.1], [0.1, 0.9], [0.9, 0.9], [0.9, 0.1]]}
    large = QUARTERS.repeat(8, axis=0).repeat(8, axis=1)
    written(tmp_path, {"mesh": card, "material": textured(large, color="yellow")})
    mesh = model(tmp_path)
    assert mesh.vertices.tolist() == CORNERS
    assert np.array_equal(mesh.visual.to_color().vertex_colors[:, :3], [RED, (0, 0, 0), (255, 255, 0), LIME])


def test_a_texture_over_several_colours_becomes_its_mean_and_not_its_corners(tmp_path):
    brick = np.full((64, 64, 3), RED, np.uint8)
    brick[::63, ::63] = WHITE
    wall = {"vertices": CORNERS, "faces": [[0, 1, 2, 3]], "uvs": [[0, 0], [0, 1], [1, 1], [1, 0]]}
    written(tmp_path, {"mesh": wall | {"colors": ["white", "white", "#808080", "white"]}, "material": textured(brick)})
    assert np.array_equal(model(tmp_path).visual.vertex_colors[:, :3], [RED, RED, (128, 0, 0), RED])
