"""Scenes small enough to work through by hand."""

from itertools import cycle, pairwise

from service.examples.example import Document, Example, moved, placed, turned

_RED, _TEAL, _YELLOW, _BLUE, _PLUM = "#c8553d", "#588b8b", "#f2c14e", "#5b7db1", "#8e6c9e"


def _village() -> Document:
    """With the 1-based, padded faces that MATLAB's `patch` takes."""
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
        "crease_angle": 20,
    }
    cube = {
        "vertices": [[round(2 * x), y, z] for z in (-1, 1) for x, y in ground_plan],
        "faces": [[1, 4, 3, 2], [1, 2, 6, 5], [2, 3, 7, 6], [3, 4, 8, 7], [4, 1, 5, 8], [5, 6, 7, 8]],
        "index_base": 1,
    }
    objects = [
        placed("house-1", "house", _RED, turned("z", -90), moved(3, 3.5, 0)),
        placed("house-2", "house", _TEAL, turned("z", -90), moved(3, 1.5, 0)),
        placed("tower", "cube", _YELLOW, {"type": "scale", "by": [0.5, 0.5, 1.5]}, moved(1.5, 1.5, 1.5)),
    ]
    return {
        "scene": {"objects": objects, "meshes": {"house": house, "cube": cube}},
        "camera": {
            "position": [6, 5, 0.5],
            "target": [2, 2, 1],
            "up": [0, 0, 1],
            "projection": {"type": "perspective", "fov_x": "1rad", "near": 2, "far": 10},
        },
        "image": {"width": 800, "height": 600},
    }


def _floor_plan() -> Document:
    corners = [(0, 5), (0, 11), (4, 11), (4, 9), (6, 9), (6, 11), (12, 11), (12, 5), (10, 5), (10, 3)]
    corners += [(12, 3), (12, 0), (6, 0), (6, 3), (8, 3), (8, 5), (6, 5), (6, 7), (4, 7), (4, 5)]
    ends, colors = pairwise([*corners, corners[0]]), cycle((_RED, _TEAL, _YELLOW, _BLUE, _PLUM))
    walls = [
        placed(name, {"vertices": [[*a, 0], [*b, 0], [*b, 2], [*a, 2]], "faces": [[0, 1, 2, 3]]}, next(colors))
        for name, (a, b) in zip("ABCDEFGHIJKLMNOPQRST", ends, strict=True)
    ]
    return {
        "scene": {"objects": walls},
        "camera": {"position": [2, 9, 1], "target": [8, 7, 1], "up": [0, 0, 1], "projection": {"fov_y": 65, "near": 1}},
        "pipeline": {"visibility": "bsp", "bsp": {"splitters": list("RCEMJH")}},
    }


def _cycle() -> Document:
    """Each plank rises along its length, so that it starts under one neighbour and ends over the other."""
    plank = {
        "vertices": [[-2, -0.9, -0.3], [2, -0.9, 0.3], [2, -0.4, 0.3], [-2, -0.4, -0.3]],
        "faces": [[0, 1, 2, 3]],
    }
    planks = [
        placed(name, "plank", color, turned("z", 120 * turn), double_sided=True)
        for turn, (name, color) in enumerate({"red": _RED, "teal": _TEAL, "yellow": _YELLOW}.items())
    ]
    return {
        "scene": {"objects": planks, "meshes": {"plank": plank}},
        "camera": {"orbit": "front"},
        "pipeline": {"visibility": "painter"},
    }


EXAMPLES = (
    Example(
        "village",
        "Village",
        "Two houses and a tower. The top of the view cuts a roof, and most of the faces look away.",
        _village(),
    ),
    Example(
        "floor-plan",
        "Floor plan",
        "Twenty walls, A to T, seen from inside. The BSP tree splits by R, C, E, M, J and H.",
        _floor_plan(),
    ),
    Example(
        "cycle",
        "A cycle that defeats the painter",
        "Each plank lies over the next, so no order of painting is right. Newell's algorithm or a BSP tree cuts one.",
        _cycle(),
    ),
    Example(
        "box",
        "The least request",
        "Only the objects are required. The camera, the lights and the image have defaults.",
        {"scene": {"objects": [{"mesh": {"type": "box"}}]}},
    ),
)
