"""The HTTP service and the command line. Both are thin: the work is the renderer's."""

__version__ = "0.1.0"
