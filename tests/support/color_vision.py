"""Colours as people with each kind of colour blindness see them, and as grey print shows them."""

import numpy as np
from PIL import ImageColor

_LUMINANCE = [0.2126, 0.7152, 0.0722]
# On linear RGB. The three dichromacies are those of Machado, Oliveira and Fernandes (2009), at full severity.
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    "deuteranopia": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.01182, 0.04294, 0.968881]],
    "tritanopia": [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.3039]],
    "grey": [_LUMINANCE] * 3,
}
_XYZ = np.array([[0.4124, 0.3576, 0.1805], _LUMINANCE, [0.0193, 0.1192, 0.9505]])


def seen(color, vision):
    """In linear RGB."""
    srgb = np.array(ImageColor.getrgb(color)) / 255
    linear = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
    return np.clip(np.array(VISIONS[vision]) @ linear, 0, 1)


def lab(color, vision):
    xyz = _XYZ @ seen(color, vision) / _XYZ.sum(axis=1)
    x, y, z = np.where(xyz > (6 / 29) ** 3, np.cbrt(xyz), xyz / (3 * (6 / 29) ** 2) + 4 / 29)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def difference(first, second, vision):
    """The distance in CIELAB. About 2 can just be seen, and 10 is plain."""
    return float(np.linalg.norm(lab(first, vision) - lab(second, vision)))


def contrast(first, second):
    """WCAG's ratio, of which text needs 4.5."""
    darker, lighter = sorted(seen(color, "normal") @ _LUMINANCE + 0.05 for color in (first, second))
    return float(lighter / darker)
