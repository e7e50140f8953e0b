"""Colours that a figure sets against each other stay apart for the colour-blind, and in grey print."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from renderer.figures.drawing import palette
from tests.support.color_vision import VISIONS, contrast, difference, lab

AREAS = (*palette.AREAS, palette.ORANGE, palette.PAPER)
LINES = (*palette.AXES, palette.PURPLE, palette.INK)


def test_the_simulation_confuses_red_with_green_and_keeps_white():
    red, green = "#c86432", "#82822d"
    assert difference(red, green, "deuteranopia") < 10 < 40 < difference(red, green, "normal")
    for vision in VISIONS:
        assert lab("#ffffff", vision) == pytest.approx([100, 0, 0], abs=0.01)


@pytest.mark.parametrize("vision", VISIONS)
def test_any_two_areas_differ(vision):
    for pair in combinations(AREAS, 2):
        assert difference(*pair, vision) > (7 if vision == "grey" else 15), pair


@pytest.mark.parametrize("vision", [each for each in VISIONS if each != "grey"])
def test_any_two_lines_differ(vision):
    for pair in combinations(LINES, 2):
        assert difference(*pair, vision) > 10, pair


@pytest.mark.parametrize("vision", VISIONS)
def test_the_ramp_of_an_order_darkens_all_the_way(vision):
    lightness = [lab(palette.hex_of(color), vision)[0] for color in palette.ramp(np.linspace(0, 1, 10))]
    assert all(earlier > later + 3 for earlier, later in pairwise(lightness))


def test_text_is_legible_on_what_it_is_written_on():
    assert min(contrast(color, palette.PAPER) for color in (*LINES, palette.SLATE)) > 4.5
    assert min(contrast(palette.INK, color) for color in AREAS) > 4.5
