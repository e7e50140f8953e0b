"""A sheet as SVG, with its text as text."""

import base64
import io
from xml.sax.saxutils import escape

from PIL import Image

from renderer.base import deadline
from renderer.base.arrays import Floats
from renderer.figures.drawing.lettering import BASELINE, FAMILY
from renderer.figures.drawing.marks import Box, Dots, Fill, Lines, Mark, Picture, Plate, Text
from renderer.figures.drawing.palette import PAPER
from renderer.figures.drawing.sheet import Sheet
from renderer.reports.names import printable


def as_svg(sheet: Sheet) -> str:
    width, height = sheet.width, sheet.height
    root = f'xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
    root += f' font-family="{FAMILY}" stroke-linecap="round" stroke-linejoin="round"'
    root += "".join(f' data-{name}="{value}"' for name, value in sheet.data.items())
    paper = f'<rect width="100%" height="100%" fill="{PAPER}"/>'
    return "\n".join([f"<svg {root}>", _title(sheet.title), paper, *map(_element, sheet.marks), "</svg>\n"])


def _element(mark: Mark) -> str:
    deadline.check()
    match mark:
        case Lines(segments, pen, role):
            dash = f' stroke-dasharray="{pen.dash[0]:g} {pen.dash[1]:g}"' if pen.dash else ""
            path = "".join(map(_path, segments))
            return (
                f'<path{_class(role)} d="{path}" fill="none" stroke="{pen.color}" stroke-width="{pen.width:g}"{dash}/>'
            )
        case Fill(polygons, color, role):
            # The stroke covers the seam between neighbours.
            path = "".join(_path(polygon) + "Z" for polygon in polygons)
            return f'<path{_class(role)} d="{path}" fill="{color}" stroke="{color}" stroke-width=".6"/>'
        case Dots(centers, radius, color, role):
            circles = "".join(f'<circle cx="{x:g}" cy="{y:g}" r="{radius:g}"/>' for x, y in centers.round(2).tolist())
            return f'<g{_class(role)} fill="{color}">{circles}</g>'
        case Picture(box, pixels):
            file = io.BytesIO()
            Image.fromarray(pixels).save(file, "png")
            return f'<image {_place(box)} href="data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"/>'
        case Plate(box, radius, fill, border, text, name, hint):
            group, stroke = f'<g id="{name}">' if name else "<g>", f' stroke="{border}"' if border else ""
            plate = f'<rect {_place(box)} rx="{radius:g}" fill="{fill}"{stroke}/>'
            return f"{group}{_title(hint)}{plate}{_text(text) if text.text else ''}</g>"
        case Text():
            return _text(mark)


def _title(text: str) -> str:
    return f"<title>{escape(printable(text))}</title>" if text else ""


def _text(text: Text) -> str:
    place = f'x="{text.x:.1f}" y="{text.y + BASELINE * text.size:.1f}" text-anchor="{text.align}"'
    look = f'font-size="{text.size:g}" fill="{text.color}"' + ' font-weight="bold"' * text.bold
    return f"<text{_class(text.role)} {place} {look}>{escape(printable(text.text))}</text>"


def _path(points: Floats) -> str:
    return "M" + "L".join(f"{x:g} {y:g}" for x, y in points.round(2).tolist())


def _place(box: Box) -> str:
    return f'x="{box.left:.1f}" y="{box.top:.1f}" width="{box.width:.1f}" height="{box.height:.1f}"'


def _class(role: str) -> str:
    return f' class="{role}"' if role else ""
