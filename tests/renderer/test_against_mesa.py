"""Mesa's llvmpipe is a second independent implementation, and the benchmark's peer."""

import numpy as np
import pytest

from benchmarks.shapes import torus_knot

pytestmark = pytest.mark.core


@pytest.fixture(scope="module")
def frames():
    module = pytest.importorskip("benchmarks.frames", reason="needs moderngl, which `make bench` installs")
    try:
        module.mesa.context()
    except Exception as error:
        pytest.skip(f"needs Mesa with EGL: {error}")
    return module


@pytest.mark.parametrize("eye", [(3, 2, 9), (1, 0.5, 2.2)])
def test_a_lit_knot_matches(frames, eye):
    mesh, size = torus_knot(3000), (320, 240)
    ours = frames.OurScene(mesh, size, 1).draw(eye, (0, 0, 0)).astype(int)
    theirs = frames.mesa.MesaScene(mesh, size, 1).draw(eye, (0, 0, 0))
    assert (theirs[..., 0] < 255).mean() > 0.1
    assert (np.abs(ours - theirs).max(axis=2) > 10).mean() < 0.001
