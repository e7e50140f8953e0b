"""Light from a panorama: `prefilter` blurs it once for each roughness, and `lookup` lights fragments with that."""
