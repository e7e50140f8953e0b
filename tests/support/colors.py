"""sRGB by the standard's formulas, and small textures."""

import base64

import numpy as np

from tests.formats.samples import image


def encoded(light):
    """Linear light as sRGB from 0 to 255, not rounded."""
    light = np.clip(light, 0, 1)
    return 255 * np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def decoded(color):
    """sRGB bytes as linear light."""
    share = np.asarray(color) / 255
    return np.where(share <= 0.04045, share / 12.92, ((share + 0.055) / 1.055) ** 2.4)


def assert_light(pixels, light, within=1):
    """The pixels' colours are this light, to so many steps of a byte. One number for a pixel is a grey."""
    pixels, light = np.asarray(pixels)[..., :3], np.asarray(light, float)
    assert pixels.size
    expected = encoded(light[..., None] if light.shape == pixels.shape[:-1] else light)
    np.testing.assert_allclose(pixels, np.broadcast_to(expected, pixels.shape), rtol=0, atol=within)


def texture_uri(*rows):
    return "data:image/png;base64," + base64.b64encode(image(*rows)).decode()
