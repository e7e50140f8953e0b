"""The one document that every route takes, and its options."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from renderer.geometry.pixels import MAX_IMAGE_SIDE
from renderer.scene.camera import Camera
from renderer.scene.fields import ANY_CASE, WHOLE, Direction, Model, Vector, fault, fixed_length
from renderer.scene.scene import Scene

Buffer = Literal["color", "depth", "normal", "object_id", "face_id"]
Format = Literal["png", "jpeg", "webp", "npy", "npz"]
LineAlgorithm = Annotated[Literal["bresenham", "dda"], ANY_CASE]
_Side = Annotated[int, Field(ge=1, le=MAX_IMAGE_SIDE), WHOLE]
_Offset = Annotated[int, Field(ge=0, le=MAX_IMAGE_SIDE), WHOLE]
_Thickness = Annotated[float, Field(strict=True, gt=0, le=256)]


class ClipPlane(Model):
    """A world-space plane that cuts the scene."""

    point: Vector
    """A point on the plane."""
    normal: Direction
    """Points to the side that is kept."""


class PipelineOptions(Model):
    """How the scene is drawn."""

    cull: Annotated[Literal["back", "front", "none"], ANY_CASE] | None = None
    """Which faces to drop. The default is "back", or "none" with `clip_planes`."""
    visibility: Annotated[Literal["zbuffer"], ANY_CASE] = "zbuffer"
    """The hidden-surface algorithm."""
    clip_planes: Annotated[list[ClipPlane], Field(max_length=24)] = []
    """Planes that cut the scene, besides those of the view volume."""
    shading: Annotated[Literal["phong", "gouraud", "flat", "unlit"], ANY_CASE] = "phong"
    """Light each pixel, each vertex or each face; or show the material's colour, byte for byte."""
    line_width: _Thickness = 1
    """In pixels."""
    point_size: _Thickness = 3
    """The side of a point's square, in pixels."""
    line_algorithm: LineAlgorithm = "bresenham"
    """How lines are scan-converted at one sample a pixel. With more samples a line is a smooth strip."""

    @property
    def culling(self) -> str:
        return self.cull or ("none" if self.clip_planes else "back")


class ImageOptions(Model):
    """The picture's size and encoding."""

    width: _Side = 800
    """In pixels."""
    height: _Side = 600
    """In pixels."""
    samples: Annotated[Literal[1, 4, 16], WHOLE] = 4
    """Samples a pixel, for anti-aliasing. Data buffers always take one, at the pixel's centre."""
    format: Annotated[Format, ANY_CASE] | None = None
    """npy holds the chosen buffer, and npz every buffer by name. Left out, `Accept` decides, or else it is png."""
    buffer: Annotated[Buffer, ANY_CASE] = "color"
    """What each pixel holds. In an image format, a data buffer is a picture to look at."""
    viewport: Annotated[tuple[_Offset, _Offset, _Side, _Side], fixed_length(4)] | None = None
    """[x, y, width, height] from the top left; by default the whole image."""
    fit: Annotated[Literal["stretch", "contain"], ANY_CASE] = "stretch"
    """Where a given window's shape differs from the viewport's: fill the viewport, or keep the shape inside it."""
    pixel_aspect: Annotated[float, Field(strict=True, ge=0.001, le=1000)] = 1
    """A pixel's width over its height."""
    palette: Annotated[int, Field(ge=2, le=256), WHOLE] | None = None
    """Write an indexed PNG of at most this many colours."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.viewport:
            x, y, width, height = self.viewport
            if x + width > self.width or y + height > self.height:
                raise fault(f"The viewport must lie inside the {self.width} x {self.height} image.", "viewport")
        if self.palette and self.format not in (None, "png"):
            raise fault(f"A palette makes an indexed PNG, and the format is {self.format}.", "palette")
        return self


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
