"""Lanes do in a kernel what numpy does in Python."""

import numpy as np
import pytest

from renderer.base.jit import kernel
from renderer.base.lanes import (
    at_least,
    at_most,
    bits,
    ceil,
    convert,
    gather,
    gather_from,
    gather_pair,
    load,
    lowest_bit,
    places_from,
    ramp,
    scatter_to,
    sqrt,
    store,
    store_first,
    where,
    whole_part,
)

pytestmark = pytest.mark.core


def exercise(numbers, floats, wholes):
    a, b = load(numbers, 0, 3), load(numbers, 1, 0)
    store(floats, 0, 0, (2.0 - a) * b / 4.0 + ramp(np.float64))
    store(floats, 1, 0, where((a < b) | (a >= 5.0), sqrt(abs(a)), ceil(b / 3.0)))
    store(floats, 2, 0, at_most(at_least(a, b), 4.0))
    store_first(wholes, 0, 2, convert(a, np.int32) << 2 | 1, 5)
    return bits(a > b), lowest_bit(bits(a > b)), lowest_bit(0)


def test_compiled_lanes_match_numpy():
    numbers = np.random.default_rng(0).integers(-9, 9, (2, 20)).astype(float)
    results = []
    for function in (exercise, kernel(exercise)):
        floats, wholes = np.zeros((3, 16)), np.zeros((1, 8), np.int32)
        results.append((function(numbers, floats, wholes), floats.tolist(), wholes.tolist()))
    assert results[0] == results[1]
    assert results[1][2][0] == [0, 0, *(4 * numbers[0, 3:8] + 1), 0]


def look_up(table, order, out):
    places = gather(order, places_from(3, 12))
    second, third = gather_pair(table, places, 1)
    scatter_to(out, places, 0, at_most(second, third))
    scatter_to(out, places, 1, convert(whole_part(gather_from(table, places, 0) / 4.0), np.float64))
    return where(gather_pair(table, 2, 0)[1] > 0.0, 1.5, at_least(gather(order, 1), 7)) + whole_part(-0.5)


def test_gathering_and_scattering_match_indexing():
    random = np.random.default_rng(0)
    table, order = random.integers(-9, 9, (20, 3)).astype(float), random.permutation(20).astype(np.int32)
    expected, used = np.zeros((20, 2)), order[3:12]
    expected[used] = np.c_[table[used, 1:].min(axis=1), table[used, 0] // 4]
    for function in (look_up, kernel(look_up)):
        out = np.zeros((20, 2))
        assert function(table, order, out) == (1.5 if table[2, 1] > 0 else max(order[1], 7)) - 1
        assert (out == expected).all()
