"""The scene's surfaces as tables. A finish is all of a surface but its colour."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from renderer.base.arrays import Ints, Records, Singles
from renderer.base.color import linear_from_srgb
from renderer.scene.surface import Surface

FINISH = np.dtype(
    [("is_lit", np.bool_), ("metallic", np.float32), ("roughness", np.float32), ("emissive", np.float32, 3)],
    align=True,
)
UNLIT = 0


class Materials(NamedTuple):
    colors: Singles
    """(surfaces, 4), linear."""
    finish_of: Ints
    finishes: Records
    """The first is UNLIT. Surfaces that share a finish are shaded together."""


def materials_for(surfaces: Sequence[Surface], *, lit: bool) -> Materials:
    numbers = {(False, 0.0, 1.0, (0.0, 0.0, 0.0), 0.0): UNLIT}
    finish_of = [
        numbers.setdefault(
            (True, each.metallic, each.roughness, each.emissive[:3], each.emissive_strength), len(numbers)
        )
        if lit and not each.unlit
        else UNLIT
        for each in surfaces
    ]
    finishes = [(*plain, linear_from_srgb(emissive) * strength) for *plain, emissive, strength in numbers]
    colors = linear_from_srgb(np.array([each.color for each in surfaces]).reshape(-1, 4))
    return Materials(colors.astype(np.float32), np.array(finish_of, np.int32), np.array(finishes, FINISH))
