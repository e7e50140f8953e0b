"""The way from Python into a kernel and back."""

import os
import pickle
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from renderer.base.jit import inline, kernel, subkernel

pytestmark = pytest.mark.core


class Weighted(NamedTuple):
    values: np.ndarray
    weights: tuple


@kernel
def total(rows):
    result = 0.0
    for row in range(rows.shape[0]):
        result += rows[row, 0] * 10 + rows[row, 1]
    return result


def test_each_layout_and_type_of_array_is_read_rightly():
    table = np.arange(24.0).reshape(4, 6)
    frozen = np.frombuffer(table.tobytes()).reshape(4, 6)
    for rows in 2 * [table, table.T, table[::-2, 1::2], frozen, table.astype(np.int16), pickle.loads(table.dumps())]:
        assert total(rows) == rows[:, 0].sum() * 10 + rows[:, 1].sum()


def test_numbers_keep_their_values_both_ways():
    @kernel
    def echo(first, second):
        return first, (second, 7)

    for pair in [(-(2**63), 0.1), (True, np.uint64(2**64 - 1)), (np.int8(-3), np.float32(0.1)), (np.False_, 2)]:
        first, (second, _) = echo(*pair)
        assert [(each, type(each)) for each in (first, second)] == [
            (np.array(each).item(), type(np.array(each).item())) for each in pair
        ]
    with pytest.raises(OverflowError):
        echo(2**63, 0.1)


@inline
def scaled(value, by=2):
    return value * by


@subkernel
def weigh(weighted, place):
    return scaled(weighted.values[place], by=weighted.weights[0]) + scaled(len(weighted.weights))


def test_tuples_none_keywords_and_defaults():
    @kernel
    def fill(weighted, out, extra=None):
        out[0] = weigh(weighted, 1)
        if extra is not None:
            out[0] += total(extra)

    out, values = np.zeros(1), np.array([1.0, 5.0])
    assert fill(Weighted(values, (3, 0.5)), out) is None
    assert out[0] == 19
    fill(Weighted(values, (3, 0.5, 1)), out, extra=np.ones((1, 2)))
    assert out[0] == 32


def test_a_call_holds_on_to_nothing():
    rows, other = np.ones((1, 2)), np.ones((1, 2), np.int16)
    total(rows), total(other)
    before = [sys.getrefcount(each) for each in (rows, other, NotImplemented, rows.dtype)]
    for _ in range(100):
        total(rows), total(other)
    assert [sys.getrefcount(each) for each in (rows, other, NotImplemented, rows.dtype)] == before


def test_what_a_subkernel_raises_reaches_python():
    @subkernel
    def check(number):
        if number < 0:
            raise ValueError("Negative.")

    @kernel
    def checked(number):
        check(number)
        return number

    assert checked(1) == 1
    with pytest.raises(ValueError, match="Negative"):
        checked(-1)


def test_closures_differ_by_what_they_enclose():
    def adding(step):
        @subkernel
        def add(number):
            return number + step

        return kernel(lambda number: add(number))

    assert [adding(step)(1) for step in (1, 4, 16)] == [2, 5, 17]


def test_a_read_only_array_is_never_written():
    @kernel
    def clear(items):
        items[0] = 0

    clear(np.ones(1, np.uint8))
    with pytest.raises(Exception, match="readonly array"):
        clear(np.frombuffer(b"a", np.uint8))


def test_other_arguments_are_refused():
    with pytest.raises(TypeError, match="not a list"):
        total([[1, 2]])


CHECKED = """
import numpy as np, pytest
from renderer.base.jit import inline, kernel

@inline
def read(rows, row, column):
    return rows[row, column]

@kernel
def move(rows, source, target):
    rows[0, target] = read(rows, 1, source)

rows = np.arange(6).reshape(2, 3)
move(rows, -1, -3)
assert rows.tolist() == [[5, 1, 2], [3, 4, 5]]
for places in [(3, 0), (-4, 0), (0, 3), (0, -4)]:
    pytest.raises(IndexError, move, rows, *places)
"""


@pytest.mark.process
def test_bounds_are_checked_when_that_is_asked_for():
    subprocess.run([sys.executable, "-c", CHECKED], env=os.environ | {"NUMBA_BOUNDSCHECK": "1"}, check=True)
