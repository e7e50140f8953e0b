"""From a decorated function to machine code, and back from the disk.

Importing numba takes longer than drawing a picture, so it happens only when there is something to compile.
"""
