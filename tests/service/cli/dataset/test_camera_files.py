"""Where a dataset's cameras come from. pycolmap writes the COLMAP models, and says what they see."""

import math

import cv2
import numpy as np
import pycolmap
import pytest
import trimesh

from tests.support.datasets import SMALL, dataset, off_box, read_image, read_json, unprojected, write_json
from tests.support.scenes import BOX

COLMAP_LENSES = {
    "SIMPLE_PINHOLE": [60, 31, 25],
    "PINHOLE": [60, 55, 31, 25],
    "SIMPLE_RADIAL": [60, 31, 25, -0.1],
    "RADIAL": [60, 31, 25, -0.1, 0.05],
    "OPENCV": [60, 55, 31, 25, -0.1, 0.05, 0.01, -0.02],
    "FULL_OPENCV": [60, 55, 31, 25, -0.1, 0.05, 0.01, -0.02, 0.03, 0.2, 0.1, 0.05],
    "OPENCV_FISHEYE": [60, 55, 31, 25, 0.1, 0.05, -0.03, 0.02],
    "SIMPLE_RADIAL_FISHEYE": [60, 31, 25, 0.1],
    "RADIAL_FISHEYE": [60, 31, 25, 0.1, 0.05],
    "SIMPLE_FISHEYE": [60, 31, 25],
    "FISHEYE": [60, 55, 31, 25],
}
K = [60, 0, 30, 0, 58, 25, 0, 0, 1]
BACKED_OFF = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 4], [0, 0, 0, 1]]


@pytest.fixture
def box(tmp_path):
    return write_json(tmp_path / "box.json", {"scene": {"objects": [{"mesh": BOX}]}})


def colmap_model(folder, lenses, kind):
    model, chance = pycolmap.Reconstruction(), np.random.default_rng(0)
    for number, (name, values) in enumerate(lenses.items(), 1):
        model.add_camera_with_trivial_rig(
            pycolmap.Camera(model=name, width=64, height=48, params=values, camera_id=number)
        )
        points = chance.random((number % 3, 2))
        image = pycolmap.Image(name=f"{name}.jpg", keypoints=points, camera_id=number, image_id=50 - number)
        model.add_image_with_trivial_frame(
            image, pycolmap.Rigid3d(pycolmap.Rotation3d(chance.normal(size=3)), [0.2, 0, 2])
        )
    folder.mkdir(parents=True)
    getattr(model, f"write_{kind}")(folder)
    return model


def images_in(folder):
    return read_json(folder / "annotations.json")["images"]


@pytest.mark.parametrize("kind", ["text", "binary"])
def test_pycolmap_projects_each_drawn_point_onto_its_own_pixel(tmp_path, box, kind):
    model = colmap_model(tmp_path / "scan/sparse/0", COLMAP_LENSES, kind)
    dataset(box, tmp_path / "out", "--cameras", tmp_path / "scan", "--buffer", "position")
    images = images_in(tmp_path / "out")
    assert [image["source"] for image in images] == sorted(f"{name}.jpg" for name in COLMAP_LENSES)
    for image in images:
        theirs = model.find_image_with_name(image["source"])
        positions = np.load(tmp_path / f"out/position/{image['id']:06}.npy").astype(float)
        drawn = ~np.isnan(positions[..., 0])
        assert drawn.sum() > 500
        pixels = theirs.camera.img_from_cam(theirs.cam_from_world() * positions[drawn])
        assert np.abs(pixels - 0.5 - np.argwhere(drawn)[:, ::-1]).max() < 0.01


@pytest.mark.parametrize("kind", ["text", "binary"])
def test_a_colmap_model_that_cannot_be_used_is_refused(tmp_path, box, kind):
    colmap_model(tmp_path / "fov", {"FOV": [60, 60, 31, 25, 0.5]}, kind)
    assert "cannot be drawn" in dataset(box, tmp_path / "out", "--cameras", tmp_path / "fov", status=1)
    colmap_model(tmp_path / "cut", {"PINHOLE": COLMAP_LENSES["PINHOLE"]}, kind)
    (images,) = (tmp_path / "cut").glob("images.*")
    images.write_bytes(images.read_bytes().partition(b"PINHOLE")[0][:-8])
    assert f"{images.name} is damaged" in dataset(box, tmp_path / "out", "--cameras", images, status=1)
    assert not (tmp_path / "out").exists()


def test_the_original_nerfs_cameras_take_their_photographs_size_and_can_be_rescaled(tmp_path, box):
    frames = [{"file_path": "./r_0", "transform_matrix": BACKED_OFF}]
    cameras = write_json(tmp_path / "transforms_train.json", {"camera_angle_x": 2 * math.atan(0.25), "frames": frames})
    cv2.imwrite(str(tmp_path / "r_0.png"), np.zeros((50, 70), np.uint8))
    for scale, flags in {1: (), 2: ("--width", 140)}.items():
        dataset(box, tmp_path / f"{scale}", "--cameras", cameras, *flags)
        expected = np.zeros((50, 70))
        expected[5:45, 15:55] = 3500  # The near face is 1 wide and 3.5 away, and the focal length is 140.
        assert np.array_equal(
            read_image(tmp_path / f"{scale}/depth/000000.png"), np.kron(expected, np.ones((scale, scale)))
        )


def test_nerfstudios_list_of_terms_and_instant_ngps_degrees_are_read(tmp_path, box):
    frames = [{"transform_matrix": BACKED_OFF, "distortion_params": [0.1, 0.2, 0.3, 0, 0.01, 0.02]}]
    cameras = write_json(tmp_path / "transforms.json", {"x_fov": 90, "w": 64, "h": 48, "frames": frames})
    assert "stretches" not in dataset(box, tmp_path / "out", "--cameras", cameras, "--width", 33, "--height", 25)
    (image,) = images_in(tmp_path / "out")
    assert image["distortion"] == [0.1, 0.2, 0.01, 0.02, 0.3, 0, 0, 0]
    assert image["camera_matrix"][0] == pytest.approx([16.5, 0, 16])
    assert "stretches" in dataset(box, tmp_path / "square", "--cameras", cameras, "--size", 32)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_colmaps_text_may_be_saved_on_windows(tmp_path, box, encoding):
    colmap_model(tmp_path / "scan", {"PINHOLE": COLMAP_LENSES["PINHOLE"]}, "text")
    for path in (tmp_path / "scan").iterdir():
        path.write_text(path.read_text(), encoding, newline="\r\n")
    dataset(box, tmp_path / "out", "--cameras", tmp_path / "scan")
    (image,) = images_in(tmp_path / "out")
    assert (image["source"], image["camera_matrix"][0]) == ("PINHOLE.jpg", [60, 0, 30.5])


def test_a_nerf_dataset_gives_its_own_cameras_back(tmp_path, box):
    colmap_model(tmp_path / "scan", {name: COLMAP_LENSES[name] for name in ("OPENCV", "OPENCV_FISHEYE")}, "binary")
    dataset(box, tmp_path / "one", "--cameras", tmp_path / "scan", "--layout", "nerf")
    dataset(box, tmp_path / "two", "--cameras", tmp_path / "one")
    for name in ("depth/000000.png", "depth/000001.png"):
        assert np.array_equal(read_image(tmp_path / "one" / name), read_image(tmp_path / "two" / name))


def test_a_bop_scene_is_drawn_with_all_its_models_or_with_one(tmp_path):
    halves, models = {3: np.array([20, 30, 10]), 7: np.array([15, 15, 40])}, tmp_path / "models"
    models.mkdir()
    for obj_id, half in halves.items():
        trimesh.creation.box(2 * half).export(models / f"obj_{obj_id:06}.ply")
    poses = [
        {"obj_id": obj_id, "cam_R_m2c": cv2.Rodrigues(np.array([1, x / 50, 0.3]))[0].ravel(), "cam_t_m2c": [x, 9, 300]}
        for obj_id, x in ((7, -90), (3, 0), (7, 90))
    ]
    scene = write_json(tmp_path / "test/000002/scene_gt.json", {"4": poses, "11": poses[1:2]}).parent
    write_json(scene / "scene_camera.json", {"4": {"cam_K": K}, "11": {"cam_K": K}})
    flags = ("--cameras", scene, "--layout", "bop")
    assert "--width and --height" in dataset(models, tmp_path / "all", *flags, status=1)
    write_json(tmp_path / "camera.json", {"width": 64, "height": 48})
    dataset(models, tmp_path / "all", *flags)
    folder = tmp_path / "all/train/000000"
    camera, truth = read_json(folder / "scene_camera.json")["4"], read_json(folder / "scene_gt.json")
    assert (camera["cam_K"], list(truth)) == (K, ["4", "11"])
    depth = read_image(folder / "depth/000004.png") * camera["depth_scale"]
    for place, (given, written) in enumerate(zip(poses, truth["4"], strict=True)):
        assert all(np.allclose(given[name], written[name]) for name in given)
        points = unprojected(depth * (read_image(folder / f"mask_visib/000004_{place:06}.png") > 0), K)
        half = halves[given["obj_id"]]
        assert off_box((points - given["cam_t_m2c"]) @ given["cam_R_m2c"].reshape(3, 3), -half, half) < 0.05
    assert "stands still" in dataset(models, tmp_path / "moving", "--cameras", scene, "--layout", "nerf")
    assert "warning" not in dataset(models, tmp_path / "still", "--cameras", scene, "--layout", "nerf", "--obj-id", 3)
    dataset(models / "obj_000007.ply", tmp_path / "one", *flags)
    truth = read_json(tmp_path / "one/train/000000/scene_gt.json")
    assert {key: [pose["obj_id"] for pose in poses] for key, poses in truth.items()} == {"4": [7, 7]}
    peg = (models / "obj_000007.ply").rename(tmp_path / "peg.ply")
    assert "objects 3, 7" in dataset(peg, tmp_path / "peg", *flags, status=1)
    assert "1 drawn" in dataset(peg, tmp_path / "peg", *flags, "--obj-id", 7)


@pytest.mark.parametrize("flags", [(), ("--hemisphere",)], ids=["sphere", "hemisphere"])
def test_views_are_spread_evenly_and_look_at_the_centre(tmp_path, box, flags):
    dataset(box, tmp_path / "out", "--views", 40, "--distance", 5, "--up", "z", "--size", 8, *flags)
    views = np.array([image["camera_from_world"] for image in images_in(tmp_path / "out")])
    assert np.allclose(views[:, :3, 3], (0, 0, 5))
    places = -views[:, 2, :3]
    # Equal bands of a sphere have equal areas.
    assert np.histogram(places[:, 2], 4, (0 if flags else -1, 1))[0].tolist() == [10] * 4
    assert np.sort(np.linalg.norm(places - places[:, None], axis=2))[:, 1].min() > 0.15


def test_a_requests_turntable_keeps_its_framing(tmp_path):
    request = write_json(tmp_path / "spin.json", {"scene": {"objects": [{"mesh": BOX}]}, "turntable": {"frames": 3}})
    dataset(request, tmp_path / "out", *SMALL)
    images = images_in(tmp_path / "out")
    assert len(images) == 3
    for image in images:
        view, depth = np.array(image["camera_from_world"]), read_image(tmp_path / "out" / image["depth_file_name"])
        assert (
            off_box((unprojected(depth / 1000, image["camera_matrix"]) - view[:3, 3]) @ view[:3, :3], -0.5, 0.5) < 0.002
        )


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ([], "All of cameras.json"),
        ({"frames": []}, "no cameras"),
        ({"frames": [{"transform_matrix": [[1]]}]}, "/frames/0/transform_matrix"),
        ({"frames": [{"transform_matrix": BACKED_OFF}]}, "no fl_x"),
        ({"fl_x": -5, "frames": [{"transform_matrix": BACKED_OFF}]}, "/fl_x"),
        ({"fl_x": 5, "frames": [{"transform_matrix": BACKED_OFF}]}, "--width and --height"),
        ({"x_fov": 50, "latlong": True, "frames": [{"transform_matrix": BACKED_OFF}]}, "latlong lens"),
        ({"x_fov": 50, "frames": [{"ftheta_p0": 0, "transform_matrix": BACKED_OFF}]}, "ftheta lens"),
        ({"fl_x": 5, "w": 10**6, "h": 9, "frames": [{"transform_matrix": BACKED_OFF}]}, "View 0"),
        ({"fl_x": 5, "frames": [{"transform_matrix": np.transpose(BACKED_OFF)}]}, "last row"),
        ({"fl_x": 5, "frames": [{"transform_matrix": np.diag([1, 1, -1, 1])}]}, "frame 0 is mirrored"),
        ({"fl_x": 5, "camera_model": "EQUIRECTANGULAR", "frames": [{"transform_matrix": BACKED_OFF}]}, "cannot be"),
    ],
)
def test_a_bad_camera_file_is_refused_before_anything_is_written(tmp_path, box, document, words):
    assert words in dataset(
        box, tmp_path / "out", "--cameras", write_json(tmp_path / "cameras.json", document), status=1
    )
    assert not (tmp_path / "out").exists()
