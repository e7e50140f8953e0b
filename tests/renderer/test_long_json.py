"""JSON that is read in pieces is read, or refused, as it would be whole."""

import json
import random

import orjson
import pytest

from renderer.scene import long_json

TEXTS = [
    r'{"a": [1, [2, {"b\"],": [3, "é,[\\", {}], "c": null}, []], 4], "é": {"x": [5, 6], "y": 7}, "z": 8}',
    '{"a": {"b": [1, 2], "c": 3}, "d": 0, "a": {"b": [4, 5], "b": [6, 7]}, "d": [8, 9]}',
    '[\n[[1, 2], [3, 4]],\n[{"a": 1, "b": 2}, {"a": 3, "b": 4}]\n] ',
]


def outcome(loads, text):
    try:
        return json.dumps(loads(text.encode()))
    except orjson.JSONDecodeError as error:
        return error.lineno, error.colno


@pytest.fixture(params=[1, 7, 20], autouse=True)
def small_pieces(request, monkeypatch):
    monkeypatch.setattr(long_json, "_VALUES_AT_ONCE", 0)
    monkeypatch.setattr(long_json, "PIECE", request.param)


@pytest.mark.parametrize("text", TEXTS)
def test_the_pieces_join_up(text):
    assert outcome(long_json.loads, text) == json.dumps(json.loads(text))


@pytest.mark.parametrize("text", TEXTS)
def test_a_damaged_text_is_refused_at_the_same_place(text):
    chance = random.Random(0)
    for _ in range(500):
        at = chance.randrange(len(text))
        damaged = text[:at] + chance.choice(["", *'[]{},:"\\0']) + text[at + chance.choice([0, 1, 2, 999]) :]
        assert outcome(long_json.loads, damaged) == outcome(orjson.loads, damaged), damaged


def test_the_limit_on_depth_holds_across_pieces():
    with pytest.raises(orjson.JSONDecodeError, match=r"depth|recursion"):
        long_json.loads(b"[0," * 1100 + b"0" + b"]" * 1100)
