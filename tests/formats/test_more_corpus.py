"""Real files in the formats that have units, clouds or compression, against figures that other readers found.

`VIEWPIPE_MORE_CORPUS` names a folder with a `manifest.json`: a list of `{path, triangles?, points?, extent?, ...}`.
"""

import json
import os
import re
from pathlib import Path

import numpy as np
import pytest

from tests.formats.checks import read

FOLDER = os.environ.get("VIEWPIPE_MORE_CORPUS")
NO_CORPUS = pytest.param(None, marks=pytest.mark.skip(reason="VIEWPIPE_MORE_CORPUS names no folder of model files"))
ENTRIES = json.loads(Path(FOLDER, "manifest.json").read_text()) if FOLDER else [NO_CORPUS]
pytestmark = pytest.mark.process


def files_of(entry):
    top = Path(FOLDER, entry["path"].split("/")[0])
    return {each.relative_to(FOLDER).as_posix(): each.read_bytes() for each in [top, *top.rglob("*")] if each.is_file()}


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry and entry["path"])
def test_figures(entry):
    model = read(files_of(entry))
    mesh, notes = model.mesh, entry.get("figures_from", "") + entry.get("quirk", "")
    found = {
        "triangles": len(mesh.triangles),
        "points": len(mesh.points),
        "up": f"{model.up.upper()}_UP",
        "unit_m": model.unit,
    }
    assert {key: found[key] for key in found.keys() & entry} == {key: entry[key] for key in found.keys() & entry}
    if "extent" in entry:
        # The other readers leave lines out.
        extent = np.ptp(mesh.vertices[mesh.faces.items] if mesh.faces.rows else mesh.vertices, axis=0)
        extent = extent[[0, 2, 1]] if "z-up to y-up" in notes else extent * (model.unit if "metres" in notes else 1)
        np.testing.assert_allclose(extent, entry["extent"], rtol=5e-3 if "tolerance" in notes else 1e-5)
    bitmaps = {each.bitmap for surface in mesh.surfaces for each in surface.maps if each}
    textures = [[*each.texels.shape[1::-1], *each.texels.mean(axis=(0, 1))] for each in bitmaps if "textures" in entry]
    for width, height, mean in entry.get("textures", ()):
        assert pytest.approx([width, height, *mean], abs=0.06) in textures
    if colors := re.findall(r"#([0-9A-F]{6})", notes):
        assert {bytes(round(255 * part) for part in each.color[:3]).hex().upper() for each in mesh.surfaces} == {
            *colors
        }
    if "two plates" in notes:
        assert len(model.plates) == 2
    if count := re.search(r"([0-9,]+) points", notes):
        assert len(mesh.points) == int(count[1].replace(",", ""))
    if model.format not in ("gltf", "pts"):
        assert read(Path(FOLDER, entry["path"]).read_bytes()).format == model.format
