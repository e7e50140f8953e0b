"""Glass, as KHR_materials_transmission has it: the light that a surface would scatter passes straight through."""

import numpy as np

from renderer.base.arrays import Record, Records
from renderer.base.lanes import LANES, convert, load
from renderer.base.routines import Step, call, routine
from renderer.geometry.vectors import dot, scaled
from renderer.raster.figures import NOTHING
from renderer.shading.batch import BATCH, COLOR, FILTER, METALLIC, NORMAL, ROUGHNESS, TEXEL, load_triple, store_triple
from renderer.shading.light import studio
from renderer.shading.light.lights import Lighting
from renderer.shading.light.reflectance import coat_reflectance, toward_viewer
from renderer.shading.surfaces.materials import TRANSMISSION_MAP
from renderer.shading.triples import single, unit


@routine(BATCH)
def let_through(batch: Record, materials: Records, look_up: Step, lighting: Lighting, position_row: int) -> None:
    """Before lighting: move the transmitted share of COLOR to FILTER, less what the surface mirrors."""
    material, values = materials[batch.material], batch.values
    has_map = material.maps[TRANSMISSION_MAP] != NOTHING
    if has_map:
        batch.map = material.maps[TRANSMISSION_MAP]
        batch.footprint[0], batch.footprint[1], batch.footprint[2] = 0.0, 0.0, 1.0
        call(look_up, batch)
    for at in range(0, batch.size, LANES):
        if not material.transmission:
            store_triple(values, FILTER, at, single((0.0, 0.0, 0.0)))
            continue
        metallic, roughness = convert(material.metallic, np.float32), convert(material.roughness, np.float32)
        if material.has_maps:
            metallic, roughness = load(values, METALLIC, at), load(values, ROUGHNESS, at)
        color, share = load_triple(values, COLOR, at), (1.0 - metallic) * material.transmission
        if has_map:
            share = share * load(values, TEXEL, at)
        store_triple(values, COLOR, at, scaled(color, 1.0 - share))
        if material.is_lit:
            view = toward_viewer(lighting, load_triple(values, position_row, at))
            normal = unit(load_triple(values, NORMAL, at))
            share = share * (1.0 - coat_reflectance(normal, view, roughness))
            if lighting.is_studio:
                share = share * studio.through_glass(dot(normal, view))
        store_triple(values, FILTER, at, scaled(color, share))
