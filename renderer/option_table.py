"""The options that stand in for a request, or replace a few of its fields.

This is their one definition: Python's keywords, the commands' flags and the file route's parameters all come from it.
`options.py` says what each does. This module imports nothing heavy, so that `--help` is instant.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, TypedDict, Union, get_args, get_origin

from renderer.scene.choices import Buffer, Format, OrbitName, Style

if TYPE_CHECKING:
    from numpy.typing import NDArray

_Numbers = Union[Sequence[float], "NDArray[Any]"]


class Options(TypedDict, total=False):
    """None is the same as leaving an option out."""

    width: Annotated[int | None, "In pixels; 800 by default."]
    height: Annotated[int | None, "In pixels; 600 by default."]
    format: Annotated[Format | None, "Left out, the output's suffix or the Accept header decides, or else it is png."]
    view: Annotated[OrbitName | None, "A named place for the camera, in place of azimuth and elevation."]
    azimuth: Annotated[float | str | None, "In degrees, or with a unit (1rad); 35 by default."]
    elevation: Annotated[float | str | None, "In degrees, or with a unit; 25 by default."]
    up: Annotated[str | _Numbers | None, "An axis (z, -y) or a vector (0,0,1). By default z for STL and 3MF, else y."]
    projection: Annotated[Literal["perspective", "orthographic", "oblique"] | None, "Perspective by default."]
    background: Annotated[str | _Numbers | None, "A CSS colour, or transparent; white by default. Hex needs no #."]
    color: Annotated[str | _Numbers | None, "A CSS colour, in place of that of the model's materials."]
    style: Annotated[Style | None, "What is drawn of the faces; solid by default."]
    samples: Annotated[int | None, "Samples a pixel: 1, 4 (the default) or 16."]
    buffer: Annotated[Buffer | None, "What each pixel holds; its colour by default."]


class Option(NamedTuple):
    """An option as a URL or a command line has it: a whole number, one of some choices, or other text."""

    name: str
    description: str
    is_whole: bool
    choices: tuple[str, ...]


def _listed() -> Iterator[Option]:
    for name, annotation in Options.__annotations__.items():
        union, description = get_args(annotation)
        kind = get_args(union)[0]
        yield Option(name, description, kind is int, get_args(kind) if get_origin(kind) is Literal else ())


OPTIONS = tuple(_listed())
