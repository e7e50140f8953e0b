"""The figures' colours, in Okabe and Ito's hues. In grey, only a dash or a label tells two lines apart."""

import numpy as np
from numpy.typing import ArrayLike

from renderer.base.arrays import Floats

PAPER, INK, SLATE, GREY, RULE, WASH = "#ffffff", "#1f2933", "#52606d", "#9aa5b1", "#dde2e7", "#f3f5f7"
BLUE, VERMILION, GREEN, PURPLE = "#0072b2", "#c74f00", "#00805d", "#a8487e"
# For areas, which must carry dark text. Each is a step darker than the one before, for grey print.
SAND, MINT, SKY, ORANGE, PINK = "#ffe3b0", "#a6dcbf", "#7fc0ea", "#e39400", "#c877a5"
PALE_BLUE = "#e9f3fa"
AXES = (VERMILION, GREEN, BLUE)
AREAS = (SKY, SAND, MINT, PINK)
RAMP = ("#f3f7c4", "#a5d9b6", "#4aaec2", "#2a68ad")


def rgb(color: str) -> Floats:
    return np.array([channel / 255 for channel in bytes.fromhex(color[1:])])


def hex_of(color: ArrayLike) -> str:
    return "#" + bytes((np.clip(np.asarray(color), 0, 1) * 255 + 0.5).astype(np.uint8)).hex()


def ramp(shares: Floats) -> Floats:
    """(N, 3), from pale at 0 to dark at 1."""
    stops = np.linspace(0, 1, len(RAMP))
    return np.column_stack([np.interp(shares, stops, channel) for channel in np.transpose([*map(rgb, RAMP)])])


def lightened(colors: Floats) -> Floats:
    """A scene's (N, 3) colours, mixed with enough white for dark lines and text to show on them."""
    luma = colors @ (0.3, 0.59, 0.11)
    share = np.maximum(0.15, 1 - 0.3 / np.maximum(1 - luma, 1e-9))[:, None]
    mixed: Floats = np.minimum(colors + share * (1 - colors), 0.96)
    return mixed
