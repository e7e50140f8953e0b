"""The same request gives the same bytes."""

import io
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from isal import isal_zlib
from PIL import Image

import renderer
from renderer.base import parallel
from renderer.base.machine import available_cores
from renderer.output import png
from tests.support.scenes import moved, painted, scene, village

pytestmark = pytest.mark.core


def busy_scene(samples):
    return scene(
        painted({"type": "sphere", "segments": 260}, "tomato"),
        painted({"type": "torus", "segments": 120}, "teal", moved(0.3, 0, 0.2)),
        {"vertices": [[-1, 0, 0], [1, 0.4, 0.6]], "lines": [[0, 1]], "points": [0]},
        camera={"orbit": {"distance": 1.4}},
        image={"width": 700, "height": 500, "samples": samples},
    )


@pytest.fixture
def threads():
    yield parallel.set_threads
    parallel.set_threads(available_cores())


@pytest.mark.parametrize("samples", [1, 4, 16])
def test_on_any_number_of_threads(threads, samples):
    results = set()
    for count in (1, 2, 5):
        threads(count)
        frame = renderer.render(busy_scene(samples))
        results.add((frame.encode(), *(frame[name].tobytes() for name in frame)))
    assert len(results) == 1


def test_a_large_png_on_one_thread_and_on_several(threads):
    request = village() | {"image": {"width": 1300, "height": 1001, "samples": 1}}
    files = set()
    for count in (1, 3):
        threads(count)
        files.add(renderer.render(request).encode())
    (file,) = files
    assert (np.asarray(Image.open(io.BytesIO(file))) == renderer.render(request).color[..., :3]).all()


def test_under_concurrent_requests(api):
    requests = [village(), busy_scene(4), busy_scene(1)]
    alone = [api.post("/v1/render", request).content for request in requests]
    with ThreadPoolExecutor(8) as clients:
        together = list(clients.map(lambda request: api.post("/v1/render", request).content, requests * 6))
    assert together == alone * 6


def test_wherever_the_compressor_lies_in_memory(monkeypatch):
    compressors, make = [], isal_zlib.compressobj

    def kept(*arguments, **options):
        compressors.append(make(*arguments, **options))
        return compressors[-1]

    monkeypatch.setattr(isal_zlib, "compressobj", kept)
    random = np.random.default_rng(0)
    for word in random.integers(0, 256, (40, 8), np.uint8):
        # Each stretch of the first word is next seen alone, so a match shows what the hash table held for it.
        data = np.concatenate([word, word[2:], word[1:], random.integers(0, 4, 400, np.uint8)])
        (stream,) = {png.deflated(data, is_last=True) for _ in range(200)}
        assert zlib.decompress(stream, -zlib.MAX_WBITS) == data.tobytes()
