"""Sharing threads, time and memory among the requests that are in hand."""
