"""The options that stand in for a request, or replace a few of its fields.

This is their one definition: Python's keywords, the commands' flags and the file route's parameters all come from it.
An option that sets one field names it after its description; `options.py` says what the others do, and
`file_defaults.py` what a model file gets unasked. This module imports nothing heavy, so that `--help` is instant.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, TypedDict, Union, get_args, get_origin

from renderer.scene.choices import Buffer, Format, HiddenEdges, OrbitName, Shading, Sheet, Style, Visibility

if TYPE_CHECKING:
    from numpy.typing import NDArray

_Numbers = Union[Sequence[float], "NDArray[Any]"]


class DrawOptions(TypedDict, total=False):
    """Those that a prepared scene takes for each frame."""

    width: Annotated[int | None, "In pixels; 800 by default.", "image.width"]
    height: Annotated[int | None, "In pixels; 600 by default.", "image.height"]
    size: Annotated[int | None, "The side of a square picture, in place of width and height."]
    format: Annotated[Literal[Format, "gif", "apng"] | None, "By default what the suffix or Accept says, else png."]
    quality: Annotated[int | None, "From 1 to 100, of a JPEG (92 by default) or a lossy WebP.", "image.quality"]
    view: Annotated[OrbitName | None, "A named place for the camera, in place of azimuth and elevation."]
    azimuth: Annotated[float | str | None, "In degrees, or with a unit (1rad); 35 by default."]
    elevation: Annotated[float | str | None, "In degrees, or with a unit; 25 by default."]
    up: Annotated[str | _Numbers | None, "An axis (z, -y) or a vector (0,0,1). By default the file's own."]
    plate: Annotated[int | None, "Which plate of a slicer's project is drawn, from 1; the first by default."]
    projection: Annotated[Literal["perspective", "orthographic", "oblique"] | None, "Perspective by default."]
    fov: Annotated[float | str | None, "The vertical field of view in degrees; 40 by default."]
    margin: Annotated[float | None, "The free share at each side; 0.05 by default.", "camera.margin"]
    background: Annotated[str | _Numbers | None, "A CSS colour, or transparent; white by default. Hex needs no #."]
    color: Annotated[str | _Numbers | None, "A CSS colour, in place of that of the model's materials."]
    style: Annotated[Style | None, "What is drawn of the faces; solid by default.", "pipeline.style"]
    shading: Annotated[Shading | None, "Where light is computed; phong, at each pixel, by default.", "pipeline.shading"]
    visibility: Annotated[Visibility | None, "The hidden-surface algorithm; zbuffer by default.", "pipeline.visibility"]
    edge_angle: Annotated[
        float | str | None, "Only sharper edges; auto finds true ones; 0 is all.", "pipeline.edge_angle"
    ]
    line_width: Annotated[float | None, "In pixels; 1 by default.", "pipeline.line_width"]
    point_size: Annotated[float | str | None, "In pixels, or auto, which closes a cloud's gaps.", "pipeline.point_size"]
    shade_points: Annotated[bool | None, "On by default for a colourless or white cloud.", "pipeline.shade_points"]
    silhouette_width: Annotated[float | None, "In an SVG, for silhouettes and cuts.", "pipeline.silhouette_width"]
    hidden_edges: Annotated[HiddenEdges | None, "How edges behind faces are drawn.", "pipeline.hidden_edges"]
    section: Annotated[str | None, "Cut across an axis at a place: x (the middle), y=12.5, z=30%.", "pipeline.section"]
    caps: Annotated[bool | None, "Close the section with a face, as is the default.", "pipeline.caps"]
    cap_color: Annotated[str | _Numbers | None, "A CSS colour for that face; by default the model's."]
    millimeters_per_unit: Annotated[float | None, "Make an SVG true to this scale.", "image.millimeters_per_unit"]
    sheet: Annotated[Sheet | None, "Front, top, side and isometric views, in this layout.", "image.sheet"]
    double_sided: Annotated[bool | None, "Draw the backs of faces too.", "material.double_sided"]
    ambient_occlusion: Annotated[bool | None, "Shade creases; on for a model file.", "pipeline.ambient_occlusion"]
    ground_shadow: Annotated[bool | None, "A soft shadow under the model; off by default.", "scene.ground_shadow"]
    samples: Annotated[int | None, "Samples a pixel: 1, 4 (the default) or 16.", "image.samples"]
    buffer: Annotated[Buffer | None, "What each pixel holds; its colour by default.", "image.buffer"]
    depth_unit: Annotated[float | None, "The depth of one count in a png16; 0.001 by default.", "image.depth_unit"]


class StillOptions(DrawOptions, total=False):
    """Those of one picture."""

    camera: Annotated[str | int | None, "One of a glTF file's own cameras, by name or by number from 0."]
    time: Annotated[float | None, "Pose a glTF file as it is so many seconds into its animation."]
    animation: Annotated[str | int | None, "The animation for time, by name or by number from 0; the first by default."]


class Options(StillOptions, total=False):
    """None is the same as leaving an option out."""

    turntable: Annotated[int | None, "Make an animation of one turn, in so many frames."]


class Option(NamedTuple):
    """An option as a URL or a command line has it: a switch, a number, one of some choices, or other text."""

    name: str
    description: str
    kind: type
    """bool, int, float or str."""
    choices: tuple[str, ...]
    field: str | None
    """What it sets, as "section.name". The section is "scene", "pipeline", "image", "camera" or "material"."""


def _listed() -> Iterator[Option]:
    for name, annotation in Options.__annotations__.items():
        union, description, *fields = get_args(annotation)
        first, *others = get_args(union)
        kind = first if first in (bool, int, float) and str not in others else str
        choices = get_args(first) if get_origin(first) is Literal else ()
        yield Option(name, description, kind, choices, fields[0] if fields else None)


OPTIONS = tuple(_listed())
