"""For each field and query parameter of the API, a request in which it matters and another value for it."""

import base64
import hashlib
import io
import json
from collections.abc import Callable
from typing import Any, NamedTuple

from PIL import Image

from service.examples import EXAMPLES
from service.examples.questions import PYRAMID_OBJ
from tests.formats.samples import Gltf
from tests.formats.test_slicers import bambu
from tests.support.scenes import BOX, moved, painted, polygon, scene, square, turned


class Call(NamedTuple):
    path: str
    body: Any
    query: dict = {}

    def send(self, client):
        content = self.body if isinstance(self.body, str | bytes) else json.dumps(self.body)
        return client.post(self.path, content=content, params=self.query)


class Row(NamedTuple):
    owner: str
    """A model of the schema, or the path of a route with query parameters."""
    call: Callable[[dict], Call]
    """Puts a part in its place in a request."""
    part: dict
    changes: dict


def _png(*texels):
    file = io.BytesIO()
    Image.frombytes("RGB", (2, 1), bytes(texels)).save(file, "PNG")
    return f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"


MODELS = (PYRAMID_OBJ.encode(), PYRAMID_OBJ.replace("1.5", "3").encode(), bambu())
"""The rows need these to be stored."""
_IDS = [hashlib.sha256(data).hexdigest() for data in MODELS]
_SMALL = {"width": 48, "height": 36}
_RED_BLUE, _GREEN_WHITE = _png(255, 0, 0, 0, 0, 255), _png(0, 255, 0, 255, 255, 255)
_BALL = {"type": "sphere", "segments": 8}
_ON_A_FLOOR = (_BALL, painted({"type": "plane", "size": 3}, "white", moved(0, -0.6, 0)))
_TENT = {"vertices": [[0, 0, 0], [0, 0, 2], [1, 1, 1], [-1, 1, 1], [0, 2, 1]], "faces": [[1, 2, 3], [2, 4, 3]]}
_DRAWING = {"vertices": [[0.3, 0.4, 0], [7.9, 3.1, 0], [2, 5, 0]], "lines": [[0, 1]], "points": [2]}
# Each depth key puts another of these on top.
_SLANTED = [
    painted(polygon((-1, -1, near), (1, -1, middle), (0, 1, far)), color)
    for color, near, middle, far in (("red", 1, -2, -2), ("lime", -0.5, -0.5, -0.5), ("blue", 0.5, 0.5, -1))
]
_FACING = [square(z=2), painted(square(z=-3), "red", turned("y", 180))]
_OPEN_BOOK = "v 0 0 0\nv 0 1 0\nv 1 0 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\n"
_IDENTITY = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
_BACKED_OFF = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, -3], [0, 0, 0, 1]]
_PINHOLE = [[2, 0, 0, 0], [0, 2, 0, 0], [0, 0, -1.2, -2.2], [0, 0, -1, 0]]
_SIDES = {"left": -1, "right": 1, "bottom": -1, "top": 1}
_OTHER_SIDES = {"left": -2, "right": 2, "bottom": -2, "top": 2}
_RANGE = {"near": 0.5, "far": 20, "depth_range": [0, 1]}
_CALIBRATED = {"type": "intrinsics", "matrix": [[50, 0, 20], [0, 50, 20], [0, 0, 1]]}
_PIVOT = {"about": [1, 2, 3]}
_LIGHT = {"color": "red", "intensity": 0.5}
_LAMP = _LIGHT | {"shadows": True}
_TRUE_DEPTH = {"format": "png16", "buffer": "depth"}
_ROUND = {"radius": 0.25, "segments": 7}
_SECTIONS = {
    "scene": {"objects": [{"mesh": _BALL}]},
    "camera": {"orbit": "back"},
    "pipeline": {"style": "edges"},
    "image": {"width": 20, "height": 20},
}
_TURNING = scene(_TENT, image=_SMALL) | {"turntable": {"frames": 3}}
_CUT = {"window": [[0, 0], [4, 0], [4, 3], [0, 3]], "polygons": [[[-1, 1], [2, -1], [5, 4]]]}
_SEGMENT = {"segments": [[[-2, 0], [6, 4]]]}
_LINE = {"lines": [[[0.3, 0.4], [7.9, 3.1]]]}


def _picture(*objects, image=None, **sections):
    return Call("/v1/render", scene(*objects, image=_SMALL | (image or {}), **sections))


def _whole(path, **query):
    return lambda part: Call(path, part, query)


def _query(path, part, body, **changes):
    return Row(path, lambda query: Call(path, body, query), part, changes)


def _drawn_with(*objects, **sections):
    return lambda part: _picture(*objects, pipeline=part, **sections)


def _scene(part):
    return Call("/v1/render", {"scene": part, "image": _SMALL})


def _mesh(part):
    return _picture(part, camera={"position": [1, 2, 4], "target": [0, 0, 0]})


def _textured_mesh(part):
    return _picture({"mesh": part, "material": {"texture": _RED_BLUE}})


def _lens(part):
    return _picture(BOX, camera={"projection": part})


def _object(part):
    return Call("/v1/stages/world-space", scene(part))


def _step(part):
    return _object({"mesh": BOX, "transform": [part]})


def _material(part):
    return _picture({"mesh": _BALL, "material": part}, {"mesh": square(z=-1), "material": part}, background="gray")


def _material_from_behind(part):
    return _picture({"mesh": square(), "material": part}, camera={"orbit": "back"})


def _texture(part):
    return _material({"texture": part})


def _light(part):
    return _picture(*_ON_A_FLOOR, lights=[part])


def _camera(part):
    return Call("/v1/stages/screen-space", scene(BOX, camera=part, image=_SMALL))


def _projection(part):
    return _camera({"position": [1, 2, 4], "projection": part})


def _image(part):
    return _picture(BOX, image=part, camera={"projection": {"type": "orthographic", **_SIDES}})


def _tree(part, objects=(_BALL, BOX)):
    return Call("/v1/bsp/tree", scene(*objects, pipeline={"bsp": part}))


def _figure(part):
    return Call("/v1/geometry/relate", {"a": part, "b": {"type": "point", "at": [6, 4, 5]}})


def _step_2d(part):
    return Call("/v1/geometry/transform", {"transform": [part], "points": [[1, 2]]})


def _row(owner, call, part, /, **changes):
    return Row(owner, call, part, changes)


_CONTENT = [
    _row("Scene", _scene, {"objects": [{"mesh": "it"}], "meshes": {"it": BOX}}, meshes={"it": _BALL}),
    _row("Scene", _scene, {"objects": [{"mesh": BOX}]}, objects=[], lights=[], background="teal"),
    _row("Scene", _scene, {"objects": [{"mesh": BOX}]}, fog={"start": 0, "end": 4}),
    _row("Scene", _scene, {"objects": [{"mesh": BOX}]}, ground_shadow=True, environment={"uri": _RED_BLUE}),
    _row(
        "Environment",
        lambda part: _picture(_BALL, environment=part),
        {"uri": _RED_BLUE},
        uri=_GREEN_WHITE,
        intensity=0.5,
        rotation=90,
        visible=True,
    ),
    _row("Fog", lambda part: _picture(BOX, fog=part), {"start": 0, "end": 4}, color="red", start=1, end=9),
    _row("SceneObject", _object, {"mesh": BOX}, name="a", mesh=_BALL, transform=[moved(1, 0, 0)], children=[{}]),
    _row("SceneObject", _picture, {"mesh": BOX}, material={"color": "red"}),
    _row("Box", _mesh, BOX, size=[1, 2, 1]),
    _row("Plane", _mesh, {"type": "plane"}, size=2),
    _row("Plane", _object, {"type": "plane"}, segments=2),
    _row("Sphere", _mesh, _BALL, **_ROUND),
    _row("Cylinder", _mesh, {"type": "cylinder", "segments": 8}, height=2, **_ROUND),
    _row("Cone", _mesh, {"type": "cone", "segments": 8}, height=2, **_ROUND),
    _row("Torus", _mesh, {"type": "torus", "segments": 8}, tube_radius=0.3, **_ROUND),
    _row("StoredModel", _mesh, {"type": "model", "id": _IDS[0]}, id=_IDS[1]),
    _row("StoredModel", _picture, {"type": "model", "id": _IDS[2]}, plate=3),
    _row("Polygons", _mesh, _TENT, vertices=_TENT["vertices"][::-1], faces=[[1, 2, 3]], index_base=1),
    _row("Polygons", _mesh, _TENT, lines=[[0, 1]], points=[1], normals=[[1, 0, 0]] * 5),
    _row("Polygons", _mesh, _TENT, colors=[[1, 0, 0]] * 5, face_colors=["red", "blue"]),
    _row("Polygons", _mesh, _TENT | {"crease_angle": 0}, crease_angle=120),
    _row("Polygons", _textured_mesh, _TENT | {"uvs": [[0.25, 0]] * 5}, uvs=[[0.75, 0]] * 5),
    _row("Material", _material, {}, color="red", opacity=0.5, texture=_RED_BLUE, emissive="blue"),
    _row("Material", _material, {}, metallic=1, roughness=0.1),
    _row("Material", _material, {"opacity": 0.5}, alpha_cutoff=0.25),
    _row("Material", _material_from_behind, {}, double_sided=True),
    _row("Texture", _texture, {"uri": _RED_BLUE}, uri=_GREEN_WHITE, wrap="clamp", filter="nearest", repeat=[2, 3]),
    _row("AmbientLight", _light, {"type": "ambient"}, **_LIGHT),
    _row("DirectionalLight", _light, {"type": "directional", "direction": [1, -1, 0]}, direction=[0, -1, 0], **_LAMP),
    _row("PointLight", _light, {"type": "point", "position": [-1, 1, 0]}, position=[0, 1, 0], **_LAMP),
    _row(
        "SpotLight",
        _light,
        {"type": "spot", "position": [-1, 1, 0], "direction": [1, -1, 0]},
        position=[0, 1, 0],
        direction=[0, -1, 0],
        angle=20,
        **_LAMP,
    ),
]
_STEPS = [
    _row("Translate", _step, moved(1, 0, 0), by=[0, 1, 0]),
    _row("Scale", _step, {"type": "scale", "by": 2}, by=[1, 2, 3], **_PIVOT),
    _row("Rotate", _step, {"type": "rotate", "axis": "x", "angle": 30}, axis=[1, 1, 0], angle=60, **_PIVOT),
    _row("Quaternion", _step, {"type": "quaternion", "xyzw": [1, 0, 0, 1]}, xyzw=[0, 1, 0, 1], **_PIVOT),
    _row("Align", _step, {"type": "align", "from": [1, 0, 0], "to": [0, 1, 0]}, to=[0, 0, 1], **_PIVOT),
    _row("Align", _step, {"type": "align", "from": [1, 0, 0], "to": [0, 1, 0]}, **{"from": [0, 0, 1]}),
    _row("Mirror", _step, {"type": "mirror", "normal": [1, 0, 0]}, normal=[0, 1, 0], **_PIVOT),
    _row(
        "Shear",
        _step,
        {"type": "shear", "normal": [0, 1, 0], "direction": [1, 0, 0], "factor": 1},
        normal=[0, 0, 1],
        direction=[0, 0, 1],
        factor=2,
        **_PIVOT,
    ),
    _row("Shear", _step, {"type": "shear", "normal": [0, 1, 0], "direction": [1, 0, 0], "angle": 10}, angle=20),
    _row(
        "ChangeOfFrame",
        _step,
        {"type": "frame", "axes": [[0, 1, 0], [0, 0, 1], [1, 0, 0]]},
        origin=[1, 2, 3],
        axes=[[2, 0, 0], [0, 1, 0], [0, 0, 1]],
        inverse=True,
    ),
    _row("MatrixStep", _step, {"type": "matrix", "rows": _IDENTITY}, rows=_BACKED_OFF),
]
_CAMERAS = [
    _row("Camera", _camera, {}, position=[0, 0, 3], target=[1, 0, 0], direction=[0, 0, -1], up=[0, 0, 1]),
    _row("Camera", _camera, {}, orbit="left", view_matrix=_BACKED_OFF, projection={"type": "orthographic"}),
    _row("Camera", _camera, {"view_matrix": _BACKED_OFF}, convention="opencv"),
    _row("Camera", _camera, {}, pose=_BACKED_OFF),
    _row("Intrinsics", _lens, _CALIBRATED, lens="fisheye", distortion=[0.5, 0, 0, 0], pixel_centers="half"),
    _row("Intrinsics", _lens, _CALIBRATED, matrix=[[60, 0, 20], [0, 60, 20], [0, 0, 1]]),
    _row("Orbit", lambda part: _camera({"orbit": part}), {}, azimuth=10, elevation=10, distance=9),
    _row("Perspective", _projection, {}, fov_y=60, fov_x=60, **_RANGE),
    _row("Frustum", _projection, {"type": "frustum", **_SIDES}, **_OTHER_SIDES, **_RANGE),
    _row("Orthographic", _projection, {"type": "orthographic", **_SIDES}, **_OTHER_SIDES),
    _row("Orthographic", _projection, {"type": "orthographic"}, height=5, **_RANGE),
    _row("Oblique", _projection, {"type": "oblique", **_SIDES}, **_OTHER_SIDES),
    _row("Oblique", _projection, {"type": "oblique"}, height=5, angle=30, depth_scale=1, **_RANGE),
    _row(
        "Phigs",
        _projection,
        {"type": "phigs", "kind": "perspective", "window": [-1, 1, -1, 1], "reference_point": [0, 0, 2]},
        kind="parallel",
        window=[-2, 1, -1, 2],
        reference_point=[1, 0, 3],
        view_plane=-1,
        front=1,
        back=-9,
        depth_range=[0, 1],
    ),
    _row("Intrinsics", _projection, {"type": "intrinsics", "fx": 50}, fx=60, fy=60, cx=9, cy=9, skew=5, **_RANGE),
    _row("MatrixProjection", _projection, {"type": "matrix", "rows": _PINHOLE}, rows=_IDENTITY, flip_y=True),
    _row("MatrixProjection", _projection, {"type": "matrix", "rows": _PINHOLE}, depth_range=[0, 1]),
]
_OPTIONS = [
    _row("PipelineOptions", _drawn_with(*_ON_A_FLOOR), {}, cull="front", visibility="none", shading="flat"),
    _row("PipelineOptions", _drawn_with(*_ON_A_FLOOR), {}, ambient_occlusion=True),
    _row(
        "AmbientOcclusion",
        lambda part: _picture(*_ON_A_FLOOR, pipeline={"ambient_occlusion": part}),
        {},
        radius=2,
        strength=2,
    ),
    _row("PipelineOptions", _drawn_with(BOX), {}, clip_planes=[{"point": [0, 0, 0], "normal": [1, 0, 0]}]),
    _row("PipelineOptions", _drawn_with(_BALL), {"style": "edges"}, style="points", edge_angle=80, edge_color="red"),
    _row("PipelineOptions", _drawn_with(_DRAWING), {}, line_width=3, point_size=7, shade_points=True),
    _row("PipelineOptions", _drawn_with(BOX), {"section": "x"}, section="y", caps=False, cap_color="red"),
    _row(
        "PipelineOptions",
        _drawn_with(BOX, image={"format": "svg"}),
        {"style": "hidden_line"},
        hidden_edges="dashed",
        silhouette_width=2,
    ),
    _row(
        "ImageOptions",
        lambda part: _picture(BOX, camera={"projection": {"type": "orthographic"}}, image=part),
        _SMALL | {"format": "svg"},
        millimeters_per_unit=10,
        sheet="first_angle",
    ),
    _row("PipelineOptions", _drawn_with(_DRAWING), {}, line_width=3, point_size=7),
    _row("PipelineOptions", _drawn_with(_DRAWING, image={"samples": 1}), {}, line_algorithm="dda"),
    _row(
        "PipelineOptions",
        _drawn_with(*_SLANTED, camera={"orbit": "front"}),
        {"visibility": "painter"},
        painter_key="nearest",
    ),
    _row(
        "PipelineOptions",
        lambda part: Call("/v1/bsp/tree", scene(*_FACING, pipeline=part)),
        {},
        bsp={"leaves": "single"},
    ),
    _row("BspOptions", _tree, {}, splitter="first", splitters=[{"object": 1}]),
    _row("BspOptions", lambda part: _tree(part, _FACING), {}, leaves="single"),
    _row("FaceReference", lambda part: _tree({"splitters": [part]}), {"object": 0}, object=1, face=2),
    _row(
        "ClipPlane",
        lambda part: _picture(BOX, pipeline={"clip_planes": [part]}),
        {"point": [0, 0, 0], "normal": [1, 0, 0]},
        point=[0.25, 0, 0],
        normal=[0, 1, 0],
    ),
    _row("ImageOptions", _image, _SMALL, width=20, height=20, samples=1, format="jpeg", buffer="depth", palette=4),
    _row("ImageOptions", _image, _SMALL | {"format": "webp"}, quality=30),
    _row("Camera", lambda part: _picture(BOX, camera=part), {}, margin=0.2),
    _row("ImageOptions", _image, _SMALL, viewport=[4, 4, 20, 20], fit="contain"),
    _row("ImageOptions", _image, _SMALL | {"format": "npz"}, buffers=["position"]),
    _row("ImageOptions", _image, _SMALL | _TRUE_DEPTH, depth_unit=0.01),
    _row("BackgroundImage", lambda part: _picture(BOX, background=part), {"image": _RED_BLUE}, image=_GREEN_WHITE),
    _row("ImageOptions", lambda part: _picture(BOX, image=part), _SMALL, pixel_aspect=2),
]
_DOCUMENTS = [
    _row("RenderRequest", _whole("/v1/render"), scene(_TENT, image=_SMALL), **_SECTIONS),
    _row("FramesRequest", _whole("/v1/render/frames", **{"as": "apng"}), _TURNING, fps=25, **_SECTIONS),
    _row("FramesRequest", _whole("/v1/render/frames", **{"as": "sheet"}), _TURNING, turntable={"frames": 2}, columns=3),
    _row("FramesRequest", _whole("/v1/render/frames"), scene(BOX) | {"cameras": [{}]}, cameras=[{"orbit": "top"}]),
    _row(
        "Turntable",
        lambda part: Call("/v1/render/frames", _TURNING | {"turntable": part}, {"as": "sheet"}),
        {"frames": 3},
        frames=2,
        elevation=60,
    ),
    _row(
        "BspRequest",
        _whole("/v1/bsp/traversal"),
        scene(BOX),
        scene=_SECTIONS["scene"],
        camera=_SECTIONS["camera"],
        pipeline={"bsp": {"splitters": [{"object": 0, "face": 3}]}},
        image={"width": 20, "height": 90},  # A fitted camera backs off.
        viewpoint=[1, 2, 3, 0],
    ),
]
_SHEAR_2D = {"type": "shear", "normal": [0, 1], "direction": [1, 0]}
_QUESTIONS = [
    _row("VectorsQuestion", _whole("/v1/geometry/vectors"), {"a": [1, 0], "b": [1, 2]}, a=[0, 1], b=[2, 1], t=0.5),
    _row("Translate2D", _step_2d, {"type": "translate", "by": [1, 0]}, by=[0, 1]),
    _row("Scale2D", _step_2d, {"type": "scale", "by": 2}, by=[2, 3], about=[1, 1]),
    _row("Rotate2D", _step_2d, {"type": "rotate", "angle": 30}, angle=40, about="center"),
    _row(
        "Align2D",
        _step_2d,
        {"type": "align", "from": [1, 0], "to": [0, 1]},
        to=[1, 1],
        about=[1, 1],
        **{"from": [1, 1]},
    ),
    _row("Mirror2D", _step_2d, {"type": "mirror", "normal": [1, 0]}, normal=[1, 1], about=[1, 1]),
    _row("Shear2D", _step_2d, _SHEAR_2D | {"factor": 1}, normal=[1, 1], direction=[-1, 0], factor=2, about=[1, 1]),
    _row("Shear2D", _step_2d, _SHEAR_2D | {"angle": 10}, angle=20),
    _row(
        "ChangeOfFrame2D",
        _step_2d,
        {"type": "frame", "axes": [[0, 1], [2, 0]]},
        origin=[1, 1],
        axes=[[1, 0], [0, 1]],
        inverse=True,
    ),
    _row(
        "MatrixStep2D",
        _step_2d,
        {"type": "matrix", "rows": [[1, 0, 0], [0, 1, 0], [0, 0, 1]]},
        rows=[[1, 0, 0], [0, 1, 0], [1, 0, 1]],
    ),
    _row(
        "TransformQuestion",
        _whole("/v1/geometry/transform"),
        {"transform": [{"type": "rotate", "axis": [1, 2, 3], "angle": 30, "about": [1, 0, 0]}]},
        transform=[moved(0, 1, 0)],
        **dict.fromkeys(("points", "vectors", "normals"), ((1, 2, 3),)),
    ),
    _row(
        "RelateQuestion",
        _whole("/v1/geometry/relate"),
        {"a": {"type": "line", "through": [[0, 0, 1], [1, 1, 2]]}, "b": {"type": "point", "at": [1, 0, 0]}},
        a={"type": "point", "at": [0, 2, 0]},
        b={"type": "plane", "point": [0, 3, 0], "normal": [0, 1, 0]},
    ),
    _row("PointFigure", _figure, {"type": "point", "at": [0, 0, 0]}, at=[1, 0, 0]),
    _row("LineFigure", _figure, {"type": "line", "point": [0, 0, 0], "direction": [1, 0, 0]}, point=[0, 1, 0]),
    _row("LineFigure", _figure, {"type": "line", "point": [0, 0, 0], "direction": [1, 0, 0]}, direction=[0, 1, 0]),
    _row("LineFigure", _figure, {"type": "line", "through": [[0, 0, 0], [1, 0, 0]]}, through=[[0, 0, 0], [0, 1, 0]]),
    _row("PlaneFigure", _figure, {"type": "plane", "point": [0, 0, 0], "normal": [1, 0, 0]}, point=[1, 0, 0]),
    _row("PlaneFigure", _figure, {"type": "plane", "point": [0, 0, 0], "normal": [1, 0, 0]}, normal=[0, 1, 0]),
    _row("PlaneFigure", _figure, {"type": "plane", "through": _TENT["vertices"][:3]}, through=_TENT["vertices"][2:]),
    _row("ClipQuestion", _whole("/v1/geometry/clip"), _CUT, window=[[0, 0], [2, 0], [0, 2]], polygons=[], **_SEGMENT),
    _row(
        "ClipQuestion",
        _whole("/v1/geometry/clip"),
        {"planes": [], **_SEGMENT},
        planes=[{"point": [0, 0], "normal": [1, 0]}],
    ),
    _row(
        "HalfSpace",
        lambda part: Call("/v1/geometry/clip", {"planes": [part], **_SEGMENT}),
        {"point": [0, 0], "normal": [1, 0]},
        point=[1, 0],
        normal=[-1, 0],
    ),
    _row(
        "RasterQuestion",
        _whole("/v1/geometry/raster"),
        _LINE,
        lines=[],
        triangles=[[[1, 0], [8, 3], [3, 7]]],
        line_algorithm="dda",
    ),
]


def _animated():
    gltf = Gltf(cameras=[{"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}])
    gltf.add("nodes", {"camera": 0, "translation": [0, 0, 9]})
    for height in (2, 3):
        sampler = {"input": gltf.accessor([0, 1]), "output": gltf.accessor([[1, height, 1], [3, 1, 1]])}
        gltf.add(
            "animations", {"samplers": [sampler], "channels": [{"sampler": 0, "target": {"node": 0, "path": "scale"}}]}
        )
    return gltf.text()


_LINES = {"style": "hidden_line", "format": "svg"}
_QUERIES = [
    _query("/v1/render/file", _SMALL, _animated(), camera=0, time=0.5, animation=1),
    _query("/v1/render/frames", {}, _TURNING, **{"as": "gif"}),
    _query("/v1/render/file", _SMALL, PYRAMID_OBJ, width=20, height=20, format="webp", samples=1, buffer="normal"),
    _query("/v1/render/file", _SMALL, PYRAMID_OBJ, view="top", azimuth=10, elevation=10, up="z", projection="oblique"),
    _query("/v1/render/file", _SMALL, PYRAMID_OBJ, background="teal", color="red", style="edges"),
    _query("/v1/render/file", {}, PYRAMID_OBJ, size=20),
    _query("/v1/render/file", _SMALL, MODELS[2], plate=3),
    _query("/v1/render/file", _SMALL | {"format": "jpeg"}, PYRAMID_OBJ, quality=30, fov=90, margin=0.2, turntable=2),
    _query("/v1/render/file", _SMALL, _OPEN_BOOK, ambient_occlusion=False),
    _query("/v1/render/file", _SMALL, PYRAMID_OBJ, ground_shadow=True),
    _query("/v1/render/file", _SMALL, PYRAMID_OBJ, shading="unlit", visibility="none"),
    _query("/v1/render/file", _SMALL | {"style": "edges"}, PYRAMID_OBJ, edge_angle=170, line_width=2.5),
    _query("/v1/render/file", _SMALL | {"style": "points"}, PYRAMID_OBJ, point_size=6.5, shade_points=True),
    _query("/v1/render/file", _SMALL, "v 0 0 0\nv 0 1 0\nv 1 0 0\nf 1 2 3\n", double_sided=False),
    _query("/v1/render/file", _SMALL | _TRUE_DEPTH, PYRAMID_OBJ, depth_unit=0.01),
    _query("/v1/render/file", _SMALL, PYRAMID_OBJ, section="x", sheet="third_angle"),
    _query("/v1/render/file", _SMALL | {"section": "x"}, PYRAMID_OBJ, caps=False, cap_color="f00"),
    _query("/v1/render/file", _LINES, PYRAMID_OBJ, hidden_edges="faint", silhouette_width=2, millimeters_per_unit=9),
    _query("/v1/annotations", {}, scene(BOX), masks=True, by="part"),
    _query("/v1/stages/clipped", {}, scene(BOX), steps=True),
    _query("/v1/stages/pixel", {"x": 50, "y": 50}, scene(BOX), x=40, y=40),
    _query("/v1/bsp/tree", {}, scene(BOX), format="dot", steps=True),
    _query("/v1/geometry/transform", {}, {"transform": [moved(1, 0, 0)]}, steps=True),
    _query("/v1/bsp/traversal", {}, EXAMPLES["cycle"].request, direction="front-to-back"),
    _query("/v1/geometry/clip", {}, _CUT, steps=True),
    _query("/v1/geometry/raster", {}, _LINE, steps=True),
]
ROWS = [*_CONTENT, *_STEPS, *_CAMERAS, *_OPTIONS, *_DOCUMENTS, *_QUESTIONS, *_QUERIES]
