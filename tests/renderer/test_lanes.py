"""Lanes do in a kernel what numpy does in Python."""

import numpy as np
import pytest

from renderer.base import lanes as ln
from renderer.base.jit import kernel
from renderer.base.lanes import LANES
from renderer.base.routines import call, routine

pytestmark = pytest.mark.core


def exercise(numbers, floats, wholes):
    a, b = ln.load(numbers, 0, 3), ln.load_flat(numbers[1], 0)
    ln.store(floats, 0, 0, (2.0 - a) * b / 4.0 + ln.ramp(np.float64))
    ln.store(floats, 1, 0, ln.where((a < b) | ~(a < 5.0), ln.sqrt(abs(a)), ln.ceil(b / 3.0)))
    ln.store_flat(floats[2], 0, ln.permute(ln.at_most(ln.at_least(a, b), 4.0), ln.ramp(np.int32) ^ 5))
    ln.store_where(wholes, 2, a > b, ln.convert(a, np.int32) << 2 | 1)
    extremes = ln.least_lane(a), ln.greatest_lane(ln.convert(b, np.int32))
    return ln.bits(a > b), ln.count_bits(ln.bits(a > b)), ln.lowest_bit(ln.bits(a > b)), ln.lowest_bit(0), extremes


def test_compiled_lanes_match_numpy():
    numbers = np.random.default_rng(0).integers(-9, 9, (2, 20)).astype(float)
    results = []
    for function in (exercise, kernel(exercise)):
        floats, wholes = np.zeros((3, LANES)), np.full(12, 7, np.int32)
        results.append((function(numbers, floats, wholes), floats.tolist(), wholes.tolist()))
    assert results[0] == results[1]
    a, b = numbers[0, 3:11], numbers[1, :8]
    assert results[1][2] == [7, 7, *np.where(a > b, 4 * a + 1, 7), 7, 7]


def look_up(table, order, out):
    places = ln.gather(order, ln.places_from(3, 9))
    second, third = ln.gather_pair(table, places, 1)
    ln.scatter_to(out, places, 0, ln.at_most(second, third))
    ln.scatter_to(out, places, 1, ln.convert(ln.whole_part(ln.gather_from(table, places, 0) / 4.0), np.float64))
    return ln.where(ln.gather_pair(table, 2, 0)[1] > 0.0, 1.5, ln.at_least(ln.gather(order, 1), 7)) + ln.whole_part(
        -0.5
    )


def test_gathering_and_scattering_match_indexing():
    random = np.random.default_rng(0)
    table, order = random.integers(-9, 9, (20, 3)).astype(float), random.permutation(20).astype(np.int32)
    expected, used = np.zeros((20, 2)), order[3:9]
    expected[used] = np.c_[table[used, 1:].min(axis=1), table[used, 0] // 4]
    for function in (look_up, kernel(look_up)):
        out = np.zeros((20, 2))
        assert function(table, order, out) == (1.5 if table[2, 1] > 0 else max(order[1], 7)) - 1
        assert (out == expected).all()


def transpose(triples, sixes, order, out):
    x, y, z = ln.gather_triple(triples, ln.load_places(order, 1))
    ln.store_quads(out, 9, 1, 0, (z, y, x, x))
    ln.store_quads(out, 9, 1, 5, ln.gather_quad(sixes, 6, ln.load_places(order, 1), 2))


def test_whole_rows_are_gathered_and_stored():
    random = np.random.default_rng(0)
    triples, sixes = random.random((9, 3), np.float32), random.random((9, 6), np.float32)
    order, expected = random.permutation(9).astype(np.int32), np.zeros((10, 9), np.float32)
    expected[1:9, :4], expected[1:9, 5:] = triples[order[1:]][:, [2, 1, 0, 0]], sixes[order[1:], 2:]
    for function in (transpose, kernel(transpose)):
        out = np.zeros((10, 9), np.float32)
        function(triples, sixes, order, out)
        assert (out == expected).all()


@kernel
def pack_and_unpack(chosen, out):
    packed = ln.permute(ln.ramp(np.int32) * 10, ln.packing(chosen))
    ln.store(out, 0, 0, packed)
    ln.store(out, 1, 0, ln.where(ln.flags(chosen), ln.permute(packed, ln.unpacking(chosen)), -1))


def test_packing_moves_chosen_lanes_to_the_front_and_back_again():
    out = np.empty((2, LANES), np.int32)
    for chosen in range(1 << LANES):
        pack_and_unpack(chosen, out)
        lanes = [lane for lane in range(LANES) if chosen >> lane & 1]
        assert out[0, : len(lanes)].tolist() == [10 * lane for lane in lanes]
        assert out[1].tolist() == [10 * lane if lane in lanes else -1 for lane in range(LANES)]


TALLY = np.dtype([("total", np.int64)])


@routine(TALLY)
def add_sum(tally, numbers, factor):
    for number in numbers:
        tally.total += number * factor


@routine(TALLY)
def run_all(tally, first, others):
    call(first, tally)
    for step in others:
        call(step, tally)
    return -tally.total


@kernel
def run(step, tallies):
    return call(step, tallies[0])


def test_routines_keep_their_arguments_and_call_one_another():
    closure = run_all(add_sum(np.arange(4), 1), [add_sum(np.arange(3), 10), add_sum(np.arange(2), 100)])
    assert run(closure.address, np.zeros(1, TALLY)) == -136
