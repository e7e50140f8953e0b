"""Reading a figure's SVG back, as any program could."""

import re
from xml.etree import ElementTree

import numpy as np

from renderer.figures.drawing.lettering import font
from service.examples import EXAMPLES, questions

SCENE_ROUTES = [
    *(f"stages/{name}" for name in ("matrices", "world-space", "camera-space", "screen-space", "clipped", "culled")),
    *(f"stages/{name}" for name in ("draw-order", "warnock", "raster", "pixel?x=20&y=12")),
    *("stages/clipped?face=0", "stages/raster?face=0", "stages/world-space?face=0"),
    *("bsp/tree", "bsp/tree?panel=both", "bsp/tree?steps=true", "bsp/traversal"),
]
LESSONS = [
    (f"geometry/{route}", example)
    for routes, examples in (
        (["vectors"], questions.VECTORS),
        (["transform", "transform?steps=true"], questions.TRANSFORMS),
        (["relate"], questions.RELATIONS),
        (["clip", "clip?steps=true"], questions.CLIPPINGS),
        (["raster", "raster?steps=true"], questions.RASTERS),
    )
    for route in routes
    for example in examples
]
_FONTS = {bold: font(100, bold) for bold in (False, True)}


def example(name):
    return EXAMPLES[name].request


def with_format(route, file_format):
    return f"/v1/{route}{'&' if '?' in route else '?'}format={file_format}"


class Drawing:
    def __init__(self, api, route, request, response=None):
        self.text = (response or api.post(with_format(route, "svg"), request)).text
        self.root = ElementTree.fromstring(self.text)
        self.size = [float(self.root.get(name)) for name in ("width", "height")]

    def elements(self, tag, role=None):
        found = self.root.iter(f"{{http://www.w3.org/2000/svg}}{tag}")
        return [each for each in found if role in (None, each.get("class"))]

    def shapes(self, role):
        """Each segment or polygon of that class, as rows of x and y."""
        parts = [part for path in self.elements("path", role) for part in path.get("d").split("M")[1:]]
        return [np.array(re.findall(r"[^LZ ]+", part), float).reshape(-1, 2) for part in parts]

    def points(self, role):
        return np.vstack(self.shapes(role))

    def dots(self, role):
        return np.array(
            [(each.get("cx"), each.get("cy")) for group in self.elements("g", role) for each in group], float
        )

    def words(self, role=None):
        return [each.text for each in self.elements("text", role)]

    def boxes(self, role=None):
        """The left, top, right and bottom of each text, when it is set in Arial's widths."""
        boxes = []
        for each in self.elements("text", role):
            x, y, size = (float(each.get(name)) for name in ("x", "y", "font-size"))
            width = _FONTS[each.get("font-weight") == "bold"].getlength(each.text) * size / 100
            left = x - width * {"start": 0, "middle": 0.5, "end": 1}[each.get("text-anchor")]
            boxes.append((left, y - 0.75 * size, left + width, y + 0.2 * size))
        return np.reshape(boxes, (-1, 4))

    def places(self, role):
        """The middle of each text of that class, by its words."""
        boxes = self.boxes(role)
        return dict(zip(self.words(role), (boxes[:, :2] + boxes[:, 2:]) / 2, strict=True))

    def overlaps(self):
        boxes, words = self.boxes(), self.words()
        meet = (boxes[:, None, :2] < boxes[:, 2:]).all(axis=2)
        return [(words[a], words[b]) for a, b in np.argwhere(np.triu(meet & meet.T, 1))]

    def overflows(self):
        inside = ((self.boxes()[:, :2] >= 0) & (self.boxes()[:, 2:] <= self.size)).all(axis=1)
        return [word for word, is_inside in zip(self.words(), inside, strict=True) if not is_inside]
