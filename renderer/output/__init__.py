"""Buffers to files."""
