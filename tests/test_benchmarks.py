"""The benchmarks' verdict on noise."""

import pytest

from benchmarks.noise import verdict


def test_a_quiet_run_says_so():
    assert verdict(0.005, 0.02, [0.01, 0.03, 0.2]).endswith("spread of rounds 3% (at worst 20%): quiet.")


@pytest.mark.parametrize(("stolen", "busy", "spreads"), [(0.12, 0, []), (0, 0.5, []), (0, 0, [0.3, 0.2, 0])])
def test_each_kind_of_noise_forbids_publishing(stolen, busy, spreads):
    assert verdict(stolen, busy, spreads).endswith("TOO NOISY TO PUBLISH.")
