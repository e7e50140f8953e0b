"""The one document that every route takes, and its options."""

from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    GetPydanticSchema,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from renderer.geometry.pixels import MAX_IMAGE_SIDE
from renderer.scene.camera import Camera
from renderer.scene.choices import USUAL_BUFFERS, Buffer, Format, HiddenEdges, Shading, Sheet, Style, Visibility
from renderer.scene.effects import Occluded
from renderer.scene.fields import (
    ANY_CASE,
    LARGEST,
    WHOLE,
    Angle,
    Color,
    Direction,
    Model,
    Number,
    Positive,
    Switch,
    Vector,
    angle_within,
    empty,
    fault,
    fixed_length,
    name_or,
)
from renderer.scene.scene import Scene
from renderer.scene.sections import Section, SectionText, section_from

LineAlgorithm = Annotated[Literal["bresenham", "dda"], ANY_CASE]
_Side = Annotated[int, Field(ge=1, le=MAX_IMAGE_SIDE), WHOLE]
_Offset = Annotated[int, Field(ge=0, le=MAX_IMAGE_SIDE), WHOLE]
_Thickness = Annotated[float, Field(strict=True, gt=0, le=256)]
_PointSize = _Thickness | Literal["auto"]
_THICKNESS = TypeAdapter(_Thickness)


def _size_or_auto(value: object) -> float | str:
    if isinstance(value, str) and value.lower() != "auto":
        raise fault('Give a number of pixels, or "auto".')
    return "auto" if isinstance(value, str) else _THICKNESS.validate_python(value)


def _angle_or_auto(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    return "auto" if isinstance(value, str) and value.lower() == "auto" else validate(value)


_EdgeAngle = Annotated[
    float | Literal["auto"],
    GetPydanticSchema(lambda _, handler: handler(Annotated[Angle, angle_within(0, 180, ends=True)])),
    WrapValidator(_angle_or_auto),
]


class ClipPlane(Model):
    """A world-space plane that cuts the scene."""

    point: Vector
    """A point on the plane."""
    normal: Direction
    """Points to the side that is kept."""


class FaceReference(Model):
    """One face of the scene."""

    object: Annotated[int, Field(ge=0), WHOLE]
    """The object's number."""
    face: Annotated[int, Field(ge=0), WHOLE] = 0
    """The face's number within it."""


class _Options(Model):
    def __deepcopy__(self, memo: object = None) -> Self:
        """It never changes. Pydantic would copy the default, lists and all, for each request."""
        return self


class BspOptions(_Options):
    """How the BSP tree is built."""

    splitter: Annotated[Literal["balanced", "first"], ANY_CASE] = "balanced"
    """Split by a plane that cuts few polygons and parts the rest evenly, or by the first polygon's."""
    splitters: Annotated[list[Annotated[FaceReference, name_or(FaceReference)]], Field(max_length=100_000)] = []
    """Faces, or names of objects. At each node the first of these that is present splits, even a convex set."""
    leaves: Annotated[Literal["convex", "single"], ANY_CASE] = "convex"
    """Stop at polygons that all face one another, or only at a single polygon."""


class PipelineOptions(_Options):
    """How the scene is drawn."""

    cull: Annotated[Literal["back", "front", "none"], ANY_CASE] | None = None
    """Which faces to drop: by default "back", but "none" for wireframes and points, cuts and hidden edges."""
    visibility: Annotated[Visibility, ANY_CASE] = "zbuffer"
    """The hidden-surface algorithm. "painter" is a plain depth sort, mistakes included; "none" keeps input order."""
    painter_key: Annotated[Literal["farthest", "nearest", "centroid"], ANY_CASE] = "farthest"
    """Which depth of a clipped polygon the plain sort uses."""
    bsp: BspOptions = BspOptions()
    """For "bsp", and for the routes that show the tree."""
    clip_planes: Annotated[list[ClipPlane], Field(max_length=24)] = empty(list)
    """Planes that cut the scene, besides those of the view volume."""
    section: SectionText | None = None
    """Cut across an axis, and remove the camera's side: "x" for the middle, "y=12.5" or "z=30%". "-x" names a side."""
    caps: Switch | None = None
    """Close what is cut from a solid with a face, which line styles hatch. By default, only with a `section`."""
    cap_color: Color | None = None
    """By default a cap has the colour of its object."""
    shading: Annotated[Shading, ANY_CASE] = "phong"
    """Light each pixel, each vertex or each face; or show the material's colour, byte for byte."""
    ambient_occlusion: Occluded = None
    """Shade creases and pockets: true, or its radius and strength. It needs "phong" or "flat" shading."""
    style: Annotated[Style, ANY_CASE] = "solid"
    """Faces; faces with outlines; all edges; the visible edges alone; or vertices."""
    edge_angle: _EdgeAngle | None = None
    """Draw only silhouettes, borders and creases sharper than this; "auto" finds a part's true edges. Else, all."""
    edge_color: Color | None = None
    """For a style's edges and points. By default near black, or near white on a dark background."""
    hidden_edges: Annotated[HiddenEdges, ANY_CASE] = "none"
    """How the styles "edges" and "hidden_line" draw the edges that faces hide."""
    line_width: _Thickness = 1
    """In pixels."""
    silhouette_width: _Thickness | None = None
    """In an SVG, for silhouettes and the outlines of cuts; by default `line_width`."""
    point_size: Annotated[_PointSize, BeforeValidator(_size_or_auto)] = 3.0
    """The side of a point's square, in pixels. "auto" is large enough to close the gaps of a dense cloud."""
    shade_points: Switch = False
    """Light points by their normals, or else shade them by their neighbours' depths. Off, they keep their colours."""
    line_algorithm: LineAlgorithm = "bresenham"
    """How lines are scan-converted at one sample a pixel. With more samples a line is a smooth strip."""

    @property
    def culling(self) -> str:
        shows_backs = self.clip_planes or self.section or self.draws_hidden_edges or not self.fills_faces
        return self.cull or ("none" if shows_backs else "back")

    @property
    def parsed_section(self) -> Section | None:
        return section_from(self.section) if self.section else None

    @property
    def has_caps(self) -> bool:
        asked = bool(self.section) if self.caps is None else self.caps
        return asked and bool(self.clip_planes or self.section) and self.style != "points"

    @property
    def draws_edges(self) -> bool:
        return self.style not in ("solid", "points")

    @property
    def draws_hidden_edges(self) -> bool:
        return self.hidden_edges != "none" and self.draws_outlines and self.is_exact

    @property
    def shows_faces(self) -> bool:
        return self.style in ("solid", "edges")

    @property
    def lights_each_pixel(self) -> bool:
        return self.shading in ("phong", "flat") and self.shows_faces

    @property
    def is_exact(self) -> bool:
        return self.visibility not in ("painter", "none")

    @property
    def fills_faces(self) -> bool:
        """Whether faces hide what is behind them."""
        return self.style not in ("wireframe", "points")

    @property
    def draws_outlines(self) -> bool:
        return self.style in ("edges", "hidden_line")


class ImageOptions(Model):
    """The picture's size and encoding."""

    width: _Side = 800
    """In pixels."""
    height: _Side = 600
    """In pixels."""
    samples: Annotated[Literal[1, 4, 16], WHOLE] = 4
    """Samples a pixel, for anti-aliasing. Data buffers always take one, at the pixel's centre."""
    format: Annotated[Format, ANY_CASE] | None = None
    """npy and png16 hold the values of `buffer`, and npz of `buffers`. Left out, `Accept` decides, or it is png."""
    buffer: Annotated[Buffer, ANY_CASE] = "color"
    """What each pixel holds. In an image format, a data buffer is a picture to look at."""
    buffers: Annotated[list[Annotated[Buffer, ANY_CASE]], Field(min_length=1, max_length=64)] | None = None
    """Those that an npz holds; by default color, depth, normal, object_id and face_id."""
    depth_unit: Positive = 0.001
    """The depth that one count stands for in a png16."""
    viewport: Annotated[tuple[_Offset, _Offset, _Side, _Side], fixed_length(4)] | None = None
    """[x, y, width, height] from the top left; by default the whole image."""
    fit: Annotated[Literal["stretch", "contain"], ANY_CASE] = "stretch"
    """Where a given window's shape differs from the viewport's: fill the viewport, or keep the shape inside it."""
    pixel_aspect: Annotated[float, Field(strict=True, ge=0.001, le=1000)] = 1
    """A pixel's width over its height."""
    palette: Annotated[int, Field(ge=2, le=256), WHOLE] | None = None
    """Write an indexed PNG of at most this many colours."""
    quality: Annotated[int, Field(ge=1, le=100), WHOLE] | None = None
    """Of a JPEG, 92 by default. It also makes a WebP lossy, which is otherwise exact."""
    millimeters_per_unit: Positive | None = None
    """Make an SVG true to scale, on a page that fits the drawing. It needs a parallel projection."""
    sheet: Annotated[Sheet, ANY_CASE] | None = None
    """Draw the front, top and right side, aligned and at one scale, and an isometric view; in one of two layouts."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.viewport:
            x, y, width, height = self.viewport
            if x + width > self.width or y + height > self.height:
                raise fault(f"The viewport must lie inside the {self.width} x {self.height} image.", "viewport")
        if self.viewport and self.sheet:
            raise fault("A sheet fills the image. Give either sheet or viewport, not both.", "sheet")
        if self.palette and self.format not in (None, "png"):
            raise fault(f"A palette makes an indexed PNG, and the format is {self.format}.", "palette")
        return self

    @property
    def listed_buffers(self) -> tuple[Buffer, ...]:
        return tuple(dict.fromkeys(self.buffers)) if self.buffers else USUAL_BUFFERS


class RenderRequest(Model):
    """A scene, and how to look at it. Only `scene.objects` is required."""

    scene: Scene
    """The objects, the lights and the background."""
    camera: Camera = Camera()
    """By default, an orbit that frames the whole scene."""
    pipeline: PipelineOptions = PipelineOptions()
    """By default: back faces culled, a z-buffer, lit per pixel."""
    image: ImageOptions = ImageOptions()
    """By default, an 800 x 600 PNG with 4 samples a pixel."""


def _homogeneous(numbers: tuple[float, ...]) -> tuple[float, ...]:
    *place, w = (*numbers, 1.0)[:4]
    if not w and not any(place):
        raise fault("With a w of 0 this is a direction, and a zero vector has none.")
    if w and max(map(abs, place)) > LARGEST * abs(w):
        raise fault("This point is too far away. For a direction, make w 0.", 3)
    return (*(part / w for part in place), 1.0) if w else (*place, 0.0)


class BspRequest(RenderRequest):
    """The usual request, and a viewpoint."""

    viewpoint: Annotated[tuple[Number, ...], Field(min_length=3, max_length=4), AfterValidator(_homogeneous)] | None = (
        None
    )
    """[x, y, z], or [x, y, z, 0] for a direction toward the viewer; by default the camera's. The tree ignores it."""
