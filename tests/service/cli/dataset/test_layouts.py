"""What `viewpipe dataset` writes, read back by pycocotools, OpenCV and trimesh."""

import base64
import io

import numpy as np
import pytest
import trimesh
from PIL import Image
from pycocotools.coco import COCO

import viewpipe
from renderer.geometry.diameter import diameter
from tests.support.datasets import SMALL, dataset, off_box, read_image, read_json, unprojected, write_json
from tests.support.scenes import BOX, TWO_PARTS, moved, square, turned

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:pycocotools")
HALF = np.array([0.5, 1, 1.5])
BRICK = {"type": "box", "size": 2 * HALF}
BARREL = {"type": "intrinsics", "fx": 70, "fy": 66, "cx": 30.2, "cy": 25, "distortion": [-0.2, 0.05, 0.002, 0.001]}
YARD = {
    "meshes": {"brick": BRICK},
    "objects": [
        {"mesh": "brick", "transform": [turned("y", 30)]},
        {"children": [{"mesh": "brick"}], "transform": [turned("x", 70), moved(2, 0, 0)]},
        {"name": "block", "mesh": BOX, "transform": [{"type": "scale", "by": [-2, 1, 1.5]}, moved(0, 0, 3)]},
    ],
}


def test_pycocotools_decodes_masks_equal_to_the_buffers(tmp_path):
    request = write_json(tmp_path / "yard.json", {"scene": YARD, "camera": {"projection": BARREL}})
    dataset(request, tmp_path / "out", "--views", 6, *SMALL, "--buffer", "normal")
    coco = COCO(tmp_path / "out/annotations.json")
    assert len(coco.imgs) == 6
    for image in coco.imgs.values():
        lens = {"type": "intrinsics", "matrix": image["camera_matrix"], "distortion": image["distortion"]}
        camera = {"view_matrix": image["camera_from_world"], "convention": "opencv", "projection": lens}
        frame = viewpipe.render({"scene": YARD, "camera": camera}, width=64, height=48)
        labels = coco.imgToAnns[image["id"]]
        assert {label["object"] for label in labels} == set(np.unique(frame.object_id)) - {-1}
        for label in labels:
            mask = coco.annToMask(label)
            assert np.array_equal(mask, frame.object_id == label["object"])
            assert label["area"] == mask.sum()
            assert label["bbox"][:2] == np.argwhere(mask).min(axis=0)[::-1].tolist()
            assert coco.cats[label["category_id"]]["name"] == ("block" if label["object"] == 3 else "brick")
        assert np.array_equal(read_image(tmp_path / "out" / image["file_name"]), frame.color[..., 2::-1])
        assert np.array_equal(np.load(tmp_path / f"out/normal/{image['id']:06}.npy"), frame.normal)


def test_coco_labels_a_files_parts(tmp_path):
    (tmp_path / "door.obj").write_bytes(TWO_PARTS)
    for by, names in {"object": ["door"], "part": ["left", "right"]}.items():
        dataset(tmp_path / "door.obj", tmp_path / by, "--views", 2, *SMALL, "--by", by, "--format", "jpg")
        coco = COCO(tmp_path / by / "annotations.json")
        assert [each["name"] for each in coco.cats.values()] == names
        assert {each.get("part") for each in coco.anns.values()} == ({0, 1} if by == "part" else {None})
        assert read_image(tmp_path / by / coco.imgs[1]["file_name"]).shape == (48, 64, 3)


def test_bops_depth_and_poses_unproject_onto_its_models(tmp_path):
    request = write_json(tmp_path / "yard.json", {"scene": YARD, "camera": {"projection": BARREL}})
    said = dataset(request, tmp_path / "out", "--layout", "bop", "--views", 4, "--distance", 7, *SMALL)
    assert "cannot describe this distortion" in said
    folder, infos = tmp_path / "out/train/000000", read_json(tmp_path / "out/models/models_info.json")
    cameras, truth, counts = (read_json(folder / f"scene_{name}.json") for name in ("camera", "gt", "gt_info"))
    halves, checked = {1: HALF, 2: np.array([1, 0.5, 0.75])}, set()
    for obj_id, half in halves.items():
        model = trimesh.load(tmp_path / f"out/models/obj_{obj_id:06}.ply")
        assert np.allclose(np.sort(model.extents), np.sort(2 * half))
        assert model.volume == pytest.approx(8 * half.prod())
        assert infos[str(obj_id)]["diameter"] == pytest.approx(2 * np.linalg.norm(half))
        halves[obj_id] = model.extents / 2
    for key, camera in cameras.items():
        depth = read_image(folder / f"depth/{int(key):06}.png") * camera["depth_scale"]
        assert [pose["obj_id"] for pose in truth[key]] == [1, 1, 2]
        for place, (pose, info) in enumerate(zip(truth[key], counts[key], strict=True)):
            whole, shown = (
                read_image(folder / f"{kind}/{int(key):06}_{place:06}.png") for kind in ("mask", "mask_visib")
            )
            assert (info["px_count_valid"], info["px_count_visib"]) == (whole.sum() / 255, shown.sum() / 255)
            rotation, half = np.reshape(pose["cam_R_m2c"], (3, 3)), halves[pose["obj_id"]]
            assert np.linalg.det(rotation) == pytest.approx(1)
            if info["px_count_visib"] > 20:
                points = (unprojected(depth * (shown > 0), camera["cam_K"]) - pose["cam_t_m2c"]) @ rotation
                assert off_box(points, -half, half) < 0.002
                checked.add(place)
    assert checked == {0, 1, 2}


def test_bop_counts_what_lies_past_the_images_edges_as_hidden(tmp_path):
    # A unit is 10 pixels, and the image runs from -3.2 to 3.2 across.
    places = {"inside": (0, 0, 0), "cut": (-3.7, 0, 0), "outside": (5, 0, 0), "far out": (50, 0, 0)}
    cards = [{"mesh": square(1), "transform": [moved(*place)]} for place in places.values()]
    camera = {"position": [0, 0, 10], "target": [0, 0, 0], "projection": {"type": "intrinsics", "fx": 100}}
    request = write_json(tmp_path / "cards.json", {"scene": {"objects": cards}, "cameras": [camera]})
    dataset(request, tmp_path / "out", "--layout", "bop", *SMALL)
    names, none = ("bbox_obj", "bbox_visib", "px_count_all", "px_count_valid", "visib_fract"), [-1] * 4
    infos = read_json(tmp_path / "out/train/000000/scene_gt_info.json")["0"]
    assert [[info[name] for name in names] for info in infos] == [
        [[22, 14, 20, 20], [22, 14, 20, 20], 400, 400, 1],
        [[-15, 14, 20, 20], [0, 14, 5, 20], 400, 100, 0.25],
        [none, none, 400, 0, 0],
        [none, none, 0, 0, 0],
    ]


def test_bop_warns_that_a_section_leaves_its_models_whole(tmp_path):
    request = write_json(tmp_path / "yard.json", {"scene": YARD})
    assert "are whole" in dataset(request, tmp_path / "out", "--layout", "bop", "--views", 1, "--section", "x", *SMALL)


@pytest.mark.parametrize("layout", ["coco", "nerf"])
def test_a_view_is_the_picture_of_its_own_camera_with_its_up_and_its_planes(tmp_path, layout):
    sky = io.BytesIO()
    Image.linear_gradient("L").save(sky, "PNG")
    environment = {"uri": "data:image/png;base64," + base64.b64encode(sky.getvalue()).decode()}
    scene = {"objects": [{"mesh": BOX}], "ground_shadow": True, "environment": environment, "background": "white"}
    camera = {"position": [3, 1, 2], "target": [0, 0, 0], "up": [0, 0, 1], "projection": {"near": 3.1}}
    request = write_json(tmp_path / "box.json", {"scene": scene, "cameras": [camera]})
    assert "warning" not in dataset(request, tmp_path / "out", "--layout", layout, *SMALL)
    expected = viewpipe.render({"scene": scene, "camera": camera}, width=64, height=48).color[..., 2::-1]
    assert np.abs(read_image(tmp_path / "out/images/000000.png").astype(int) - expected).max() <= 1


@pytest.mark.parametrize(("scale", "unit"), [(1, 0.001), (100, 0.1), (0.001, 1e-6)])
@pytest.mark.parametrize("projection", [{}, BARREL], ids=["perspective", "barrel"])
def test_nerfs_depth_and_poses_unproject_onto_the_model(tmp_path, projection, scale, unit):
    scene = {"objects": [{"mesh": BRICK | {"size": 2 * HALF * scale}}]}
    request = write_json(tmp_path / "brick.json", {"scene": scene, "camera": {"projection": projection}})
    dataset(request, tmp_path / "out", "--layout", "nerf", "--views", 3, *SMALL)
    file = read_json(tmp_path / "out/transforms.json")
    matrix = [[file["fl_x"], 0, file["cx"] - 0.5], [0, file["fl_y"], file["cy"] - 0.5], [0, 0, 1]]
    assert file["integer_depth_scale"] == unit
    for frame in file["frames"]:
        depth, pose = (
            read_image(tmp_path / "out" / frame["depth_file_path"]) * unit,
            np.array(frame["transform_matrix"]),
        )
        points = unprojected(depth, matrix, [file.get(name, 0) for name in ("k1", "k2", "p1", "p2")]) * (1, -1, -1)
        assert off_box(points @ pose[:3, :3].T + pose[:3, 3], -HALF * scale, HALF * scale) < unit + 0.001 * scale
        alpha = read_image(tmp_path / "out" / frame["file_path"])[..., 3]
        assert alpha.max() == 255
        assert not alpha[[0, -1]].any()


def test_nerfs_lights_stand_still(tmp_path):
    floor = {"mesh": {"type": "plane"}, "material": {"roughness": 1}}
    cameras = [{"orbit": {"azimuth": azimuth, "elevation": rise}} for azimuth, rise in ((0, 80), (150, 40))]
    request = write_json(tmp_path / "floor.json", {"scene": {"objects": [floor]}, "cameras": cameras})
    dataset(request, tmp_path / "out", "--layout", "nerf", *SMALL)
    one, other = (read_image(tmp_path / f"out/images/00000{number}.png")[24, 32].astype(int) for number in range(2))
    assert one.min() > 100
    assert np.abs(one - other).max() <= 3


@pytest.mark.parametrize("count", [1, 2, 1500])
def test_the_diameter_is_the_greatest_distance(count):
    points = np.random.default_rng(count).normal(size=(count, 3))
    for each in (points, points / np.linalg.norm(points, axis=1, keepdims=True) + 100):
        assert diameter(each) == pytest.approx(np.linalg.norm(each - each[:, None], axis=2).max())
