"""Files that real exporters wrote, against figures that other readers found in them.

`VIEWPIPE_CORPUS` names a folder of them with a `manifest.json`: a list of `{path, triangles, bounds, area?}`.
"""

import json
import os
from pathlib import Path

import numpy as np
import pytest

from tests.formats.checks import area, read

FOLDER = os.environ.get("VIEWPIPE_CORPUS")
NO_CORPUS = pytest.param(None, marks=pytest.mark.skip(reason="VIEWPIPE_CORPUS names no folder of model files"))
ENTRIES = json.loads(Path(FOLDER, "manifest.json").read_text()) if FOLDER else [NO_CORPUS]


def files_of(entry):
    """A model in a folder of its own comes with all that is in it."""
    path = Path(FOLDER, entry["path"])
    paths = path.parent.rglob("*") if "/" in entry["path"] else [path]
    return {each.relative_to(path.parent).as_posix(): each.read_bytes() for each in paths if each.is_file()}


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry and entry["path"])
def test_triangles_bounds_and_area(entry):
    model = read(files_of(entry))
    mesh = model.mesh
    assert len(mesh.triangles) == entry["triangles"]
    bounds = np.array(entry["bounds"])
    found = np.array([mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)])
    if "EXT_mesh_gpu_instancing" in entry.get("quirk", ""):
        # The other readers ignore instances, so their bounds need only lie within these.
        found = found.clip(*bounds)
    np.testing.assert_allclose(found, bounds, rtol=0, atol=1e-5 * np.abs(bounds).max())
    if "area" in entry:
        assert area(mesh) == pytest.approx(entry["area"], rel=1e-5)
    for name in entry.get("missing_side_files", ()):
        assert any(name in warning for warning in model.warnings)


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry and entry["path"])
def test_content_alone_tells_the_format(entry):
    path = Path(FOLDER, entry["path"])
    if path.suffix != ".gltf":  # Those cannot do without their side files.
        assert len(read(path.read_bytes()).mesh.triangles) == entry["triangles"]
