"""Vectors, transforms, projections and polygons. Knows nothing of scenes."""
