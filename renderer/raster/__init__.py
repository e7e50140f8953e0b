"""Scan conversion: from snapped triangles, lines and points to the samples of a tile."""
