"""Lamps, the studio and fog, and how a surface returns their light."""
