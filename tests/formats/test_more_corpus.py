"""Real files in the formats that have units, clouds or compression, against figures that other readers found.

`VIEWPIPE_MORE_CORPUS` names a folder with a `manifest.json`: a list of `{path, triangles?, points?, extent?, ...}`.
"""

import json
import os
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from tests.formats.checks import read

FOLDER = os.environ.get("VIEWPIPE_MORE_CORPUS")
NO_CORPUS = pytest.param(None, marks=pytest.mark.skip(reason="VIEWPIPE_MORE_CORPUS names no folder of model files"))
ENTRIES = json.loads(Path(FOLDER, "manifest.json").read_text()) if FOLDER else [NO_CORPUS]
FIGURES = {"triangles", "points", "extent", "up", "unit_m", "textures"}
pytestmark = pytest.mark.process


def files_of(entry):
    top = Path(FOLDER, entry["path"].split("/")[0])
    return {each.relative_to(FOLDER).as_posix(): each.read_bytes() for each in [top, *top.rglob("*")] if each.is_file()}


def hex_colors(mesh):
    return {bytes(round(255 * part) for part in each.color[:3]).hex().upper() for each in mesh.surfaces}


def solid_faces(path):
    """Counted from the XML of a Bambu project whose objects are each built once."""
    package = zipfile.ZipFile(path)
    models = [ElementTree.parse(package.open(name)) for name in package.namelist() if name.endswith(".model")]
    faces = {
        each.get("id"): len(each.findall(".//{*}triangle")) for tree in models for each in tree.findall(".//{*}object")
    }
    volumes = ElementTree.parse(package.open("Metadata/model_settings.config")).iter("part")
    return sum(faces[each.get("id")] for each in volumes if each.get("subtype") == "normal_part")


def has_the_size_of(model, other):
    sizes = [np.ptp(each.mesh.vertices, axis=0) * each.unit for each in (model, read(other.read_bytes()))]
    return np.allclose(*sizes, rtol=1e-5)


# By the words of a quirk: what must hold, given the model, what those words matched, and the file's path.
QUIRKS = {
    "#([0-9A-F]{6})": lambda model, colors, _: hex_colors(model.mesh) == set(colors),
    "two plates": lambda model, *_: len(model.plates) == 2,
    "painted faces": lambda model, *_: len(model.mesh.triangles) > model.mesh.face_count,
    "are not solids": lambda model, _, path: model.mesh.face_count == solid_faces(path),
    "([0-9,]+) points": lambda model, counts, _: f"{len(model.mesh.points):,}" == counts[0],
    "all white": lambda model, *_: (model.mesh.vertex_colors == 1).all(),
    "uncoloured": lambda model, *_: model.mesh.face_colors is None and model.mesh.surfaces[0].color is None,
    "property bool": lambda model, _, path: b"element vertex %d" % len(model.mesh.points) in path.read_bytes(),
    r"beside (\S+)": lambda model, names, path: has_the_size_of(model, path.with_name(names[0])),
}


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry and entry["path"])
def test_figures(entry):
    model = read(files_of(entry))
    mesh, notes = model.mesh, entry.get("figures_from", "")
    assert entry.keys() <= {*FIGURES, "path", "quirk", "figures_from", "licence", "source"}
    found = {
        "triangles": len(mesh.triangles),
        "points": len(mesh.points),
        "up": f"{model.up.upper()}_UP",
        "unit_m": model.unit,
    }
    assert {key: found[key] for key in found.keys() & entry} == {key: entry[key] for key in found.keys() & entry}
    if "extent" in entry:
        # pycollada's figures leave lines out.
        extent = np.ptp(mesh.vertices[mesh.faces.items] if mesh.faces.rows else mesh.vertices, axis=0)
        extent = extent[[0, 2, 1]] if "z-up to y-up" in notes else extent * (model.unit if "metres" in notes else 1)
        np.testing.assert_allclose(extent, entry["extent"], rtol=5e-3 if "tolerance" in notes else 1e-5)
    bitmaps = {each.bitmap for surface in mesh.surfaces for each in surface.maps if each}
    textures = [[*each.texels.shape[1::-1], *each.texels.mean(axis=(0, 1))] for each in bitmaps if "textures" in entry]
    for width, height, mean in entry.get("textures", ()):
        assert pytest.approx([width, height, *mean], abs=0.06) in textures
    checks = [(check, said) for words, check in QUIRKS.items() if (said := re.findall(words, entry.get("quirk", "")))]
    assert checks or entry.keys() & FIGURES, "Nothing is checked of this file."
    for check, said in checks:
        assert check(model, said, Path(FOLDER, entry["path"])), entry["quirk"]
    if model.format not in ("gltf", "pts"):
        assert read(Path(FOLDER, entry["path"]).read_bytes()).format == model.format
