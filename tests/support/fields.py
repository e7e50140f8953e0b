"""For each field and query parameter of the API, a request in which it matters and another value for it."""

import base64
import hashlib
import io

from PIL import Image

from service.examples import EXAMPLES
from service.examples.questions import PYRAMID_OBJ
from tests.formats.samples import Gltf
from tests.formats.test_slicers import bambu
from tests.support.figure_fields import FIGURE_ROWS
from tests.support.question_fields import QUESTION_ROWS
from tests.support.rows import Call, model_row, query_row, whole
from tests.support.scenes import BOX, moved, painted, polygon, scene, square, turned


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


def _picture(*objects, image=None, **sections):
    return Call("/v1/render", scene(*objects, image=_SMALL | (image or {}), **sections))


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


_CONTENT = [
    model_row("Scene", _scene, {"objects": [{"mesh": "it"}], "meshes": {"it": BOX}}, meshes={"it": _BALL}),
    model_row("Scene", _scene, {"objects": [{"mesh": BOX}]}, objects=[], lights=[], background="teal"),
    model_row("Scene", _scene, {"objects": [{"mesh": BOX}]}, fog={"start": 0, "end": 4}),
    model_row("Scene", _scene, {"objects": [{"mesh": BOX}]}, ground_shadow=True, environment={"uri": _RED_BLUE}),
    model_row(
        "Environment",
        lambda part: _picture(_BALL, environment=part),
        {"uri": _RED_BLUE},
        uri=_GREEN_WHITE,
        intensity=0.5,
        rotation=90,
        visible=True,
    ),
    model_row("Fog", lambda part: _picture(BOX, fog=part), {"start": 0, "end": 4}, color="red", start=1, end=9),
    model_row("SceneObject", _object, {"mesh": BOX}, name="a", mesh=_BALL, transform=[moved(1, 0, 0)], children=[{}]),
    model_row("SceneObject", _picture, {"mesh": BOX}, material={"color": "red"}),
    model_row("Box", _mesh, BOX, size=[1, 2, 1]),
    model_row("Plane", _mesh, {"type": "plane"}, size=2),
    model_row("Plane", _object, {"type": "plane"}, segments=2),
    model_row("Sphere", _mesh, _BALL, **_ROUND),
    model_row("Cylinder", _mesh, {"type": "cylinder", "segments": 8}, height=2, **_ROUND),
    model_row("Cone", _mesh, {"type": "cone", "segments": 8}, height=2, **_ROUND),
    model_row("Torus", _mesh, {"type": "torus", "segments": 8}, tube_radius=0.3, **_ROUND),
    model_row("StoredModel", _mesh, {"type": "model", "id": _IDS[0]}, id=_IDS[1]),
    model_row("StoredModel", _picture, {"type": "model", "id": _IDS[2]}, plate=3),
    model_row("Polygons", _mesh, _TENT, vertices=_TENT["vertices"][::-1], faces=[[1, 2, 3]], index_base=1),
    model_row("Polygons", _mesh, _TENT, lines=[[0, 1]], points=[1], normals=[[1, 0, 0]] * 5),
    model_row("Polygons", _mesh, _TENT, colors=[[1, 0, 0]] * 5, face_colors=["red", "blue"]),
    model_row("Polygons", _mesh, _TENT | {"crease_angle": 0}, crease_angle=120),
    model_row("Polygons", _textured_mesh, _TENT | {"uvs": [[0.25, 0]] * 5}, uvs=[[0.75, 0]] * 5),
    model_row("Material", _material, {}, color="red", opacity=0.5, texture=_RED_BLUE, emissive="blue"),
    model_row("Material", _material, {}, metallic=1, roughness=0.1),
    model_row("Material", _material, {"opacity": 0.5}, alpha_cutoff=0.25),
    model_row("Material", _material_from_behind, {}, double_sided=True),
    model_row("Texture", _texture, {"uri": _RED_BLUE}, uri=_GREEN_WHITE, wrap="clamp", filter="nearest", repeat=[2, 3]),
    model_row("AmbientLight", _light, {"type": "ambient"}, **_LIGHT),
    model_row(
        "DirectionalLight", _light, {"type": "directional", "direction": [1, -1, 0]}, direction=[0, -1, 0], **_LAMP
    ),
    model_row("PointLight", _light, {"type": "point", "position": [-1, 1, 0]}, position=[0, 1, 0], **_LAMP),
    model_row(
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
    model_row("Translate", _step, moved(1, 0, 0), by=[0, 1, 0]),
    model_row("Scale", _step, {"type": "scale", "by": 2}, by=[1, 2, 3], **_PIVOT),
    model_row("Rotate", _step, {"type": "rotate", "axis": "x", "angle": 30}, axis=[1, 1, 0], angle=60, **_PIVOT),
    model_row("Quaternion", _step, {"type": "quaternion", "xyzw": [1, 0, 0, 1]}, xyzw=[0, 1, 0, 1], **_PIVOT),
    model_row("Align", _step, {"type": "align", "from": [1, 0, 0], "to": [0, 1, 0]}, to=[0, 0, 1], **_PIVOT),
    model_row("Align", _step, {"type": "align", "from": [1, 0, 0], "to": [0, 1, 0]}, **{"from": [0, 0, 1]}),
    model_row("Mirror", _step, {"type": "mirror", "normal": [1, 0, 0]}, normal=[0, 1, 0], **_PIVOT),
    model_row(
        "Shear",
        _step,
        {"type": "shear", "normal": [0, 1, 0], "direction": [1, 0, 0], "factor": 1},
        normal=[0, 0, 1],
        direction=[0, 0, 1],
        factor=2,
        **_PIVOT,
    ),
    model_row("Shear", _step, {"type": "shear", "normal": [0, 1, 0], "direction": [1, 0, 0], "angle": 10}, angle=20),
    model_row(
        "ChangeOfFrame",
        _step,
        {"type": "frame", "axes": [[0, 1, 0], [0, 0, 1], [1, 0, 0]]},
        origin=[1, 2, 3],
        axes=[[2, 0, 0], [0, 1, 0], [0, 0, 1]],
        inverse=True,
    ),
    model_row("MatrixStep", _step, {"type": "matrix", "rows": _IDENTITY}, rows=_BACKED_OFF),
]
_CAMERAS = [
    model_row("Camera", _camera, {}, position=[0, 0, 3], target=[1, 0, 0], direction=[0, 0, -1], up=[0, 0, 1]),
    model_row("Camera", _camera, {}, orbit="left", view_matrix=_BACKED_OFF, projection={"type": "orthographic"}),
    model_row("Camera", _camera, {"view_matrix": _BACKED_OFF}, convention="opencv"),
    model_row("Camera", _camera, {}, pose=_BACKED_OFF),
    model_row("Intrinsics", _lens, _CALIBRATED, lens="fisheye", distortion=[0.5, 0, 0, 0], pixel_centers="half"),
    model_row("Intrinsics", _lens, _CALIBRATED, matrix=[[60, 0, 20], [0, 60, 20], [0, 0, 1]]),
    model_row("Orbit", lambda part: _camera({"orbit": part}), {}, azimuth=10, elevation=10, distance=9),
    model_row("Perspective", _projection, {}, fov_y=60, fov_x=60, **_RANGE),
    model_row("Frustum", _projection, {"type": "frustum", **_SIDES}, **_OTHER_SIDES, **_RANGE),
    model_row("Orthographic", _projection, {"type": "orthographic", **_SIDES}, **_OTHER_SIDES),
    model_row("Orthographic", _projection, {"type": "orthographic"}, height=5, **_RANGE),
    model_row("Oblique", _projection, {"type": "oblique", **_SIDES}, **_OTHER_SIDES),
    model_row("Oblique", _projection, {"type": "oblique"}, height=5, angle=30, depth_scale=1, **_RANGE),
    model_row(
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
    model_row("Intrinsics", _projection, {"type": "intrinsics", "fx": 50}, fx=60, fy=60, cx=9, cy=9, skew=5, **_RANGE),
    model_row("MatrixProjection", _projection, {"type": "matrix", "rows": _PINHOLE}, rows=_IDENTITY, flip_y=True),
    model_row("MatrixProjection", _projection, {"type": "matrix", "rows": _PINHOLE}, depth_range=[0, 1]),
]
_OPTIONS = [
    model_row("PipelineOptions", _drawn_with(*_ON_A_FLOOR), {}, cull="front", visibility="none", shading="flat"),
    model_row("PipelineOptions", _drawn_with(*_ON_A_FLOOR), {}, ambient_occlusion=True),
    model_row(
        "AmbientOcclusion",
        lambda part: _picture(*_ON_A_FLOOR, pipeline={"ambient_occlusion": part}),
        {},
        radius=2,
        strength=2,
    ),
    model_row("PipelineOptions", _drawn_with(BOX), {}, clip_planes=[{"point": [0, 0, 0], "normal": [1, 0, 0]}]),
    model_row(
        "PipelineOptions", _drawn_with(_BALL), {"style": "edges"}, style="points", edge_angle=80, edge_color="red"
    ),
    model_row("PipelineOptions", _drawn_with(_DRAWING), {}, line_width=3, point_size=7, shade_points=True),
    model_row("PipelineOptions", _drawn_with(BOX), {"section": "x"}, section="y", caps=False, cap_color="red"),
    model_row(
        "PipelineOptions",
        _drawn_with(BOX, image={"format": "svg"}),
        {"style": "hidden_line"},
        hidden_edges="dashed",
        silhouette_width=2,
    ),
    model_row(
        "ImageOptions",
        lambda part: _picture(BOX, camera={"projection": {"type": "orthographic"}}, image=part),
        _SMALL | {"format": "svg"},
        millimeters_per_unit=10,
        sheet="first_angle",
    ),
    model_row("PipelineOptions", _drawn_with(_DRAWING, image={"samples": 1}), {}, line_algorithm="dda"),
    model_row(
        "PipelineOptions",
        _drawn_with(*_SLANTED, camera={"orbit": "front"}),
        {"visibility": "painter"},
        painter_key="nearest",
    ),
    model_row(
        "PipelineOptions",
        lambda part: Call("/v1/bsp/tree", scene(*_FACING, pipeline=part)),
        {},
        bsp={"leaves": "single"},
    ),
    model_row("BspOptions", _tree, {}, splitter="first", splitters=[{"object": 1}]),
    model_row("BspOptions", lambda part: _tree(part, _FACING), {}, leaves="single"),
    model_row("FaceReference", lambda part: _tree({"splitters": [part]}), {"object": 0}, object=1, face=2),
    model_row(
        "ClipPlane",
        lambda part: _picture(BOX, pipeline={"clip_planes": [part]}),
        {"point": [0, 0, 0], "normal": [1, 0, 0]},
        point=[0.25, 0, 0],
        normal=[0, 1, 0],
    ),
    model_row("ImageOptions", _image, _SMALL, width=20, height=20, samples=1, format="jpeg", buffer="depth", palette=4),
    model_row("ImageOptions", _image, _SMALL | {"format": "webp"}, quality=30),
    model_row("Camera", lambda part: _picture(BOX, camera=part), {}, margin=0.2),
    model_row("ImageOptions", _image, _SMALL, viewport=[4, 4, 20, 20], fit="contain"),
    model_row("ImageOptions", _image, _SMALL | {"format": "npz"}, buffers=["position"]),
    model_row("ImageOptions", _image, _SMALL | _TRUE_DEPTH, depth_unit=0.01),
    model_row("BackgroundImage", lambda part: _picture(BOX, background=part), {"image": _RED_BLUE}, image=_GREEN_WHITE),
    model_row("ImageOptions", lambda part: _picture(BOX, image=part), _SMALL, pixel_aspect=2),
]
_DOCUMENTS = [
    model_row("RenderRequest", whole("/v1/render"), scene(_TENT, image=_SMALL), **_SECTIONS),
    model_row("FramesRequest", whole("/v1/render/frames", **{"as": "apng"}), _TURNING, fps=25, **_SECTIONS),
    model_row(
        "FramesRequest", whole("/v1/render/frames", **{"as": "sheet"}), _TURNING, turntable={"frames": 2}, columns=3
    ),
    model_row("FramesRequest", whole("/v1/render/frames"), scene(BOX) | {"cameras": [{}]}, cameras=[{"orbit": "top"}]),
    model_row(
        "Turntable",
        lambda part: Call("/v1/render/frames", _TURNING | {"turntable": part}, {"as": "sheet"}),
        {"frames": 3},
        frames=2,
        elevation=60,
    ),
    model_row(
        "BspRequest",
        whole("/v1/bsp/traversal"),
        scene(BOX),
        scene=_SECTIONS["scene"],
        camera=_SECTIONS["camera"],
        pipeline={"bsp": {"splitters": [{"object": 0, "face": 3}]}},
        image={"width": 20, "height": 90},  # A fitted camera backs off.
        viewpoint=[1, 2, 3, 0],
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
    query_row("/v1/render/file", _SMALL, _animated(), camera=0, time=0.5, animation=1),
    query_row("/v1/render/frames", {}, _TURNING, **{"as": "gif"}),
    query_row("/v1/render/file", _SMALL, PYRAMID_OBJ, width=20, height=20, format="webp", samples=1, buffer="normal"),
    query_row(
        "/v1/render/file", _SMALL, PYRAMID_OBJ, view="top", azimuth=10, elevation=10, up="z", projection="oblique"
    ),
    query_row("/v1/render/file", _SMALL, PYRAMID_OBJ, background="teal", color="red", style="edges"),
    query_row("/v1/render/file", {}, PYRAMID_OBJ, size=20),
    query_row("/v1/render/file", _SMALL, MODELS[2], plate=3),
    query_row("/v1/render/file", _SMALL | {"format": "jpeg"}, PYRAMID_OBJ, quality=30, fov=90, margin=0.2, turntable=2),
    query_row("/v1/render/file", _SMALL, _OPEN_BOOK, ambient_occlusion=False),
    query_row("/v1/render/file", _SMALL, PYRAMID_OBJ, ground_shadow=True),
    query_row("/v1/render/file", _SMALL, PYRAMID_OBJ, shading="unlit", visibility="none"),
    query_row("/v1/render/file", _SMALL | {"style": "edges"}, PYRAMID_OBJ, edge_angle=170, line_width=2.5),
    query_row("/v1/render/file", _SMALL | {"style": "points"}, PYRAMID_OBJ, point_size=6.5, shade_points=True),
    query_row("/v1/render/file", _SMALL, "v 0 0 0\nv 0 1 0\nv 1 0 0\nf 1 2 3\n", double_sided=False),
    query_row("/v1/render/file", _SMALL | _TRUE_DEPTH, PYRAMID_OBJ, depth_unit=0.01),
    query_row("/v1/render/file", _SMALL, PYRAMID_OBJ, section="x", sheet="third_angle"),
    query_row("/v1/render/file", _SMALL | {"section": "x"}, PYRAMID_OBJ, caps=False, cap_color="f00"),
    query_row("/v1/render/file", _LINES, PYRAMID_OBJ, hidden_edges="faint", silhouette_width=2, millimeters_per_unit=9),
    query_row("/v1/annotations", {}, scene(BOX), masks=True, by="part"),
    query_row("/v1/stages/clipped", {}, scene(BOX), steps=True),
    query_row("/v1/stages/pixel", {"x": 50, "y": 50}, scene(BOX), x=40, y=40),
    query_row("/v1/bsp/tree", {}, scene(BOX), format="dot", steps=True),
    query_row("/v1/bsp/traversal", {}, EXAMPLES["cycle"].request, direction="front-to-back"),
]
ROWS = [*_CONTENT, *_STEPS, *_CAMERAS, *_OPTIONS, *_DOCUMENTS, *QUESTION_ROWS, *_QUERIES, *FIGURE_ROWS]
