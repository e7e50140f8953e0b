"""A section in a word: an axis and a place, as in "x", "y=12.5" or "-z=30%"."""

import re
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, Field

from renderer.scene.fields import LARGEST, fault

_FORM = re.compile(r"([+-]?)([xyz])(?:[=:]([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(%?))?")


class Section(NamedTuple):
    axis: int
    place: float
    is_percent: bool
    """Of the way across the scene's bounds."""
    side: int
    """The end of the axis that is removed, 1 or -1; or 0 for the camera's."""


def section_from(text: str) -> Section:
    found = _FORM.fullmatch(text.lower().replace(" ", ""))
    if not found or abs(float(found[3] or 0)) > LARGEST:
        raise fault('Give an axis and a place, such as "x" for the middle, "y=12.5" or "z=30%".')
    sign, axis, place, percent = found.groups()
    return Section("xyz".index(axis), float(place or 50), bool(percent or not place), int(f"{sign}1") if sign else 0)


def _checked(text: str) -> str:
    section_from(text)
    return text


SectionText = Annotated[str, Field(max_length=100, examples=["x=50%"]), AfterValidator(_checked)]
