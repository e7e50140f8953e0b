"""A sheet as PNG. Its marks become polygons, which the pipeline paints in order; Pillow then sets the text."""

import io
import math
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby

import numpy as np
from PIL import Image, ImageDraw

from renderer.base import deadline
from renderer.base.arrays import Array, Floats, owners, starts_from
from renderer.figures.drawing.lettering import BASELINE, can_be_set, font
from renderer.figures.drawing.marks import PIXELS_PER_UNIT, Box, Dots, Fill, Lines, Mark, Picture, Plate, Text
from renderer.figures.drawing.page import Polygons, page_pipeline
from renderer.figures.drawing.palette import PAPER, rgb
from renderer.figures.drawing.sheet import Sheet
from renderer.reports.names import printable

_LONGEST_SIDE = 4096
_SMALLEST_TEXT = 3
_ANCHORS = {"start": "ls", "middle": "ms", "end": "rs"}


def as_png(sheet: Sheet) -> bytes:
    scale = _scale(sheet)
    size = max(round(sheet.width * scale), 1), max(round(sheet.height * scale), 1)
    sheet.limits.check("max_pixels", size[0] * size[1], "pixels in the figure", "")
    image, marks = Image.new("RGB", size, PAPER), sheet.marks
    for is_picture, group in groupby(marks, lambda mark: isinstance(mark, Picture)):
        for picture in group if is_picture else _painted(sheet, group, scale):
            assert isinstance(picture, Picture)
            layer = Image.fromarray(picture.pixels)
            layer = layer.resize((max(round(picture.box.width * scale), 1), max(round(picture.box.height * scale), 1)))
            image.paste(layer, (round(picture.box.left * scale), round(picture.box.top * scale)), layer)
    _set_text(image, _texts(sheet), scale)
    file = io.BytesIO()
    image.save(file, "png", compress_level=3)
    return file.getvalue()


def lost_in_png(sheet: Sheet) -> list[str]:
    """Warnings of the text that only an SVG can show."""
    texts, warnings = _texts(sheet), []
    letters = {letter for text in texts for letter in printable(text.text)}
    if lost := sorted(letter for letter in letters if not can_be_set(letter)):
        warnings.append(f"A PNG cannot show letters such as {' '.join(lost[:5])}. Ask for SVG, where names stay text.")
    if any(text.size * _scale(sheet) < _SMALLEST_TEXT for text in texts):
        warnings.append("Some text is too small for a PNG, and is left out. Ask for SVG, which can be magnified.")
    return warnings


def _scale(sheet: Sheet) -> float:
    return min(PIXELS_PER_UNIT, _LONGEST_SIDE / max(sheet.width, sheet.height))


def _texts(sheet: Sheet) -> list[Text]:
    marks = (mark.text if isinstance(mark, Plate) else mark for mark in sheet.marks)
    return [mark for mark in marks if isinstance(mark, Text) and mark.text]


def _painted(sheet: Sheet, marks: Iterable[Mark], scale: float) -> Iterator[Picture]:
    tables = [(table, rgb(color)) for mark in marks for table, color in _polygons(mark) if table.size]
    if tables:
        points = np.concatenate([table.reshape(-1, 2) for table, _ in tables])
        counts = [len(table) for table, _ in tables]
        starts = starts_from(np.repeat([table.shape[1] for table, _ in tables], counts))
        colors = np.repeat([color for _, color in tables], counts, axis=0)
        polygons = Polygons.in_order(np.column_stack([points, np.zeros(len(points))]), starts, colors)
        box = Box(0, 0, sheet.width, sheet.height)
        yield Picture(box, page_pipeline(polygons, box, sheet.limits, scale, 16, visibility="none").color)


def _polygons(mark: Mark) -> Iterator[tuple[Floats, str]]:
    """Tables of (polygons, corners, 2), each with its colour."""
    deadline.check()
    match mark:
        case Lines(segments, pen):
            yield _capsules(_dashes(segments, *pen.dash) if pen.dash else segments, pen.width / 2), pen.color
        case Fill(polygons, color):
            yield from ((np.array(list(same)), color) for _, same in groupby(polygons, len))
        case Dots(centers, radius, color):
            yield _capsules(np.stack([centers, centers + 1e-3], axis=1), radius), color
        case Plate(box, radius, fill, border):
            if border:
                yield _rounded(box.inset(-0.5), radius + 0.5), border
            yield _rounded(box.inset(0.5), max(radius - 0.5, 0.1)) if border else _rounded(box, radius), fill


def _dashes(segments: Floats, dash: float, gap: float) -> Floats:
    steps = segments[:, 1] - segments[:, 0]
    lengths = np.maximum(np.linalg.norm(steps, axis=1), 1e-9)
    starts = starts_from(np.ceil(lengths / (dash + gap)).astype(np.int32))
    own = owners(starts)
    begins = (np.arange(len(own)) - starts[own]) * (dash + gap)
    shares = np.minimum(np.add.outer(begins, (0, dash)) / lengths[own, None], 1)
    return np.asarray(segments[own, :1] + shares[..., None] * steps[own, None])


def _capsules(segments: Floats, radius: float) -> Floats:
    """The outlines of strokes with round ends."""
    ends = segments[..., 0] + 1j * segments[..., 1]
    heading = np.exp(1j * np.angle(ends[:, 1:] - ends[:, :1]))
    cap = radius * heading * np.exp(1j * np.linspace(-math.pi / 2, math.pi / 2, 3 + math.ceil(1.5 * radius)))
    return _as_points(np.hstack([ends[:, 1:] + cap, ends[:, :1] - cap]))


def _rounded(box: Box, radius: float) -> Floats:
    left, top, right, bottom = box.inset(radius - 1e-3)
    centers = np.array([right + 1j * bottom, left + 1j * bottom, left + 1j * top, right + 1j * top])
    turns = np.add.outer(np.arange(4), np.linspace(0, 1, 8)) * math.pi / 2
    return _as_points((centers[:, None] + radius * np.exp(1j * turns)).reshape(1, -1))


def _as_points(numbers: Array) -> Floats:
    return np.stack([numbers.real, numbers.imag], axis=-1)


def _set_text(image: Image.Image, texts: list[Text], scale: float) -> None:
    pen, fonts = ImageDraw.Draw(image), cache(font)
    for text in texts:
        deadline.check()
        if text.size * scale >= _SMALLEST_TEXT:
            place = text.x * scale, (text.y + BASELINE * text.size) * scale
            pen.text(place, printable(text.text), text.color, fonts(text.size * scale, text.bold), _ANCHORS[text.align])
