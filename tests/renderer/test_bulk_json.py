"""The fast reader of long lists agrees with the standard library, bit for bit."""

import json
from itertools import pairwise

import numpy as np
import orjson
import pytest
from hypothesis import given
from hypothesis import strategies as st

from renderer.scene.bulk_json import NumberRows, loads

PADDING = "[0]," * 600


def document(rows):
    return f'{{"scene": {{"objects": [{{"children": [{{"mesh": {{"vertices": [{PADDING}{rows}]}}}}]}}]}}}}'.encode()


def vertices(read):
    found = read["scene"]["objects"][0]["children"][0]["mesh"]["vertices"]
    return [found.numbers[a:b].tolist() for a, b in pairwise(found.starts)] if isinstance(found, NumberRows) else found


def test_numbers_are_the_nearest_floats():
    random = np.random.default_rng(0)
    texts = [repr(float(each)) for each in random.normal(size=30_000) * 10.0 ** random.integers(-25, 25, 30_000)]
    texts += [
        f"{digits}e-{power}"
        for digits, power in zip(random.integers(2**53, 10**18, 30_000), random.integers(0, 23, 30_000), strict=True)
    ]
    texts += [
        "9007199254740993",
        "4503599627370496.5",
        "0.1",
        "-0.0",
        "1E+2",
        "1e-400",
        "1" + "0" * 40,
        "0." + "0" * 30 + "7",
    ]
    read = loads(document(f"[{' , '.join(texts)}]"))
    assert isinstance(read["scene"]["objects"][0]["children"][0]["mesh"]["vertices"], NumberRows)
    assert vertices(read)[-1] == [float(text) for text in texts]


@given(st.lists(st.sampled_from([*"[],,01-.e+ \n", "[1,2]", "null", '"a"', "\x0b"]), max_size=7).map("".join))
@pytest.mark.parametrize("shape", ["{}", "[{}]", "[1{}]"])
def test_odd_text_is_read_or_refused_as_orjson_would(shape, middle):
    text = document(shape.format(middle))
    try:
        expected = vertices(orjson.loads(text))
    except orjson.JSONDecodeError as error:
        expected = error.pos
    try:
        assert vertices(loads(text)) == expected
    except orjson.JSONDecodeError as error:
        assert error.pos == expected  # noqa: PT017


def test_a_long_list_outside_a_mesh_stays_a_list():
    question = {"normals": [[0, 0, 1]] * 500}
    assert loads(json.dumps(question).encode()) == question


def test_an_error_in_a_long_list_has_its_pointer(api):
    mesh = {"vertices": [[0, 0, 0]] * 500, "faces": [[0, 1, 2]] * 400 + [[0, 1.5, 2]]}
    assert api.refusal({"scene": {"meshes": {"m": mesh}, "objects": []}})[0] == "/scene/meshes/m/faces/400/1"
