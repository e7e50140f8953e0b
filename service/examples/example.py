"""An example, and the shorthand that examples are written in."""

from dataclasses import dataclass
from typing import Any

from renderer.reports.answer import Part

Document = dict[str, Any]


@dataclass(frozen=True)
class Example(Part):
    name: str
    """Fit for a URL or a file name."""
    title: str
    description: str
    """What to look for, in a sentence or two."""
    request: Document
    """For `/v1/render`, every `/v1/stages/*` and every `/v1/bsp/*`; or a lesson's question."""


def moved(x: float, y: float, z: float) -> Document:
    return {"type": "translate", "by": [x, y, z]}


def turned(axis: str, angle: float) -> Document:
    return {"type": "rotate", "axis": axis, "angle": angle}


def placed(name: str, mesh: str | Document, color: str, *transform: Document, **material: Any) -> Document:
    steps = {"transform": list(transform)} if transform else {}
    return {"name": name, "mesh": mesh, **steps, "material": {"color": color, **material}}
