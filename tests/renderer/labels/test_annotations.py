"""Labels, against arithmetic, pycocotools and pictures of each object alone."""

import numpy as np
import pytest
from pycocotools import mask as coco

import viewpipe
from renderer.labels.masks import Mask
from tests.support.api import changed
from tests.support.scenes import BOX, TWO_PARTS, facing_camera, moved, painted, scene, square, turned

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:pycocotools")
CROWD = [
    painted({"type": "sphere"}, "red", moved(0.3, 0, 0)),
    painted(BOX, "blue", turned("y", 20), moved(-0.3, 0.2, 0.5)),
    painted({"type": "plane", "size": 30}, "gray", moved(0, -0.3, 0)),
    painted({"type": "cone"}, "lime", moved(0.8, 0, 1), opacity=0.5),
    {"mesh": {"vertices": [[-2, 0, 0], [2, 0.5, 0]], "lines": [[0, 1]]}},
]
PINHOLE = {"type": "intrinsics", "fx": 150, "near": 0.1, "far": 50}


def test_a_half_covered_square_is_half_visible(api):
    cover = {"name": "cover", "mesh": square(0.5), "transform": [moved(0.5, 0, 1)]}
    away = painted(square(), "red", moved(9, 0, 0))
    request = scene(square(0.5), {"children": [cover, away]}, camera=facing_camera())
    covered, front, unseen = api.post("/v1/annotations", request).json()["objects"]
    assert covered == {
        "object": 0,
        "name": None,
        "visible_pixels": 1250,
        "all_pixels": 2500,
        "visible_fraction": 0.5,
        "visible_box": [25, 25, 25, 50],
        "box": [25, 25, 50, 50],
        "camera_from_object": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, -10], [0, 0, 0, 1]],
    }
    assert (front["object"], front["name"], front["visible_fraction"]) == (2, "cover", 1)
    assert (unseen["all_pixels"], unseen["visible_fraction"], unseen["box"]) == (0, 0, None)


@pytest.mark.parametrize(
    ("options", "lens"),
    [({}, {}), ({"visibility": "bsp", "style": "edges"}, {}), ({}, {"lens": "fisheye", "fx": 70})],
    ids=["zbuffer", "bsp", "fisheye"],
)
def test_masks_are_the_buffer_and_each_object_alone(options, lens):
    camera = {"position": [1, 1, 2.5], "target": [0, 0, 0], "projection": PINHOLE | lens}
    request = scene(*CROWD, camera=camera, pipeline=options, image={"width": 210, "height": 130})
    frame = viewpipe.render(request)
    for item, label in zip(CROWD, frame.annotations(masks=True)["objects"], strict=True):
        alone = viewpipe.render(changed(request, scene={"objects": [item]})).object_id == 0
        if options and item is CROWD[-1]:  # A line that is cut to its visible parts steps through other pixels.
            alone |= frame.object_id == label["object"]
        assert np.array_equal(coco.decode(label["visible_mask"]), frame.object_id == label["object"])
        assert np.array_equal(coco.decode(label["mask"]), alone)
        assert label["box"] == coco.toBbox(label["mask"]).tolist()
        assert 0 < label["visible_pixels"] <= label["all_pixels"] == alone.sum()


def test_parts_are_labelled():
    frame = viewpipe.render(
        scene({"mesh": TWO_PARTS}, painted(square(), "red", moved(1.5, 0, 1)), camera=facing_camera())
    )
    labels = frame.annotations(by="part")["objects"]
    assert [(each["object"], each["part"], each["part_name"], each["visible_fraction"]) for each in labels] == [
        (0, 0, "left", 1),
        (0, 1, "right", 0.5),
        (1, 0, None, 1),
    ]
    with pytest.raises(viewpipe.RequestError, match="part"):
        frame.annotations(by="parts")


@pytest.mark.parametrize("style", ["wireframe", "points"])
def test_a_styles_edges_and_vertices_are_in_the_parts_of_their_faces(style):
    frame = viewpipe.render(scene({"mesh": TWO_PARTS}, camera=facing_camera(2), pipeline={"style": style}))
    left, right = frame.annotations(by="part")["objects"]
    assert set(frame.part_id[:, :45].ravel()) == {-1, 0}
    assert set(frame.part_id[:, 55:].ravel()) == {-1, 1}
    assert left["box"][0] + left["box"][2] < 55
    assert right["box"][0] > 45


def test_a_models_own_lines_are_in_no_part_of_their_own_and_a_warning_says_so():
    frame = viewpipe.render(scene({"mesh": TWO_PARTS + b"v 2 0 0\nl 6 7\n"}, camera=facing_camera(2)))
    assert set(frame.part_id[:, 80:].ravel()) == {-1, 0}
    assert frame.annotations()["warnings"] == []
    assert "count as part 0" in frame.annotations(by="part")["warnings"][0]


def test_the_pose_is_in_the_cameras_convention():
    view = [[0, 0, 1, 0], [0, 1, 0, 0], [-1, 0, 0, 5]]
    request = scene(painted(BOX, "red", moved(1, 0, 0)), camera={"view_matrix": view, "convention": "opencv"})
    (label,) = viewpipe.render(request).annotations()["objects"]
    assert label["camera_from_object"] == [[0, 0, 1, 0], [0, 1, 0, 0], [-1, 0, 0, 4], [0, 0, 0, 1]]


@pytest.mark.parametrize("share", [0, 0.001, 0.5, 0.999, 1])
def test_run_lengths_are_those_of_pycocotools(share):
    image = np.random.default_rng(2).random((90, 120)) < share
    expected = coco.encode(np.asfortranarray(image, np.uint8))["counts"].decode()
    assert Mask(np.flatnonzero(image.T), 120, 90).coco_counts() == expected
