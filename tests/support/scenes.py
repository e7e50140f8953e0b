"""Requests that several tests share."""

BOX = {"type": "box"}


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
    """Two houses and a tower, with the 1-based, padded faces that MATLAB's `patch` takes."""
    ground_plan = [(-0.5, -1), (0.5, -1), (0.5, 1), (-0.5, 1)]
    house = {
        "vertices": [[x, y, z] for z in (0, 1) for x, y in ground_plan] + [[0, -1, 2], [0, 1, 2]],
        "faces": [
            [1, 4, 3, 2, 2],
            [1, 2, 6, 9, 5],
            [2, 3, 7, 6, 6],
            [3, 4, 8, 10, 7],
            [1, 5, 8, 4, 4],
            [6, 7, 10, 9, 9],
            [5, 9, 10, 8, 8],
        ],
        "index_base": 1,
    }
    cube = {
        "vertices": [[2 * x, y, z] for z in (-1, 1) for x, y in ground_plan],
        "faces": [[1, 4, 3, 2], [1, 2, 6, 5], [2, 3, 7, 6], [3, 4, 8, 7], [4, 1, 5, 8], [5, 6, 7, 8]],
        "index_base": 1,
    }
    return scene(
        painted("house", "#c8553d", turned("z", -90), moved(3, 3.5, 0)) | {"name": "house-1"},
        painted("house", "#588b8b", turned("z", -90), moved(3, 1.5, 0)) | {"name": "house-2"},
        painted("cube", "#f2c14e", {"type": "scale", "by": [0.5, 0.5, 1.5]}, moved(1.5, 1.5, 1.5)) | {"name": "tower"},
        meshes={"house": house, "cube": cube},
        camera={
            "position": [6, 5, 0.5],
            "target": [2, 2, 1],
            "up": [0, 0, 1],
            "projection": {"type": "perspective", "fov_x": "1rad", "near": 2, "far": 10},
        },
        image={"width": 800, "height": 600},
    )


def floor_plan():
    """Twenty walls, A to T, that face inward."""
    corners = [(0, 5), (0, 11), (4, 11), (4, 9), (6, 9), (6, 11), (12, 11), (12, 5), (10, 5), (10, 3)]
    corners += [(12, 3), (12, 0), (6, 0), (6, 3), (8, 3), (8, 5), (6, 5), (6, 7), (4, 7), (4, 5)]
    walls = [
        {"name": name, "mesh": polygon((*start, 0), (*end, 0), (*end, 2), (*start, 2))}
        for name, start, end in zip("ABCDEFGHIJKLMNOPQRST", corners, corners[1:] + corners[:1], strict=True)
    ]
    camera = {"position": [2, 9, 1], "target": [8, 7, 1], "up": [0, 0, 1], "projection": {"fov_y": 65}}
    return scene(*walls, camera=camera, pipeline={"visibility": "bsp", "bsp": {"splitters": list("RCEMJH")}})
