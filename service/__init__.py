"""The HTTP service and the command line: both thin, for the work is the renderer's. Only `client` is public."""
