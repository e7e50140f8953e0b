"""Readers that rest on large native libraries, which run in a child process."""
