"""Requests that several tests share."""

from copy import deepcopy

import numpy as np

from service.examples import EXAMPLES

BOX = {"type": "box"}
TWO_PARTS = b"v -1 -1 0\nv 0 -1 0\nv 0 1 0\nv -1 1 0\nv 1 -1 0\nv 1 1 0\no left\nf 1 2 3 4\no right\nf 2 5 6 3\n"


def scene(*objects, camera=None, pipeline=None, image=None, **fields):
    """A request. An item without `mesh` or `children` is itself a mesh."""
    items = [item if {"mesh", "children"} & item.keys() else {"mesh": item} for item in objects]
    return {
        "scene": {"objects": items, **fields},
        "camera": camera or {},
        "pipeline": pipeline or {},
        "image": {"width": 100, "height": 100} | (image or {}),
    }


def polygon(*corners):
    """One face; corners with two numbers lie in z = 0."""
    return {"vertices": [[*corner, 0][:3] for corner in corners], "faces": [list(range(len(corners)))]}


def square(half=1, z=0):
    """Facing +z."""
    return polygon((-half, -half, z), (half, -half, z), (half, half, z), (-half, half, z))


def painted(mesh, color, *transform, **material):
    return {"mesh": mesh, "material": {"color": color, **material}, "transform": list(transform)}


def moved(x, y, z):
    return {"type": "translate", "by": [x, y, z]}


def turned(axis, angle):
    return {"type": "rotate", "axis": axis, "angle": angle}


def from_origin(**projection):
    """A camera at the origin that looks down -z."""
    return {"position": [0, 0, 0], "direction": [0, 0, -1], "projection": projection}


def pixel_camera(width, height):
    """A camera under which the point (x, -y, z) lands on pixel position (x, y), for z within 100."""
    return from_origin(type="orthographic", left=0, right=width, bottom=-height, top=0, near=-100, far=100)


def village():
    """Two houses and a tower."""
    return {"pipeline": {}} | deepcopy(EXAMPLES["village"].request)


def floor_plan():
    """Twenty walls, A to T, that face inward."""
    return deepcopy(EXAMPLES["floor-plan"].request) | {"image": {"width": 100, "height": 100}}


ALGORITHMS = ("zbuffer", "newell", "bsp", "warnock", "painter", "none")
EXACT_ALGORITHMS = ALGORITHMS[:4]
UNLIT = {"shading": "unlit"}


def facing_camera(half=1):
    """From z = 10 down -z, parallel, with x and y within `half` filling the picture."""
    window = {"type": "orthographic", "left": -half, "right": half, "bottom": -half, "top": half}
    return {"position": [0, 0, 10], "direction": [0, 0, -1], "projection": window | {"near": 0, "far": 20}}


def facing_points(half=1):
    """(100, 100, 3): the point of z = 0 at each pixel's centre, under `facing_camera`."""
    steps = (np.arange(100) + 0.5) / 50 - 1
    return half * np.stack([*np.meshgrid(steps, -steps), np.zeros((100, 100))], axis=-1)


def mapped_square(low=0, high=1):
    """`square()`, with u and v running between these from its top left."""
    return square() | {"uvs": [[low, high], [high, high], [high, low], [low, low]]}
