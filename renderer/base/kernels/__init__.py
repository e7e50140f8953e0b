"""From a decorated function to machine code, and back from the disk.

Importing numba takes longer than drawing a picture, so only `compiler` and `entry` do, and only to compile.
"""
