"""A finished figure, which can be written in either format."""

import os
from pathlib import Path
from typing import Literal

import numpy as np

from renderer.base.errors import RequestError
from renderer.base.lazy import lazy
from renderer.figures.drawing.png import as_png, lost_in_png
from renderer.figures.drawing.sheet import Sheet
from renderer.figures.drawing.svg import as_svg
from renderer.files import save

MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


class Figure:
    """A labelled drawing of one stage. A notebook shows it."""

    def __init__(self, sheet: Sheet, warnings: list[str]) -> None:
        self._sheet, self.warnings = sheet, warnings

    @lazy
    def svg(self) -> str:
        """The text of its SVG file."""
        return as_svg(self._sheet)

    def warnings_in(self, format: Literal["svg", "png"] | str) -> list[str]:
        """Its `warnings`, and what a file of that format cannot show."""
        return self.warnings + (lost_in_png(self._sheet) if checked_format(format) == "png" else [])

    def encode(self, format: Literal["svg", "png"] | str = "svg") -> bytes:
        """The figure as a file's content."""
        if checked_format(format) == "svg":
            return self.svg.encode()
        with np.errstate(all="ignore"):
            return as_png(self._sheet)

    def save(self, file: str | os.PathLike[str]) -> None:
        """Write it in the format that the suffix names. After an error an old file is intact."""
        save(Path(file), self.encode(Path(file).suffix[1:]))

    def __str__(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<Figure {self._sheet.title!r}>"

    def _repr_svg_(self) -> str:
        return self.svg


def checked_format(given: str) -> str:
    if str(given).lower() not in MEDIA_TYPES:
        raise RequestError("", f"A figure is written as svg or png, not as {given!r}.")
    return given.lower()
