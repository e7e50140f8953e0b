"""Examples for the routes that the usual ones do not suit."""

from service.examples import EXAMPLES
from service.examples.example import Example
from service.examples.showpiece import SHOWPIECE

# The explorer colours an answer token by token, and a megabyte of JSON freezes it.
FEW_FACES = tuple(example for example in EXAMPLES.values() if example is not SHOWPIECE)
FEW_PIXELS = tuple(
    Example(
        f"small-{example.name}",
        f"{example.title}, at 32 x 24",
        "The answer grows with the picture, so this one is small enough to read.",
        example.request | {"image": {"width": 32, "height": 24}},
    )
    for example in (EXAMPLES["village"], EXAMPLES["cycle"], EXAMPLES["box"])
)
_SMALL_SHOWPIECE = {"scene": SHOWPIECE.request["scene"], "image": {"width": 320, "height": 240}}
FRAMES = (
    Example(
        "turntable",
        "A turntable",
        "Set `as` to `gif` to see it turn.",
        _SMALL_SHOWPIECE | {"turntable": {"frames": 24}},
    ),
    Example(
        "four-views",
        "Four views",
        "Set `as` to `sheet` to see them side by side.",
        _SMALL_SHOWPIECE | {"cameras": [{"orbit": name} for name in ("front", "right", "top", "isometric")]},
    ),
)
VECTORS = (
    Example(
        "two-vectors",
        "Two vectors",
        "Their products, the angle between them, and the point a quarter of the way from a to b.",
        {"a": [1, 2, 2], "b": [4, 0, 3], "t": 0.25},
    ),
    Example(
        "obtuse-vectors",
        "Two vectors in the plane",
        "Past a right angle the dot product is negative, and the projection points against b.",
        {"a": [-2, 2], "b": [3, 0]},
    ),
)
TRANSFORMS = (
    Example(
        "rotation",
        "A rotation about any axis",
        "The axis passes through a point other than the origin.",
        {
            "transform": [{"type": "rotate", "axis": [-1, 0, 2], "angle": 30, "about": [0, -2, 1]}],
            "points": [[1, 1, 0]],
        },
    ),
    Example(
        "turn-in-the-plane",
        "A turn in the plane",
        "Points of two numbers make the matrices 3 x 3. The turn about a corner is a move, a turn and a move back.",
        {
            "transform": [{"type": "rotate", "angle": "pi/3", "about": [1, 1]}, {"type": "translate", "by": [4, 0]}],
            "points": [[1, 1], [4, 1], [1, 3]],
        },
    ),
    Example(
        "normals",
        "Normals under an uneven scale",
        "A normal goes by the inverse transpose, and so stays at right angles to the vector.",
        {"transform": [{"type": "scale", "by": [2, 1, 1]}], "vectors": [[1, -1, 0]], "normals": [[1, 1, 0]]},
    ),
)
RELATIONS = (
    Example(
        "point-and-line",
        "A point and a line",
        "The distance, and the nearest point of the line.",
        {"a": {"type": "point", "at": [6, 4, 5]}, "b": {"type": "line", "point": [1, 0, 2], "direction": [2, -1, 1]}},
    ),
    Example(
        "two-planes",
        "Two planes",
        "The angle between them, and the line that they share.",
        {
            "a": {"type": "plane", "point": [0, 0, 0], "normal": [0, 0, 1]},
            "b": {"type": "plane", "through": [[1, 0, 0], [0, 1, 0], [0, 0, 1]]},
        },
    ),
)
CLIPPINGS = (
    Example(
        "window",
        "A triangle and a segment in a window",
        "Each side of the window cuts what the sides before it have left.",
        {
            "window": [[0, 0], [4, 0], [4, 3], [0, 3]],
            "polygons": [[[-1, 1], [2, -1], [5, 4]]],
            "segments": [[[-2, 0], [6, 4]]],
        },
    ),
)
RASTERS = (
    Example(
        "line-and-triangle",
        "A line and a triangle",
        "Bresenham's error term picks the line's pixels. The triangle covers those whose centres lie inside it.",
        {"lines": [[[0, 0], [7, 3]]], "triangles": [[[1, 0], [8, 3], [3, 7]]]},
    ),
)

PYRAMID_OBJ = """\
v -1 0 -1
v 1 0 -1
v 1 0 1
v -1 0 1
v 0 1.5 0
f 1 2 3 4
f 2 1 5
f 3 2 5
f 4 3 5
f 1 4 5
"""
