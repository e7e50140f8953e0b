"""Reading the lines of an SVG."""

import io
from xml.etree import ElementTree

import numpy as np
import pytest

from tests.support.api import changed


def svg_of(api, request):
    return api.post("/v1/render", changed(request, image={"format": "svg"})).content


def paths_in(svg, *layers):
    """The elements that are lines, in these layers or in all."""
    groups = [group for group in ElementTree.fromstring(svg).findall("{*}g") if group.get("id") in layers or not layers]
    return [path for group in groups for path in group if path.get("fill") == "none"]


def points_of(path):
    return np.array([point.split() for point in path.get("d")[1:].split("L")], float)


def segments_in(svg, *layers):
    """(N, 2, 2)."""
    lines = map(points_of, paths_in(svg, *layers))
    return np.concatenate([np.empty((0, 2, 2)), *(np.stack([line[:-1], line[1:]], axis=1) for line in lines)])


def length_in(svg, *layers):
    return np.linalg.norm(np.diff(segments_in(svg, *layers), axis=1), axis=2).sum()


def read_by_vpype(svg):
    return pytest.importorskip("vpype").read_multilayer_svg(io.StringIO(svg.decode()), quantization=0.1)
