"""Measurements beside peers, in the same run. `make bench ARGS="frames"` runs one of them."""
