"""What a figure is made of, in the sheet's pixels with y down. A `role` becomes the element's class in an SVG."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from renderer.base.arrays import Bytes, Floats
from renderer.figures.drawing.lettering import width_of
from renderer.figures.drawing.palette import INK

Align = Literal["start", "middle", "end"]
PIXELS_PER_UNIT = 2
"""Of a PNG, and of a picture within an SVG."""


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, x: float, y: float, width: float, height: float) -> "Box":
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def center(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def holds(self, x: float, y: float) -> bool:
        return bool(self.left <= x <= self.right and self.top <= y <= self.bottom)

    def inset(self, by: float) -> "Box":
        return Box(self.left + by, self.top + by, self.right - by, self.bottom - by)


class Pen(NamedTuple):
    color: str = INK
    width: float = 1.5
    dash: tuple[float, float] | None = None
    """The lengths of a dash and of a gap."""


class Lines(NamedTuple):
    segments: Floats
    """(N, 2, 2)."""
    pen: Pen
    role: str = ""


class Fill(NamedTuple):
    polygons: Sequence[Floats]
    """They do not overlap."""
    color: str
    role: str = ""


class Dots(NamedTuple):
    centers: Floats
    radius: float
    color: str
    role: str = ""


class Picture(NamedTuple):
    box: Box
    pixels: Bytes
    """(H, W, 4)."""


class Text(NamedTuple):
    x: float
    y: float
    """Of the middle of the line."""
    text: str
    size: float = 15
    color: str = INK
    align: Align = "middle"
    bold: bool = False
    role: str = ""

    @property
    def box(self) -> Box:
        width = width_of(self.text, self.size, self.bold)
        shift = {"start": width / 2, "middle": 0, "end": -width / 2}[self.align]
        return Box.around(self.x + shift, self.y, width, 1.15 * self.size)


class Plate(NamedTuple):
    """Text on a rounded rectangle."""

    box: Box
    radius: float
    fill: str
    border: str | None
    text: Text
    id: str = ""
    hint: str = ""
    """What a browser shows when the pointer rests on it."""


Mark = Lines | Fill | Dots | Picture | Text | Plate
