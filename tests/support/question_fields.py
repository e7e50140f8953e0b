"""For each field of the geometry lessons, a question in which it matters and another value for it."""

from tests.support.rows import Call, model_row, query_row, whole
from tests.support.scenes import moved

_CORNERS = [[0, 0, 0], [0, 0, 2], [1, 1, 1], [-1, 1, 1], [0, 2, 1]]
_CUT = {"window": [[0, 0], [4, 0], [4, 3], [0, 3]], "polygons": [[[-1, 1], [2, -1], [5, 4]]]}
_SEGMENT = {"segments": [[[-2, 0], [6, 4]]]}
_LINE = {"lines": [[[0.3, 0.4], [7.9, 3.1]]]}


def _figure(part):
    return Call("/v1/geometry/relate", {"a": part, "b": {"type": "point", "at": [6, 4, 5]}})


def _step_2d(part):
    return Call("/v1/geometry/transform", {"transform": [part], "points": [[1, 2]]})


_SHEAR_2D = {"type": "shear", "normal": [0, 1], "direction": [1, 0]}
QUESTION_ROWS = [
    model_row("VectorsQuestion", whole("/v1/geometry/vectors"), {"a": [1, 0], "b": [1, 2]}, a=[0, 1], b=[2, 1], t=0.5),
    model_row("Translate2D", _step_2d, {"type": "translate", "by": [1, 0]}, by=[0, 1]),
    model_row("Scale2D", _step_2d, {"type": "scale", "by": 2}, by=[2, 3], about=[1, 1]),
    model_row("Rotate2D", _step_2d, {"type": "rotate", "angle": 30}, angle=40, about="center"),
    model_row(
        "Align2D",
        _step_2d,
        {"type": "align", "from": [1, 0], "to": [0, 1]},
        to=[1, 1],
        about=[1, 1],
        **{"from": [1, 1]},
    ),
    model_row("Mirror2D", _step_2d, {"type": "mirror", "normal": [1, 0]}, normal=[1, 1], about=[1, 1]),
    model_row("Shear2D", _step_2d, _SHEAR_2D | {"factor": 1}, normal=[1, 1], direction=[-1, 0], factor=2, about=[1, 1]),
    model_row("Shear2D", _step_2d, _SHEAR_2D | {"angle": 10}, angle=20),
    model_row(
        "ChangeOfFrame2D",
        _step_2d,
        {"type": "frame", "axes": [[0, 1], [2, 0]]},
        origin=[1, 1],
        axes=[[1, 0], [0, 1]],
        inverse=True,
    ),
    model_row(
        "MatrixStep2D",
        _step_2d,
        {"type": "matrix", "rows": [[1, 0, 0], [0, 1, 0], [0, 0, 1]]},
        rows=[[1, 0, 0], [0, 1, 0], [1, 0, 1]],
    ),
    model_row(
        "TransformQuestion",
        whole("/v1/geometry/transform"),
        {"transform": [{"type": "rotate", "axis": [1, 2, 3], "angle": 30, "about": [1, 0, 0]}]},
        transform=[moved(0, 1, 0)],
        **dict.fromkeys(("points", "vectors", "normals"), ((1, 2, 3),)),
    ),
    model_row(
        "RelateQuestion",
        whole("/v1/geometry/relate"),
        {"a": {"type": "line", "through": [[0, 0, 1], [1, 1, 2]]}, "b": {"type": "point", "at": [1, 0, 0]}},
        a={"type": "point", "at": [0, 2, 0]},
        b={"type": "plane", "point": [0, 3, 0], "normal": [0, 1, 0]},
    ),
    model_row("PointFigure", _figure, {"type": "point", "at": [0, 0, 0]}, at=[1, 0, 0]),
    model_row("LineFigure", _figure, {"type": "line", "point": [0, 0, 0], "direction": [1, 0, 0]}, point=[0, 1, 0]),
    model_row("LineFigure", _figure, {"type": "line", "point": [0, 0, 0], "direction": [1, 0, 0]}, direction=[0, 1, 0]),
    model_row(
        "LineFigure", _figure, {"type": "line", "through": [[0, 0, 0], [1, 0, 0]]}, through=[[0, 0, 0], [0, 1, 0]]
    ),
    model_row("PlaneFigure", _figure, {"type": "plane", "point": [0, 0, 0], "normal": [1, 0, 0]}, point=[1, 0, 0]),
    model_row("PlaneFigure", _figure, {"type": "plane", "point": [0, 0, 0], "normal": [1, 0, 0]}, normal=[0, 1, 0]),
    model_row("PlaneFigure", _figure, {"type": "plane", "through": _CORNERS[:3]}, through=_CORNERS[2:]),
    model_row(
        "ClipQuestion", whole("/v1/geometry/clip"), _CUT, window=[[0, 0], [2, 0], [0, 2]], polygons=[], **_SEGMENT
    ),
    model_row(
        "ClipQuestion",
        whole("/v1/geometry/clip"),
        {"planes": [], **_SEGMENT},
        planes=[{"point": [0, 0], "normal": [1, 0]}],
    ),
    model_row(
        "HalfSpace",
        lambda part: Call("/v1/geometry/clip", {"planes": [part], **_SEGMENT}),
        {"point": [0, 0], "normal": [1, 0]},
        point=[1, 0],
        normal=[-1, 0],
    ),
    model_row(
        "RasterQuestion",
        whole("/v1/geometry/raster"),
        _LINE,
        lines=[],
        triangles=[[[1, 0], [8, 3], [3, 7]]],
        line_algorithm="dda",
    ),
    query_row("/v1/geometry/transform", {}, {"transform": [moved(1, 0, 0)]}, steps=True),
    query_row("/v1/geometry/clip", {}, _CUT, steps=True),
    query_row("/v1/geometry/raster", {}, _LINE, steps=True),
]
