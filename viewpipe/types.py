"""A request and its parts as typed dicts, for editors and type checkers.

Written by `make types` from the models in `renderer/scene/`. Edit those, and not this file.
"""

from collections.abc import Mapping, Sequence
from typing import Literal, Required, TypeAlias, TypedDict

from viewpipe._aliases import Color, Colors, ImageSource, MeshSource, Number, Numbers, Rows, Switch, Whole


class Polygons(TypedDict, total=False):
    """Faces, lines and points on a list of vertices."""

    type: Literal["polygons"]
    """The default type of mesh."""
    vertices: Required[Rows]
    """Each [x, y, z], or homogeneous [x, y, z, w]."""
    faces: Rows | None
    """Vertex indices, counter-clockwise seen from outside. A face may be concave, warped or padded with repeats."""
    lines: Rows | None
    """Polylines of vertex indices."""
    points: Numbers | None
    """The vertices to draw as points."""
    index_base: Literal[0, 1]
    """The index of the first vertex. Answers count from 0 either way."""
    normals: Rows | None
    """One for each vertex. Missing or zero normals are computed."""
    colors: Colors | None
    """One for each vertex; multiplies the material's colour."""
    uvs: Rows | None
    """One [u, v] for each vertex: its place in the texture, from [0, 0] at the top left to [1, 1]."""
    face_colors: Colors | None
    """One for each face; multiplies the material's colour."""
    crease_angle: Number | str
    """Computed normals are smoothed across edges flatter than this."""


class Box(TypedDict, total=False):
    """Six quads, facing +x, -x, +y, -y, +z and -z."""

    type: Required[Literal["box"]]
    """The type of mesh."""
    size: Number | Numbers
    """One length, or one each for x, y and z."""


class Sphere(TypedDict, total=False):
    """Rings of quads from the top down, with triangles at the poles."""

    type: Required[Literal["sphere"]]
    """The type of mesh."""
    radius: Number
    """The radius."""
    segments: Whole
    """Faces round the equator. There are half as many rings."""


class Cylinder(TypedDict, total=False):
    """The side's quads, then the top and the bottom."""

    type: Required[Literal["cylinder"]]
    """The type of mesh."""
    radius: Number
    """The radius."""
    height: Number
    """The length along y."""
    segments: Whole
    """Faces round the axis."""


class Cone(TypedDict, total=False):
    """The side's triangles, then the base. The tip is at the top."""

    type: Required[Literal["cone"]]
    """The type of mesh."""
    radius: Number
    """The radius of the base."""
    height: Number
    """The length along y."""
    segments: Whole
    """Faces round the axis."""


class Torus(TypedDict, total=False):
    """A ring of quads round the y axis."""

    type: Required[Literal["torus"]]
    """The type of mesh."""
    radius: Number
    """From the axis to the middle of the tube."""
    tube_radius: Number | None
    """The tube's own radius; by default a third of `radius`."""
    segments: Whole
    """Faces round the axis. There are half as many round the tube."""


class Plane(TypedDict, total=False):
    """A grid of quads in y = 0, facing +y."""

    type: Required[Literal["plane"]]
    """The type of mesh."""
    size: Number | Numbers
    """One length, or one each for x and z."""
    segments: Whole
    """Quads along each side."""


class StoredModel(TypedDict, total=False):
    """An uploaded model, as one object. It keeps its own materials, but for the fields that `material` sets."""

    type: Required[Literal["model"]]
    """The type of mesh."""
    id: Required[str]
    """A key of `models`; for a client, what `add_model` answered."""
    plate: Whole | None
    """Of a slicer's project: the one plate to take, numbered from 1. Left out, the mesh holds every plate."""


Mesh: TypeAlias = Polygons | Box | Sphere | Cylinder | Cone | Torus | Plane | StoredModel


class Translate(TypedDict, total=False):
    """Move."""

    type: Required[Literal["translate"]]
    """The type of step."""
    by: Required[Numbers]
    """How far, along x, y and z."""


class Scale(TypedDict, total=False):
    """Stretch along the axes."""

    about: Numbers | Literal["center"]
    """The point that stays put, or "center": the mean of the object's vertices as the earlier steps left them."""
    type: Required[Literal["scale"]]
    """The type of step."""
    by: Required[Number | Numbers]
    """One factor, or one for each axis. A negative one mirrors, and 0 flattens."""


class Rotate(TypedDict, total=False):
    """Turn about an axis."""

    about: Numbers | Literal["center"]
    """The point that stays put, or "center": the mean of the object's vertices as the earlier steps left them."""
    type: Required[Literal["rotate"]]
    """The type of step."""
    axis: Required[Literal["x", "y", "z"] | Numbers]
    """The axis, by name or as a vector."""
    angle: Required[Number | str]
    """Positive is counter-clockwise seen from the axis's tip."""


class Quaternion(TypedDict, total=False):
    """Turn by a quaternion."""

    about: Numbers | Literal["center"]
    """The point that stays put, or "center": the mean of the object's vertices as the earlier steps left them."""
    type: Required[Literal["quaternion"]]
    """The type of step."""
    xyzw: Required[Numbers]
    """The scalar part comes last. It need not have unit length."""


Align = TypedDict(
    "Align",
    {
        "about": Numbers | Literal["center"],
        "type": Required[Literal["align"]],
        "from": Required[Numbers],
        "to": Required[Numbers],
    },
    total=False,
)
"""The shortest rotation between two directions."""


class Mirror(TypedDict, total=False):
    """Reflect in a plane."""

    about: Numbers | Literal["center"]
    """The point that stays put, or "center": the mean of the object's vertices as the earlier steps left them."""
    type: Required[Literal["mirror"]]
    """The type of step."""
    normal: Required[Numbers]
    """The normal of the plane, which passes through `about`."""


class Shear(TypedDict, total=False):
    """v + factor (v . n) d, with n and d of unit length."""

    about: Numbers | Literal["center"]
    """The point that stays put, or "center": the mean of the object's vertices as the earlier steps left them."""
    type: Required[Literal["shear"]]
    """The type of step."""
    normal: Required[Numbers]
    """n: the normal of the plane that stays put."""
    direction: Required[Numbers]
    """d: the way points slide. Its part along `normal` is dropped."""
    factor: Number | None
    """How far points slide for each unit of distance from the plane."""
    angle: Number | str | None
    """In place of `factor`: the angle whose tangent it is."""


class ChangeOfFrame(TypedDict, total=False):
    """From coordinates in a frame to coordinates in the parent's."""

    type: Required[Literal["frame"]]
    """The type of step."""
    origin: Numbers
    """The frame's origin, in the parent's coordinates."""
    axes: Required[Rows]
    """The frame's x, y and z axes, in the parent's coordinates."""
    inverse: Switch
    """Go the other way: from the parent's coordinates to the frame's."""


class MatrixStep(TypedDict, total=False):
    """Any 4x4 matrix."""

    type: Required[Literal["matrix"]]
    """The type of step."""
    rows: Required[Rows]
    """Four rows, for column vectors: a translation stands in the last column."""


Step: TypeAlias = Translate | Scale | Rotate | Quaternion | Align | Mirror | Shear | ChangeOfFrame | MatrixStep


class Texture(TypedDict, total=False):
    """An image, and how it is laid on a surface."""

    uri: Required[ImageSource]
    """A path, a file's content, a Pillow image, an array or a `data:` URI."""
    wrap: Literal["repeat", "clamp", "mirror"]
    """What lies beyond the image's edges."""
    filter: Literal["linear", "nearest"]
    """Whether enlarged texels blend, or show as blocks."""
    repeat: Number | Numbers
    """Multiplies the mesh's u and v: one number, or one for each."""


class Material(TypedDict, total=False):
    """glTF's metallic-roughness model. A field left out is inherited from the object's parent."""

    color: Color | None
    """The base colour. By default a neutral grey-blue, or white under a mesh's own colours."""
    opacity: Number | None
    """Multiplies the colour's alpha: 0 is invisible, and 1 (the default) opaque."""
    texture: Texture | ImageSource | None
    """An image that multiplies the colour, alone or with options."""
    alpha_cutoff: Number | None
    """Makes alpha a mask: the surface has holes where alpha is below this, and is opaque elsewhere."""
    metallic: Number | None
    """0 (the default) for paint, plastic or stone; 1 for bare metal."""
    roughness: Number | None
    """From 0, polished, to 1, matt. The default is 0.5."""
    emissive: Color | None
    """Light that the surface gives off itself."""
    double_sided: Switch | None
    """Never cull these faces. The default is false, but true for an STL, OBJ, PLY or OFF file."""


class SceneObject(TypedDict, total=False):
    """A mesh placed in the scene, a group of other objects, or both."""

    name: str | None
    """Repeated in answers."""
    mesh: Mesh | MeshSource | None
    """A mesh, a name in `scene.meshes`, a model file or a trimesh."""
    transform: Sequence[Step | Rows] | Step | Rows
    """A 4x4 matrix; or steps, applied first to last. It acts before the parent's."""
    material: Material | None
    """Its fields override those inherited from the parent."""
    children: Sequence["SceneObject"]
    """Objects that move with this one."""


class AmbientLight(TypedDict, total=False):
    """The same light from every side."""

    color: Color
    """The light's colour."""
    intensity: Number
    """At 1, head on (and one unit away), a matt surface shows its own colour."""
    type: Required[Literal["ambient"]]
    """The type of light."""


class DirectionalLight(TypedDict, total=False):
    """Parallel light, as from the sun."""

    color: Color
    """The light's colour."""
    intensity: Number
    """At 1, head on (and one unit away), a matt surface shows its own colour."""
    shadows: Switch
    """Whether faces cast shadows in this light."""
    type: Required[Literal["directional"]]
    """The type of light."""
    direction: Required[Numbers]
    """The way the light travels."""


class PointLight(TypedDict, total=False):
    """Light from a point, falling off as 1/d²."""

    color: Color
    """The light's colour."""
    intensity: Number
    """At 1, head on (and one unit away), a matt surface shows its own colour."""
    shadows: Switch
    """Whether faces cast shadows in this light."""
    type: Required[Literal["point"]]
    """The type of light."""
    position: Required[Numbers]
    """Where it is, in world space."""


class SpotLight(TypedDict, total=False):
    """A cone of light from a point, falling off as 1/d²."""

    color: Color
    """The light's colour."""
    intensity: Number
    """At 1, head on (and one unit away), a matt surface shows its own colour."""
    shadows: Switch
    """Whether faces cast shadows in this light."""
    type: Required[Literal["spot"]]
    """The type of light."""
    position: Required[Numbers]
    """Where it is, in world space."""
    direction: Required[Numbers]
    """The way the light travels along the cone's axis."""
    angle: Number | str
    """The cone's half-angle. The light fades out over its outer tenth."""


Light: TypeAlias = AmbientLight | DirectionalLight | PointLight | SpotLight


class Environment(TypedDict, total=False):
    """A panorama that lights the scene from all sides, and shows in its reflections."""

    uri: Required[ImageSource]
    """An equirectangular Radiance HDR, PNG or JPEG, in any form of a texture."""
    intensity: Number
    """Multiplies its light. At 1, an even white one shows a matt surface in its own colour."""
    rotation: Number | str
    """Turns it counter-clockwise, seen from above. At 0 the front view looks at the middle of the image."""
    visible: Switch
    """Show it behind the scene, in place of the background."""


class BackgroundImage(TypedDict, total=False):
    """A photograph to lay the scene over."""

    image: Required[ImageSource]
    """As a texture's `uri`. It is centred, and scaled to cover the picture."""


class Fog(TypedDict, total=False):
    """Linear depth cueing. Depth is that of the depth buffer."""

    color: Color | None
    """What things fade to, laid over the background. By default they fade into the background itself."""
    start: Required[Number]
    """Up to this depth there is no fog."""
    end: Required[Number]
    """From this depth on there is only fog."""


class Scene(TypedDict, total=False):
    """What there is to see."""

    meshes: Mapping[str, Mesh | MeshSource]
    """Meshes by name, for objects to share."""
    objects: Required[Sequence[SceneObject]]
    """Numbered from 0, depth first, groups included."""
    lights: Sequence[Light] | None
    """Exactly the lights to use. Left out, a studio rig follows the camera, unless there is an `environment`."""
    environment: Environment | None
    """A panorama that lights the scene. It takes the studio's place, and adds to `lights`."""
    ground_shadow: Switch
    """A soft shadow on an invisible floor under the scene, square to the camera's `up`."""
    background: Color | BackgroundImage
    """Shows where nothing is drawn. White by default; may be "transparent", or `{"image": ...}`."""
    fog: Fog | None
    """Fades what is far away."""


class Orbit(TypedDict, total=False):
    """A place on a sphere about the target."""

    azimuth: Number | str
    """0 looks from +z when y is up, and from -y when z is up. It grows toward +x."""
    elevation: Number | str
    """The angle above the horizon."""
    distance: Number | None
    """From the target. Left out, it is fitted so that the whole scene shows."""


class Perspective(TypedDict, total=False):
    """A perspective view by its field of view."""

    depth_range: Numbers
    """The NDC z reported for the near and the far plane: [0, 1] for Direct3D and Vulkan. Never changes the picture."""
    near: Number | None
    """The distance in front of the camera at which the view begins. Left out, it is fitted."""
    far: Number | None
    """The distance at which it ends. Left out, it is fitted."""
    type: Literal["perspective"]
    """The default type of projection."""
    fov_y: Number | str | None
    """The whole vertical field of view; 40 by default."""
    fov_x: Number | str | None
    """In place of `fov_y`: the whole horizontal field of view."""


class Frustum(TypedDict, total=False):
    """A perspective view through a window on the near plane, as glFrustum has it."""

    depth_range: Numbers
    """The NDC z reported for the near and the far plane: [0, 1] for Direct3D and Vulkan. Never changes the picture."""
    near: Number | None
    """The distance in front of the camera at which the view begins. Left out, it is fitted."""
    far: Number | None
    """The distance at which it ends. Left out, it is fitted."""
    left: Number | None
    """The window's left side. Give all four sides, or none to have them fitted."""
    right: Number | None
    """The window's right side."""
    bottom: Number | None
    """The window's lower side."""
    top: Number | None
    """The window's upper side."""
    type: Required[Literal["frustum"]]
    """The type of projection."""


class Orthographic(TypedDict, total=False):
    """A parallel view along the camera's axis."""

    depth_range: Numbers
    """The NDC z reported for the near and the far plane: [0, 1] for Direct3D and Vulkan. Never changes the picture."""
    near: Number | None
    """The distance in front of the camera at which the view begins. Left out, it is fitted."""
    far: Number | None
    """The distance at which it ends. Left out, it is fitted."""
    left: Number | None
    """The window's left side. Give all four sides, or none to have them fitted."""
    right: Number | None
    """The window's right side."""
    bottom: Number | None
    """The window's lower side."""
    top: Number | None
    """The window's upper side."""
    height: Number | None
    """In place of the four sides: the height of a centred window with the viewport's shape."""
    type: Required[Literal["orthographic"]]
    """The type of projection."""


class Oblique(TypedDict, total=False):
    """A parallel view in which what lies behind the target's plane is shifted sideways."""

    depth_range: Numbers
    """The NDC z reported for the near and the far plane: [0, 1] for Direct3D and Vulkan. Never changes the picture."""
    near: Number | None
    """The distance in front of the camera at which the view begins. Left out, it is fitted."""
    far: Number | None
    """The distance at which it ends. Left out, it is fitted."""
    left: Number | None
    """The window's left side. Give all four sides, or none to have them fitted."""
    right: Number | None
    """The window's right side."""
    bottom: Number | None
    """The window's lower side."""
    top: Number | None
    """The window's upper side."""
    height: Number | None
    """In place of the four sides: the height of a centred window with the viewport's shape."""
    type: Required[Literal["oblique"]]
    """The type of projection."""
    angle: Number | str
    """The direction of the shift, counter-clockwise from screen right."""
    depth_scale: Number
    """The shift for each unit of depth: 0.5 is cabinet, 1 cavalier."""


class Phigs(TypedDict, total=False):
    """The PHIGS view mapping. The pose gives the view reference point and the reversed view plane normal."""

    depth_range: Numbers
    """The NDC z reported for the near and the far plane: [0, 1] for Direct3D and Vulkan. Never changes the picture."""
    type: Required[Literal["phigs"]]
    """The type of projection."""
    kind: Required[Literal["parallel", "perspective"]]
    """Parallel projectors run from the window's centre to the reference point; in perspective that is the eye."""
    window: Required[Numbers]
    """[umin, umax, vmin, vmax] on the view plane."""
    reference_point: Required[Numbers]
    """The projection reference point, [u, v, n]. Depth is measured from it."""
    view_plane: Number
    """The view plane's n coordinate."""
    front: Number | None
    """The front plane's n coordinate. Left out, it is fitted."""
    back: Number | None
    """The back plane's n coordinate. Left out, it is fitted."""


class Intrinsics(TypedDict, total=False):
    """A calibrated camera as OpenCV has it, in pixels of the viewport. Give `matrix`, or at least `fx`."""

    depth_range: Numbers
    """The NDC z reported for the near and the far plane: [0, 1] for Direct3D and Vulkan. Never changes the picture."""
    near: Number | None
    """The distance in front of the camera at which the view begins. Left out, it is fitted."""
    far: Number | None
    """The distance at which it ends. Left out, it is fitted."""
    type: Required[Literal["intrinsics"]]
    """The type of projection."""
    fx: Number | None
    """The focal length along x."""
    fy: Number | None
    """The focal length along y; by default `fx`."""
    cx: Number | None
    """The principal point's column; by default the middle."""
    cy: Number | None
    """The principal point's row; by default the middle."""
    skew: Number
    """Row 0, column 1 of the camera matrix."""
    matrix: Rows | None
    """In place of those five: K, which is [[fx, skew, cx], [0, fy, cy], [0, 0, 1]]."""
    pixel_centers: Literal["integer", "half"]
    """The first pixel's centre is at (0, 0), as in OpenCV; or at (0.5, 0.5), as in COLMAP and NeRF."""
    lens: Literal["standard", "fisheye"]
    """Which of OpenCV's two models `distortion` belongs to."""
    distortion: Numbers | None
    """k1, k2, p1, p2, then k3, then k4 to k6. For a fisheye, k1 to k4."""


class MatrixProjection(TypedDict, total=False):
    """Any projection matrix. Here `depth_range` also declares the range that the rows produce."""

    depth_range: Numbers
    """The NDC z reported for the near and the far plane: [0, 1] for Direct3D and Vulkan. Never changes the picture."""
    type: Required[Literal["matrix"]]
    """The type of projection."""
    rows: Required[Rows]
    """From camera space to clip space."""
    flip_y: Switch
    """Declares that the rows' y points down, as in Vulkan."""


Projection: TypeAlias = Perspective | Frustum | Orthographic | Oblique | Phigs | Intrinsics | MatrixProjection


class Camera(TypedDict, total=False):
    """Place it by `position`, `orbit`, `view_matrix` or `pose`. What is left out is fitted to the scene."""

    position: Numbers | None
    """Where the camera stands. It is never moved."""
    target: Numbers | None
    """The point that it looks at; by default the centre of the scene's bounds."""
    direction: Numbers | None
    """In place of `target`: the way that it looks."""
    up: Numbers
    """The direction that points up in the picture."""
    orbit: Literal["front", "back", "left", "right", "top", "bottom", "isometric"] | Orbit | None
    """A place about the target, by angles or by name."""
    view_matrix: Rows | None
    """From world space to camera space. Its last row is [0, 0, 0, 1]: it may be left out, or be off by rounding."""
    pose: Rows | None
    """In place of `view_matrix`: its inverse, from camera space to world space."""
    convention: Literal["opengl", "opencv"]
    """That of `view_matrix` or `pose`: OpenGL's camera looks down -z with y up, OpenCV's down +z with y down."""
    projection: Projection
    """How camera space maps to the picture."""
    margin: Number
    """The share of the picture's width or height that fitting leaves free on each side."""


class FaceReference(TypedDict, total=False):
    """One face of the scene."""

    object: Required[Whole]
    """The object's number."""
    face: Whole
    """The face's number within it."""


class BspOptions(TypedDict, total=False):
    """How the BSP tree is built."""

    splitter: Literal["balanced", "first"]
    """Split by a plane that cuts few polygons and parts the rest evenly, or by the first polygon's."""
    splitters: Sequence[str | FaceReference]
    """Faces, or names of objects. At each node the first of these that is present splits, even a convex set."""
    leaves: Literal["convex", "single"]
    """Stop at polygons that all face one another, or only at a single polygon."""


class ClipPlane(TypedDict, total=False):
    """A world-space plane that cuts the scene."""

    point: Required[Numbers]
    """A point on the plane."""
    normal: Required[Numbers]
    """Points to the side that is kept."""


class AmbientOcclusion(TypedDict, total=False):
    """Shade in creases and pockets, where the surroundings are partly hidden."""

    radius: Number | None
    """How far away a surface still hides them, in the scene's units. By default 0.15 of the scene's diagonal."""
    strength: Number
    """Multiplies the share that is hidden. At 1 a point that sees half of its surroundings gets half their light."""


class PipelineOptions(TypedDict, total=False):
    """How the scene is drawn."""

    cull: Literal["back", "front", "none"] | None
    """Which faces to drop: by default "back", but "none" for wireframes and points, cuts and hidden edges."""
    visibility: Literal["zbuffer", "painter", "newell", "bsp", "warnock", "none"]
    """The hidden-surface algorithm. "painter" is a plain depth sort, mistakes included; "none" keeps input order."""
    painter_key: Literal["farthest", "nearest", "centroid"]
    """Which depth of a clipped polygon the plain sort uses."""
    bsp: BspOptions
    """For "bsp", and for the routes that show the tree."""
    clip_planes: Sequence[ClipPlane]
    """Planes that cut the scene, besides those of the view volume."""
    section: str | None
    """Cut across an axis, and remove the camera's side: "x" for the middle, "y=12.5" or "z=30%". "-x" names a side."""
    caps: Switch | None
    """Close what is cut from a solid with a face, which line styles hatch. By default, only with a `section`."""
    cap_color: Color | None
    """By default a cap has the colour of its object."""
    shading: Literal["phong", "gouraud", "flat", "unlit"]
    """Light each pixel, each vertex or each face; or show the material's colour, byte for byte."""
    ambient_occlusion: Switch | AmbientOcclusion | None
    """Shade creases and pockets: true, or its radius and strength. It needs "phong" or "flat" shading."""
    style: Literal["solid", "edges", "wireframe", "hidden_line", "points"]
    """Faces; faces with outlines; all edges; the visible edges alone; or vertices."""
    edge_angle: Number | str | None
    """Draw only silhouettes, borders and creases sharper than this; "auto" finds a part's true edges. Else, all."""
    edge_color: Color | None
    """For a style's edges and points. By default near black, or near white on a dark background."""
    hidden_edges: Literal["none", "dashed", "faint"]
    """How the styles "edges" and "hidden_line" draw the edges that faces hide."""
    line_width: Number
    """In pixels."""
    silhouette_width: Number | None
    """In an SVG, for silhouettes and the outlines of cuts; by default `line_width`."""
    point_size: Number | Literal["auto"]
    """The side of a point's square, in pixels. "auto" is large enough to close the gaps of a dense cloud."""
    shade_points: Switch
    """Light points by their normals, or else shade them by their neighbours' depths. Off, they keep their colours."""
    line_algorithm: Literal["bresenham", "dda"]
    """How lines are scan-converted at one sample a pixel. With more samples a line is a smooth strip."""


class ImageOptions(TypedDict, total=False):
    """The picture's size and encoding."""

    width: Whole
    """In pixels."""
    height: Whole
    """In pixels."""
    samples: Literal[1, 4, 16]
    """Samples a pixel, for anti-aliasing. Data buffers always take one, at the pixel's centre."""
    format: Literal["png", "jpeg", "webp", "svg", "npy", "npz", "png16"] | None
    """npy and png16 hold the values of `buffer`, and npz of `buffers`. Left out, `Accept` decides, or it is png."""
    buffer: Literal["color", "depth", "normal", "object_id", "face_id", "position", "object_position", "part_id"]
    """What each pixel holds. In an image format, a data buffer is a picture to look at."""
    buffers: (
        Sequence[Literal["color", "depth", "normal", "object_id", "face_id", "position", "object_position", "part_id"]]
        | None
    )
    """Those that an npz holds; by default color, depth, normal, object_id and face_id."""
    depth_unit: Number
    """The depth that one count stands for in a png16."""
    viewport: Numbers | None
    """[x, y, width, height] from the top left; by default the whole image."""
    fit: Literal["stretch", "contain"]
    """Where a given window's shape differs from the viewport's: fill the viewport, or keep the shape inside it."""
    pixel_aspect: Number
    """A pixel's width over its height."""
    palette: Whole | None
    """Write an indexed PNG of at most this many colours."""
    quality: Whole | None
    """Of a JPEG, 92 by default. It also makes a WebP lossy, which is otherwise exact."""
    millimeters_per_unit: Number | None
    """Make an SVG true to scale, on a page that fits the drawing. It needs a parallel projection."""
    sheet: Literal["third_angle", "first_angle"] | None
    """Draw the front, top and right side, aligned and at one scale, and an isometric view; in one of two layouts."""


class Turntable(TypedDict, total=False):
    """One turn of the camera about its target and its `up`, in one framing that holds the scene throughout."""

    frames: Whole
    """How many even steps make the turn. The first is the request's `camera`, and azimuth grows from there."""
    elevation: Number | str | None
    """The angle above the horizon, in place of that of the camera's orbit."""


class Request(TypedDict, total=False):
    """A scene, and how to look at it. The fields after `image` are for frames and BSP trees."""

    scene: Required[Scene]
    """The objects, the lights and the background."""
    camera: Camera
    """By default, an orbit that frames the whole scene."""
    pipeline: PipelineOptions
    """By default: back faces culled, a z-buffer, lit per pixel."""
    image: ImageOptions
    """By default, an 800 x 600 PNG with 4 samples a pixel."""
    cameras: Sequence[Camera] | None
    """One for each frame, in place of `camera`."""
    turntable: Turntable | None
    """Frames from all round the scene."""
    fps: Number
    """Frames a second, in an animation."""
    columns: Whole | None
    """Frames side by side, in a sheet. By default it has about as many rows as columns."""
    viewpoint: Numbers | None
    """[x, y, z], or [x, y, z, 0] for a direction toward the viewer; by default the camera's. The tree ignores it."""
