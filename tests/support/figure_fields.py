"""For each query parameter of a figure, a request in which it matters and another value for it."""

from tests.support.rows import query_row
from tests.support.scenes import BOX, moved, painted, scene

_SVG = {"format": "svg"}
_FLAT = {"format": "json", "labels": False}
_SPATIAL = _FLAT | {"azimuth": 10, "elevation": 60}
_BOXES = scene(BOX, painted(BOX, "red", moved(1.5, 0.25, -0.5)), image={"width": 48, "height": 36})
_LARGE = scene(BOX, image={"width": 200, "height": 150})
_TRIANGLE = [[-1, 1, 0], [2, -1, 1], [5, 4, 2]]
_PLANES = {"planes": [{"point": [0, 0, 0], "normal": [1, 0, 0]}], "polygons": [_TRIANGLE]}
_POINTS = {"a": {"type": "point", "at": [0, 2, 0]}, "b": {"type": "point", "at": [6, 4, 5]}}
_SPACES = ("matrices", "world-space", "camera-space", "screen-space", "clipped")


def _figure(route, body, given=None, **changes):
    return query_row(f"/v1/{route}", _SVG | (given or {}), body, **changes)


FIGURE_ROWS = [
    *(_figure(f"stages/{name}", _BOXES, **_SPATIAL) for name in (*_SPACES, "culled")),
    _figure("stages/draw-order", _BOXES, **_FLAT),
    *(_figure(f"stages/{name}", _BOXES, format="json") for name in ("warnock", "raster")),
    *(_figure(f"stages/{name}", _BOXES, {"object": 0, "face": 0}, object=1, face=2) for name in (*_SPACES, "raster")),
    _figure("stages/screen-space", _BOXES, panel="depth"),
    _figure("stages/raster", _LARGE, {"x": 100, "y": 75}, x=70, y=50),
    _figure("stages/pixel", _BOXES, {"x": 20, "y": 18}, **_SPATIAL),
    _figure("bsp/tree", _BOXES, {"panel": "plan"}, azimuth=10, elevation=60, labels=False, panel="both", step=2),
    _figure("bsp/traversal", _BOXES, panel="plan", step=2, **_SPATIAL),
    _figure("geometry/vectors", {"a": [1, 0, 0], "b": [1, 2, 3]}, **_SPATIAL),
    _figure("geometry/transform", {"transform": [moved(1, 0, 2)], "points": _TRIANGLE}, **_SPATIAL),
    _figure("geometry/relate", _POINTS, **_SPATIAL),
    _figure("geometry/clip", _PLANES, **_SPATIAL),
    _figure("geometry/raster", {"triangles": [[[1, 0], [8, 3], [3, 7]]]}, **_FLAT),
]
