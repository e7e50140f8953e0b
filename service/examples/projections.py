"""One building under each kind of projection."""

from service.examples.example import Document, Example, moved, placed


def _example(name: str, title: str, description: str, camera: Document) -> Example:
    objects = [
        placed("base", {"type": "box", "size": [3, 0.25, 2]}, "#d9d4c7", moved(0, 0.125, 0)),
        placed("hall", {"type": "box", "size": [1.5, 1, 1.5]}, "#588b8b", moved(0.5, 0.75, 0)),
        placed("tower", {"type": "box", "size": [0.75, 2, 0.75]}, "#c8553d", moved(-0.875, 1.25, -0.375)),
        placed("cube", {"type": "box", "size": 0.5}, "#f2c14e", moved(-0.875, 0.5, 0.5)),
    ]
    request = {"scene": {"objects": objects}, "camera": camera, "pipeline": {"style": "edges"}}
    return Example(name, title, description, request)


EXAMPLES = (
    _example(
        "perspective",
        "Perspective",
        "Parallel edges meet at vanishing points, and what is farther is smaller.",
        {"orbit": {"azimuth": 35, "elevation": 25}, "projection": {"type": "perspective", "fov_y": 55}},
    ),
    _example(
        "isometric",
        "Isometric",
        "An orthographic view along the cube's diagonal: all three axes are shortened alike.",
        {"orbit": "isometric", "projection": {"type": "orthographic"}},
    ),
    _example(
        "cabinet",
        "Cabinet",
        "An oblique view: the front keeps its true shape, and depth runs off at half its length.",
        {"orbit": "front", "projection": {"type": "oblique", "angle": 45, "depth_scale": 0.5}},
    ),
    _example(
        "cavalier",
        "Cavalier",
        "An oblique view in which depth keeps its full length.",
        {"orbit": "front", "projection": {"type": "oblique", "angle": 30, "depth_scale": 1}},
    ),
    _example(
        "phigs",
        "One-point perspective (PHIGS)",
        "The view plane is parallel to the front, and the eye is off to the side of the window.",
        {
            "position": [0, 0, 1],
            "direction": [0, 0, -1],
            "projection": {
                "type": "phigs",
                "kind": "perspective",
                "window": [-1.9, 2.3, -0.25, 2.9],
                "reference_point": [3.5, 3.5, 6],
                "front": 1,
                "back": -3,
            },
        },
    ),
    _example(
        "intrinsics",
        "A calibrated camera (OpenCV)",
        "Focal lengths and a principal point in pixels, as a calibration gives them.",
        {
            "position": [-3, 2.5, 4.5],
            "target": [0, 0.9, 0],
            "projection": {"type": "intrinsics", "fx": 820, "fy": 820, "cx": 399.5, "cy": 299.5},
        },
    ),
)
