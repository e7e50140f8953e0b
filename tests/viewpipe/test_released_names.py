"""What release 0.1.0 made public."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import renderer
import viewpipe
from service import client
from tests.support.scenes import BOX, scene, village


def test_the_public_names():
    assert renderer.__all__ == ["Frame", "Limits", "RequestError", "load_model", "render"]
    assert client.__all__ == ["Client", "Encoded", "Fault", "RenderWarning", "ServiceError"]


def test_they_are_the_packages_own_classes():
    assert all(getattr(client, name) is getattr(viewpipe, name) for name in client.__all__)
    assert all(getattr(renderer, name) is getattr(viewpipe, name) for name in ("Frame", "Limits", "RequestError"))


@pytest.mark.process
@pytest.mark.usefixtures("folder")
def test_a_program_written_against_them_still_runs(open_url):
    command = [sys.executable, Path(__file__).with_name("released_program.py"), open_url]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.stdout == "All is as it was.\n", result.stderr


def test_a_frame_holds_what_the_service_sends(api):
    frame, sent = renderer.render(village()), api.buffers(village())
    assert set(frame) == set(sent)
    for name, array in sent.items():
        np.testing.assert_array_equal(getattr(frame, name), array)
    assert frame.encode() == api.post("/v1/render", village()).content
    assert (frame.stats["drawn"], frame.warnings) == (8, [])


@pytest.mark.parametrize("drawn", [village(), scene({"mesh": {"type": "torus"}}, {"mesh": {"type": "plane"}})])
def test_a_frame_can_be_pickled_as_a_pool_of_processes_needs(drawn):
    frame = renderer.render(drawn)
    copy = pickle.loads(pickle.dumps(frame))
    for name, array in frame.items():
        np.testing.assert_array_equal(copy[name], array)
    assert (copy.encode(), copy.stats) == (frame.encode(), frame.stats)


def test_errors_are_raised_by_render_itself():
    with pytest.raises(renderer.RequestError, match="/image: This needs 10,000 pixels"):
        renderer.render(scene(BOX), renderer.Limits(max_pixels=100))
