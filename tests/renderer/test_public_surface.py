import numpy as np
import pytest

import renderer
from service import client
from tests.support.scenes import BOX, scene, village


def test_the_public_names():
    assert renderer.__all__ == ["Frame", "Limits", "RequestError", "load_model", "render"]
    assert client.__all__ == ["Client", "Encoded", "Fault", "RenderWarning", "ServiceError"]


def test_a_frame_holds_what_the_service_sends(api):
    frame, sent = renderer.render(village()), api.buffers(village())
    assert set(frame) == set(sent)
    for name, array in sent.items():
        np.testing.assert_array_equal(getattr(frame, name), array)
    assert frame.encode() == api.post("/v1/render", village()).content
    assert (frame.stats["drawn"], frame.warnings) == (8, [])


def test_errors_are_raised_by_render_itself():
    with pytest.raises(renderer.RequestError, match="/image: This needs 10,000 pixels"):
        renderer.render(scene(BOX), renderer.Limits(max_pixels=100))
