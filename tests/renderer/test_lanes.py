"""Lanes do in a kernel what numpy does in Python."""

import numba
import numpy as np

from renderer.base.lanes import (
    at_least,
    at_most,
    bits,
    ceil,
    convert,
    load,
    lowest_bit,
    ramp,
    sqrt,
    store,
    store_first,
    where,
)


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
    for function in (exercise, numba.njit(exercise)):
        floats, wholes = np.zeros((3, 16)), np.zeros((1, 8), np.int32)
        results.append((function(numbers, floats, wholes), floats.tolist(), wholes.tolist()))
    assert results[0] == results[1]
    assert results[1][2][0] == [0, 0, *(4 * numbers[0, 3:8] + 1), 0]
