"""Measuring and wording text. Arimo has the widths of Arial and Helvetica, which most readers of an SVG will use."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

import fontpkg_arimo
from PIL import ImageFont

FAMILY = "Arial, Helvetica, Arimo, 'Liberation Sans', sans-serif"
BASELINE = 0.35
"""How far it lies under the middle of a line, beside the font's size."""
_MEASURED_AT = 200
_OPERATORS = "+=<>\N{MINUS SIGN}\N{MULTIPLICATION SIGN}"
_FIRST_WIDE_LETTER, _NO_LETTER = "\u2e80", "\uffff"


def font(size: float, bold: bool) -> ImageFont.FreeTypeFont:
    # The other layout engine needs a system library.
    path = fontpkg_arimo.ROOT / "files" / "Arimo[wght].ttf"
    face = ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)
    face.set_variation_by_axes([700 if bold else 400])
    return face


def width_of(text: str, size: float, bold: bool = False) -> float:
    """The room that it needs: enough for DejaVu Sans too, which is wider, and stands in where there is no Arial."""
    return size * sum(_advance(letter, bold) for letter in text)


@lru_cache(maxsize=4096)
def _advance(letter: str, bold: bool) -> float:
    if letter >= _FIRST_WIDE_LETTER:
        return 1
    own = _measuring_font(bold).getlength(letter) / _MEASURED_AT
    return own * (1.44 if letter in _OPERATORS else 1.25 if bold else 1.15)


@cache
def _measuring_font(bold: bool) -> ImageFont.FreeTypeFont:
    return font(_MEASURED_AT, bold)


@lru_cache(maxsize=4096)
def can_be_set(letter: str) -> bool:
    """Whether the font has it, and it is written from left to right."""
    if letter.isascii():
        return True
    shape, missing = (bytes(_measuring_font(False).getmask(each)) for each in (letter, _NO_LETTER))
    return shape != missing and unicodedata.bidirectional(letter) not in ("R", "AL")


def wrapped(text: str, size: float, room: float) -> list[str]:
    """Broken between sentences where it is too long, and at each line end that it has."""
    lines = []
    for paragraph in text.split("\n"):
        lines.append("")
        for sentence in re.split(r"(?<=[.;]) ", paragraph):
            if lines[-1] and width_of(f"{lines[-1]} {sentence}", size) > room:
                lines.append("")
            lines[-1] = f"{lines[-1]} {sentence}".strip()
    return lines


def number(value: float, digits: int | None = None) -> str:
    """To so many significant digits. By default to four decimals, as in the playground, unless that leaves too few."""
    if digits is None and 0.01 <= abs(value) < 1e6:
        text = f"{value:.4f}".rstrip("0").rstrip(".")
    else:
        text = f"{value + 0.0:.{digits or 4}g}"
    return text.replace("-", "\N{MINUS SIGN}")


def numbers(values: Iterable[float], digits: int | None = None) -> list[str]:
    """What is only rounding, beside the largest, is written as 0."""
    values = list(values)
    noise = 1e-12 * max(map(abs, values), default=0)
    return [number(0 if abs(value) < noise else value, digits) for value in values]


def coordinates(point: Iterable[float]) -> str:
    return f"({', '.join(numbers(point))})"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
